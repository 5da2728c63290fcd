"""Running a study's constraints file among its own files, and noticing which of them it reads."""

import os
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parents[2]


@contextmanager
def beside(file: Path, cache_root: Path) -> Iterator[set[Path]]:
    """Paths and imports start from the file's folder. Yields the user's files that were read.

    This changes the process for good, so it is for a job, which has one to itself.
    """
    opened: set[str] = set()
    found: set[Path] = set()

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and isinstance(arguments[0], str) and not arguments[2] & (os.O_WRONLY | os.O_RDWR):
            opened.add(arguments[0])

    sys.addaudithook(note)
    sys.path.append(str(file.parent))
    sys.dont_write_bytecode = True
    with chdir(file.parent):
        yield found
        # A module is read from its bytecode where there is any.
        names = opened | {getattr(module, "__file__", None) or "" for module in list(sys.modules.values())}
        paths = {Path(name).resolve() for name in names if (file.parent / name).is_relative_to(file.parent)}
    not_theirs = [_PACKAGE, cache_root, *(Path(prefix).resolve() for prefix in (sys.prefix, sys.base_prefix))]
    found.update(
        path
        for path in paths
        if path.is_file() and path.suffix != ".pyc" and not any(map(path.is_relative_to, not_theirs))
    )
