"""Saving, reopening and reporting results from Python."""

import logging
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

from filelock import FileLock, Timeout

from gtep.errors import InputError
from gtep.pipeline.cache import Cache
from gtep.pipeline.publish import foreign_files, moved_warning, publish
from gtep.results.data import Results
from gtep.results.writers import folder as write


def save_results(results: Results, folder: str | PathLike[str], *, report: bool = True) -> None:
    """Write what `gtep run --out` writes, in place of any earlier result. Other files there are kept."""
    cache = Cache.of(Path(folder).expanduser())
    if cache.out.is_file():
        raise InputError(f"{folder} is a file. Give a folder for the results.")
    cache.root.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(cache.root / "lock", blocking=False), TemporaryDirectory(dir=cache.root) as scratch:
            staged = Path(scratch) / "staged"
            write.write_results(results, staged)
            if report:
                write_report(results, staged / "report.html")
            if foreign := foreign_files(staged, cache.out):
                logging.getLogger("gtep").warning(moved_warning(foreign))
            publish(staged, cache.out, last=write.SUMMARY_FILE)
    except Timeout:
        raise InputError(
            f"A run is writing to {folder}. Wait for it to end, or choose another folder."
        ) from None


def read_results(folder: str | PathLike[str]) -> Results:
    """Reopen the results of `save_results`, of `gtep run`, or of one scenario of a study."""
    return write.read_results(Path(folder).expanduser())


def write_report(results: Results, path: str | PathLike[str]) -> None:
    """Write the report alone, as one HTML file."""
    from gtep.report import run

    run.write_report(results, Path(path).expanduser())
