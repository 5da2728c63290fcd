"""`gtep export` to a workbook."""

from pathlib import Path

from gtep.cli.terminal.text import plain, stdout
from gtep.errors import InputError
from gtep.pipeline.export_workbook import export_workbook


def export_results(folder: Path, assignments: list[str] | None, path: Path) -> None:
    if assignments:
        raise InputError("--set cannot change finished results. Run the case with it, and export that run.")
    warnings = export_workbook(folder, path)
    stdout.print(plain(f"Wrote {path}."))
    for warning in warnings:
        stdout.print(plain(f"WARNING: {warning}", "yellow"))
