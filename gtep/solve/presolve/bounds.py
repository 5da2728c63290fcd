"""Turn singleton rows, which hold one dispatch column, into (variable) bounds on that column."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gtep.lp.program import NO_HOUR, Program
from gtep.lp.sparse import entry_rows, extremes, scaled, selector
from gtep.solve.solution import no_plan_exists

TOLERANCE = 1e-7
_NO_ROW = -1


@dataclass(frozen=True)
class VariableBound:
    """constant + by_plan @ x for some dispatch columns, and the row that says so."""

    columns: np.ndarray
    constant: np.ndarray
    by_plan: sparse.csr_array
    row: np.ndarray
    coefficient: np.ndarray
    """Of the column in that row"""

    def at(self, plan: np.ndarray, fixed: np.ndarray) -> np.ndarray:
        """For all dispatch columns. The others have their `fixed` bound."""
        bound = fixed.copy()
        bound[self.columns] = self.constant + self.by_plan @ plan
        return bound

    def spread(self, fixed: np.ndarray) -> tuple[np.ndarray, sparse.csr_array]:
        """`constant` and `by_plan` for all dispatch columns."""
        count, plans = self.by_plan.shape
        return self.at(np.zeros(plans), fixed), selector(
            self.columns, np.arange(count), 1, (len(fixed), count)
        ) @ self.by_plan


@dataclass(frozen=True)
class Rows:
    """lower <= by_dispatch @ y + by_plan @ x <= upper"""

    by_dispatch: sparse.csr_array
    by_plan: sparse.csr_array
    lower: np.ndarray
    upper: np.ndarray


def sole_dispatch_entries(program: Program) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The row, column and value of each entry that is the only one of its row in a dispatch column."""
    matrix, is_dispatch = (
        program.matrix,
        (program.column_hours() != NO_HOUR) & (program.lower < program.upper),
    )
    at = np.flatnonzero(is_dispatch[matrix.indices])
    rows = entry_rows(matrix)[at]
    is_sole = (np.bincount(rows)[rows] == 1) & (matrix.data[at] != 0)
    return rows[is_sole], matrix.indices[at[is_sole]], matrix.data[at[is_sole]]


def absorb_singleton_rows(
    rows: Rows, lower: np.ndarray, upper: np.ndarray, plan_box: tuple[np.ndarray, np.ndarray]
) -> tuple[VariableBound, VariableBound, np.ndarray]:
    """Return each dispatch column's lower and upper bound, and which rows those bounds replace.

    A bound may move with the plan, provided that no plan within `plan_box` makes the two bounds cross.
    """
    single = np.flatnonzero(np.diff(rows.by_dispatch.indptr) == 1).astype(np.int32)
    column = rows.by_dispatch.indices[rows.by_dispatch.indptr[single]]
    coefficient = rows.by_dispatch.data[rows.by_dispatch.indptr[single]]
    ends = rows.lower[single] / coefficient, rows.upper[single] / coefficient
    least, most = np.minimum(*ends), np.maximum(*ends)
    is_constant = np.diff(rows.by_plan.indptr)[single] == 0
    is_one_sided = np.isinf(least) | np.isinf(most)
    plan_range = [end[single] / -coefficient for end in extremes(rows.by_plan, *plan_box)]

    def tightest(bound: np.ndarray, end: np.ndarray, sign: int, may_move: np.ndarray) -> VariableBound:
        """`sign` is 1 for upper bounds and -1 for lower ones."""
        constant, source = sign * bound, np.full(len(bound), _NO_ROW, dtype=np.int32)
        np.minimum.at(constant, column[is_constant], sign * end[is_constant])
        setting = np.flatnonzero(is_constant & (sign * end == constant[column]))
        source[column[setting]] = setting

        loosest = sign * end + np.maximum(sign * plan_range[0], sign * plan_range[1])
        is_tighter = loosest <= constant[column] + 1e-12 * np.abs(constant[column])
        moving = np.flatnonzero(may_move & ~is_constant & is_one_sided & is_tighter)
        source[column[moving]] = moving

        limited = np.flatnonzero(source != _NO_ROW).astype(np.int32)
        chosen = source[limited]
        by_plan = scaled(rows.by_plan[single[chosen]], rows=-1 / coefficient[chosen])
        return VariableBound(limited, end[chosen], by_plan, single[chosen], coefficient[chosen])

    may_move = np.ones(len(single), dtype=bool)
    for _ in range(2):
        low, high = tightest(lower, least, -1, may_move), tightest(upper, most, 1, may_move)
        (bottom, falls), (top, rises) = low.spread(lower), high.spread(upper)
        crosses = top - bottom + extremes(rises - falls, *plan_box)[0] < -TOLERANCE
        if not crosses.any():
            is_absorbed = np.zeros(len(rows.lower), dtype=bool)
            is_absorbed[single[is_constant]] = True
            for limit in (low, high):
                is_absorbed[limit.row] = True
            return low, high, is_absorbed
        may_move = ~crosses[column]
    raise no_plan_exists()
