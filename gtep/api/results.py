"""Saving, reopening and reporting results from Python."""

import logging
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

from gtep.pipeline.cache.store import Cache
from gtep.pipeline.publish import publish
from gtep.results.record import Results
from gtep.results.writers import folder as stored


def save_results(results: Results, folder: str | PathLike[str], *, report: bool = True) -> None:
    """Write what `gtep run --out` writes, in place of any earlier result. Other files there are kept."""
    cache = Cache.of(Path(folder).expanduser())
    with cache.locked("A run"), TemporaryDirectory(dir=cache.root, prefix=".", suffix=".partial") as scratch:
        staged = Path(scratch) / "staged"
        stored.write_results(results, staged)
        if report:
            write_report(results, staged / "report.html")
        for warning in publish(staged, cache.out, last=stored.SUMMARY_FILE)[1]:
            logging.getLogger("gtep").warning(warning)


def read_results(folder: str | PathLike[str]) -> Results:
    """Reopen the results of `save_results`, of `gtep run`, or of one scenario of a study."""
    return stored.read_results(Path(folder).expanduser())


def write_report(results: Results, path: str | PathLike[str]) -> None:
    """Write the report alone, as one HTML file."""
    from gtep.report import run_page

    run_page.write_report(results, Path(path).expanduser())
