"""Read the case's files. Every scenario shares this job."""

from pathlib import Path

from gtep.case.load import read_case
from gtep.pipeline.digests import require_unchanged
from gtep.pipeline.job import Job


def clean(job: Job) -> None:
    case = read_case(Path(job.params["folder"]))
    require_unchanged(job.params["files"])
    print(*case.notes, sep="\n")
    job.save(case)
