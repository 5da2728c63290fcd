"""Giving meaning to a raw table: which header is which column, and what its cells hold."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from gtep.case.formats.cells import (
    CellError,
    as_flag,
    as_number,
    as_text,
    decimal_marks,
    is_infinity,
    plain_floats,
)
from gtep.case.formats.raw_table import RawTable
from gtep.case.problems import Problem, Severity, counted, shown, some
from gtep.case.read.unused import doubt_about, is_remark
from gtep.case.schema import ASSET_TABLES
from gtep.case.tables.declaration import TIME_COLUMNS, Column, Table
from gtep.case.vocabulary.headers import Headers, Heading, UnitError, declared, misspelling
from gtep.case.vocabulary.spelling import header_key

_MOST_FAULTS_IN_A_COLUMN = 20
_MOST_UNUSED_COLUMNS = 200
_THOUSANDS = re.compile(r"\W*[1-9][0-9]{0,2},[0-9]{3}\W*")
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
        self.headings: dict[Column, Heading] = {}
        self.spare = dict(enumerate(raw.headers))
        """The headers that are no declared column, by position"""
        self._unit_errors: dict[int, UnitError] = {}
        self._match_headers()

    def __len__(self) -> int:
        return len(self.raw.rows)

    def has(self, column: Column) -> bool:
        """Whether the table has this column."""
        return column in self.positions

    def offers(self, column: Column) -> bool:
        """Whether the table has this column in any form."""
        return self.has(column)

    def cells(self, column: Column) -> Any:
        """A column's cells as they were saved."""
        return self.raw.columns[self.positions[column]]

    def header(self, column: Column) -> str:
        """A column's header as it was saved."""
        return self.raw.headers[self.positions[column]]

    @property
    def own_headers(self) -> dict[str, str]:
        """`Source.headers`."""
        saved = {column.header: self.header(column) for column in self.positions}
        return {ours: own for ours, own in saved.items() if own and header_key(own) != header_key(ours)}

    def claim(self, column: Column, position: int, heading: Heading | None = None) -> None:
        """Take a spare column for a declared one."""
        self.positions[column], self.headings[column] = position, heading or Heading(column)
        del self.spare[position]

    def report(
        self,
        severity: Severity,
        message: str,
        column: Column | None = None,
        record: int | None = None,
        code: str = "",
    ) -> None:
        """Add a finding about the table, one of its columns, or one of its records (from 0)."""
        row = None if record is None else self._rows_of(column)[record]
        header, switch = (column.header, column.switch) if column else ("", "")
        self._problems.append(
            Problem(severity, message, self.raw.file, row, header, switch or self.table.switch, code)
        )

    def has_error(self, column: Column) -> bool:
        """Whether an error in this column has been reported."""
        place = ("error", self.raw.file, column.header)
        return any((problem.severity, problem.file, problem.column) == place for problem in self._problems)

    def frame(self) -> pd.DataFrame:
        """Every declared column under its plain name. What cannot be read is left empty."""
        frame = pd.DataFrame({column.name: self.values(column) for column in self.table.columns})
        self.report_spare()
        return frame

    def values(self, column: Column) -> Any:
        """One column, with its default in the empty cells. What is to be assumed is left as NaN."""
        is_text = column.kind in ("text", "zone")
        if self.has(column) and is_text:
            texts = [as_text(cell) for cell in self.cells(column)]
            if column.default is None or column.assumed:
                self.report_empty(column, [record for record, text in enumerate(texts) if not text])
            return pd.Series(texts, dtype="str")
        if column.assumed and not is_text:
            return self.numbers(column, np.nan) if self.has(column) else np.full(len(self), np.nan)
        default = self.default_of(column)
        if self.has(column):
            values = self.numbers(column, default)
        else:
            if default is None and len(self):
                self.report_absent(column)
            if is_text:
                return pd.Series([""] * len(self), dtype="str")
            values = np.full(len(self), np.nan if column.default is None else column.default, dtype=float)
        return values == 1 if column.kind == "flag" else values

    def default_of(self, column: Column) -> float | str | None:
        """A required column may be empty beside the column or series that stands in for it."""
        has_stand_in = any(self.offers(self.table.column(name)) for name in column.stand_ins)
        return np.nan if has_stand_in or column.or_series else column.default

    def numbers(self, column: Column, default: Any = None) -> np.ndarray:
        """A column that is present, in its declared unit. Without a default, an empty cell is an error."""
        values, faults = self.try_numbers(self.cells(column), column.kind)
        if column.may_be_infinite:
            endless = [record for record in faults if is_infinity(self.cells(column)[record])]
            values = np.where(np.isin(np.arange(len(values)), endless), np.inf, values)
            faults = {record: fault for record, fault in faults.items() if values[record] != np.inf}
        try:
            values = self._converted(values, column)
        except CellError as error:
            self.report("error", str(error), column)
        empty = [int(record) for record in np.flatnonzero(np.isnan(values)) if record not in faults]
        if default is None:
            faults |= dict.fromkeys(empty, _EMPTY)
        elif empty and not np.isnan(default):
            values = values.copy()
            values[empty] = default
            message = f"{counted(len(empty), 'empty cell')} taken as {default:g}."
            self.report("note", message, column, empty[0])
        self._report_cells(column, faults)
        return np.where(values == 0, np.nan, values) if column.zero_is_empty else values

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

    def unit_error(self, column: Column) -> str:
        """Why a header that names this column was not taken for it, if there is one."""
        return next((str(error) for error in self._unit_errors.values() if column in error.columns), "")

    def report_absent(self, column: Column, remedy: str = "Add it.") -> None:
        """Report a column that must be there and is not."""
        if message := self.unit_error(column):
            self.report("error", message, column)
            return
        if meant := misspelling(column, self.spare.values()):
            remedy = f"Is it {meant!r}? If so, head it {column.header}."
        elif column.instead:
            remedy = f"Add it, or {self.table.column(column.instead).header} and Lifetime (years)."
        self.report("error", f"the column is missing. {remedy}", column)

    def report_empty(self, column: Column, records: list[int]) -> None:
        """Report cells that must have a value and have none."""
        self._report_cells(column, dict.fromkeys(records, _EMPTY))

    def report_spare(self) -> None:
        """Name the columns that were not used, and warn of any that looks as if it matters."""
        absent = [c for c in self._declared if not self.has(c) and (c.default is not None or c.or_series)]
        absent = [column for column in absent if column not in TIME_COLUMNS]
        found = {column.name for column in self.positions}
        filled = (at for at in self.spare if any(map(as_text, self.raw.columns[at])))
        for position in islice(filled, _MOST_UNUSED_COLUMNS):
            header, error = self.spare[position], self._unit_errors.get(position)
            doubt = doubt_about(self.table, header, self.raw.columns[position], absent)
            lacking = [c for c in error.columns if c.name not in found] if error else []
            if error and (meant := next((c for c in lacking if c in absent or self.table.hourly), None)):
                if self.has_error(meant):
                    continue
                if self._may_be_by_chance(meant):
                    self.report("warning", f"this is not used: {error}", meant)
                    continue
                if error.is_plainly_a_unit or meant.assumed:
                    self.report("error", str(error), meant)
                    continue
            elif is_remark(header):
                meant = None
            else:
                meant = next((column for column in absent if misspelling(column, [header])), None)
            label = header or f"number {position + 1} (no header)"
            self._problems.append(
                Problem("unused", "", self.raw.file, column=label, switch=self.table.switch)
            )
            if meant:
                message = f"the column is absent, and {header!r} was not used. Rename that if it is the one."
                self.report("warning", message, replace(meant, switch=doubt.switch) if doubt else meant)
            elif doubt and not self._is_named(header):
                self.report("warning", doubt.message, Column(header, "", "text", "", switch=doubt.switch))

    def _is_named(self, header: str) -> bool:
        """Whether a warning or an error has already been given under this header."""
        return any(
            (problem.file, problem.column) == (self.raw.file, header) and problem.severity != "unused"
            for problem in self._problems
        )

    def _rows_of(self, column: Column | None) -> Sequence[int]:
        position = self.positions.get(column, -1) if column else -1
        return self.raw.cell_rows.get(position, self.raw.rows)

    def _may_be_by_chance(self, column: Column) -> bool:
        """Whether a table that is whole as HOPE's may just carry a column with the name of an extension."""
        columns = self.table.columns
        return (
            self.table.field in ASSET_TABLES
            and column.is_extension
            and not column.switch
            and all(self.has(other) for other in columns if other.default is None)
            and not any(self.offers(other) for other in columns if other.is_extension and not other.switch)
        )

    def _converted(self, values: np.ndarray, column: Column) -> np.ndarray:
        heading, cells = self.headings[column], self.cells(column)
        if heading.factor == 1 or column.kind != "share":
            return heading.convert(values)
        plain = np.full(len(values), True)
        if not isinstance(cells, np.ndarray):
            plain = np.array([not as_text(cell).endswith("%") for cell in cells], dtype=bool)
        heading.require_percentages(np.nanmax(np.abs(values[plain]), initial=0))
        return np.where(plain, heading.convert(values), heading.per_hour(values))

    @cached_property
    def _marks(self) -> str:
        numeric = {
            column: self.cells(column)
            for column in self.positions
            if column.kind not in ("text", "zone") and not isinstance(self.cells(column), np.ndarray)
        }
        # A column that waits for a switch may hold anything, so it must not outvote those that are in use.
        waiting = {c: numeric.pop(c) for c in list(numeric) if c.is_extension and c.switch}
        for voters in (numeric, waiting):
            if marks := decimal_marks(chain.from_iterable(zip_longest(*voters.values()))):
                return marks
        if self.raw.delimiter != ",":
            return ".,"
        # A program that parts cells with commas seldom also puts them before decimals.
        for column, cells in (numeric | waiting).items():
            if cell := next(filter(_THOUSANDS.fullmatch, cells), None):
                message = f"the comma in {shown(cell)} is read as a thousands separator."
                self.report("warning", message, column if column in waiting else None)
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
                            self.claim(column, free[key(spelling)].pop(0), declared(column, spelling))
        taken = {header_key(self.raw.headers[at]): column for column, at in self.positions.items()}
        ignored = {header_key(header) for header in self.table.ignored}
        for position, header in list(self.spare.items()):
            if header_key(header) in taken:
                self.report("error", "the column appears twice. Keep one.", taken[header_key(header)])
            if header_key(header) in taken or header_key(header) in ignored:
                del self.spare[position]
        self._match_other_units()

    def _match_other_units(self) -> None:
        """Beside a declared spelling, the same amount in another unit is just one more column."""
        headers = Headers(self._declared if self.spare else ())
        for position, header in list(self.spare.items()):
            try:
                heading = headers.resolve(header)
            except UnitError as error:
                self._unit_errors[position] = error
                continue
            if heading and not self.has(heading.column):
                self.claim(heading.column, position, heading)
            elif heading and heading.unit and self.headings[heading.column].unit:
                self.report("error", f"the column is given again as {header!r}. Keep one.", heading.column)
                del self.spare[position]

    def _report_cells(self, column: Column, faults: dict[int, str]) -> None:
        if not faults:
            return
        misshapen = {problem.row for problem in self.raw.problems}
        rows = self._rows_of(column)
        records = [record for record in sorted(faults) if rows[record] not in misshapen]
        most = 3 if self.table.hourly else _MOST_FAULTS_IN_A_COLUMN
        for record in records[:most]:
            self.report("error", faults[record], column, record)
        if rest := [rows[record] for record in records[most:]]:
            self.report("error", f"also unreadable or empty: rows {some(rest)}.", column)
