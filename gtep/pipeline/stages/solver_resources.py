"""What a job grants to a solve."""

from gtep.pipeline.job import Job
from gtep.solve.data import Resources


def resources_of(job: Job) -> Resources:
    return Resources(
        cores=job.cores,
        checkpoint=job.cache.checkpoint(job.entry),
        on_progress=lambda progress: job.report(progress._asdict()),
        should_stop=job.should_stop,
        solver_options=job.params["solver_options"],
    )
