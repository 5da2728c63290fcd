"""Check or refine a clustered plan on every hour."""

from gtep.case.data import Fleet
from gtep.errors import GtepError
from gtep.full_year.run import run_full_year
from gtep.pipeline.job import Job
from gtep.pipeline.stages.solver_resources import resources_of
from gtep.pipeline.stages.user_constraints import extension
from gtep.results.data import Results
from gtep.settings import Settings


def full_year(job: Job) -> None:
    fleet, clustered = job.load(Fleet, "fleet"), job.load(Results, "results")
    settings = Settings(**job.params["settings"])
    try:
        job.save(run_full_year(fleet, settings, clustered, resources_of(job), extend=extension(job)))
    except GtepError as error:
        why = "Ctrl-C stopped it." if job.was_stopped else error
        job.leave_out(f"The plan was not checked on the full year. {why}")
