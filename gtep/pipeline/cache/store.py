"""The folder in which the stages of a study leave their outputs, each under its key."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from gtep.errors import InputError
from gtep.files import Stamp, atomic_folder, is_unchanged, read_json, remove, stamps, write_json

OUTCOME_FILE = "outcome.json"
FOLDER_NAME = ".gtep"
STAGED = "staged"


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
    warnings: list[dict[str, Any]] = field(default_factory=list)
    """Findings, as records, that the results cannot know of, such as a stage that was left out"""
    notices: list[str] = field(default_factory=list)
    """Warnings for the command alone"""
    entry: str = ""
    files: dict[str, Stamp] = field(default_factory=dict)
    """The entry's own"""
    published: dict[str, Stamp] = field(default_factory=dict)
    """Those that it wrote outside the cache, by their path in the output folder"""

    def save(self, entry: str, folder: Path) -> None:
        """Complete the entry that is being made in `folder`."""
        remove([folder / STAGED])  # What a failure left unpublished.
        self.entry, self.files = entry, stamps(folder)
        write_json(asdict(self), folder / OUTCOME_FILE)


@dataclass(frozen=True)
class Cache:
    """An entry is named `<stage>/<key>`. `stages/<scenario>/<stage>` holds links to the files of one."""

    root: Path

    @classmethod
    def of(cls, out: Path) -> "Cache":
        if out.exists() and not out.is_dir():
            raise InputError(f"{out} is a file. Give a folder for the results.")
        return cls(out.resolve() / FOLDER_NAME)

    @property
    def out(self) -> Path:
        return self.root.parent

    @property
    def stop_file(self) -> Path:
        """Counts the times that Ctrl-C was pressed."""
        return self.root / "running" / "stop"

    @property
    def scratch(self) -> Path:
        """For nameless files. It exists while a job runs, and the next run empties it."""
        return self.root / "running"

    @property
    def launch_log(self) -> Path:
        return self.root / "snakemake.log"

    def status_file(self, entry: str) -> Path:
        """Exists while the job runs, and holds the solver's latest bounds."""
        return self.root / "running" / f"{entry}.json"

    def stage_folder(self, scenario: str, stage: str) -> Path:
        return self.root / "stages" / scenario / stage

    def log_file(self, scenario: str, stage: str) -> Path:
        return self.root / "logs" / stage / f"{scenario}.log"

    @contextmanager
    def locked(self, rival: str = "Another run") -> Iterator[None]:
        """The system releases this lock when the process ends, however it ends."""
        self.root.mkdir(parents=True, exist_ok=True)
        try:
            held = FileLock(self.root / "lock").acquire(blocking=False)
        except Timeout:
            raise InputError(
                f"{rival} is writing to {self.out}. Wait for it to end, or choose another folder."
            ) from None
        with held:
            yield

    def outcome(self, entry: str) -> Outcome | None:
        with suppress(TypeError):
            return Outcome(**read_json(self.root / entry / OUTCOME_FILE))
        return None

    def stop_requests(self) -> int:
        return read_json(self.stop_file) or 0

    def is_reusable(self, entry: str, *, trusts_time: bool = True) -> bool:
        """Whether it is final, and none of its files is damaged, changed or missing."""
        outcome = self.outcome(entry)
        if outcome is None or outcome.entry != entry or not outcome.is_final:
            return False
        return _holds(self.root / entry, outcome.files, trusts_time) and _holds(self.out, outcome.published)

    def show(self, entry: str, folders: Iterable[Path]) -> None:
        """Make stage folders hold the entry's files. Hard links take no space, and need no privilege."""
        outcome = read_json(self.root / entry / OUTCOME_FILE)
        for folder in folders:
            if read_json(folder / OUTCOME_FILE) == outcome and _holds(folder, outcome["files"]):
                continue
            with atomic_folder(folder) as scratch:
                for name in (*outcome["files"], OUTCOME_FILE):
                    try:
                        os.link(self.root / entry / name, scratch / name)
                    except OSError:
                        shutil.copy2(self.root / entry / name, scratch)

    def discard(self, entry: str, others: Iterable[Path]) -> None:
        remove([self.root / entry / OUTCOME_FILE, self.root / entry, *others])


def _holds(folder: Path, files: dict[str, Stamp], trusts_time: bool = True) -> bool:
    return all(is_unchanged(folder / name, stamp, trusts_time=trusts_time) for name, stamp in files.items())
