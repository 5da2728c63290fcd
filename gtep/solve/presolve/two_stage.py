"""The form in which a program is decomposed: a plan, and the hourly dispatch that it allows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gtep.lp.program import NO_HOUR
from gtep.lp.sparse import extremes


class Hours(NamedTuple):
    """What each hour belongs to. Both rise from 0."""

    subproblem: np.ndarray
    part: np.ndarray


@dataclass(frozen=True)
class TwoStage:
    """Minimise offset + plan_cost @ x + cost @ y over a plan x and dispatch y, subject to

        plan_lower <= x <= plan_upper
        0 <= y <= upper + upper_by_plan @ x
        row_lower <= matrix @ y + matrix_by_plan @ x <= row_upper

    Dispatch columns are in order of hour. So are rows, and those of no hour come last.
    """

    offset: float
    plan_cost: np.ndarray
    plan_lower: np.ndarray
    plan_upper: np.ndarray
    plan_step: np.ndarray
    """The size of a whole step for an integer column; otherwise 0"""
    plan_is_penalty: np.ndarray
    cost: np.ndarray
    is_penalty: np.ndarray
    hour: np.ndarray
    upper: np.ndarray
    upper_by_plan: sparse.csr_array
    matrix: sparse.csr_array
    matrix_by_plan: sparse.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    row_hour: np.ndarray
    typical_flow: float
    """The median load, or whatever else hourly rows require"""
    tolerance: float
    """By how much a feasible point may miss a row"""

    @property
    def hourly_rows(self) -> int:
        return int(np.count_nonzero(self.row_hour != NO_HOUR))

    @property
    def typical_size(self) -> float:
        """The order of magnitude of hourly quantities."""
        limits = np.abs(
            np.concatenate([side[: self.hourly_rows] for side in (self.row_lower, self.row_upper)])
        )
        limits = limits[np.isfinite(limits) & (limits > 0)]
        return float(limits.mean()) if len(limits) else 1.0

    def largest_upper(self) -> np.ndarray:
        return self.upper + extremes(self.upper_by_plan, self.plan_lower, self.plan_upper)[1]

    def cost_bound(self) -> float:
        """More than any point can cost, so that a lower bound above it proves infeasibility."""
        plan = np.maximum(self.plan_cost * self.plan_lower, self.plan_cost * self.plan_upper).sum()
        largest = self.offset + plan + np.maximum(self.cost, 0) @ self.largest_upper()
        return float(largest + 1e-6 * abs(largest) + 1e-3)

    def dual_bound(self, duals: np.ndarray) -> float:
        """The Lagrangian bound of these row multipliers, which holds whatever they are."""
        duals, value = usable_duals(duals, self.row_lower, self.row_upper)
        upper_duals = np.minimum(self.cost - duals @ self.matrix, 0)
        reduced = self.plan_cost - duals @ self.matrix_by_plan + upper_duals @ self.upper_by_plan
        plan = np.where(reduced > 0, self.plan_lower, self.plan_upper)
        return float(self.offset + value + upper_duals @ self.upper + reduced @ plan)

    def row_extremes(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most that each row can be, from the bounds of its columns alone."""
        by_dispatch = extremes(self.matrix, np.zeros(len(self.cost)), self.largest_upper())
        by_plan = extremes(self.matrix_by_plan, self.plan_lower, self.plan_upper)
        return by_dispatch[0] + by_plan[0], by_dispatch[1] + by_plan[1]


def usable_duals(duals: np.ndarray, row_lower: np.ndarray, row_upper: np.ndarray) -> tuple[np.ndarray, float]:
    """The duals without those that press on an infinite limit, and what the limits are worth at them."""
    limit = np.where(duals > 0, row_lower, row_upper)
    is_finite = np.isfinite(limit)
    return duals * is_finite, float(duals[is_finite] @ limit[is_finite])


def span_of(rising: np.ndarray, number: int) -> slice:
    """Where a sorted array has this number. Keys of another type would make NumPy copy the array."""
    return slice(*np.searchsorted(rising, np.array([number, number + 1], dtype=rising.dtype)))
