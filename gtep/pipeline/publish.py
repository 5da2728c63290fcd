"""Moving finished files into a folder that may hold an earlier result, or someone's own files."""

import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path

from gtep.pipeline.cache import read_json, write_json

_MANIFEST = ".gtep-files.json"
_KEPT_FOLDER = "before-gtep"


def publish(staged: Path, folder: Path, last: str) -> list[Path]:
    """Replace the earlier result by the files in `staged`. While `last` is there, the folder is whole."""
    names = [path.relative_to(staged).as_posix() for path in sorted(staged.rglob("*")) if path.is_file()]
    names.sort(key=lambda name: name == last)
    _set_aside(foreign_files(staged, folder), folder)
    withdraw(folder, last)
    write_json(names, folder / _MANIFEST)
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(staged / name, folder / name)
    shutil.rmtree(staged)
    return [folder / name for name in names]


def withdraw(folder: Path, last: str) -> None:
    """Remove what `publish` put in a folder, and nothing else."""
    for name in sorted(_published(folder), key=lambda name: name != last):
        (folder / name).unlink(missing_ok=True)
        with suppress(OSError):
            for parent in Path(name).parents[:-1]:
                (folder / parent).rmdir()
    (folder / _MANIFEST).unlink(missing_ok=True)


def foreign_files(staged: Path, folder: Path) -> list[str]:
    """The files in `folder` that gtep did not put there, and whose names it now needs."""
    names = {path.relative_to(staged).as_posix() for path in staged.rglob("*") if path.is_file()}
    return sorted(name for name in names - _published(folder) if (folder / name).exists())


def moved_warning(names: list[str]) -> str:
    more = f" and {len(names) - 1} more" if len(names) > 1 else ""
    return f"The output folder already held {names[0]}{more}, now in its folder {_KEPT_FOLDER}."


def _published(folder: Path) -> set[str]:
    names = read_json(folder / _MANIFEST) or []
    return {name for name in names if not Path(name).is_absolute() and ".." not in Path(name).parts}


def _set_aside(names: list[str], folder: Path) -> None:
    for name in names:
        places = (folder / _KEPT_FOLDER / (f"{name}.{number}" if number else name) for number in count())
        place = next(place for place in places if not place.exists())
        place.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(folder / name, place)
