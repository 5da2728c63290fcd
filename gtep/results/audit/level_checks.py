"""Checks on a level that is carried from hour to hour."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY
from gtep.results.audit.check import Check, at_most_zero, within
from gtep.results.record import Tables


def year_checks(
    subject: str,
    tables: Tables,
    names: pd.Series,
    level_mwh: np.ndarray,
    left_mwh: np.ndarray,
    gain_mwh: np.ndarray,
    most_mwh: np.ndarray,
) -> Iterator[Check]:
    """A level carried through every real hour, each day changing it as its representative does.

    `left_mwh` is what remains of the level of the hour before.
    """
    period = tables["calendar"]["period"].to_numpy() - 1
    modelled_hour = (period[:, None] * HOURS_PER_DAY + np.arange(HOURS_PER_DAY)).ravel()
    error_mwh = np.abs(level_mwh - left_mwh - gain_mwh[:, modelled_hour])
    step, size_mwh = "hour of the year", most_mwh.max(axis=1, keepdims=True)
    yield at_most_zero(f"{subject} energy", "MWh", error_mwh, size_mwh, names, step)
    yield within(f"{subject} level through the year", "MWh", level_mwh, 0, most_mwh, names, step)


def period_ends(tables: Tables) -> tuple[np.ndarray, np.ndarray]:
    """The first and last hour of each period."""
    period = tables["hours"]["period"].to_numpy()
    return np.flatnonzero(np.diff(period, prepend=0)), np.flatnonzero(np.diff(period, append=0))
