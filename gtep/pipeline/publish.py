"""The one way in which gtep puts results among a user's files.

It replaces or removes a file only if it wrote that file and nobody has changed it since. Any other file
that is in the way is set aside, with a warning. A file that the command itself reads is never touched.
"""

import re
import shutil
from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from gtep.errors import InputError
from gtep.files import Stamp, is_unchanged, read_json, stamps, write_json

_TABLE_FILE = r"tables/[\w/]+\.(?:parquet|json)|output/(?:[\w-]+/){0,2}\w+\.csv"
RESULT_FILE = rf"summary\.json|provenance\.json|report\.html|(?:full_year/)?(?:{_TABLE_FILE})"
"""The paths that a result may have within its folder."""
_MANIFEST = ".gtep-files.json"
_KEPT_FOLDER = "before-gtep"


def publish(
    staged: Path, folder: Path, last: str, inputs: Collection[Path] = ()
) -> tuple[dict[str, Stamp], list[str]]:
    """Replace the earlier result by the files in `staged`. While `last` is there, the folder is whole.

    Returns the stamp of each file, and any warnings.
    """
    new = stamps(staged)
    warnings = withdraw(folder, last, inputs, needed=new)
    write_json(new, folder / _MANIFEST)
    for name in sorted(new, key=lambda name: name == last):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(staged / name, folder / name)
    shutil.rmtree(staged)
    return new, warnings


def withdraw(
    folder: Path, last: str, inputs: Collection[Path] = (), needed: Collection[str] = ()
) -> list[str]:
    """Remove what `publish` put in a folder, and make way for the `needed` names. Returns any warnings."""
    names = sorted({*_manifest(folder), *needed}, key=lambda name: name != last)
    _refuse([path for name in names if (path := (folder / name).resolve()) in inputs])
    for name in names:
        _require_closed(folder / name)
    edited, foreign = _in_the_way(folder, needed)
    for name in names:
        if name in edited or name in foreign:
            _set_aside(name, folder)
        (folder / name).unlink(missing_ok=True)
        with suppress(OSError):
            for parent in Path(name).parents[:-1]:
                (folder / parent).rmdir()
    (folder / _MANIFEST).unlink(missing_ok=True)
    return _warnings(edited, foreign)


def publish_file(staged: Path, target: Path) -> list[str]:
    """For a lone file, of which gtep keeps no record. Returns any warnings."""
    is_foreign = target.exists() and not is_unchanged(target, stamps(staged.parent)[staged.name])
    if is_foreign:
        _set_aside(target.name, target.parent)
    staged.replace(target)
    return _warnings([], [target.name] * is_foreign)


def set_aside_warnings(folder: Path, staged: Path) -> list[str]:
    """Those that publishing `staged` will give, for a result that records its own warnings."""
    needed = [path.relative_to(staged).as_posix() for path in staged.rglob("*") if path.is_file()]
    return _warnings(*_in_the_way(folder, needed))


def require_spared(inputs: Iterable[Path], folder: Path) -> None:
    """Refuse, before any work is done, what `publish` would refuse at the end of it."""
    names = {path: path.relative_to(folder).as_posix() for path in inputs if path.is_relative_to(folder)}
    written = _manifest(folder) if names else {}
    is_result = re.compile(f"(?!full_year)(?:{RESULT_FILE})").fullmatch
    _refuse([path for path, name in names.items() if name in written or is_result(name)])


def _refuse(inputs: list[Path]) -> None:
    if inputs:
        raise InputError(
            f"The results would replace the plan or other input {inputs[0]}. "
            "Give another folder to --out, or move that file."
        )


def _require_closed(path: Path) -> None:
    """Windows cannot move a file that is open, as in Excel. Find that out while the old result is whole."""
    with suppress(FileNotFoundError):
        path.rename(path)


def _manifest(folder: Path) -> dict[str, Stamp | None]:
    stored = read_json(folder / _MANIFEST)
    files = stored if isinstance(stored, dict) else dict.fromkeys(stored if isinstance(stored, list) else ())
    return {
        name: stamp for name, stamp in files.items() if not Path(name).anchor and ".." not in Path(name).parts
    }


def _in_the_way(folder: Path, needed: Iterable[str]) -> tuple[list[str], list[str]]:
    """gtep's files that were changed, and others' files whose names it needs."""
    written = _manifest(folder)

    def is_edited(path: Path, stamp: Stamp | None) -> bool:
        if stamp is None:  # Version 0.1 listed names only, after it had written the files.
            return path.stat().st_mtime_ns > (folder / _MANIFEST).stat().st_mtime_ns
        return not is_unchanged(path, stamp)

    return (
        [
            name
            for name, stamp in written.items()
            if (folder / name).exists() and is_edited(folder / name, stamp)
        ],
        sorted(name for name in needed if name not in written and (folder / name).exists()),
    )


def _warnings(edited: list[str], foreign: list[str]) -> list[str]:
    texts = ("Changes had been made to {}", edited), ("The output folder already held {}", foreign)
    return [
        text.format(names[0] + f" and {len(names) - 1} more" * (len(names) > 1))
        + f", now in the folder {_KEPT_FOLDER} beside the new results."
        for text, names in texts
        if names
    ]


def _set_aside(name: str, folder: Path) -> None:
    places = (folder / _KEPT_FOLDER / (f"{name}.{number}" if number else name) for number in count())
    place = next(place for place in places if not place.exists())
    place.parent.mkdir(parents=True, exist_ok=True)
    shutil.move(folder / name, place)
