"""The tables of risk of one planning year, from the samples of each of its futures."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from gtep.outages.kernels.records import HOURS, HOURS_SHORT
from gtep.outages.runs import EVENT_LIMITS
from gtep.outages.sample import MEASURES, Draws, Samples, variance_of_sum

METRICS = ("lole_days", "lolh", "eue_mwh", "eue_ppm", "events")
SYSTEM = "system"
_CONFIDENCE = 0.95


class Estimate(NamedTuple):
    value: float
    se: float


def probabilities(records: Sequence[Draws]) -> np.ndarray:
    """Among these futures alone."""
    given = np.array([own.probability for own in records])
    return given / given.sum() if given.sum() else np.full(len(given), 1 / len(given))


def measure_of(records: Sequence[Draws], metric: str) -> tuple[int, np.ndarray]:
    """Which of MEASURES a metric counts, and the factor by place that turns that into the metric."""
    load_mwh = probabilities(records) @ np.array([own.load_mwh for own in records])
    if metric == "eue_ppm":
        return MEASURES.index("eue_mwh"), 1e6 / np.where(load_mwh > 0, load_mwh, np.inf)
    return MEASURES.index(metric), np.ones(len(load_mwh))


def estimate(records: Sequence[Samples], metric: str) -> Estimate:
    """For the whole system."""
    return Estimate(*(float(by_place[0]) for by_place in _by_place(records, metric)))


def risk_tables(records: Sequence[Samples]) -> dict[str, pd.DataFrame]:
    weighted = list(zip(_weights(records), records, strict=True))
    by_hour = np.sum([weight * own.by_hour for weight, own in weighted], axis=0).reshape(-1, 2)
    events = np.sum([weight * own.events for weight, own in weighted], axis=0)
    limits = np.array(list(EVENT_LIMITS.values()))
    tables = {
        "outage_risk": _risk(records),
        "outage_risk_by_hour": pd.DataFrame(
            {
                "month": np.repeat(np.arange(1, 13), HOURS),
                "hour": np.tile(np.arange(1, HOURS + 1), 12),
                "lolh": by_hour[:, 0],
                "eue_mwh": by_hour[:, 1],
            }
        ),
        "outage_events": pd.DataFrame(
            {
                "measure": np.repeat(list(EVENT_LIMITS), limits.shape[1]),
                "above": np.insert(limits[:, :-1], 0, 0, axis=1).ravel(),
                "up_to": np.where(np.isinf(limits), np.nan, limits).ravel(),
                "events": events.ravel(),
            }
        ),
    }
    if any(own.future for own in records):
        each = [_risk([own]).assign(future=own.future, probability=own.probability) for own in records]
        columns = ["future", "probability", *tables["outage_risk"]]
        tables["outage_risk_by_future"] = pd.concat(each, ignore_index=True)[columns]
    return tables


def _weights(records: Sequence[Samples]) -> np.ndarray:
    """Of one sample of each future, in the mean year."""
    return probabilities(records) / [own.count * own.years for own in records]


def _by_place(records: Sequence[Samples], metric: str) -> tuple[np.ndarray, np.ndarray]:
    (n, factor), weights = measure_of(records, metric), _weights(records)
    sums = np.array([own.sums[:, n] for own in records])
    variances = np.array([variance_of_sum(own.sums[:, n], own.squares[:, n], own.count) for own in records])
    return factor * (weights @ sums), factor * np.sqrt(weights**2 @ variances)


def _risk(records: Sequence[Samples]) -> pd.DataFrame:
    columns: dict[str, object] = {"zone": [SYSTEM, *records[0].zones]}
    for metric in METRICS:
        columns[metric], columns[f"{metric}_se"] = _by_place(records, metric)
    # With chances q of a short year, no sample is short with chance Π(1 − q)ⁿ ≤ exp(−Σ nq). So Σ pq is at
    # most −ln(1 − confidence) × the largest p / n: the rule of three, for strata.
    upper = min(-np.log(1 - _CONFIDENCE) * (probabilities(records) / [own.count for own in records]).max(), 1)
    is_never_short = np.all([own.sums[:, HOURS_SHORT] == 0 for own in records], axis=0)
    columns["samples"] = sum(own.count for own in records)
    return pd.DataFrame(columns | {"short_years_upper": np.where(is_never_short, upper, np.nan)})
