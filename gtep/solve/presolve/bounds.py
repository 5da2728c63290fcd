"""Turn singleton rows, which hold one dispatch column, into (variable) bounds on that column."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gtep.lp.sparse import extremes, selector
from gtep.solve.data import no_plan_exists

TOLERANCE = 1e-7
NO_ROW = -1


@dataclass(frozen=True)
class VariableBound:
    """constant + by_plan @ x for each dispatch column, and the row that says so."""

    constant: np.ndarray
    by_plan: sparse.csr_array
    row: np.ndarray
    coefficient: np.ndarray
    """Of the column in that row"""

    def at(self, plan: np.ndarray) -> np.ndarray:
        return self.constant + self.by_plan @ plan


@dataclass(frozen=True)
class Rows:
    """lower <= by_dispatch @ y + by_plan @ x <= upper"""

    by_dispatch: sparse.csr_array
    by_plan: sparse.csr_array
    lower: np.ndarray
    upper: np.ndarray


def absorb_singleton_rows(
    rows: Rows, lower: np.ndarray, upper: np.ndarray, plan_box: tuple[np.ndarray, np.ndarray]
) -> tuple[VariableBound, VariableBound, np.ndarray]:
    """Return each dispatch column's lower and upper bound, and which rows those bounds replace.

    A bound may move with the plan, provided that no plan within `plan_box` makes the two bounds cross.
    """
    single = np.flatnonzero(np.diff(rows.by_dispatch.indptr) == 1)
    column = rows.by_dispatch.indices[rows.by_dispatch.indptr[single]]
    coefficient = rows.by_dispatch.data[rows.by_dispatch.indptr[single]]
    ends = rows.lower[single] / coefficient, rows.upper[single] / coefficient
    least, most = np.minimum(*ends), np.maximum(*ends)
    is_constant = np.diff(rows.by_plan.indptr)[single] == 0
    is_one_sided = np.isinf(least) | np.isinf(most)
    plan_range = [end[single] / -coefficient for end in extremes(rows.by_plan, *plan_box)]

    def tightest(bound: np.ndarray, end: np.ndarray, sign: int, may_move: np.ndarray) -> VariableBound:
        """`sign` is 1 for upper bounds and -1 for lower ones."""
        constant, source = sign * bound, np.full(len(bound), NO_ROW, dtype=np.int32)
        np.minimum.at(constant, column[is_constant], sign * end[is_constant])
        setting = np.flatnonzero(is_constant & (sign * end == constant[column]))
        source[column[setting]] = setting

        loosest = sign * end + np.maximum(sign * plan_range[0], sign * plan_range[1])
        is_tighter = loosest <= constant[column] + 1e-12 * np.abs(constant[column])
        moving = np.flatnonzero(may_move & ~is_constant & is_one_sided & is_tighter)
        source[column[moving]] = moving

        limited = np.flatnonzero(source != NO_ROW)
        chosen = source[limited]
        constant *= sign
        constant[limited] = end[chosen]
        pick = selector(limited, single[chosen], -1 / coefficient[chosen], (len(bound), len(rows.lower)))
        factor = np.ones(len(bound))
        source[limited], factor[limited] = single[chosen], coefficient[chosen]
        return VariableBound(constant, pick @ rows.by_plan, source, factor)

    may_move = np.ones(len(single), dtype=bool)
    for _ in range(2):
        low, high = tightest(lower, least, -1, may_move), tightest(upper, most, 1, may_move)
        crosses = (
            high.constant - low.constant + extremes(high.by_plan - low.by_plan, *plan_box)[0] < -TOLERANCE
        )
        if not crosses.any():
            is_absorbed = np.zeros(len(rows.lower), dtype=bool)
            is_absorbed[single[is_constant]] = True
            for limit in (low, high):
                is_absorbed[limit.row[limit.row != NO_ROW]] = True
            return low, high, is_absorbed
        may_move = ~crosses[column]
    raise no_plan_exists()
