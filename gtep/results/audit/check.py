"""One check of the audit: how far the tables are from a rule, and where they are farthest."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gtep.results.arrays import hour_weights, hourly
from gtep.results.record import Tables

ABSOLUTE_TOLERANCE = 1e-3
RELATIVE_TOLERANCE = 1e-6
Summary = dict[str, Any]
LIMITS, OPERATION, YEARLY, COSTS, PLAN = 10, 20, 30, 40, 50
"""Ranks of checks."""


class Check(NamedTuple):
    check: str
    passed: bool
    violation: float
    tolerance: float
    unit: str
    where: str


@dataclass(frozen=True)
class Audit:
    """A component's checks read its result tables alone, and never its equations."""

    MODULE: ClassVar[str] = "audit"
    checks: Mapping[int, Callable[[Tables, Summary], Iterable[Check]]] = field(default_factory=dict)
    """By rank"""
    costs_due: Callable[[Tables, Summary], Mapping[str, float]] = lambda tables, summary: {}
    """Its costs by name, priced again from the dispatch"""


def at_most_zero(
    name: str,
    unit: str,
    excess: ArrayLike,
    size: ArrayLike,
    labels: pd.Series | Sequence[str],
    step: str = "hour",
) -> Check:
    """Check `excess`, shaped (labels,) or (labels, steps), to a tolerance that grows with `size`."""
    tolerance = ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * np.abs(np.asarray(size))
    return at_most(name, unit, excess, tolerance, labels, step)


def at_most(
    name: str,
    unit: str,
    excess: ArrayLike,
    tolerance: ArrayLike,
    labels: pd.Series | Sequence[str],
    step: str = "hour",
) -> Check:
    over = np.asarray(excess, dtype=float)
    if over.size == 0:
        return Check(name, True, 0.0, ABSOLUTE_TOLERANCE, unit, "")
    tolerance = np.broadcast_to(tolerance, over.shape)
    worst = np.unravel_index(np.argmax(over / tolerance), over.shape)  # NaN counts as the worst.
    violation, allowed = float(np.maximum(over[worst], 0)), float(tolerance[worst])
    where = str(list(labels)[worst[0]]) + (f", {step} {worst[1] + 1}" if over.ndim == 2 else "")
    return Check(name, violation <= allowed, violation, allowed, unit, where if violation else "")


def equal(name: str, unit: str, found: ArrayLike, due: ArrayLike, labels: pd.Series | Sequence[str]) -> Check:
    return at_most_zero(name, unit, np.abs(np.asarray(found, float) - np.asarray(due, float)), due, labels)


def within(
    name: str,
    unit: str,
    found: np.ndarray,
    least: np.ndarray | float,
    most: np.ndarray,
    labels: pd.Series,
    step: str = "hour",
) -> Check:
    return at_most_zero(name, unit, np.maximum(least - found, found - most), found, labels, step)


def optional(table: pd.DataFrame, name: str, default: float) -> np.ndarray:
    """A column that results have only where it is used, shaped to broadcast over hours."""
    return table.reindex(columns=[name]).astype(float).fillna(default).to_numpy()


def yearly_mwh(tables: Tables, table: str, *names: str) -> np.ndarray:
    """By asset, the weighted sum of these hourly columns."""
    return np.sum([hourly(tables, table, name) @ hour_weights(tables) for name in names], axis=0)
