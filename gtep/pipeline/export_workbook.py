"""Put a workbook of results among a user's files, whole or not at all."""

from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from gtep.errors import InputError
from gtep.pipeline.publish import publish_file
from gtep.results.record import Results
from gtep.results.writers.folder import SUMMARY_FILE
from gtep.workbook.sheets import STUDY_FILE, folder_content, run_content
from gtep.workbook.xlsx_file import write_xlsx


def export_workbook(source: Results | Path, path: Path) -> list[str]:
    """`source` may be the folder of a run, a study or a comparison. Returns any warnings."""
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"A workbook's name must end in .xlsx, and {path.name} does not.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name the workbook's file.")
    if isinstance(source, Results):
        content, created = run_content(source), datetime.now(UTC)
    else:
        content = folder_content(source)
        # With the date of its results, exporting again gives the same file, and sets none aside.
        marker = next(source / name for name in (SUMMARY_FILE, STUDY_FILE) if (source / name).is_file())
        created = datetime.fromtimestamp(marker.stat().st_mtime, UTC)
    path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=path.parent, prefix=".", suffix=".partial") as scratch:
        write_xlsx(content, Path(scratch, path.name), created)
        return [*content.warnings, *publish_file(Path(scratch, path.name), path)]
