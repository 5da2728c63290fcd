"""The tables that one reading draws on, be they files, sheets or DataFrames, and what it has found."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from gtep.case.data import Source
from gtep.case.formats.raw_table import RawTable
from gtep.case.problems import Problem, ProblemsError
from gtep.case.read.parse import TableParser
from gtep.case.schema import Column, Table, header_keys

Opener = Callable[[Collection[str], Collection[str]], RawTable]
"""Reads one table, given the keys of the headers to look for, and names that it may hold."""


class Inputs:
    """Opens tables by their declaration. One that is absent or unreadable has no rows."""

    def __init__(self, openers: Mapping[str, Opener], labels: Mapping[str, str]) -> None:
        self._openers, self._labels = openers, labels
        self.problems: list[Problem] = []
        self.sources: dict[str, Source] = {}
        self.unreadable: set[str] = set()
        self.names: set[str] = set()
        """The zones and states, once they are known"""

    def has(self, table: Table) -> bool:
        """Whether the case has this table."""
        return table.name in self._openers

    def label(self, table: Table) -> str:
        """How messages name a table."""
        return self._labels.get(table.name, table.name)

    def parser(self, table: Table, others: Sequence[Column] = ()) -> TableParser:
        """Open a table. `others` are columns that the case itself defines."""
        raw = RawTable(table.name, [], [], [])
        if self.has(table):
            try:
                known = table.header_keys | header_keys(others)
                raw = self._openers[table.name](known, self.names)
            except ProblemsError as error:
                raw = RawTable(error.problems[0].file, [], [], [], problems=list(error.problems))
                self.unreadable.add(table.name)
        self.problems += [replace(problem, switch=table.switch) for problem in raw.problems]
        parser = TableParser(table, raw, self.problems, others)
        if self.has(table) and not len(parser) and table.name not in self.unreadable:
            if table.required:
                parser.report("error", "the table has no rows. A case cannot do without them.")
            elif not raw.headers:
                parser.report("warning", "the table is empty, without even a header. Was it saved in full?")
        return parser

    def remember(
        self, parser: TableParser, keys: Iterable[object] = (), order: np.ndarray | None = None
    ) -> None:
        """Keep the file and rows of a table, so that later checks can name them."""
        if self.has(parser.table):
            rows = np.asarray(parser.raw.rows, dtype=int)
            self.sources[parser.table.name] = Source(
                parser.raw.file,
                rows if order is None else rows[order],
                tuple(map(str, keys)),
                parser.own_headers,
            )
