"""What the shape of an hourly series tells of its origin."""

import numpy as np

from gtep.case.case import HOURS_PER_DAY

_LEAST_NIGHT_HOURS = 3


def mean_day(hourly: np.ndarray) -> np.ndarray:
    return hourly.reshape(-1, HOURS_PER_DAY).mean(axis=0)


def weather_of(hourly: np.ndarray) -> str:
    """`sun` if it has one night a day, `wind` if it swings widely and often, and otherwise nothing."""
    highest = hourly.max(initial=0)
    if not highest > 0 or len(np.unique(hourly)) < 4:  # Outages and timetables have few levels.
        return ""
    day = mean_day(hourly)
    dark = day <= 0.02 * day.max()
    if dark.sum() >= _LEAST_NIGHT_HOURS and (dark != np.roll(dark, 1)).sum() == 2:
        return "sun"
    return "wind" if hourly.min() < 0.6 * highest and np.mean(np.diff(hourly) != 0) > 0.25 else ""


def middle_of_day(hourly: np.ndarray) -> float:
    """The time, in hours after midnight, about which the mean day's output is centred."""
    angles = (np.arange(HOURS_PER_DAY) + 0.5) * 2 * np.pi / HOURS_PER_DAY
    return float(np.angle(mean_day(hourly) @ np.exp(1j * angles)) / (2 * np.pi) % 1 * HOURS_PER_DAY)
