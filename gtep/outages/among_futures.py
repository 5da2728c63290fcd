"""Sharing samples out among futures, so that their weighted sum has the precision that is asked.

Each future to that precision alone would spend the most on the safest, which add least to the error.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

import numpy as np
import pandas as pd

from gtep.outages.kernels.records import MWH_SHORT
from gtep.outages.replay import Sampled
from gtep.outages.risk import estimate, probabilities
from gtep.outages.runs import Workers
from gtep.outages.sample import Samples, sample, samples_needed, variance_of_sum
from gtep.settings import MOST_OUTAGE_SAMPLES

_FIRST_COUNT, _ITS_PRECISION = 1000, 0.05
_EVEN_SHARE = 0.3
"""Of the samples go by probability alone, as a future's first ones may have missed its rare events."""
_MOST_GROWTH = 3
_SUMS = ("count", "sums", "squares", "by_hour", "events", "effort")


def first_count(precision: float) -> int:
    """For one future, whatever the others are."""
    return min(ceil(_FIRST_COUNT * max(_ITS_PRECISION / precision, 1) ** 2), MOST_OUTAGE_SAMPLES)


def to_precision(year: Sequence[Sampled], precision: float, workers: Workers) -> list[Sampled]:
    """Further samples go by each future's probability times its spread (Neyman 1934)."""
    while True:
        records = [own.samples for own in year]
        chances, counts = probabilities(records), np.array([own.count for own in records])
        eue, total = estimate(records, "eue_mwh"), counts.sum()
        # As for that many samples of one system with this mean and error.
        needed = samples_needed(
            eue.value * total,
            (eue.se**2 * (total - 1) + eue.value**2) * total,
            total,
            sum(len(own.short) * own.count // own.listed for own in records),
            precision,
            float(chances @ [own.load_mwh[0] for own in records]),
        )
        spread = chances * [_spread_mwh(own) for own in records]
        shares = _EVEN_SHARE * chances + (1 - _EVEN_SHARE) * (
            spread / spread.sum() if spread.any() else chances
        )
        # A step is kept short, as a better sharing out lowers what is needed.
        goal = total + np.clip((needed - total) / 2, total / 10, (_MOST_GROWTH - 1) * total)
        lacking = np.maximum(shares * goal - counts, 0)
        more = np.minimum(np.ceil(lacking * (goal - total) / lacking.sum()), MOST_OUTAGE_SAMPLES - counts)
        if needed <= total or more.sum() < (goal - total) / 10:
            return [Sampled(system, replace(own, is_precise=bool(needed <= total))) for system, own in year]
        year = [_with_more(own, int(count), workers) for own, count in zip(year, more, strict=True)]


def _spread_mwh(own: Samples) -> float:
    variance = variance_of_sum(own.sums[0, MWH_SHORT], own.squares[0, MWH_SHORT], own.count) / own.count
    return float(np.sqrt(variance)) / own.years


def _with_more(sampled: Sampled, count: int, workers: Workers) -> Sampled:
    system, own = sampled
    if not count:
        return sampled
    more = sample(system, own.seed, count, first=own.first + own.count, workers=workers)
    added = {name: getattr(own, name) + getattr(more, name) for name in _SUMS}
    if own.listed == own.count:
        added |= {
            "listed": own.count + more.listed,
            "short": pd.concat([own.short, more.short], ignore_index=True),
        }
    return Sampled(system, replace(own, **added))
