"""The operating years that a case asks for, and the series that each of them has."""

from collections.abc import Callable
from dataclasses import replace
from math import isnan, nan
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gtep.case.case import Case, LaterSeries
from gtep.case.schema import SERIES_FIELDS
from gtep.case.tables.declaration import Series


class Slot(NamedTuple):
    """One planning year in one future."""

    year: float
    """NaN without planning years"""
    length_years: int
    future: str
    probability: float
    series: int


class SeriesChoice(NamedTuple):
    later: int | None
    """Which of `Case.later_series`, if any"""
    weather_year: int | None


def year_lengths(planning_years: pd.DataFrame) -> list[float]:
    """As given, or until the next year. The last is as long as the one before, and 1 if alone."""
    years = planning_years["year"].tolist()
    lengths: list[float] = []
    for at, given in enumerate(planning_years["length_years"].tolist()):
        default = years[at + 1] - years[at] if at + 1 < len(years) else lengths[-1] if lengths else 1
        lengths.append(default if isnan(given) else given)
    return lengths


def slots(case: Case) -> tuple[list[Slot], list[SeriesChoice]]:
    """By year, then by future; and the distinct sets of series that they number."""
    years = list(zip(case.planning_years["year"], year_lengths(case.planning_years), strict=True))
    futures = case.futures.assign(probability=case.futures["probability"] / case.futures["probability"].sum())
    outcomes = list(futures[["name", "probability", "weather_year"]].itertuples(index=False))
    choices: dict[SeriesChoice, int] = {}
    found = []
    for year, length in years or [(nan, 1)]:
        later = max((at for at, series in enumerate(case.later_series) if series.year <= year), default=None)
        for name, probability, weather_year in outcomes or [("", 1.0, nan)]:
            choice = SeriesChoice(later, None if isnan(weather_year) else int(weather_year))
            found.append(Slot(year, int(length), name, probability, choices.setdefault(choice, len(choices))))
    return found, list(choices)


def series_cases(case: Case) -> list[Case]:
    """The case with each distinct set of series in place of its own."""
    return [with_series(case, choice) for choice in slots(case)[1]]


def with_series(case: Case, choice: SeriesChoice) -> Case:
    """The case with one set of series, and no others."""
    if choice.later is not None:
        case = with_later_series(case, case.later_series[choice.later])
    changes: dict[str, Any] = {"later_series": ()}
    if choice.weather_year is not None and "year" in case.hours:
        rows = np.flatnonzero(case.hours["year"] == choice.weather_year)
        changes |= {n: getattr(case, n).iloc[rows].reset_index(drop=True) for n in ("hours", *SERIES_FIELDS)}
        changes["sources"] = {
            name: replace(source, rows=source.rows[rows])
            if not source.keys and len(source.rows) == len(case.hours)
            else source
            for name, source in case.sources.items()
        }
    return replace(case, **changes)


def with_later_series(case: Case, series: LaterSeries) -> Case:
    """The case with these series in place of its first."""
    followed = series.followers.drop_duplicates("name").set_index("name")["profile"]
    profile = case.generators["name"].map(followed).fillna("").astype("str")
    return replace(
        case,
        generators=case.generators.assign(profile=profile),
        sources=case.sources | series.sources,
        later_series=(),
        **{name: getattr(series, name) for name in ("hours", *SERIES_FIELDS)},
    )


def combined(values: Case, series: Case) -> Case:
    """The tables of one case with the series of another that has the same assets."""
    generators = values.generators
    if not generators["profile"].equals(series.generators["profile"]):
        generators = generators.assign(profile=series.generators["profile"])
    names = ("hours", *SERIES_FIELDS, "sources", "later_series")
    return replace(values, generators=generators, **{name: getattr(series, name) for name in names})


def with_each_series(case: Case, change: Callable[[Case, float], Case]) -> Case:
    """Change the first series, whose year is NaN, and then each later set. Only the first changes tables."""
    later = []
    for series in case.later_series:
        new = change(with_later_series(case, series), series.year)
        frames = {name: getattr(new, name) for name in ("hours", *SERIES_FIELDS)}
        later.append(replace(series, followers=new.generators[["name", "profile"]], **frames))
    return replace(change(case, nan), later_series=tuple(later))


def with_a_column(case: Case, series: Series) -> set[str]:
    """The columns that a series has in any year."""
    return {name for one in (case, *case.later_series) for name in getattr(one, series.field)}
