"""Running one stage: its inputs, its clock, its failures, and its entry in the cache."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from gtep import parquet
from gtep.errors import GtepError, InfeasibleError
from gtep.files import atomic_folder
from gtep.pipeline.cache import Cache, Outcome, write_json, write_outcome

T = TypeVar("T")
_RECORD = "record"
_POLL_EVERY_S = 0.1


@dataclass
class Job:
    """What a stage is given."""

    cache: Cache
    entry: str
    inputs: dict[str, str]
    """Cache entries, by what they are to this stage"""
    params: dict[str, Any]
    cores: int
    folder: Path
    """Becomes the job's entry when the stage ends"""
    outcome: Outcome
    stops_ignored: int = 0
    was_stopped: bool = False
    _polled_at: float = -math.inf
    _reported_at: float = -math.inf

    def input_folder(self, name: str) -> Path:
        return self.cache.root / self.inputs[name]

    def has_record(self, name: str) -> bool:
        return name in self.inputs and (self.input_folder(name) / _RECORD).is_dir()

    def load(self, kind: type[T], name: str) -> T:
        return parquet.load(kind, self.input_folder(name) / _RECORD)

    def save(self, record: Any) -> None:
        parquet.save(record, self.folder / _RECORD)

    def leave_out(self, warning: str) -> None:
        """End without this stage's output, but let the plan be written all the same."""
        self.outcome.warnings.append(warning)
        self.outcome.is_final = False

    def note_published(self, paths: Iterable[Path]) -> None:
        """Have the job run again if one of these files of the output folder changes or goes missing."""
        for path in paths:
            relative = path.relative_to(self.cache.out).as_posix()
            self.outcome.published[relative] = self.cache.stamp(relative)

    def should_stop(self) -> bool:
        if not self.was_stopped and time.monotonic() - self._polled_at > _POLL_EVERY_S:
            self._polled_at = time.monotonic()
            self.was_stopped = self.cache.stop_requests() > self.stops_ignored
        return self.was_stopped

    def report(self, progress: dict[str, Any]) -> None:
        print(*(f"{name}={value}" for name, value in progress.items()), flush=True)
        if time.monotonic() - self._reported_at > _POLL_EVERY_S:
            self._reported_at = time.monotonic()
            write_json(progress, self.cache.status_file(self.entry))


def run_job(
    stage: Callable[[Job], None],
    spec: dict[str, Any],
    output: str,
    log: str,
    cores: int = 1,
    *,
    needs_success: bool = True,
) -> None:
    """Run a stage in the cache folder, which is the working directory. `spec` is a planned job's."""
    send_output_to(Path(log))
    cache, entry, started = Cache(Path.cwd()), Path(output).as_posix(), time.monotonic()
    name = entry.partition("/")[0]
    outcome = _inherited(cache, spec["inputs"].values(), needs_success)
    with atomic_folder(cache.root / entry) as folder:
        if not outcome.error:
            job = Job(
                cache, entry, spec["inputs"], spec["params"], cores, folder, outcome, cache.stop_requests()
            )
            _attempt(stage, job)
            outcome.seconds[name], outcome.cores[name] = round(time.monotonic() - started, 3), cores
        write_outcome(outcome, folder)
    if outcome.is_final:
        cache.checkpoint(entry).unlink(missing_ok=True)


def _attempt(stage: Callable[[Job], None], job: Job) -> None:
    status, outcome = job.cache.status_file(job.entry), job.outcome
    try:
        write_json({}, status)
        stage(job)
    except InfeasibleError as error:
        outcome.error, outcome.is_infeasible = str(error), True
    except GtepError as error:
        outcome.error, outcome.is_final = str(error), False
    except OSError as error:
        place = error.filename or job.cache.out
        outcome.error = f"{place}: {error.strerror or error}. Mend that, and the same command carries on."
        outcome.is_final = False
    finally:
        status.unlink(missing_ok=True)
    outcome.is_final &= not job.was_stopped


def _inherited(cache: Cache, entries: Iterable[str], needs_success: bool) -> Outcome:
    merged = Outcome()
    for entry in entries:
        outcome = cache.outcome(entry)
        assert outcome, f"{entry} is missing from the cache"
        merged.is_final &= outcome.is_final
        if needs_success:
            merged.seconds |= outcome.seconds
            merged.cores |= outcome.cores
            merged.warnings += [warning for warning in outcome.warnings if warning not in merged.warnings]
            merged.error = merged.error or outcome.error
            merged.is_infeasible |= outcome.is_infeasible
    return merged


def send_output_to(log: Path) -> None:
    """At the level of descriptors, which solvers write to directly."""
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("ab") as file:
        for stream in (sys.stdout, sys.stderr):
            stream.flush()
            os.dup2(file.fileno(), stream.fileno())
