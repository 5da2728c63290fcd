"""The values of one planning year and future, from those that are given for some."""

from collections.abc import Sequence
from dataclasses import replace
from math import isnan, nan

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.case import Case, tag_table
from gtep.case.vocabulary.tags import split_tag
from gtep.settings import Parameters, Settings

Points = list[tuple[float, str, float]]
"""The year, future and value of each tag of one cell."""


def value_in(plain: float, tagged: Points, first_year: float, year: float, future: str) -> float:
    """Linear between the years given, and level after the last. NaN before the first.

    A future's own value replaces the common one of the same year.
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


def summed(parts: Sequence[tuple[float, Points]], first_year: float) -> Points:
    """The tagged values of the sum of some (plain value, tagged values). A part counts once it has begun."""
    if len(parts) == 1:
        return parts[0][1]
    tags = [tag for _, tagged in parts for tag in tagged]
    years = {year for year, _, _ in tags if not isnan(year)}
    years |= {year - 1 for year in years if year - 1 > first_year and any(isnan(p) for p, _ in parts)}
    found = []
    for future in dict.fromkeys(future for _, future, _ in tags):
        for year in [nan] * bool(future) + sorted(years):
            values = [value_in(plain, tagged, first_year, year, future) for plain, tagged in parts]
            if not np.isnan(values).all():
                found.append((year, future, float(np.nansum(values))))
    return found


def untagged_year(planning_years: pd.DataFrame) -> float:
    """The year for which plain columns hold: the first, even if an edit has dropped it. NaN if none."""
    return float(planning_years.get("untagged_year", planning_years["year"]).min())


class TaggedValues:
    """A case's tagged values, indexed to give those of many years and futures."""

    def __init__(self, case: Case) -> None:
        self._case, self._first_year = case, untagged_year(case.planning_years)
        self._cells: dict[tuple[str, str], dict[int, Points]] = {}
        rows: dict[str, dict[str, int]] = {}
        for table, key, column, year, future, value in case.tagged_values.itertuples(index=False):
            if table not in rows:
                keys = getattr(case, table)[schema.key_column(table)]
                rows[table] = {name: row for row, name in enumerate(keys)}
            if (row := rows[table].get(key)) is not None:
                self._cells.setdefault((table, column), {}).setdefault(row, []).append((year, future, value))

    def column_in(self, name: str, column: str, year: float, future: str) -> pd.Series:
        """A column of one of the case's tables, in one year and future."""
        plain = getattr(self._case, name)[column]
        values = plain.to_numpy(float, copy=True)
        for row, tagged in self._cells.get((name, column), {}).items():
            values[row] = value_in(values[row], tagged, self._first_year, year, future)
        return pd.Series(values, index=plain.index)

    def case_in(self, year: float, future: str) -> Case:
        """The case with the values of one year and future, and no tags."""
        if not len(self._case.tagged_values):
            return self._case
        tables: dict[str, pd.DataFrame] = {}
        for name, column in self._cells:
            table = tables.get(name, getattr(self._case, name))
            tables[name] = table.assign(**{column: self.column_in(name, column, year, future)})
        for name, table in tables.items():
            if schema.CASE_TABLES[name][0].shared_key == "summed":  # A limit may begin in a later year.
                tables[name] = table.dropna(ignore_index=True)
        return replace(self._case, tagged_values=tag_table(), **tables)


def settings_in(settings: Settings, first_year: float, year: float, future: str) -> Settings:
    """The settings with the parameters of one year and future, and no tags."""
    if not settings.tagged_parameters:
        return settings
    tagged: dict[str, Points] = {}
    for header, value in settings.tagged_parameters.items():
        if (found := split_tag(header, [future])) and found[0] in Parameters.model_fields:
            tagged.setdefault(found[0], []).append((*found[1], value))
    values = {key: value_in(getattr(settings, key), tagged[key], first_year, year, future) for key in tagged}
    return settings.model_copy(update={**values, "tagged_parameters": {}})
