"""Put a scenario's results in the output folder."""

import shutil
import time

from gtep.pipeline.cache import read_json, write_json
from gtep.pipeline.job import Job
from gtep.pipeline.publish import foreign_files, moved_warning, publish
from gtep.pipeline.stages.final_results import final_results
from gtep.results.writers.folder import SUMMARY_FILE, write_results


def write(job: Job) -> None:
    started = time.monotonic()
    staged, folder = job.folder / "staged", job.cache.out / job.params["folder"]
    # A full disk then strikes before the earlier result is touched.
    write_results(final_results(job), staged)
    if (report := job.input_folder("report") / "report.html").exists():
        shutil.copyfile(report, staged / report.name)
    write_json(job.params["provenance"] | {"cores": job.outcome.cores}, staged / "provenance.json")

    summary = read_json(staged / SUMMARY_FILE)
    summary["seconds"]["write"] = round(time.monotonic() - started, 3)
    if foreign := foreign_files(staged, folder):
        summary["warnings"].append(moved_warning(foreign))
    write_json(summary, staged / SUMMARY_FILE)
    job.note_published(publish(staged, folder, last=SUMMARY_FILE))
