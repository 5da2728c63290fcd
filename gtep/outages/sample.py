"""Sampling one operating year, to a precision or for a number of years."""

from dataclasses import dataclass
from functools import partial
from math import ceil, inf

import numpy as np
import pandas as pd

from gtep.outages.grid import make_grid
from gtep.outages.kernels.records import HOURS, HOURS_SHORT, MWH_SHORT, YEAR
from gtep.outages.runs import (
    CHUNKS,
    EVENT_LIMITS,
    ONE_THREAD,
    Workers,
    chunks,
    in_order,
    key_of,
    run,
    whole_years,
)
from gtep.outages.system import System
from gtep.settings import MOST_OUTAGE_SAMPLES

MEASURES = ("lole_days", "lolh", "eue_mwh", "events")
"""In the kernels' order"""
_LEAST_SAMPLES = 1000
_LEAST_SHORT = 30
"""Fewer short samples say too little of their own spread"""
_NEGLIGIBLE_SHARE, _LEAST_IF_NEGLIGIBLE = 1e-8, 3000
"""A standard error of 0.01 ppm, once there are samples enough to meet a one-in-1,000 year"""
_MOST_LISTED = 20_000


@dataclass(frozen=True)
class Draws:
    """Which samples of one operating year are taken. Places are the system, and then each zone."""

    future: str
    probability: float
    seed: int
    first: int
    count: int
    years: int
    """In each sample: as many as the series hold"""
    load_mwh: np.ndarray
    """A year, by place"""


@dataclass(frozen=True)
class Samples(Draws):
    """Sums over those samples."""

    is_precise: bool
    zones: tuple[str, ...]
    sums: np.ndarray
    squares: np.ndarray
    """By place and measure"""
    by_hour: np.ndarray
    events: np.ndarray
    """As in a Tally"""
    effort: int
    listed: int
    """How many samples, from the first, `short` covers"""
    short: pd.DataFrame
    """The fields of YEAR and the system's MEASURES, for each sample with a shortfall"""


def draws_of(system: System, seed: int, first: int, count: int) -> Draws:
    load_mwh = np.maximum(system.load_mw, 0).sum(axis=0)
    yearly_mwh = np.append(load_mwh.sum(), load_mwh) / system.years
    return Draws(system.future, system.probability, seed, first, count, system.years, yearly_mwh)


def variance_of_sum(sums: np.ndarray, squares: np.ndarray, count: int) -> np.ndarray:
    """Of `count` independent samples, from their sum and that of their squares."""
    spread = squares - sums**2 / count
    return np.where(spread > 1e-12 * squares, spread, 0) * (count / (count - 1) if count > 1 else np.nan)


def sample(
    system: System,
    seed: int = 0,
    count: int | None = None,
    precision: float = 0.05,
    first: int = 0,
    workers: Workers = ONE_THREAD,
) -> Samples:
    """Exactly `count` samples, or else enough that the error of unserved energy is `precision` of it."""
    grid, key = make_grid(system), key_of(system, seed)
    load_mwh = draws_of(system, seed, first, 0).load_mwh * system.years
    sums, squares = np.zeros((2, len(load_mwh), len(MEASURES)))
    by_hour, events = np.zeros((12, HOURS, 2)), np.zeros(np.shape(list(EVENT_LIMITS.values())))
    short_years, short_measures = [np.zeros(0, YEAR)], [np.zeros((0, len(MEASURES)))]
    done, listed, short_count, effort, goal = 0, 0, 0, 0, count or _LEAST_SAMPLES
    while done < goal:
        batch = chunks(grid, whole_years(system, first + done, goal - done))
        tasks = [partial(run, grid, system.month, key, years, by_zone=True) for years in batch]
        for years, tally, own_effort in in_order(tasks, workers):
            is_short = tally.measures[:, 0, HOURS_SHORT] > 0
            measures, done, effort = tally.measures[is_short], done + len(years), effort + own_effort
            if short_count < _MOST_LISTED:
                short_years.append(years[is_short])
                short_measures.append(measures[:, 0].copy())
                listed = done
            short_count += len(measures)
            sums += measures.sum(axis=0)
            squares += (measures**2).sum(axis=0)
            by_hour += tally.by_hour
            events += tally.events
            workers.on_progress(done)
        needed = samples_needed(
            sums[0, MWH_SHORT], squares[0, MWH_SHORT], done, short_count, precision, load_mwh[0]
        )
        if not count and needed > done:
            goal = min(CHUNKS[0] * ceil(min(1.05 * needed, 3 * done) / CHUNKS[0]), MOST_OUTAGE_SAMPLES)

    short = pd.DataFrame(np.concatenate(short_years))
    short[list(MEASURES)] = np.concatenate(short_measures)
    return Samples(
        **vars(draws_of(system, seed, first, done)),
        is_precise=bool(needed <= done),
        zones=tuple(system.zones),
        sums=sums,
        squares=squares,
        by_hour=by_hour,
        events=events,
        effort=effort,
        listed=listed,
        short=short,
    )


def samples_needed(
    mwh: np.ndarray, squares: np.ndarray, count: int, short_count: int, precision: float, load_mwh: float
) -> float:
    """How many samples would be enough, as far as these tell."""
    variance = float(variance_of_sum(mwh, squares, count)) / count
    if_negligible = max(_LEAST_IF_NEGLIGIBLE, variance / (_NEGLIGIBLE_SHARE * max(load_mwh, 1)) ** 2)
    if not short_count:
        return if_negligible
    if_precise = variance / (precision * float(mwh) / count) ** 2 if count > 1 else inf
    return min(if_negligible, max(if_precise, _LEAST_SHORT * count / short_count if variance else 0))
