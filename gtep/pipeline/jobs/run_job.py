"""Running one job: its inputs, its clock, its failures, and its entry in the cache."""

import logging
import math
import os
import sys
import tempfile
import time
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from gtep import parquet
from gtep.case.case import as_formulated
from gtep.case.edits.apply import apply_edits
from gtep.case.edits.edit import Edit
from gtep.errors import GtepError, InfeasibleError, InputError, SolveError
from gtep.files import atomic_folder, remove, send_output_to, write_json
from gtep.findings import Finding, as_record
from gtep.lp.labels import solution_labels
from gtep.pipeline.cache.digests import require_unchanged
from gtep.pipeline.cache.store import OUTCOME_FILE, STAGED, Cache, Outcome
from gtep.pipeline.jobs.graph import PlannedJob
from gtep.pipeline.jobs.memory_limit import SharedMachine
from gtep.pipeline.jobs.mpi_launch import LOST_RANK, RankRequest, run_ranks
from gtep.pipeline.jobs.user_code import beside
from gtep.pipeline.publish import publish
from gtep.pipeline.stages import RECORDS
from gtep.results.horizon.each_year import with_hours_on_disk
from gtep.settings import Settings
from gtep.solve.resources import Progress, Ranks, Resources

_POLL_EVERY_S = 0.1
_UNDECLARED = (
    "The constraints read {}, of which the cache does not know, so every run solves again. "
    "List it under `constraints_inputs:` in the study."
)


def use_temporary_folder(folder: str | None) -> None:
    """Apply Snakemake's `tmpdir` resource, which a job that forks from the warm process does not inherit."""
    if folder:
        tempfile.tempdir = str(Path(folder).absolute())
        os.environ.update(dict.fromkeys(("TMPDIR", "TMP", "TEMP"), tempfile.tempdir))


def run_job(
    cache: Cache, planned: PlannedJob, wildcard: str, cores: int, machine: SharedMachine, ranks: RankRequest
) -> None:
    """Make the job's entry unless it is there, and show it in the stage folders of its scenarios."""
    if cache.outcome(planned.entry) is None or (planned.is_forced and wildcard == planned.label):
        send_output_to(planned.log(cache))
        log_the_solver()
        with atomic_folder(cache.root / planned.entry) as folder:
            job = Job(cache, planned, cores, machine.share_bytes(planned.memory_gb, cores), folder)
            if planned.stage.solves and ranks.count != 1:
                job.run_on(ranks, shares_cores=machine.cores is not None)
            else:
                job.run()
    cache.show(planned.entry, planned.folders(cache))


def log_the_solver() -> None:
    """Call once the process's output goes to the job's log."""
    logger = logging.getLogger("gtep.solve")
    logger.setLevel(logging.DEBUG)
    logger.handlers, logger.propagate = [logging.StreamHandler()], False


