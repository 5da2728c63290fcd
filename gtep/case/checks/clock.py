"""Checks that the sun shines, and people use power, at the times of day that the series say."""

import numpy as np

from gtep.case import schema
from gtep.case.case import Case
from gtep.case.checks.places import hour_problem
from gtep.case.problems import Problem, some
from gtep.case.read.series.availability import profile_origin
from gtep.case.read.series.daily_shapes import mean_day, middle_of_day, weather_of
from gtep.case.tables.declaration import Table
from gtep.case.vocabulary.technologies import source_of

_MOST_HOURS_FROM_NOON = 4.5
"""One clock may serve a continent, so a site's noon can be hours off. That of a whole fleet is less so."""
_MOST_HOURS_FOR_A_FLEET = 3.5
_SMALL_HOURS, _DAYTIME = slice(0, 6), slice(8, 21)
_LEAST_SHARE_OF_LOAD = 0.1
"""A smaller zone may be one works that runs at night."""
_QUESTION = (
    "Is the series in UTC, or another time zone? Give it in local time, or give timestamps with offsets."
)


def clock_problems(case: Case) -> list[Problem]:
    """Series that look shifted by some hours."""
    if case.hours.empty:
        return []
    return _sun_problems(case) + _load_problems(case)


def _sun_problems(case: Case) -> list[Problem]:
    units = case.generators
    names = units.loc[units["technology"].map(source_of) == "sun", "profile"].unique()
    by_table: dict[Table, dict[str, np.ndarray]] = {}
    for name in filter(None, names):
        if weather_of(values := case.profiles[name].to_numpy(float)) == "sun":
            table, column = profile_origin(name)
            by_table.setdefault(table, {})[column] = values
    problems = []
    for table, series in by_table.items():
        if abs(middle_of_day(np.sum(list(series.values()), axis=0)) - 12) <= _MOST_HOURS_FOR_A_FLEET:
            series = {k: v for k, v in series.items() if abs(middle_of_day(v) - 12) > _MOST_HOURS_FROM_NOON}
        if series:
            message = (
                f"solar output peaks at {_peak(np.sum(list(series.values()), axis=0))} in {some(series)}."
            )
            problems.append(hour_problem(case, "warning", f"{message} {_QUESTION}", table))
    return problems


def _load_problems(case: Case) -> list[Problem]:
    demand_mw = dict(zip(case.zones["zone"], case.zones["demand_mw"], strict=True))
    days = {
        zone: mean_day(share.to_numpy(float)) * demand_mw[zone] for zone, share in case.load_share.items()
    }
    system = np.sum(list(days.values()), axis=0)

    def peaks_at_night(day: np.ndarray) -> bool:
        night, daytime = float(day[_SMALL_HOURS].mean()), float(day[_DAYTIME].mean())
        peak = int(day.argmax())
        return peak < _SMALL_HOURS.stop and bool(day[peak - 1] > daytime) and night > 1.05 * daytime > 0

    zones = [zone for zone, day in days.items() if peaks_at_night(day)]
    if not zones or not peaks_at_night(system):
        zones = [zone for zone in zones if days[zone].sum() >= _LEAST_SHARE_OF_LOAD * system.sum()]
    if not zones:
        return []
    message = f"load peaks at {_peak(np.sum([days[zone] for zone in zones], axis=0))} in {some(zones)}."
    return [hour_problem(case, "warning", f"{message} {_QUESTION}", schema.LOAD)]


def _peak(hourly: np.ndarray) -> str:
    return f"{mean_day(hourly).argmax():02}:00"
