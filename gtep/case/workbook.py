"""Reading the one-workbook form of a case."""

import datetime
import io
import zipfile
import zlib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from gtep.case import limits, schema
from gtep.case.decode import read_bytes
from gtep.case.problems import refusal
from gtep.case.raw_table import RawTable, from_rows

_DAMAGED = "this is not a workbook, or it is damaged or has a password. Save it again as .xlsx."


class Workbook:
    """An .xlsx file with a sheet for each table."""

    def __init__(self, path: Path) -> None:
        from python_calamine import CalamineError, CalamineWorkbook

        self.file = path.name
        self._data = read_bytes(path, limits.WORKBOOK_UNPACKED_BYTES)
        try:
            with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
                self._check_size(archive)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(self._data))
        except (zipfile.BadZipFile, zlib.error, CalamineError, RuntimeError, EOFError):
            raise refusal(self.file, _DAMAGED) from None
        self.sheet_names: list[str] = self._book.sheet_names
        self.sheets: dict[str, str] = {}
        """The sheet of each table that has one"""
        for sheet in self.sheet_names:
            table = schema.find_table(sheet)
            if table and self.sheets.setdefault(table.name, sheet) != sheet:
                both = f"{self.sheets[table.name]!r} and {sheet!r}"
                raise refusal(self.file, f"the sheets {both} are both the {table.name} table. Keep one.")

    def read(self, table: str, known: Collection[str]) -> RawTable:
        """The sheet of a table whose header holds some of the `known` header keys."""
        from python_calamine import CalamineError

        file = f"{self.file}, sheet {self.sheets[table]}"
        try:
            rows = self._book.get_sheet_by_name(self.sheets[table]).to_python(skip_empty_area=False)
        except CalamineError:
            raise refusal(file, _DAMAGED) from None
        return from_rows(file, enumerate(([plain_cell(cell) for cell in row] for row in rows), 1), known)

    def _check_size(self, archive: zipfile.ZipFile) -> None:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > limits.WORKBOOK_UNPACKED_BYTES:
            most = limits.WORKBOOK_UNPACKED_BYTES // limits.MEGABYTE
            sizes = f"{unpacked // limits.MEGABYTE:,} MB, and the limit is {most:,} MB"
            raise refusal(self.file, f"the workbook is too large: it unpacks to {sizes}. Use CSV files.")


def plain_cell(cell: Any) -> str | float:
    """A typed cell, of a sheet or a DataFrame, as a text or a float."""
    if isinstance(cell, str | float):
        return cell
    if isinstance(cell, int) and not isinstance(cell, bool):
        return float(cell) if abs(cell) < 2**53 else str(cell)
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ")
    return str(cell)
