"""One run of a study on one output folder, whether gtep or a bare `snakemake` launched it."""

from collections import Counter
from pathlib import Path

from filelock import FileLock, Timeout

from gtep.case.read.settings import settings_notes
from gtep.cli import warm_start
from gtep.cli.closing import print_closing
from gtep.cli.interrupts import Interrupts
from gtep.cli.progress import Progress
from gtep.cli.text import plain, stderr
from gtep.errors import InputError
from gtep.pipeline.cache import Cache
from gtep.pipeline.planner import plan_jobs
from gtep.pipeline.provenance import differences
from gtep.pipeline.study.data import Study
from gtep.pipeline.validate import validate_study


class Session:
    """Creating one validates every scenario, locks the output folder and plans the jobs."""

    def __init__(self, study: Study, out: Path, is_dry_run: bool = False) -> None:
        if out.exists() and not out.is_dir():
            raise InputError(f"{out} is a file. Give a folder for the results.")
        self.study, self.cache = study, Cache.of(out)
        self._valid = validate_study(study, self.cache, (lambda: None) if is_dry_run else warm_start.warm_up)
        if not is_dry_run:
            self._lock()
        self.plan = plan_jobs(self._valid, self.cache)
        self.interrupts = Interrupts(self.plan, self.cache)
        self._progress: Progress | None = None
        if not is_dry_run:
            self._tidy_cache()

    def announce(self) -> None:
        notes = [*settings_notes(self.study.case), *self._valid.scenarios[0].facts.notes]
        for note in dict.fromkeys(notes):
            stderr.print(plain(f"Note: {note}", "dim"))
        stages = Counter(self.plan.jobs[entry].stage for entry in self.plan.pending)
        listed = ", ".join(stage if count == 1 else f"{stage} x{count}" for stage, count in stages.items())
        stderr.print(plain(f"To run: {listed}." if stages else "Nothing to run: the results are up to date."))

    def begin(self, is_alone: bool) -> None:
        """Call before the first job starts."""
        warm_start.use_for_scripts()
        self.interrupts.listen()
        self._progress = Progress(self.plan, self.cache, is_alone)
        self._progress.start()

    def end(self) -> bool:
        """Print the closing summary, and return whether every scenario has a plan."""
        if self._progress:
            self._progress.stop()
        if self.interrupts.has_given_up:
            stderr.print(
                plain("Stopped. Finished stages are kept, and the same command carries on.", "yellow")
            )
            return False
        warnings = []
        if self.study.repeats:
            (entry,) = self.plan.results.values()
            warnings = differences(self.study.repeats, self.plan.jobs[entry].params["provenance"])
        return print_closing(self.plan, self.cache, self.study.is_single_run, warnings)

    def _lock(self) -> None:
        """The system releases this lock when the process ends, however it ends."""
        self.cache.root.mkdir(parents=True, exist_ok=True)
        self._held = FileLock(self.cache.root / "lock")
        try:
            self._held.acquire(blocking=False)
        except Timeout:
            raise InputError(
                f"Another run is writing to {self.cache.out}. Wait for it to end, or choose another folder."
            ) from None

    def _tidy_cache(self) -> None:
        self.cache.clear_leftovers()
        for entry in self.plan.jobs.keys() - self.plan.reusable:
            self.cache.discard(entry)
        self._valid.remember(self.cache)
        self.plan.save(self.cache)
