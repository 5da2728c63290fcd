"""A level carried through every real day of a clustered year, after Kotzur et al. (2018).

Each representative day gives the shape of the level above that day's floor. Each real day has a floor of
its own, so its level in an hour is `<name>_floor[day] + <name>[hour of its representative]`.
"""

from dataclasses import dataclass

import numpy as np

from gtep.model.context import Context


@dataclass(frozen=True)
class Chronology:
    opening: np.ndarray
    """Columns by asset and period: the level above the floor before the first hour"""
    top: np.ndarray
    """Rows by asset and day: the day's highest level <= 0, for the caller to subtract the capacity from"""


def add_chronology(
    model: Context, name: str, labels: np.ndarray, level: np.ndarray, largest: np.ndarray, *, is_cyclic: bool
) -> Chronology:
    """Link the days of `level`. A level that is not cyclic starts and ends the year at zero."""
    builder = model.builder
    periods = np.arange(len(model.first_hours))
    period_of_hour = model.case.hours["period"].to_numpy() - 1
    period_of_day = model.periods.calendar["period"].to_numpy() - 1
    days = np.arange(len(period_of_day))

    opening = builder.variables(f"{name}_opening", labels, periods, axis="period", upper=largest)
    closing = builder.variables(f"{name}_closing", labels, periods, axis="period", upper=largest)
    swing = builder.variables(f"{name}_swing", labels, periods, axis="period", upper=largest)
    floor = builder.variables(f"{name}_floor", labels, days, axis="day", upper=largest)

    closes = builder.constraints(f"{name}_closes", labels, model.last_hours, equals=0)
    builder.add(closes, level[:, model.last_hours])
    builder.add(closes, closing, -1)

    within_swing = builder.constraints(f"{name}_within_swing", labels, model.hours, upper=0)
    builder.add(within_swing, level)
    builder.add(within_swing, swing[:, period_of_hour], -1)

    top = builder.constraints(f"{name}_top", labels, days, axis="day", upper=0)
    builder.add(top, floor)
    builder.add(top, swing[:, period_of_day])

    carries = builder.constraints(f"{name}_carries", labels, days, axis="day", equals=0)
    builder.add(carries, floor)
    builder.add(carries, opening[:, period_of_day])
    builder.add(carries, np.roll(floor, 1, axis=1), -1)
    builder.add(carries, closing[:, np.roll(period_of_day, 1)], -1)

    if not is_cyclic:
        starts_empty = builder.constraints(f"{name}_starts_empty", labels, upper=0)
        builder.add(starts_empty, floor[:, 0])
        builder.add(starts_empty, opening[:, period_of_day[0]])
    return Chronology(opening, top)
