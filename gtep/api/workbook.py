"""Writing a workbook of results from Python."""

import logging
from os import PathLike
from pathlib import Path

from gtep.pipeline.export_workbook import export_workbook
from gtep.results.record import Results


def write_workbook(results: Results | str | PathLike[str], path: str | PathLike[str]) -> None:
    """Write an .xlsx file of these results, or of the folder of a run, a study or a comparison."""
    source = results if isinstance(results, Results) else Path(results).expanduser()
    for warning in export_workbook(source, Path(path).expanduser()):
        logging.getLogger("gtep").warning(warning)
