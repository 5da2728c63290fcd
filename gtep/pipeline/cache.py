"""The folder in which the stages of a study leave their outputs, each under its key."""

import json
import shutil
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from gtep.files import atomic_file

OUTCOME_FILE = "outcome.json"


@dataclass
class Outcome:
    """How a job ended. A failure that gtep can explain is an outcome too, so other scenarios carry on."""

    seconds: dict[str, float] = field(default_factory=dict)
    """Of this stage and all before it"""
    cores: dict[str, int] = field(default_factory=dict)
    error: str = ""
    is_infeasible: bool = False
    is_final: bool = True
    """False if another try could end differently, as after Ctrl-C. Such an entry lasts for one run"""
    warnings: list[str] = field(default_factory=list)
    """About stages that were left out, which the results cannot know of"""
    published: dict[str, list[int]] = field(default_factory=dict)
    """The size and time of each file written outside the cache, by its path in the output folder"""


@dataclass(frozen=True)
class Cache:
    """An entry is named `<stage>/<key>`."""

    root: Path

    @classmethod
    def of(cls, out: Path) -> "Cache":
        return cls(out.resolve() / ".gtep")

    @property
    def out(self) -> Path:
        return self.root.parent

    @property
    def stop_file(self) -> Path:
        """Counts the times that Ctrl-C was pressed."""
        return self.root / "running" / "stop"

    @property
    def launch_log(self) -> Path:
        return self.root / "snakemake.log"

    def status_file(self, entry: str) -> Path:
        """Exists while the job runs, and holds the solver's latest bounds."""
        return self.root / "running" / f"{entry}.json"

    def log_file(self, entry: str) -> Path:
        return self.root / "logs" / f"{entry}.log"

    def checkpoint(self, entry: str) -> Path:
        """Outside the entry, which Snakemake removes when its job dies."""
        return self.root / "checkpoints" / f"{entry}.npz"

    def outcome(self, entry: str) -> Outcome | None:
        stored = read_json(self.root / entry / OUTCOME_FILE)
        return Outcome(**stored) if stored else None

    def stop_requests(self) -> int:
        return read_json(self.stop_file) or 0

    def stamp(self, relative: str) -> list[int]:
        with suppress(OSError):
            status = (self.out / relative).stat()
            return [status.st_size, status.st_mtime_ns]
        return []

    def is_reusable(self, entry: str) -> bool:
        outcome = self.outcome(entry)
        if outcome is None or not outcome.is_final:
            return False
        return all(self.stamp(path) == stamp for path, stamp in outcome.published.items())

    def discard(self, entry: str) -> None:
        self.log_file(entry).unlink(missing_ok=True)
        folder = self.root / entry
        if folder.exists():
            (folder / OUTCOME_FILE).unlink(missing_ok=True)
            shutil.rmtree(folder)

    def clear_leftovers(self) -> None:
        """Remove what a killed run left half done."""
        for path in [self.root / "running", *self.root.glob("*/.*.partial")]:
            shutil.rmtree(path, ignore_errors=True)


def write_outcome(outcome: Outcome, folder: Path) -> None:
    write_json(asdict(outcome), folder / OUTCOME_FILE)


def read_json(path: Path) -> Any:
    """What a file holds, or None if it is not there or not whole."""
    with suppress(OSError, ValueError):
        return json.loads(path.read_text(encoding="utf-8"))
    return None


def write_json(value: Any, path: Path) -> None:
    with atomic_file(path) as scratch:
        scratch.write_text(json.dumps(value, indent=2) + "\n", encoding="utf-8")
