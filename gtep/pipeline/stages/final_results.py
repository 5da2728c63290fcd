"""The results as the last stage to work on them left them."""

from dataclasses import replace

from gtep.pipeline.job import Job
from gtep.results.data import Results


def final_results(job: Job) -> Results:
    results = job.load(Results, "full_year" if job.has_record("full_year") else "results")
    warnings = [*results.summary["warnings"], *job.outcome.warnings]
    summary = (
        results.summary | job.params["summary"] | {"seconds": dict(job.outcome.seconds), "warnings": warnings}
    )
    return replace(results, summary=summary)
