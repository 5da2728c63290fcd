"""Series that hold several calendar years, of which each planning year takes its own."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY
from gtep.case.problems import some
from gtep.case.read.parse import TableParser
from gtep.case.read.series import time_axis
from gtep.case.read.series.records import keep_records
from gtep.case.read.series.time_axis import PERIOD, WHEN, YEAR, Stamps

_LEAST_SHARE_OF_A_YEAR = 0.95
"""Of the rows of the longest one. A few hours that spill into the next year do not make it held"""


class OwnYears:
    """Knows which planning year is being read, and which calendar year each series gives it."""

    def __init__(self, planning_years: list[int], weather_years: list[int]) -> None:
        self.planning_years, self._weather_years = planning_years, weather_years
        self.year = planning_years[0] if planning_years else 0
        self.taken: dict[str, dict[int, int]] = {}
        """By table, the calendar year for each planning year. Other tables are read whole"""

    def move_to(self, year: int) -> set[str]:
        """Go on to the first planning year from `year`. Return the tables that then give other rows."""
        before, self.year = (
            self.year,
            min((own for own in self.planning_years if own >= year), default=self.year),
        )
        return {table for table, taken in self.taken.items() if taken[self.year] != taken[before]}

    def select(
        self, parser: TableParser, times: Stamps | pd.DataFrame, offset: timedelta | None
    ) -> Stamps | pd.DataFrame | None:
        """Leave the parser with this planning year's records, and return their times.

        `offset` is that of the case's clock, if it has one yet.
        """
        self.taken.pop(parser.table.name, None)
        years = _calendar_years(parser, times, offset)
        counts = pd.Series(years).value_counts().sort_index()
        held = counts.index[counts >= _LEAST_SHARE_OF_A_YEAR * counts.max()].astype(int).tolist()
        if len(held) < 2 or not _repeats_its_days(parser, times) or not self._fits(parser, held):
            return times
        taken = {year: max([held[0], *(own for own in held if own <= year)]) for year in self.planning_years}
        self.taken[parser.table.name] = taken
        _report_taken(parser, taken, held)
        records = np.flatnonzero(years == taken[self.year])
        keep_records(parser, records)
        if isinstance(times, Stamps):
            return replace(times, moments=times.moments[records])
        if time_axis.is_dated(parser):
            return times.iloc[records].reset_index(drop=True)
        return time_axis.read_times(parser)

    def _fits(self, parser: TableParser, held: list[int]) -> bool:
        """Whether these are the planning years' own. If not, say what becomes of them."""
        planned, holds = self.planning_years, f"the series holds {_listed(held)}"
        fits = bool(planned) and (
            set(planned) <= set(held) or set(held) <= set(planned) or held[0] == planned[0]
        )
        if self._weather_years:
            is_weather = set(self._weather_years) <= set(held)
            if is_weather and len(planned) > 1 and set(planned) <= set(held):
                message = (
                    f"{holds}, which are read as the futures' weather years, though the planning years "
                    "are among them. If those are meant, give each a series of its own, as "
                    f"{parser.table.name} [{planned[-1]}]."
                )
                parser.report("warning", message)
            return fits and not is_weather
        if planned and not fits:
            message = (
                f"{holds}, which are not the planning years ({some(planned)}), so every planning year runs "
                "through them all, and counts their mean. For each to have its own, date the rows with the "
                "planning years. If they are weather years, name them in a futures table."
            )
            parser.report("warning", message)
        elif not planned:
            parser.report("note", f"{holds}. Costs and limits apply to their mean year.")
        return fits


def _calendar_years(
    parser: TableParser, times: Stamps | pd.DataFrame, offset: timedelta | None
) -> np.ndarray:
    """Of each record. A Year column counts where the dates, which may be of the weather, tell none apart."""
    years = np.zeros(len(parser))
    if isinstance(times, Stamps):
        years = np.asarray(times.starts.year)
        if offset is not None and times.offset is not None:
            local = np.asarray(times.at(offset).starts.year)
            # Whole years on another clock, with years between them, are not whole on ours.
            is_whole = (np.unique(local, return_counts=True)[1][1:-1] >= 365 * HOURS_PER_DAY).all()
            if is_whole and (local == local[0]).sum() % HOURS_PER_DAY == 0:
                years = local
    elif "year" in times:
        years = times["year"].to_numpy()
    if parser.has(YEAR) and not np.ptp(years):
        given = parser.try_numbers(parser.cells(YEAR), YEAR.kind)[0]
        return given if np.isfinite(given).all() else years
    return years


def _repeats_its_days(parser: TableParser, times: Stamps | pd.DataFrame) -> bool:
    """One year from July to June does not, nor do given days that were picked from several years."""
    if parser.has(PERIOD):
        periods = parser.try_numbers(parser.cells(PERIOD), PERIOD.kind)[0]
        if (np.unique(periods, return_counts=True)[1] == HOURS_PER_DAY).all():
            return False
    hours = times.hours() if isinstance(times, Stamps) else times
    return not time_axis.is_dated(parser) or bool(hours[WHEN].duplicated().any())


def _report_taken(parser: TableParser, taken: dict[int, int], held: list[int]) -> None:
    message = f"the series holds {_listed(held)}, and each planning year takes its own."
    if unused := [year for year in held if year not in taken.values()]:
        message += f" The rows of {some(unused)} are not used."
    doubts = []
    if lacking := [f"{year} takes {own}" for year, own in taken.items() if year != own]:
        doubts.append(f"It lacks some, so {some(lacking)}. Add their rows, unless that is meant.")
    if held[0] < min(taken) or len(taken) == 1:
        doubts.append("If they are weather years, name them in a futures table.")
    parser.report("warning" if doubts else "note", " ".join([message, *doubts]))


def _listed(years: list[int]) -> str:
    return f"{years[0]} to {years[-1]}" if 2 < len(years) == years[-1] - years[0] + 1 else some(years)
