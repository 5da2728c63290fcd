"""Values that are given again for a year or a future, as in `Demand (MW) [2040, high growth]`."""

import re
from collections.abc import Iterable
from dataclasses import replace
from math import isnan, nan
from typing import NamedTuple

import numpy as np

from gtep.case import schema
from gtep.case.data import Case, tag_table
from gtep.case.spelling import respell, tidy
from gtep.case.units import parse_unit
from gtep.settings import Settings

_TAGGED = re.compile(r"(.+?) ?\[([^\[\]]*)\]((?: ?\(.*\))?)")
_YEAR = r"([12]\d{3})"


class Tag(NamedTuple):
    """Without a year it is for the first planning year, and without a future for all of them."""

    year: float = nan
    future: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, ["" if isnan(self.year) else f"{self.year:g}", self.future]))


def split_tag(header: str, futures: Iterable[str] = ()) -> tuple[str, Tag] | None:
    """A header's plain part and its tag. A unit in square brackets is no tag, unless it names a future."""
    if "[" not in header or not (found := _TAGGED.fullmatch(tidy(header)[:300])):
        return None
    plain, text = found[1] + found[3], found[2].strip()
    if text in futures:
        return plain, Tag(nan, text)
    if dated := re.fullmatch(rf"{_YEAR}(?: ?[,;] ?(.+))?", text):
        return plain, Tag(float(dated[1]), dated[2] or "")
    if dated := re.fullmatch(rf"(.+?) ?[,;] ?{_YEAR}", text):
        return plain, Tag(float(dated[2]), dated[1])
    is_unit = not plain.endswith((")", "]")) and (parse_unit(text) or re.search(r"[/$€£¥%]", text))
    return None if is_unit or not text else (plain, Tag(nan, text))


def value_in(
    plain: float, tagged: Iterable[tuple[float, str, float]], first_year: float, year: float, future: str
) -> float:
    """Linear between the years given, and level after the last. NaN before the first.

    `tagged` has (year, future, value). A future's own value replaces the common one of the same year.
    Without planning years, `year` and `first_year` are NaN, and values for a year are left out.
    """
    start = 0.0 if isnan(first_year) else first_year
    points = {} if isnan(plain) else {start: plain}
    for own_year, own_future, value in sorted(tagged, key=lambda tag: (bool(tag[1]), not isnan(tag[0]))):
        if own_future in ("", future) and (isnan(own_year) or not isnan(first_year)):
            points[start if isnan(own_year) else own_year] = value
    if not points:
        return nan
    years = sorted(points)
    return float(np.interp(start if isnan(year) else year, years, [points[y] for y in years], left=nan))


def first_planning_year(case: Case) -> float:
    """NaN without planning years."""
    return float(case.planning_years["year"].min()) if len(case.planning_years) else nan


class TaggedValues:
    """A case's tagged values, indexed to give those of many years and futures."""

    def __init__(self, case: Case) -> None:
        self._case, self._first_year = case, first_planning_year(case)
        self._cells: dict[tuple[str, str], dict[int, list[tuple[float, str, float]]]] = {}
        rows: dict[str, dict[str, int]] = {}
        for table, key, column, year, future, value in case.tagged_values.itertuples(index=False):
            if table not in rows:
                keys = getattr(case, table)[schema.key_column(table)]
                rows[table] = {name: row for row, name in enumerate(keys)}
            if (row := rows[table].get(key)) is not None:
                self._cells.setdefault((table, column), {}).setdefault(row, []).append((year, future, value))

    def case_in(self, year: float, future: str) -> Case:
        """The case with the values of one year and future, and no tags."""
        if not len(self._case.tagged_values):
            return self._case
        tables = {}
        for (name, column), cells in self._cells.items():
            table = tables.get(name, getattr(self._case, name))
            values = table[column].to_numpy(float, copy=True)
            for row, tagged in cells.items():
                values[row] = value_in(values[row], tagged, self._first_year, year, future)
            tables[name] = table.assign(**{column: values})
        if "carbon_limits" in tables:  # A limit may begin in a later year.
            tables["carbon_limits"] = tables["carbon_limits"].dropna(ignore_index=True)
        return replace(self._case, tagged_values=tag_table(), **tables)


def settings_in(settings: Settings, first_year: float, year: float, future: str) -> Settings:
    """The settings with the parameters of one year and future, and no tags."""
    if not settings.tagged_parameters:
        return settings
    tagged: dict[str, list[tuple[float, str, float]]] = {}
    for header, value in settings.tagged_parameters.items():
        if found := split_tag(header, [future]):
            own_future = respell([found[1].future], [future])[0]
            tagged.setdefault(found[0], []).append((found[1].year, own_future, value))
    values = {key: value_in(getattr(settings, key), tagged[key], first_year, year, future) for key in tagged}
    return settings.model_copy(update={**values, "tagged_parameters": {}})
