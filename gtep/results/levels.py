"""Levels that are carried from hour to hour, as of storage: in the modelled hours, and through the year."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gtep.case.case import HOURS_PER_DAY
from gtep.model.chronology import left_by_hour
from gtep.results.arrays import ratio
from gtep.results.solved import Solved, long_table


def levels(
    solved: Solved, block: str, names: pd.Series, label: str, kept: ArrayLike = 1.0
) -> tuple[np.ndarray, pd.DataFrame]:
    """The level in each modelled hour and, under chronological linkage, in each hour of the year."""
    level = solved.value(block)
    if not solved.is_chronological:
        return level, level_table(names, label, np.zeros((len(names), 0, HOURS_PER_DAY)))

    count = len(solved.periods.weights)
    period_of_day = solved.periods.calendar["period"].to_numpy() - 1
    floor, by_period = solved.value(f"{block}_floor"), level.reshape(len(names), count, HOURS_PER_DAY)
    represents = period_of_day[:, None] == np.arange(count)
    # A representative day shows the mean level of the days that it stands for.
    mean_floor = ratio(floor @ represents, represents.sum(axis=0))
    left = left_by_hour(kept, len(names))[:, None]
    year = level_table(names, label, floor[:, :, None] * left + by_period[:, period_of_day])
    return (mean_floor[:, :, None] * left + by_period).reshape(level.shape), year


def level_table(names: pd.Series, label: str, level: np.ndarray) -> pd.DataFrame:
    day, hour = np.divmod(np.arange(level.shape[1] * HOURS_PER_DAY), HOURS_PER_DAY)
    return long_table(names, {"day": day + 1, "hour_of_day": hour + 1}, {label: level})
