"""`gtep export`: the stages up to the built model, which are too quick to be worth a cache."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from gtep.case.load import read_case
from gtep.case.read.settings_files import read_settings, settings_warnings
from gtep.case.validate import require_valid
from gtep.cli.terminal.text import plain, stdout
from gtep.lp.export import export_model
from gtep.pipeline.in_process import make
from gtep.pipeline.publish import publish_file


def export_case(folder: Path, overrides: dict[str, Any], path: Path) -> None:
    settings, case = read_settings(folder, overrides), read_case(folder)
    warnings = [*settings_warnings(folder, overrides), *require_valid(case, settings)]
    if settings.has_reliability_target:
        warnings.append("The model lacks the reliability target, whose rows are found only by solving it.")
    program = make("program", case, settings, [])
    path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=path.parent, prefix=".", suffix=".partial") as scratch:
        export_model(program, Path(scratch, path.name))
        warnings += publish_file(Path(scratch, path.name), path)
    stdout.print(plain(f"Wrote {path}: {len(program.cost):,} columns and {len(program.row_lower):,} rows."))
    for warning in warnings:
        stdout.print(plain(f"WARNING: {warning}", "yellow"))
