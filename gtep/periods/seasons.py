"""The days of each season."""

import numpy as np

from gtep.errors import InputError

_LEAP_DAY = 229


def season_days(
    month: np.ndarray, day_of_month: np.ndarray, seasons: dict[int, tuple[int, int, int, int]]
) -> dict[int, np.ndarray]:
    """The days of every year in each season that has any, by rising season id.

    They are in the order of the data, starting where the season first begins: December before January.
    """
    date = 100 * month + day_of_month
    spans = {name: (100 * b[0] + b[1], 100 * b[2] + b[3]) for name, b in sorted(seasons.items())}
    if not any(_covers(span, np.array(_LEAP_DAY)) for span in spans.values()):
        date = np.where(date == _LEAP_DAY, _LEAP_DAY - 1, date)
    inside = {name: _covers(span, date) for name, span in spans.items()}

    times_covered = sum(inside.values(), np.zeros(len(date), dtype=int))
    if (times_covered != 1).any():
        day = np.argmax(times_covered != 1)
        raise InputError(
            f"time_periods: month {month[day]} day {day_of_month[day]} is in {times_covered[day]} seasons. "
            "Seasons must cover each day once, and include both their ends."
        )
    days = {}
    for name, is_inside in inside.items():
        if is_inside.any():
            begins = np.argmax((is_inside & ~np.roll(is_inside, 1))[is_inside])
            days[name] = np.roll(np.flatnonzero(is_inside), -begins)
    return days


def _covers(span: tuple[int, int], date: np.ndarray) -> np.ndarray:
    start, end = span
    return (date >= start) & (date <= end) if start <= end else (date >= start) | (date <= end)
