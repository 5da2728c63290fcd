"""Draw the comparison."""

from gtep.pipeline.jobs.run_job import Job
from gtep.pipeline.study.comparison import Comparison
from gtep.report.study_page import write_study_report


def study_report(comparison: Comparison, swept: list[str], job: Job) -> None:
    write_study_report(comparison.tables, swept, job.staged / "report.html")
    job.outcome.notices += job.publish(".", last="report.html")
