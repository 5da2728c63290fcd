"""Reading a table whose columns may be given again for a year or a future."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import isnan, nan
from typing import Any, NamedTuple

import numpy as np

from gtep.case import schema
from gtep.case.formats.raw_table import RawTable
from gtep.case.operating_years.tagged_values import Points, value_in
from gtep.case.problems import Problem, counted
from gtep.case.read.long_form import fold_rows
from gtep.case.read.parse import TableParser
from gtep.case.tables.declaration import Column, Table
from gtep.case.vocabulary.headers import Headers, Heading, UnitError, misspelling
from gtep.case.vocabulary.tags import Scope, Tag, column_fault, future_fault, split_tag


class Tagged(NamedTuple):
    """A tagged column. `column` is the declared one under the tagged header."""

    column: Column
    tag: Tag
    values: np.ndarray


class TaggedParser(TableParser):
    """Also reads the tagged columns, and rows by year or future, in the unit of the plain column."""

    def __init__(
        self, table: Table, raw: RawTable, problems: list[Problem], others: Sequence[Column], scope: Scope
    ) -> None:
        super().__init__(table, raw, problems, others)
        self._scope = scope
        tags: dict[Column, Tag] = {}
        for position, header in list(self.spare.items()):
            found = split_tag(header, scope.futures)
            if found and not table.hourly:
                self._claim_tagged(position, *found, tags)
            elif not scope.is_plain:
                self._report_near_miss(position, found)
        self.folded = fold_rows(self, tags, scope)
        tags = self.folded.tags
        self._restated: dict[str, np.ndarray] = {}
        self.tagged = [Tagged(c, tag, np.array(self.numbers(c, nan))) for c, tag in tags.items()]
        for column, tag in tags.items():
            self._explain_future_without_year(column, tag)

    def tags_of(self, name: str, record: int) -> Points:
        """The (year, future, value) that a record gives for a column."""
        return [
            (*tag, values[record])
            for column, tag, values in self.tagged
            if column.name == name and not isnan(values[record])
        ]

    def cells_with_tags(self) -> Iterator[tuple[int, str, float, str, float]]:
        """The record, column, year, future and value of each tagged cell that is not empty."""
        for column, tag, values in self.tagged:
            for record in np.flatnonzero(~np.isnan(values)).tolist():
                yield record, column.name, tag.year, tag.future, values[record]

    def offers(self, column: Column) -> bool:
        return self.has(column) or any(one.column.name == column.name for one in self.tagged)

    def restate(
        self, source: Column, targets: Sequence[Column], convert: Callable[[Column, np.ndarray], np.ndarray]
    ) -> None:
        """Fill the empty cells of `targets` from a column that gives the same thing in other terms.

        `convert` is called for that column and each of its tagged ones.
        """
        if not self.offers(source):
            return
        plain = convert(source, self.values(source))
        given = [one for one in self.tagged if one.column.name == source.name]
        self.tagged = [one for one in self.tagged if one.column.name != source.name]
        given = [one._replace(values=convert(one.column, one.values)) for one in given]
        for target in targets:
            earlier = self._restated.get(target.name, plain)
            self._restated[target.name] = np.where(np.isnan(earlier), plain, earlier)
            has_own = np.array([bool(self.tags_of(target.name, at)) for at in range(len(self))], dtype=bool)
            self.tagged += [
                Tagged(replace(target, header=column.header), tag, np.where(has_own, nan, values))
                for column, tag, values in given
            ]

    def values(self, column: Column) -> Any:
        values = self._plain_values(column)
        if column.name in self._restated:
            return np.where(np.isnan(values), self._restated[column.name], values)
        return values

    def _plain_values(self, column: Column) -> Any:
        """Values by year stand in for an empty plain cell with no default, and for an absent row."""
        needs_value = column.default is None or (column.varies == "by year" and column.may_be_empty)
        stands_in = self.folded.lacks_first_year | bool(needs_value or column.assumed)
        if not stands_in.any() or all(one.column.name != column.name for one in self.tagged):
            return super().values(column)
        values = np.array(self.numbers(column, nan) if self.has(column) else np.full(len(self), nan))
        first, is_required = self._scope.first_year, self.default_of(column) is None
        lacking, late = [], []
        for record in np.flatnonzero(np.isnan(values) & stands_in).tolist():
            by_year = sorted(tag for tag in self.tags_of(column.name, record) if not tag[1])
            values[record] = value_in(nan, by_year, first, first, "")
            if not by_year:
                lacking.append(record)
            elif isnan(values[record]) and (needs_value or self._needs_first_row(record)):
                late.append(record)
                values[record] = nan if column.may_begin_later else by_year[0][2]
        if late:
            # A limit, or the cost of a candidate, may well begin later. A price or an efficiency cannot.
            is_usual = column.may_begin_later or column.varies == "by year"
            subject = f"the {self.table.noun or 'limit'}" if self.table.is_limit else "it"
            effect = f"{subject} begins later" if column.may_begin_later else "the first by year holds"
            others = f" Likewise in {counted(len(late) - 1, 'other row')}." if len(late) > 1 else ""
            message = f"there is no value for {first:g}, so {effect}.{others}"
            self.report("note" if is_usual else "warning", message, column, late[0])
        if is_required and lacking and not self.has(column):
            self.report_absent(column)
        elif is_required and not self.has_error(column):
            self.report_empty(column, lacking)
        if isinstance(column.default, int | float) and not column.assumed:
            values[np.isnan(values)] = column.default
        return values

    def _needs_first_row(self, record: int) -> bool:
        return self.folded.lacks_first_year[record] and bool(self.table.shared_key or not self.table.is_limit)

    def _claim_tagged(self, position: int, plain: str, tag: Tag, tags: dict[Column, Tag]) -> None:
        header, scope = self.spare[position], self._scope
        try:
            heading, fault = Headers(self._declared).resolve(plain), ""
        except UnitError as error:
            heading, fault = Heading(error.columns[0]), str(error)
        if heading is None:
            if not scope.is_plain and not future_fault(tag, scope.futures):
                meant = next((c.header for c in self._declared if misspelling(c, [plain])), None)
                hint = f"Is it {meant} [{tag}]?" if meant else "Start it with the header of the plain column."
                self.report("warning", f"the column is not used. {hint}", Column(header, "", "text", ""))
            return
        column = replace(heading.column, header=header, aliases=())
        if scope.is_plain and (fault := column_fault(heading.column, Tag())):
            if not isnan(tag.year):  # Any other tag may be just a remark.
                self.report("warning", f"this is not used: {fault}", column)
            return
        if scope.is_plain or (isnan(scope.first_year) and not isnan(tag.year)):
            needed = schema.FUTURES if isnan(tag.year) else schema.YEARS
            message = (
                f"the column is not used, as the case has no {needed.name} table. Add one, or remove it."
            )
            self.report("warning", message, column)
            return
        if any((other.name, str(own)) == (column.name, str(tag)) for other, own in tags.items()):
            fault = "the column appears twice. Keep one."
        if fault := future_fault(tag, scope.futures) or column_fault(heading.column, tag) or fault:
            self.report("error", fault, column)
            del self.spare[position]
        else:
            self.claim(column, position, heading._replace(column=column))
            tags[column] = tag
            if tag.year < scope.first_year and self.has(heading.column):
                message = f"the plain column is for {scope.first_year:g}, the first planning year"
                self.report("warning", f"{message}, so it takes the place of this earlier one.", column)

    def _report_near_miss(self, position: int, found: tuple[str, Tag] | None) -> None:
        """A column that is surely meant for a year or a future, and would otherwise just go unused."""
        header = self.spare[position]
        place = Column(header, "", "text", "")
        if found and not future_fault(found[1], self._scope.futures):
            message = (
                f"the columns of a series take no tags. Give the series again, as {self.table.name} [2040]; "
                "or, for a future, tag Demand (MW) or give a Weather year."
            )
            self.report("error", message, place)
            del self.spare[position]
        elif dated := re.fullmatch(r"(.{1,200}?)[ _,-]*\(?(2[01]\d\d)\)?( ?\(.*\))?", header):
            with suppress(UnitError):
                if not self.table.hourly and Headers(self._declared).resolve(
                    plain := dated[1] + (dated[3] or "")
                ):
                    self.report("warning", f"the column is not used. Head it {plain} [{dated[2]}].", place)

    def _explain_future_without_year(self, column: Column, tag: Tag) -> None:
        first_year = self._scope.first_year
        own = [one.tag for one in self.tagged if one.column.name == column.name]
        later = [other.year for other in own if other.year > first_year and not other.future]
        if isnan(tag.year) and later and (also := Tag(min(later), tag.future)) not in own:
            message = f"this is the value of {first_year:g}, and runs to that of {also.year:g}."
            self.report("note", f"{message} If the future differs then too, tag that as [{also}].", column)
