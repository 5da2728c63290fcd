"""The tables that one reading draws on, be they files, sheets or DataFrames, and what it has found."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from gtep.case.case import Source
from gtep.case.formats.raw_table import RawTable
from gtep.case.problems import Problem, ProblemsError
from gtep.case.read.parse import TableParser
from gtep.case.read.tagged import TaggedParser
from gtep.case.tables.declaration import Column, Table, header_keys
from gtep.case.vocabulary.tags import Scope

Opener = Callable[[Collection[str], Collection[str]], RawTable]
"""Reads one table, given the keys of the headers to look for, and names that it may hold."""
Added = Mapping[str, Opener]
"""Rows that a scenario adds, by table."""


class Inputs:
    """Opens tables by their declaration. One that is absent or unreadable has no rows."""

    def __init__(self, openers: Mapping[str, Opener], labels: Mapping[str, str]) -> None:
        self._openers, self._labels = openers, labels
        self.added: Added = {}
        self.scope = Scope()
        self.tags: list[tuple[str, str, str, float, str, float]] = []
        """The rows of Case.tagged_values"""
        self.problems: list[Problem] = []
        self.sources: dict[str, Source] = {}
        self.unreadable: set[str] = set()
        self.names: set[str] = set()
        """The names read so far, by which the code page of a later file is recognised"""

    def replacing(self, openers: Mapping[str, Opener], labels: Mapping[str, str]) -> "Inputs":
        """A reading of other tables under these names, which adds to the same problems."""
        other = Inputs({**self._openers, **openers}, {**self._labels, **labels})
        other.problems, other.names, other.unreadable = self.problems, self.names, set(self.unreadable)
        other.scope = self.scope
        return other

    def has(self, table: Table) -> bool:
        """Whether the case has this table."""
        return table.name in self._openers

    def label(self, table: Table) -> str:
        """How messages name a table."""
        return self._labels.get(table.name, table.name)

    def parser(self, table: Table, others: Sequence[Column] = ()) -> TaggedParser:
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
        parser = TaggedParser(table, raw, self.problems, others, self.scope)
        if self.has(table) and not len(parser) and table.name not in self.unreadable:
            if table.required:
                parser.report("error", "the table has no rows. A case cannot do without them.")
            elif not raw.headers:
                parser.report("warning", "the table is empty, without even a header. Was it saved in full?")
        return parser

    def keep_tags(self, parser: TaggedParser, keys: Sequence[str]) -> None:
        """Keep the tagged values of a table whose records have these keys."""
        self.tags += [(parser.table.field, keys[cell[0]], *cell[1:]) for cell in parser.cells_with_tags()]

    def remember(
        self, parser: TableParser, keys: Iterable[object] = (), order: np.ndarray | None = None
    ) -> None:
        """Keep the file and rows of a table, so that later checks can name them."""
        if self.has(parser.table):
            rows = np.asarray(parser.raw.rows, dtype=int)
            names = tuple(map(str, keys))
            by_tag = parser.folded.rows if isinstance(parser, TaggedParser) else {}
            self.sources[parser.table.name] = Source(
                parser.raw.file,
                rows if order is None else rows[order],
                names,
                parser.own_headers,
                {f"{names[record]} [{tag}]": row for (record, tag), row in by_tag.items()},
            )
