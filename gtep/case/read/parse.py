"""Giving meaning to a raw table: which header is which column, and what its cells hold."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from gtep.case.formats.cells import CellError, as_flag, as_number, as_text, decimal_marks, plain_floats
from gtep.case.formats.raw_table import RawTable
from gtep.case.problems import Problem, Severity, counted, shown, some
from gtep.case.schema import TIME_COLUMNS, Column, Table
from gtep.case.spelling import header_key, nearest, suggestion

_MOST_FAULTS_IN_A_COLUMN = 20
_MOST_UNUSED_COLUMNS = 200
_EMPTY = "the cell has no value. Fill it in, or delete the row."


class TableParser:
    """Hands out the columns of one raw table, and adds what it finds wrong to `problems`."""

    def __init__(
        self, table: Table, raw: RawTable, problems: list[Problem], others: Sequence[Column] = ()
    ) -> None:
        """`others` are columns that the case itself defines, such as one for each zone."""
        self.table, self.raw, self._problems = table, raw, problems
        self._declared = (*table.columns, *others)
        self.positions: dict[Column, int] = {}
        self.spare = dict(enumerate(raw.headers))
        """The headers that are no declared column, by position"""
        self._match_headers()

    def __len__(self) -> int:
        return len(self.raw.rows)

    def has(self, column: Column) -> bool:
        """Whether the table has this column."""
        return column in self.positions

    def cells(self, column: Column) -> Any:
        """A column's cells as they were saved."""
        return self.raw.columns[self.positions[column]]

    def claim(self, column: Column, position: int) -> None:
        """Take a spare column for a declared one."""
        self.positions[column] = position
        del self.spare[position]

    def report(
        self, severity: Severity, message: str, column: Column | None = None, record: int | None = None
    ) -> None:
        """Add a finding about the table, one of its columns, or one of its records (from 0)."""
        row = None if record is None else self.raw.rows[record]
        header, switch = (column.header, column.switch) if column else ("", "")
        self._problems.append(
            Problem(severity, message, self.raw.file, row, header, switch or self.table.switch)
        )

    def frame(self) -> pd.DataFrame:
        """Every declared column under its plain name. What cannot be read is left empty."""
        frame = pd.DataFrame({column.name: self.values(column) for column in self.table.columns})
        self.report_spare()
        return frame

    def values(self, column: Column) -> Any:
        """One column, with its default in the empty cells."""
        is_text = column.kind in ("text", "zone")
        if self.has(column) and is_text:
            texts = [as_text(cell) for cell in self.cells(column)]
            if column.default is None:
                self._report_cells(column, {n: _EMPTY for n, text in enumerate(texts) if not text})
            return pd.Series(texts, dtype="str")
        if self.has(column):
            values = self.numbers(column, column.default)
        else:
            if column.default is None and len(self):
                self.report_absent(column)
            if is_text:
                return pd.Series([""] * len(self), dtype="str")
            values = np.full(len(self), np.nan if column.default is None else column.default, dtype=float)
        return values == 1 if column.kind == "flag" else values

    def numbers(self, column: Column, default: Any = None) -> np.ndarray:
        """A column that is present, as floats. Without a default, an empty cell is an error."""
        values, faults = self.try_numbers(self.cells(column), column.kind)
        empty = [int(record) for record in np.flatnonzero(np.isnan(values)) if record not in faults]
        if default is None:
            faults |= dict.fromkeys(empty, _EMPTY)
        elif empty and not np.isnan(default):
            values = values.copy()
            values[empty] = default
            self.report(
                "note", f"{counted(len(empty), 'empty cell')} taken as {default:g}.", column, empty[0]
            )
        self._report_cells(column, faults)
        return values

    def try_numbers(self, cells: Any, kind: str = "share") -> tuple[np.ndarray, dict[int, str]]:
        """Cells as floats, NaN where empty or unreadable, and what is wrong with each unreadable one."""
        plain = cells if isinstance(cells, np.ndarray) else plain_floats(cells, self._marks)
        if plain is not None:
            values = np.asarray(plain, dtype=float)
            if np.isin(values, (0, 1)).all() if kind == "flag" else not np.isinf(values).any():
                return values, {}
        read: dict[Any, float] = {}
        messages: dict[Any, str] = {}
        cells = list(cells)
        for cell in set(cells):
            try:
                read[cell] = (
                    as_flag(cell) if kind == "flag" else as_number(cell, self._marks, kind == "share")
                )
            except CellError as error:
                messages[cell] = str(error)
        faults = {record: messages[cell] for record, cell in enumerate(cells) if cell in messages}
        return np.array([read.get(cell, np.nan) for cell in cells], dtype=float), faults

    def report_absent(self, column: Column, remedy: str = "Add it.") -> None:
        """Report a column that must be there and is not."""
        hint = suggestion(column.header, self.spare.values()).replace("Did you mean", "Is it")
        self.report("error", f"the column is missing.{hint} {remedy}", column)

    def report_spare(self) -> None:
        """Name the columns that were not used, and warn of any that looks like a misspelt optional one."""
        optional = [c for c in self.table.columns if not self.has(c) and c.default is not None]
        absent = {
            spelling: c for c in optional if c not in TIME_COLUMNS for spelling in (c.header, *c.aliases)
        }
        stems = {_stem(header): header for header in absent}
        filled = (at for at in self.spare if any(map(as_text, self.raw.columns[at])))
        for position in islice(filled, _MOST_UNUSED_COLUMNS):
            header = self.spare[position]
            label = header or f"number {position + 1} (no header)"
            self._problems.append(
                Problem("unused", "", self.raw.file, column=label, switch=self.table.switch)
            )
            if meant := stems.get(_stem(header)) or nearest(header, absent, 0.8):
                message = f"the column is absent, and {header!r} was not used. Rename that if it is the one."
                self.report("warning", message, absent[meant])

    @cached_property
    def _marks(self) -> str:
        numeric = [
            self.cells(column)
            for column in self.positions
            if column.kind not in ("text", "zone") and not isinstance(self.cells(column), np.ndarray)
        ]
        if marks := decimal_marks(chain.from_iterable(zip_longest(*numeric))):
            return marks
        if self.raw.delimiter != ",":
            return ".,"
        # A program that parts cells with commas seldom also puts them before decimals.
        for cell in chain.from_iterable(numeric):
            if re.fullmatch(r"\W*[1-9][0-9]{0,2},[0-9]{3}\W*", cell):
                self.report("warning", f"the comma in {shown(cell)} is read as a thousands separator.")
                break
        return "."

    def _match_headers(self) -> None:
        # Exact spellings go first, so that a zone DAY and the time column Day each get their own.
        for key in (str, header_key):
            free: dict[str, list[int]] = {}
            for position, header in self.spare.items():
                free.setdefault(key(header), []).append(position)
            for use_aliases in (False, True):
                for column in self._declared:
                    for spelling in column.aliases if use_aliases else (column.header,):
                        if not self.has(column) and free.get(key(spelling)):
                            self.claim(column, free[key(spelling)].pop(0))
        taken = {header_key(self.raw.headers[at]): column for column, at in self.positions.items()}
        ignored = {header_key(header) for header in self.table.ignored}
        for position, header in list(self.spare.items()):
            if header_key(header) in taken:
                self.report("error", "the column appears twice. Keep one.", taken[header_key(header)])
            if header_key(header) in taken or header_key(header) in ignored:
                del self.spare[position]

    def _report_cells(self, column: Column, faults: dict[int, str]) -> None:
        if not faults:
            return
        misshapen = {problem.row for problem in self.raw.problems}
        records = [record for record in sorted(faults) if self.raw.rows[record] not in misshapen]
        most = 3 if self.table.hourly else _MOST_FAULTS_IN_A_COLUMN
        for record in records[:most]:
            self.report("error", faults[record], column, record)
        if rest := [self.raw.rows[record] for record in records[most:]]:
            self.report("error", f"also unreadable or empty: rows {some(rest)}.", column)


def _stem(header: str) -> str:
    """A header without its unit."""
    return header_key(header).partition("(")[0].rstrip("%")
