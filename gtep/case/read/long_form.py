"""Tables in long form, with a row for each year or future, as the tagged columns that say the same."""

import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from math import isnan, nan
from typing import Any, NamedTuple

import numpy as np

from gtep.case import schema
from gtep.case.formats import limits
from gtep.case.formats.cells import as_text
from gtep.case.formats.raw_table import check_size
from gtep.case.problems import counted, shown, some
from gtep.case.read.parse import TableParser
from gtep.case.tables.declaration import Column
from gtep.case.tables.shared_columns import FIRST_YEAR
from gtep.case.vocabulary.spelling import header_key, respell, suggestion
from gtep.case.vocabulary.tags import PERIOD_HEADERS, YEAR_HEADERS, Scope, Tag, column_fault, has_rows_by_tag

_LAST_YEAR_OF_A_TAG = 2999
_MOST_FAULTS = 20
_FIRST = 0.0
"""Stands for the one year of a case without planning years"""

_ZERO = -1
"""Stands for a record that is not there, and whose amounts are 0"""

Slot = tuple[float, str]
"""A year, and a future or "" for all"""
Rows = dict[Slot, int]
"""The records that describe one zone, asset, fuel or policy"""
Cell = tuple[Column, int]


class Folded(NamedTuple):
    """What a parser needs to know of its table, now that this has one record for each thing."""

    tags: dict[Column, Tag]
    lacks_first_year: np.ndarray
    """Which records had no row for the first planning year"""
    rows: dict[tuple[int, str], int]
    """The row of the file, by record and tag"""


def fold_rows(parser: TableParser, tags: dict[Column, Tag], scope: Scope) -> Folded:
    """If the parser's table is in long form, rewrite it in wide form. `tags` are its tagged columns."""
    may_vary = any(column.is_amount and column.varies != "never" for column in parser.table.columns)
    may_be_long = len(parser) and may_vary and not parser.table.hourly and has_rows_by_tag(parser.raw.headers)
    folded = _LongTable(parser, tags, scope).fold() if may_be_long else None
    return folded or Folded(tags, np.full(len(parser), False), {})


