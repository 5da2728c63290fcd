"""Scaling representative days so that each series keeps its yearly energy.

The method is tsam's `preserve_column_means`, but for what a limit cuts off. tsam spreads that over every
hour, which gives solar output at night. Here the factor grows further, so a zero stays zero.
A price is shifted instead, which keeps its yearly mean and the spreads between its hours.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY, Case
from gtep.case.schema import COMPONENT_SERIES

_MOST_GROWTH = 10
"""A series that needs a larger factor is all but absent from the days, which then say nothing of its shape"""
_TOLERANCE = 1e-12
_MOST_STEPS = 100


def with_real_energy(days: Case, real: Case, period_of_day: np.ndarray) -> Case:
    """`days` has the modelled hours of `real`. `period_of_day` counts periods from 0."""

    def rescaled(sample: pd.DataFrame, whole: pd.DataFrame, **options: Any) -> pd.DataFrame:
        values = _rescaled(sample.to_numpy(float), whole.to_numpy(float), period_of_day, **options)
        return pd.DataFrame(values, columns=sample.columns)

    others: dict[str, Any] = {
        one.field: rescaled(getattr(days, one.field), getattr(real, one.field), shifts=one.measure == "price")
        for one in COMPONENT_SERIES
    }
    imports = rescaled(days.hours[["net_import_mw"]], real.hours[["net_import_mw"]])
    return replace(
        days,
        hours=days.hours.assign(net_import_mw=imports["net_import_mw"]),
        load_share=rescaled(
            days.load_share, real.load_share, demand_mw=real.zones["demand_mw"].to_numpy(float)
        ),
        profiles=rescaled(days.profiles.clip(0, 1), real.profiles.clip(0, 1)),
        **others,
    )


def _rescaled(
    sample: np.ndarray,
    real: np.ndarray,
    period_of_day: np.ndarray,
    demand_mw: np.ndarray | None = None,
    shifts: bool = False,
) -> np.ndarray:
    """Both are by hour and series. With `demand_mw` they are shares of it, whose sum has a peak too."""
    weight = np.bincount(period_of_day).repeat(HOURS_PER_DAY)
    lowest, highest = real.min(axis=0), np.broadcast_to(real.max(axis=0), sample.shape)
    is_held = (weight == 1)[:, None] | (sample >= highest)
    if demand_mw is not None:
        system_mw, peak_mw = (np.abs(sample) @ demand_mw)[:, None], (real @ demand_mw).max()
        room = np.maximum(peak_mw - (sample @ demand_mw)[:, None], 0) / np.where(system_mw > 0, system_mw, 1)
        highest = np.minimum(highest, sample + room * np.abs(sample))
        is_held |= room <= _TOLERANCE

    # Newton's method on a sum that is piecewise linear in the factor. It never overshoots.
    size, target = (np.abs(real).mean(axis=0) if shifts else np.abs(sample)) * ~is_held, real.sum(axis=0)
    allowed = _TOLERANCE * np.abs(real).sum(axis=0)
    values, growth = sample, np.zeros(sample.shape[1])
    for _ in range(_MOST_STEPS):
        missing = target - weight @ values
        slope = weight @ (size * np.where(missing > 0, values < highest, values > lowest))
        step = np.where(np.abs(missing) > allowed, missing, 0) / np.where(slope > 0, slope, np.inf)
        before, growth = growth, np.clip(growth + step, -1, _MOST_GROWTH - 1)
        if np.array_equal(before, growth):
            break
        values = np.clip(sample + growth * size, lowest, highest)

    if (is_short := np.abs(target - weight @ values) > allowed).any():
        values = values.copy()
        values[:, is_short] = _cluster_means(real[:, is_short], period_of_day)
    return values


def _cluster_means(real: np.ndarray, period_of_day: np.ndarray) -> np.ndarray:
    """These always keep a series' energy, and lie within its range."""
    days = pd.DataFrame(real.reshape(len(period_of_day), -1))
    return days.groupby(period_of_day).mean().to_numpy().reshape(-1, real.shape[1])
