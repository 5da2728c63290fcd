"""Taking weather years from series, of which some may hold several calendar years and others one."""

import numpy as np
import pandas as pd

from gtep.case.problems import some
from gtep.case.read.parse import TableParser
from gtep.case.read.series.time_axis import WHEN, when

_NO_YEARS = "the dates repeat, and nothing tells their years apart. Add a Year column, for Weather year."


def holds_several_years(hours: pd.DataFrame) -> bool:
    """Whether the same date comes in more than one calendar year."""
    return "year" in hours and hours["year"].nunique() > 1 and bool(pd.Index(_keys(hours)).has_duplicates)


class WeatherYears:
    """A series of one year serves every weather year. 28 February stands in for a 29th that one lacks."""

    def __init__(self, wanted: list[int]) -> None:
        self.wanted = wanted
        self._found: set[int] = set()
        self._lacking: dict[int, str] = {}

    def fault(self, year: int, must_be_found: bool) -> str:
        """Why a weather year cannot be had, once all the series are read."""
        if year in self._lacking or year in self._found or not must_be_found:
            return self._lacking.get(year, "")
        return (
            f"no series holds {year}. Give series of several years, with a Year column or timestamps, "
            "or empty this cell."
        )

    def of_load(self, parser: TableParser, hours: pd.DataFrame) -> pd.DataFrame | None:
        """The load's hours in each weather year, indexed by record. None after an error."""
        if self.has_own_years(parser, hours):
            return hours[hours["year"].isin(self.wanted)]
        if pd.Index(_keys(hours)).has_duplicates:
            parser.report("error", _NO_YEARS)
            return None
        return pd.concat([hours.assign(year=year) for year in self.wanted])

    def records(self, parser: TableParser, own: pd.DataFrame, hours: pd.DataFrame) -> np.ndarray | None:
        """The record of a series for each of the case's hours. None after an error."""
        by_year = self.has_own_years(parser, own)
        if by_year and not set(hours["year"]) <= set(own["year"]):
            return None
        return records_by_date(parser, own, hours, by_year)

    def has_own_years(self, parser: TableParser, hours: pd.DataFrame) -> bool:
        years = sorted(hours["year"].unique().tolist()) if "year" in hours else []
        if holds_several_years(hours) or (len(years) > 1 and set(self.wanted) <= set(years)):
            self._found.update(years)
            held = f"{years[0]} to {years[-1]}" if years[-1] - years[0] < len(years) else some(years, 20)
            for year in set(self.wanted) - set(years):
                self._lacking.setdefault(year, f"{parser.raw.file} has no {year}. Give one of {held}.")
            return True
        self._found.update(years if len(years) == 1 else ())
        if years != self.wanted:
            parser.report("note", "the series holds one year, which serves every weather year.")
        return False


def records_by_date(
    parser: TableParser, own: pd.DataFrame, hours: pd.DataFrame, by_year: bool = False
) -> np.ndarray | None:
    """The record of a series for each of `hours`, either of which may be a leap year. None after an error."""
    held, wanted = pd.Index(_keys(own, by_year)), _keys(hours, by_year)
    if held.has_duplicates:
        parser.report("error", "an hour is given twice. Keep one." if by_year else _NO_YEARS)
        return None
    found = held.get_indexer(wanted)
    if (leap := (found < 0) & ((hours["month"] == 2) & (hours["day"] == 29)).to_numpy()).any():
        found[leap] = held.get_indexer(wanted[leap] - 100)
        parser.report("note", "the series lacks 29 February, so the 28th stands in for it.")
    for at in np.flatnonzero(found < 0)[:1].tolist():
        gap = when(hours, at) + (f" of {hours['year'].iloc[at]}" if by_year else "")
        parser.report("error", f"there is no row for {gap}. Every series must cover the hours of the load.")
        return None
    return own.index.to_numpy()[found]


def _keys(hours: pd.DataFrame, with_year: bool = False) -> np.ndarray:
    """Each hour as a number, such as 1022924 for the last hour of 29 February in the year 1."""
    keys = hours[WHEN].to_numpy(int) @ [10_000, 100, 1]
    return keys + hours["year"].to_numpy(int) * 1_000_000 if with_year else keys
