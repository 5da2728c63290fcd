"""`gtep export`: the stages up to the built model, which are too quick to be worth a cache."""

from pathlib import Path
from typing import Any

from gtep.case.aggregate.merge import aggregate_fleet
from gtep.case.load import read_case
from gtep.case.read.settings import read_settings
from gtep.case.validate import require_valid
from gtep.cli.text import plain, stdout
from gtep.lp.export import export_model
from gtep.model.build import build_model
from gtep.periods.select import select_periods


def export_case(folder: Path, overrides: dict[str, Any], path: Path) -> None:
    settings, case = read_settings(folder, overrides), read_case(folder)
    warnings = require_valid(case, settings)
    program = build_model(aggregate_fleet(case, settings).case, select_periods(case, settings), settings)
    export_model(program, path)
    stdout.print(plain(f"Wrote {path}: {len(program.cost):,} columns and {len(program.row_lower):,} rows."))
    for warning in warnings:
        stdout.print(plain(f"WARNING: {warning}", "yellow"))
