"""Draw the comparison."""

from gtep.alternatives.request import RANGES_FILE
from gtep.pipeline.jobs.run_job import Job
from gtep.pipeline.study.comparison import Comparison
from gtep.report.study_page import write_study_report
from gtep.results.writers.csv_file import write_csv


def study_report(comparison: Comparison, swept: list[str], job: Job) -> None:
    write_study_report(comparison.tables, swept, job.staged / "report.html")
    if "alternatives" in comparison.tables:
        write_csv(comparison.tables["alternatives"], job.staged / RANGES_FILE)
    job.outcome.notices += job.publish(".", last="report.html")