@dataclass
class Job:
    cache: Cache
    planned: PlannedJob
    cores: int
    memory_bytes: int
    folder: Path
    """Becomes the job's entry when the stage ends"""
    ranks: Ranks | None = None
    outcome: Outcome = field(default_factory=Outcome)
    _stops_ignored: int = 0
    _was_stopped: bool = False
    _polled_at: float = -math.inf
    _reported_at: float = -math.inf
    _seconds_left: float | None = None

    @property
    def log(self) -> Path:
        return self.planned.log(self.cache)

    @property
    def staged(self) -> Path:
        """For files that are to be published."""
        return self.folder / STAGED

    @property
    def user_files(self) -> set[Path]:
        """The inputs that lie within the output folder."""
        return set(map(Path, self.planned.values["user_files"]))

    def publish(self, destination: str, last: str) -> list[str]:
        """The job runs again if one of these files changes or goes missing. Returns any warnings."""
        files, warnings = publish(self.staged, self.cache.out / destination, last, self.user_files)
        self.outcome.published = {Path(destination, name).as_posix(): stamp for name, stamp in files.items()}
        return warnings

    def should_stop(self) -> bool:
        if not self._was_stopped and time.monotonic() - self._polled_at > _POLL_EVERY_S:
            self._polled_at = time.monotonic()
            self._was_stopped = self.cache.stop_requests() > self._stops_ignored
        return self._was_stopped

    def expect_end(self, seconds_left: float) -> None:
        self._seconds_left = seconds_left

    def report(self, progress: Progress) -> None:
        print(*(f"{name}={value}" for name, value in progress._asdict().items()), flush=True)
        # An estimate holds for the report that follows it, and not for a later phase.
        status, self._seconds_left = progress._asdict() | {"seconds_left": self._seconds_left}, None
        if time.monotonic() - self._reported_at > _POLL_EVERY_S:
            self._reported_at = time.monotonic()
            with suppress(OSError):  # A lost progress line is no reason to lose a solve.
                write_json(status, self.cache.status_file(self.planned.entry))

    def run(self) -> None:
        planned, outcome, started = self.planned, self.outcome, time.monotonic()
        self._inherit()
        if not outcome.error:
            self._attempt()
            name = planned.stage.name
            outcome.seconds[name], outcome.cores[name] = round(time.monotonic() - started, 3), self.cores
        outcome.save(planned.entry, self.folder)

    def run_on(self, ranks: RankRequest, shares_cores: bool) -> None:
        """Have the first of several ranks `run` the job. On a cluster, each has all of `cores`."""
        entry, folder = self.planned.entry, self.folder
        task = {"cache": str(self.cache.root), "entry": entry, "folder": str(folder), "ranks": ranks.count}
        task |= {"cores": self.cores, "shares_cores": shares_cores, "memory_bytes": self.memory_bytes}
        try:
            status = run_ranks(ranks, task, folder, self.cache.scratch)
        except InputError as error:
            return Outcome(error=str(error), is_final=False).save(entry, folder)
        if not (folder / OUTCOME_FILE).exists():  # The job fails, so that a cluster tries it again.
            self.cache.status_file(entry).unlink(missing_ok=True)
            sys.exit(f"{LOST_RANK}, and {ranks.launcher} ended with status {status}.")

    def _inherit(self) -> None:
        """A stage shares the fate of its arguments. The comparison only waits for the scenarios."""
        merged, spent_s, read = self.outcome, dict[str, float](), set(self._read().values())
        for entry in self.planned.inputs.values():
            outcome = self.cache.outcome(entry)
            assert outcome, f"{entry} is missing from the cache"
            merged.is_final &= outcome.is_final
            if entry in read:
                if (stage := entry.partition("/")[0]) in outcome.seconds:  # It may have had several jobs.
                    spent_s[stage] = spent_s.get(stage, 0) + outcome.seconds[stage]
                merged.seconds |= outcome.seconds
                merged.cores |= outcome.cores
                merged.warnings += [warning for warning in outcome.warnings if warning not in merged.warnings]
                merged.error = merged.error or outcome.error
                merged.is_infeasible |= outcome.is_infeasible
        merged.seconds |= {stage: round(seconds, 3) for stage, seconds in spent_s.items()}

    def _attempt(self) -> None:
        status, outcome = self.cache.status_file(self.planned.entry), self.outcome
        self._stops_ignored = self.cache.stop_requests() if self.planned.stage.starts_after_stop else 0
        try:
            write_json({}, status)
            if self.should_stop() and not self.planned.stage.if_left_out:
                raise SolveError("Ctrl-C came before this solve began.")
            self._make()
        except InfeasibleError as error:
            outcome.error, outcome.is_infeasible = str(error), True
        except GtepError as error:
            outcome.error, outcome.is_final = str(error), False
        except OSError as error:
            place = error.filename or self.cache.out
            outcome.error = f"{place}: {error.strerror or error}. Mend that, and the same command carries on."
            outcome.is_final = False
        finally:
            with suppress(OSError):
                status.unlink()
        outcome.is_final &= not self._was_stopped

    def _make(self) -> None:
        planned, stage, known = self.planned, self.planned.stage, self._arguments()
        code = known.get("constraints")
        with beside(code, self.cache.root) if code else nullcontext(set[Path]()) as read:
            made, warning = stage.call(known, lambda: self._was_stopped)
        for files in planned.files.values():
            require_unchanged(files)
        declared = {Path(path) for files in planned.files.values() for path in files}
        findings = [
            Finding.saying("undeclared_file", _UNDECLARED.format(path)) for path in sorted(read - declared)
        ]
        for record in map(as_record, [warning, *findings] if warning else findings):
            self.outcome.warnings += [] if record in self.outcome.warnings else [record]
            self.outcome.is_final = False
        if stage.makes in RECORDS:
            labels = {}
            if stage.makes == "solution":
                labels = solution_labels(known["program"], made.dispatch, made.dispatch_duals)
            parquet.save(made, self.folder, labels, self.cores)
        if stage.solves and not warning:
            # A later solve carries on from one that ended short of its gap.
            made = getattr(made, "solution", made)
            summary = made.summary.get("full_year", made.summary) if hasattr(made, "summary") else vars(made)
            self.outcome.is_final &= summary["status"] != "stalled"
            if summary["status"] == "optimal":
                (self.cache.root / planned.checkpoint).unlink(missing_ok=True)
                remove(self.cache.root.glob(f"{planned.checkpoint}.*"))

    def _read(self) -> dict[str, str]:
        """The entries that the stage takes as arguments."""
        wanted = self.planned.stage.inputs
        return {
            name: entry for name, entry in self.planned.inputs.items() if name.partition(":")[0] in wanted
        }

    def _arguments(self) -> dict[str, Any]:
        planned, root = self.planned, self.cache.root
        known: dict[str, Any] = planned.values | {name: Path(planned.values[name]) for name in planned.files}
        known |= {"job": self, "settings": Settings(**known.get("settings", {}), memory_gb=planned.memory_gb)}
        for key, entry in self._read().items():
            name, _, number = key.partition(":")
            made: Any = (
                parquet.load(resolve_name(RECORDS[name]), root / entry) if name in RECORDS else root / entry
            )
            if name == "dispatches":
                made = with_hours_on_disk(made, len(planned.inputs), self._resources())
            known[name] = [*known.get(name, ()), made] if number else made
        if planned.stage.view:
            edited = apply_edits(known["case"], [Edit(**edit) for edit in known["edits"]])
            known["case"] = resolve_name(planned.stage.view)(as_formulated(edited, known["formulation"]))
        if planned.stage.uses_cores:
            known["resources"] = self._resources()
        return known

    def _resources(self) -> Resources:
        planned = self.planned
        resources = Resources(
            self.cores,
            on_progress=self.report,
            on_time_left=self.expect_end,
            memory_bytes=self.memory_bytes,
            scratch=self.cache.scratch,
        )
        if not planned.stage.is_stoppable:
            return resources
        return replace(
            resources,
            checkpoint=self.cache.root / planned.checkpoint if planned.checkpoint else None,
            should_stop=self.should_stop,
            ranks=self.ranks,
            solver_options=planned.values["resources"]["options"],
        )
