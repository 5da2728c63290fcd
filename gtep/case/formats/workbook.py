"""Reading the one-workbook form of a case."""

import datetime
import io
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

from gtep.case import schema
from gtep.case.formats import limits
from gtep.case.formats.decode import read_bytes
from gtep.case.formats.raw_table import RawTable, check_size, from_rows
from gtep.case.formats.sheet_scan import sheet_extent, sheet_members, spoilt_cells
from gtep.case.problems import refusal


class Workbook:
    """An .xlsx file with a sheet for each table."""

    def __init__(self, path: Path) -> None:
        from python_calamine import CalamineWorkbook

        self.file = path.name
        data = read_bytes(path, limits.WORKBOOK_UNPACKED_BYTES)
        with _explaining_damage(self.file):
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            unpacked = sum(member.file_size for member in self._archive.infolist())
            if unpacked > limits.WORKBOOK_UNPACKED_BYTES:
                most = limits.WORKBOOK_UNPACKED_BYTES // limits.MEGABYTE
                sizes = f"{unpacked // limits.MEGABYTE:,} MB, and the limit is {most:,} MB"
                raise refusal(self.file, f"the workbook is too large: it unpacks to {sizes}. Use CSV files.")
            self._members = sheet_members(self._archive)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheets: dict[str, str] = {}
        """The sheet of each table that has one"""
        for sheet in self._members:
            table = schema.find_table(sheet)
            if table and self.sheets.setdefault(table.name, sheet) != sheet:
                both = f"{self.sheets[table.name]!r} and {sheet!r}"
                raise refusal(self.file, f"the sheets {both} are both the {table.name} table. Keep one.")
        self.other_sheets = [sheet for sheet in self._members if sheet not in self.sheets.values()]

    def label(self, sheet: str) -> str:
        """How messages name a sheet."""
        return f"{self.file}, sheet {sheet}"

    def read(self, sheet: str, known: Collection[str]) -> RawTable:
        """A sheet whose header holds some of the `known` header keys."""
        with _explaining_damage(self.label(sheet)):
            # The library allocates the whole rectangle, which one stray cell can make enormous.
            check_size(
                self.label(sheet), *sheet_extent(self._archive, self._members[sheet]), limits.SHEET_CELLS
            )
            spoilt = spoilt_cells(self._archive, self._members[sheet])
            typed = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        rows = [[cell if type(cell) is float else plain_cell(cell) for cell in row] for row in typed]
        for (row, column), text in spoilt.items():
            if row <= len(rows) and column <= len(rows[0]):
                rows[row - 1][column - 1] = text
        return from_rows(self.label(sheet), enumerate(rows, 1), known)


@contextmanager
def _explaining_damage(file: str) -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except (zipfile.BadZipFile, zlib.error, ParseError, CalamineError, KeyError, RuntimeError, EOFError):
        message = "this is not a workbook, or it is damaged or has a password. Save it again as .xlsx."
        raise refusal(file, message) from None


def plain_cell(cell: Any) -> str | float:
    """A typed cell, of a sheet or a DataFrame, as a text or a float."""
    if isinstance(cell, str | float):
        return cell
    if isinstance(cell, int) and not isinstance(cell, bool):
        return float(cell) if abs(cell) < 2**53 else str(cell)
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ")
    return str(cell)
