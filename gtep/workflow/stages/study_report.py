"""Draw the comparison."""

from gtep.report.study import write_study_report
from gtep.study.compare import Comparison
from gtep.workflow.job import Job
from gtep.workflow.publish import publish


def study_report(job: Job) -> None:
    report = job.folder / "staged" / "report.html"
    write_study_report(job.load(Comparison, "compare").tables, job.params["swept"], report)
    job.note_published(publish(report.parent, job.cache.out, last=report.name))
