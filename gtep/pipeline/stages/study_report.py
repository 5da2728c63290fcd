"""Draw the comparison."""

from gtep.pipeline.job import Job
from gtep.pipeline.publish import publish
from gtep.pipeline.study.compare import Comparison
from gtep.report.study import write_study_report


def study_report(job: Job) -> None:
    report = job.folder / "staged" / "report.html"
    write_study_report(job.load(Comparison, "compare").tables, job.params["swept"], report)
    job.note_published(publish(report.parent, job.cache.out, last=report.name))
