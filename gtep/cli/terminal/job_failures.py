"""Why a job left no result."""

import shutil
import sys
from contextlib import suppress
from pathlib import Path

from gtep.case.vocabulary.spelling import suggestion
from gtep.cli.processes.memory_use import limit_note
from gtep.cli.terminal.text import shown_path
from gtep.pipeline.cache.store import Cache, Outcome
from gtep.pipeline.jobs.graph import JobGraph, PlannedJob
from gtep.pipeline.jobs.mpi_launch import LOST_RANK

_FULL_DISK_BYTES = 50_000_000


def failure(graph: JobGraph, cache: Cache, entry: str) -> str:
    """Why an entry is not there or holds no result, or nothing if all is well."""
    if outcome := cache.outcome(entry):
        return outcome.error
    for earlier in graph.waits_for(entry):
        if cache.outcome(earlier) is None:
            return failure(graph, cache, earlier)
    if shutil.disk_usage(cache.root).free < _FULL_DISK_BYTES:
        return f"The disk that holds {cache.out} is full. Free some space, and the same command carries on."
    return _crash(graph.jobs[entry], cache) + limit_note()


def _crash(job: PlannedJob, cache: Cache) -> str:
    stage, log = job.stage.name, job.log(cache)
    if not log.exists():
        return f"The stage {stage} did not start. Snakemake says why in {shown_path(cache.launch_log)}."
    text = log.read_text(encoding="utf-8", errors="replace").strip()
    if (last := text.rpartition("\n")[2]).startswith(LOST_RANK):
        resumes = job.checkpoint and (cache.root / job.checkpoint).exists()
        return (
            f"The stage {stage} did not finish. {last} Its log is {shown_path(log)}.\n"
            f"The same command {'resumes from the checkpoint' if resumes else 'starts that stage again'}."
        )
    if "Traceback (most recent call last)" in text:
        return f"The stage {stage} failed with {text.splitlines()[-1]}\nIts log is {shown_path(log)}."
    remedy = "The same command carries on from there."
    if stage == "full_year":
        remedy += " With full_year=off it writes the plan without that stage."
    return f"The stage {stage} was killed, perhaps for lack of memory. {remedy}"


def record_crashes(graph: JobGraph, cache: Cache) -> bool:
    """Give each scenario whose job died an outcome, so the others can be compared. True if any did."""
    crashed = [entry for entry in graph.results.values() if cache.outcome(entry) is None]
    if len(crashed) in (0, len(graph.results)):
        return False
    with suppress(OSError):
        for entry in crashed:
            Outcome(error=failure(graph, cache, entry), is_final=False).save(entry, cache.root / entry)
            cache.show(entry, graph.jobs[entry].folders(cache))
        return True
    return False


def require_published(cache: Cache, writer: PlannedJob, file: str) -> None:
    """End this process with an error unless the job wrote that file."""
    outcome = cache.outcome(writer.entry)
    assert outcome
    if outcome.error:
        sys.exit(f"Error: there is no {file}, as no plan was written. {outcome.error}")
    names = {Path(name).name for name in outcome.published}
    if Path(file).resolve() not in {(cache.out / name).resolve() for name in outcome.published}:
        hint = "" if Path(file).name in names else suggestion(Path(file).name, names)
        sys.exit(f"Error: with these settings, the results have no {file}.{hint}")
