"""Put a scenario's results in the output folder."""

import shutil
import time
from pathlib import Path
from typing import Any

from gtep.files import read_json, write_json
from gtep.findings import Finding, with_added
from gtep.pipeline.functions.finish import finished
from gtep.pipeline.jobs.run_job import Job
from gtep.pipeline.publish import set_aside_warnings
from gtep.results.record import Results
from gtep.results.writers.folder import SUMMARY_FILE, write_results
from gtep.solve.resources import Resources


def write(
    results: Results,
    page: Path,
    heading: dict[str, Any],
    provenance: dict[str, Any],
    destination: str,
    job: Job,
    resources: Resources,
) -> None:
    started, staged = time.monotonic(), job.staged
    # A full disk then strikes before the earlier result is touched.
    write_results(finished(results, heading, job.outcome), staged, resources)
    if (page / "report.html").exists():
        shutil.copyfile(page / "report.html", staged / "report.html")
    write_json(provenance | {"cores": job.outcome.cores}, staged / "provenance.json")

    summary = read_json(staged / SUMMARY_FILE)
    summary["seconds"]["write"] = round(time.monotonic() - started, 3)
    texts = set_aside_warnings(job.cache.out / destination, staged)
    summary = with_added(summary, (Finding.saying("files_set_aside", text) for text in texts))
    write_json(summary, staged / SUMMARY_FILE)
    job.publish(destination, last=SUMMARY_FILE)