@dataclass
class _LongTable:
    parser: TableParser
    tags: dict[Column, Tag]
    scope: Scope
    _readings: dict[Column, list[Hashable]] = field(default_factory=dict)
    _faults: int = 0

    def __post_init__(self) -> None:
        parser = self.parser
        self._first = _FIRST if isnan(self.scope.first_year) else self.scope.first_year
        self._is_asset = parser.table.is_asset
        self._year_at = self._find(YEAR_HEADERS)
        if self._year_at is None:
            self._year_at = self._find(PERIOD_HEADERS, r"(19|20|21)\d\d([.,]0{1,2})?")
        self._future_at = self._find(("Future",))
        if self._future_at is None and self.scope.futures:
            self._future_at = self._find(("Scenario",), "|".join(map(re.escape, self.scope.futures)))

    def fold(self) -> Folded | None:
        positions = [at for at in (self._year_at, self._future_at) if at is not None]
        keys = self._keys() if positions else []
        if not keys or (self._is_asset and not self._has_assets_by_tag(keys)):
            return None
        if (years := self._years(keys)) is None or (futures := self._futures(keys)) is None:
            return None
        things: dict[tuple[Hashable, int], Rows] = {}
        seen: Counter[tuple[Hashable, Slot]] = Counter()
        for record, (key, slot) in enumerate(zip(keys, zip(years, futures, strict=True), strict=True)):
            # A second row for one year is another thing: a part of a carbon limit, or a duplicate.
            things.setdefault((key, seen[key, slot]), {})[slot] = record
            seen[key, slot] += 1
        for position in positions:
            self.parser.spare.pop(position, None)
        if self.parser.table.shared_key:
            self._complete_states(list(things.values()))
        self._report_gaps(list(things.values()))
        return self._rewrite(list(things.values()))

    def _find(self, headers: tuple[str, ...], every_cell: str = ".*") -> int | None:
        keys = [header_key(header) for header in self.parser.raw.headers]
        for at in (keys.index(key) for key in map(header_key, headers) if key in keys):
            texts = [text for text in self._texts(at) if text]
            if texts and all(re.fullmatch(every_cell, text, re.IGNORECASE) for text in texts):
                return at
        return None

    def _texts(self, position: int | None) -> list[str]:
        cells = [""] * len(self.parser) if position is None else self.parser.raw.columns[position]
        return [as_text(cell) for cell in cells]

    def _place(self, position: int | None) -> Column:
        return Column("" if position is None else self.parser.raw.headers[position], "", "text", "")

    def _error(self, message: str, column: Column, record: int) -> None:
        self._faults += 1
        if self._faults <= _MOST_FAULTS:
            self.parser.report("error", message, column, record)

    def _reading(self, column: Column) -> list[Hashable]:
        """Cells in a form that tells which are alike, with "" for the empty ones."""
        if column not in self._readings:
            texts = self._texts(self.parser.positions[column])
            if column.kind in ("text", "zone"):
                spellings = {text.casefold().replace(" ", ""): text for text in reversed(texts)}
                is_name = column.name == "name"
                self._readings[column] = [*(texts if is_name else respell(texts, spellings.values()))]
            else:
                values, faults = self.parser.try_numbers(self.parser.cells(column), column.kind)
                self._readings[column] = [
                    texts[at] if at in faults else "" if isnan(value) else value
                    for at, value in enumerate(values.tolist())
                ]
        return self._readings[column]

    def _names(self) -> list[Hashable]:
        key = self.parser.table.columns[0]
        return self._reading(key) if key.kind == "text" and self.parser.has(key) else [""] * len(self.parser)

    def _keys(self) -> list[Hashable]:
        """What the rows of one thing share: its name or, without one, all that cannot vary."""
        table, names = self.parser.table, self._names()
        fixed = [self._reading(c) for c in self.parser.positions if column_fault(c, Tag())]
        if table.shared_key == "repeated" or self._is_asset:
            return [
                name if name and self._is_asset else tuple(cells[record] for cells in fixed)
                for record, name in enumerate(names)
            ]
        return names

    def _has_assets_by_tag(self, keys: list[Hashable]) -> bool:
        """Otherwise the year more likely says when an asset is built, and is left to be questioned."""
        if any(count > 1 for name, count in Counter(self._names()).items() if name):
            return True
        slots = list(zip(self._texts(self._year_at), self._texts(self._future_at), strict=True))
        counts = Counter(zip(keys, slots, strict=True))
        distinct = set(slots)
        is_panel = all(len({counts[key, slot] for slot in distinct}) == 1 for key in set(keys))
        years = {year for year, _ in slots} & {f"{year:g}" for year in self.scope.years}
        futures = set(respell((future for _, future in slots), self.scope.futures)) & set(self.scope.futures)
        if is_panel and (len(years) > 1 or len(futures) > 1):
            message = (
                "rows that differ only by year or future are read as one asset. Give each asset a Name to "
                "confirm that. If these are years of building, head the column First year."
            )
            self.parser.report("warning", message, self._place(self._year_at if years else self._future_at))
            return True
        return False

    def _years(self, keys: list[Hashable]) -> list[float] | None:
        """The year of each record. None if the column is better left unused."""
        if self._year_at is None:
            return [self._first] * len(keys)
        place = self._place(self._year_at)
        years, faults = self.parser.try_numbers(self.parser.raw.columns[self._year_at], "number")
        is_year = (years >= FIRST_YEAR) & (years <= _LAST_YEAR_OF_A_TAG) & (years % 1 == 0)
        texts = self._texts(self._year_at)
        if self._first == _FIRST:
            if not self._is_one_for_each(keys, texts, place, schema.YEARS):
                return None
            return [_FIRST] * len(keys)
        for record in sorted({*faults, *np.flatnonzero(~is_year & ~np.isnan(years)).tolist()}):
            self._error(f"{shown(texts[record])} is not a year. Write it as in 2040.", place, record)
        if others := sorted(set(years[is_year].tolist()) - set(self.scope.years)):
            listed = some(f"{year:g}" for year in others)
            message = f"rows for other years than the planning years ({listed}) serve only to interpolate."
            self.parser.report("note", message, place)
        return np.where(is_year, years, self._first).tolist()

    def _futures(self, keys: list[Hashable]) -> list[str] | None:
        known, place = self.scope.futures, self._place(self._future_at)
        futures = respell(self._texts(self._future_at), known)
        if self._future_at is not None and not known:
            return [""] * len(keys) if self._is_one_for_each(keys, futures, place, schema.FUTURES) else None
        for name in dict.fromkeys(name for name in futures if name not in ("", *known)):
            hint = suggestion(name, known) or f" The futures are {some(known)}."
            message = f"{shown(name)} is not a future.{hint} Leave the cell empty for all of them."
            self._error(message, place, futures.index(name))
        return futures

    def _is_one_for_each(
        self, keys: list[Hashable], texts: list[str], place: Column, needed: schema.Table
    ) -> bool:
        """In a case that lacks the `needed` table: whether the column is dealt with here."""
        first: dict[Hashable, str] = {}
        for record, (key, text) in enumerate(zip(keys, texts, strict=True)):
            if first.setdefault(key, text) != text:
                message = (
                    f"there are rows for {shown(first[key])} and {shown(text)}, but the case has no "
                    f"{needed.name} table. Add one, or keep the rows of one of them."
                )
                self._error(message, place, record)
                self._keep_first(keys, texts, first)
                return False
        if len(set(texts)) == 1:
            self.parser.report("note", f"every row is for {shown(texts[0])}, and is used as it is.", place)
        return len(set(texts)) == 1

    def _keep_first(self, keys: list[Hashable], texts: list[str], first: dict[Hashable, str]) -> None:
        """Or the other rows would also be reported as duplicates."""
        raw = self.parser.raw
        kept = [at for at, key in enumerate(keys) if first.setdefault(key, texts[at]) == texts[at]]
        columns = [[cells[at] for at in kept] for cells in raw.columns]
        self.parser.raw = replace(raw, columns=columns, rows=[raw.rows[at] for at in kept])

    def _complete_states(self, things: list[Rows]) -> None:
        """Give each part of a state's policy a row wherever the state has one."""
        names = self._names()
        of_state: dict[Hashable, Rows] = {}
        for rows in things:
            of_state[names[min(rows.values())]] = rows | of_state.get(names[min(rows.values())], {})
        for rows in things:
            first = min(rows.values())
            lacking = {slot: record for slot, record in of_state[names[first]].items() if slot not in rows}
            if self.parser.table.shared_key == "summed":  # A part that is absent is 0.
                rows.update(dict.fromkeys(lacking, _ZERO))
                continue
            for other in (column for column in self.parser.positions if column.is_folded):
                if lacking and self._reading(other)[first] not in ("", names[first]):
                    message = f"{other.remedy} List it in all of them, or in none."
                    self.parser.report("warning", message, other, first)
            rows.update(lacking)

    def _report_gaps(self, things: list[Rows]) -> None:
        """Rows give values. They do not say when or where a thing is there, as their absence may suggest."""
        names, table = self._names(), self.parser.table
        dated = {year for rows in things for year, _ in rows}
        years = [year for year in self.scope.years if min(dated) <= year <= max(dated)]
        written = self._texts(self._year_at)
        gaps = []
        for rows in things:
            record, own = next(iter(rows.values())), [year for year, _ in rows]
            name = shown(names[record]) if names[record] else "this"
            futures = {future for _, future in rows}
            lacking = [future for future in self.scope.futures if future not in futures]
            if lacking and "" not in futures and (table.shared_key or not table.is_limit):
                message = (
                    f"{name} has no row for {shown(lacking[0])}. Add one, or one with no future for all."
                )
                self._error(message, self._place(self._future_at), record)
            if table.is_limit and self.scope.years and min(own) > max(self.scope.years):
                message = (
                    f"{name} begins after the last planning year, so it has no effect. Add an earlier row."
                )
                self.parser.report("warning", message, self._place(self._year_at), record)
            is_cap = any(self._gives(column.name, rows) for column in table.columns if column.is_cap)
            if is_cap and years and max(own) < max(years) and all(written[at] for at in rows.values()):
                message = (
                    f"{name} has no row after {max(own):g}, so its last limit goes on. Add one by that Name."
                )
                self.parser.report("warning", message, self._place(self._year_at), record)
            if self._is_asset and all(written[at] for at in rows.values()):
                early = [y for y in years if y < min(own) and not self._gives("first_year", rows)]
                late = [y for y in years if y > max(own) and not self._gives("retirement_year", rows)]
                gaps += [(name, year, record) for year in (early + late)[:1]]
        for name, year, record in gaps[:1]:
            others = f" Likewise {counted(len(gaps) - 1, 'other')}." if len(gaps) > 1 else ""
            dates = [c.header for c in table.columns if c.name in ("first_year", "retirement_year")]
            remedy = "Add the row" + (f", or give it a {' or a '.join(dates)}" if dates else "")
            message = f"{name} has no row for {year:g}, and is there in that year all the same. {remedy}."
            self.parser.report("warning", message + others, self._place(self._year_at), record)

    def _gives(self, name: str, rows: Rows) -> bool:
        columns = [column for column in self.parser.positions if column.name == name]
        return any(self._reading(column)[at] != "" for column in columns for at in rows.values())

    def _value(self, cell: Cell) -> Hashable:
        return (0.0 if cell[0].is_amount else "") if cell[1] == _ZERO else self._reading(cell[0])[cell[1]]

    def _points(self, columns: list[Column], rows: Rows) -> dict[Slot, Cell]:
        """The cells that a thing has in a column and its tagged ones. A header's tag refines the row's."""
        points: dict[Slot, Cell] = {}
        for column in columns:
            tag = self.tags.get(column, Tag())
            for (year, future), record in rows.items():
                if self._value(cell := (column, record)) == "" or (record == _ZERO and column in self.tags):
                    continue
                slot = (year if isnan(tag.year) else tag.year, tag.future or future)
                if self._value(points.setdefault(slot, cell)) != self._value(cell):
                    self._error("another cell is for the same year and future. Keep one.", column, record)
        return points

    def _require_same(self, cells: list[Cell], tag: Tag) -> None:
        for column, record in cells:
            if self._value((column, record)) != self._value(cells[0]):
                why = column_fault(column, tag).replace(" Remove this column.", "")
                row = self.parser.raw.rows[cells[0][1]]
                self._error(f"this differs from row {row}, but {why} Make the rows agree.", column, record)
                return

    def _cells(self, columns: list[Column], rows: Rows) -> tuple[Cell | None, dict[Slot, Cell]]:
        """A thing's plain cell, and its tagged ones."""
        column, points = columns[0], self._points(columns, rows)
        if not points:
            return None, {}
        if column_fault(column, Tag()):
            self._require_same(list(points.values()), Tag())
            return next(iter(points.values())), {}
        by_year: dict[float, dict[str, Cell]] = {}
        for (year, future), cell in points.items():
            by_year.setdefault(year, {})[future] = cell
        points = {}
        for year, cells in sorted(by_year.items()):
            if column.varies == "by year":
                self._require_same(list(cells.values()), Tag(future="any"))
            if column.varies == "by year" or cells.keys() >= set(self.scope.futures):
                cells.setdefault("", next(iter(cells.values())))
            common = self._value(cells[""]) if "" in cells else None
            points |= {
                (year, future): cell
                for future, cell in cells.items()
                if not future or (self._value(cell) != common and column.varies != "by year")
            }
        start = min(year for year, _ in rows)
        is_level = len({self._value(cell) for cell in points.values()}) == 1 and (start, "") in points
        if is_level and (start <= self._first or self._is_asset):
            return points[start, ""], {}
        return points.pop((self._first, ""), None), points

    def _rewrite(self, things: list[Rows]) -> Folded:
        parser, raw = self.parser, self.parser.raw
        firsts = [next(iter(rows.values())) for rows in things]
        families: dict[str, list[Column]] = {}
        for column in sorted(parser.positions, key=lambda column: column in self.tags):
            families.setdefault(column.name, []).append(column)
        # What is no declared column keeps its first value.
        columns: list[Any] = [
            [
                next((cells[at] for at in rows.values() if at != _ZERO and as_text(cells[at])), "")
                for rows in things
            ]
            for cells in raw.columns
        ]
        found: dict[tuple[Column, Slot | None], dict[int, int]] = {}
        for family in families.values():
            columns[parser.positions[family[0]]] = [""] * len(things)
            for number, rows in enumerate(things):
                plain, tagged = self._cells(family, rows)
                for slot, (column, record) in [*([(None, plain)] if plain else []), *tagged.items()]:
                    if slot is None and column in self.tags:
                        slot = (self._first, "")
                    found.setdefault((column, slot), {})[number] = record
        check_size(raw.file, len(things), len(raw.headers) + len(found), limits.SHEET_CELLS)

        wide = replace(raw, headers=[*raw.headers], columns=columns, rows=[raw.rows[at] for at in firsts])
        wide.cell_rows = {}
        folded = Folded({}, np.array([all(year != self._first for year, _ in rows) for rows in things]), {})
        positions, headings = dict(parser.positions), dict(parser.headings)
        for column in self.tags:
            del parser.positions[column]
        for (column, slot), records in found.items():
            cells, at = raw.columns[positions[column]], positions[column]
            if slot is not None:
                tag, at = Tag(nan if slot[0] == _FIRST else slot[0], slot[1]), len(wide.headers)
                header = f"{raw.headers[positions[column]]} [{tag}]"
                tagged_column = replace(column, header=header, aliases=())
                wide.headers.append(header)
                wide.columns.append([])
                parser.spare[at] = header
                parser.claim(tagged_column, at, headings[column]._replace(column=tagged_column))
                folded.tags[tagged_column] = tag
                folded.rows.update({(n, str(tag)): raw.rows[r] for n, r in records.items() if r != _ZERO})
            wide.columns[at] = [
                "" if n not in records else "0" if records[n] == _ZERO else cells[records[n]]
                for n in range(len(things))
            ]
            wide.cell_rows[at] = [
                raw.rows[records[n] if records.get(n, _ZERO) != _ZERO else first]
                for n, first in enumerate(firsts)
            ]
        parser.raw = wide
        return folded
