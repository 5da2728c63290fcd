"""Tracing a row of a Case back to the row of the file that it came from."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gtep.case.case import Case, Source
from gtep.case.problems import Problem, Severity, some
from gtep.case.schema import CASE_TABLES, key_column
from gtep.case.tables.declaration import Column, Table


class Places:
    """Locates rows by their key, so it still works after rows were dropped, added or reordered."""

    def __init__(self, case: Case, table: Table, keys: Iterable[object]) -> None:
        self.table, self._source, self._keys = table, case.sources.get(table.name), keys
        self._tags = case.tagged_values
        self.file = self._source.file if self._source else table.name

    @cached_property
    def keys(self) -> list[str]:
        """The name, zone, state or period of each row."""
        return [str(key) for key in self._keys]

    @cached_property
    def _rows(self) -> list[int | None]:
        saved: dict[str, list[int]] = {}
        if self._source:
            for key, row in zip(self._source.keys, self._source.rows.tolist(), strict=True):
                saved.setdefault(key, []).append(row)
        return [saved[key].pop(0) if saved.get(key) else None for key in self.keys]

    def problem(
        self, severity: Severity, message: str, column: Column, position: int, code: str = ""
    ) -> Problem:
        """A finding about one cell. A row that is in no file goes by its key."""
        row = self._rows[position]
        if self._source and (tag := "".join(column.header.partition(" [")[1:])):
            row = self._source.rows_by_tag.get(self.keys[position] + tag, row)
        file = self.file if row is not None else f"{self.file}, {self.keys[position]}"
        return Problem(severity, message, file, row, column.header, column.switch or self.table.switch, code)

    def first_of(
        self, severity: Severity, message: str, name: str, wrong: Any, code: str = ""
    ) -> list[Problem]:
        """One finding for all the rows that are `wrong` in a column, or none."""
        if not len(positions := np.flatnonzero(wrong)):
            return []
        others = f" Likewise {self.describe(positions[1:])}." if len(positions) > 1 else ""
        return [self.problem(severity, message + others, self.table.column(name), positions[0], code)]

    def is_tagged(self, *names: str) -> np.ndarray:
        """Which rows have a value for some year or future in any of these columns."""
        tags = self._tags[(self._tags["table"] == self.table.field) & self._tags["column"].isin(names)]
        return pd.Index(self.keys).isin(tags["key"])

    def header(self, column: Column) -> str:
        """A column's header, as the file has it."""
        return self._source.headers.get(column.header, column.header) if self._source else column.header

    def describe(self, positions: Iterable[int]) -> str:
        """'rows 3, 4 and 12 more'."""
        rows = [self.keys[at] if self._rows[at] is None else self._rows[at] for at in positions]
        return f"row{'s' * (len(rows) > 1)} {some(rows)}"


def asset_places(case: Case, name: str) -> Iterator[tuple[Places, pd.DataFrame]]:
    """A table of a Case, parted by the input table that its rows belong in."""
    frame, tables = getattr(case, name), CASE_TABLES[name]
    parts = [frame]
    if len(tables) > 1:
        is_candidate = frame["is_candidate"].to_numpy(bool)
        existing = int((~is_candidate).sum())
        # Checks run for every operating year, and slices cost far less than copies.
        rows = (
            (slice(existing), slice(existing, None))
            if is_candidate[existing:].all()
            else (~is_candidate, is_candidate)
        )
        parts = [frame.iloc[some_rows] for some_rows in rows]
    for table, part in zip(tables, parts, strict=True):
        yield Places(case, table, part[key_column(name)]), part


def under_own_headers(sources: dict[str, Source], problems: Iterable[Problem]) -> list[Problem]:
    """Findings name a column as it is declared. Where the file has another header, name that too."""
    headers = {source.file: source.headers for source in sources.values()}
    return [
        replace(problem, column=f"{own}, read as {problem.column}")
        if (own := headers.get(problem.file, {}).get(problem.column))
        else problem
        for problem in problems
    ]


def hour_problem(
    case: Case, severity: Severity, message: str, table: Table, column: str = "", hour: int | None = None
) -> Problem:
    """A finding about a series, or one hour of it (from 0)."""
    source = case.sources.get(table.name)
    file, row = source.file if source else table.name, None
    if hour is not None and source and len(source.rows) == len(case.load_share):
        row = int(source.rows[hour])
    elif hour is not None:
        file += f", hour {hour + 1}"
    return Problem(severity, message, file, row, column, table.switch)
