"""Draw the report."""

import traceback
from pathlib import PurePosixPath
from typing import Any

from gtep.errors import GtepError
from gtep.pipeline.functions.finish import finished
from gtep.pipeline.jobs.run_job import Job
from gtep.report.run_page import write_report
from gtep.results.record import Results
from gtep.solve.resources import Resources


def report(
    results: Results,
    heading: dict[str, Any],
    packages: dict[str, str],
    destination: str,
    job: Job,
    resources: Resources,
) -> None:
    results = finished(results, heading | {"provenance": {"packages": packages}}, job.outcome)
    depth = len(PurePosixPath(destination).parts)  # A study's own report is at the top of its folder.
    try:
        write_report(
            results, job.folder / "report.html", "../" * depth + "report.html" if depth else "", resources
        )
    except OSError:
        raise
    except Exception:
        # A fault in a chart must not cost the user a plan that took an hour to find.
        traceback.print_exc()
        raise GtepError(f"See {job.log}.") from None
