"""Draw the report."""

import traceback

from gtep.pipeline.job import Job
from gtep.pipeline.stages.final_results import final_results
from gtep.report.run import write_report


def report(job: Job) -> None:
    results = final_results(job)
    results.summary["provenance"] = {"packages": job.params["packages"]}
    try:
        write_report(results, job.folder / "report.html")
    except OSError:
        raise
    except Exception:
        # A fault in a chart must not cost the user a plan that took an hour to find.
        traceback.print_exc()
        job.leave_out(f"The report could not be drawn. See {job.cache.log_file(job.entry)}.")
