"""A `TwoStage` with equality rows, in diagonal blocks of time that can be worked on side by side."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gtep.lp.program import NO_HOUR
from gtep.lp.sparse import entry_rows, selector
from gtep.solve.options import FactorOptions
from gtep.solve.presolve.two_stage import Hours, TwoStage

_LARGEST_AMOUNT = 1e7
"""Rounding error is allowed for up to this size. At that of a stand-in bound, it would hold the gap open."""


@dataclass(frozen=True)
class StandardForm:
    """Minimise offset + cost @ u, where u is dispatch and slack y followed by the plan x, subject to

    matrix @ y + matrix_by_plan @ x = rhs, and 0 <= u <= upper + (upper_by_plan @ x, 0).

    The blocks' own rows come first, in order of hour. The others link blocks, and join the plan as a border.
    """

    offset: float
    cost: np.ndarray
    is_penalty: np.ndarray
    upper: np.ndarray
    upper_by_plan: sparse.csr_array
    matrix: sparse.csr_array
    matrix_by_plan: sparse.csr_array
    rhs: np.ndarray
    column_block: np.ndarray
    """For each of y, in rising order"""
    row_block: np.ndarray
    """For each row that is a block's own"""
    row_hour: np.ndarray
    """Likewise"""

    @property
    def plan(self) -> slice:
        return slice(len(self.column_block), None)

    @property
    def dispatch(self) -> slice:
        return slice(0, len(self.column_block))

    @property
    def linking(self) -> slice:
        return slice(len(self.row_block), None)

    def is_yearly(self) -> np.ndarray:
        """Which columns appear in linking rows only."""
        own, is_yearly = slice(0, self.linking.start), np.ones(len(self.cost), dtype=bool)
        is_yearly[self.matrix[own].indices] = False
        for matrix in (self.matrix_by_plan[own], self.upper_by_plan):
            is_yearly[self.plan.start + matrix.indices] = False
        return is_yearly

    def running_cost(self) -> np.ndarray:
        """Of dispatch, with what it costs through a yearly amount that is paid for, as under CVaR."""
        is_paid = (self.is_yearly() & ~self.is_penalty & (self.cost > 0))[self.plan]
        entries = self.matrix_by_plan[self.linking][:, is_paid].tocoo()
        if not entries.nnz:
            return self.cost[self.dispatch]
        price = np.full(entries.shape[0], np.inf)
        np.minimum.at(price, entries.row, self.cost[self.plan][is_paid][entries.col] / np.abs(entries.data))
        return self.cost[self.dispatch] + np.nan_to_num(price, posinf=0) @ self.matrix[self.linking]

    def row_residual(self, columns: np.ndarray) -> np.ndarray:
        return self.rhs - self.matrix @ columns[self.dispatch] - self.matrix_by_plan @ columns[self.plan]

    def upper_slack(self, columns: np.ndarray) -> np.ndarray:
        """How far each column is below its upper bound."""
        slack = self.upper - columns
        slack[self.dispatch] += self.upper_by_plan @ columns[self.plan]
        return slack

    def plan_pricing(self, is_wanted: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """From duals, each wanted plan column's cost less its worth. Other dispatch is not read."""
        bounding, by_plan = self.upper_by_plan[:, is_wanted], self.matrix_by_plan[:, is_wanted]
        bounded, plan_cost = np.flatnonzero(np.diff(bounding.indptr)), self.cost[self.plan][is_wanted]
        cost, matrix, bounding = self.cost[bounded], self.matrix[:, bounded].tocsc(), bounding[bounded]
        return lambda duals: plan_cost - duals @ by_plan + np.minimum(cost - duals @ matrix, 0) @ bounding

    def with_fixed(self, plan: np.ndarray) -> tuple["StandardForm", np.ndarray, np.ndarray]:
        """Fix the plan's columns that are not NaN. Return the form, and the columns and rows left."""
        is_free, plan = np.isnan(plan), np.nan_to_num(plan)
        upper = self.upper[self.dispatch] + self.upper_by_plan @ plan
        upper_by_plan = self.upper_by_plan[:, is_free]
        is_open = (upper > 1e-12) | (np.diff(upper_by_plan.indptr) > 0)
        matrix, by_plan = self.matrix[:, is_open], self.matrix_by_plan[:, is_free]
        has_dispatch = np.diff(matrix.indptr) > 0
        own = np.flatnonzero(has_dispatch[: self.linking.start])
        is_linking = has_dispatch | (np.diff(by_plan.indptr) > 0)
        is_linking[own] = False
        rows, kept = np.concatenate([own, np.flatnonzero(is_linking)]), np.concatenate([is_open, is_free])
        form = StandardForm(
            offset=self.offset + float(self.cost[self.plan] @ plan),
            cost=self.cost[kept],
            is_penalty=self.is_penalty[kept],
            upper=np.concatenate([upper, self.upper[self.plan]])[kept],
            upper_by_plan=upper_by_plan[is_open],
            matrix=matrix[rows],
            matrix_by_plan=by_plan[rows],
            rhs=(self.rhs - self.matrix_by_plan @ plan)[rows],
            column_block=self.column_block[is_open],
            row_block=self.row_block[own],
            row_hour=self.row_hour[own],
        )
        return form, kept, rows

    def row_size(self) -> np.ndarray:
        """The most that each row's terms can add up to, which bounds its rounding error."""
        largest_plan = np.minimum(self.upper[self.plan], _LARGEST_AMOUNT)
        largest = (
            np.minimum(self.upper[self.dispatch], _LARGEST_AMOUNT) + abs(self.upper_by_plan) @ largest_plan
        )
        return np.abs(self.rhs) + abs(self.matrix) @ largest + abs(self.matrix_by_plan) @ largest_plan


def _local_plan_columns(problem: TwoStage, parts: int) -> float:
    """How many of a part's plan columns only a few of its hours read, as those of a day read its level."""
    readers = problem.upper_by_plan, problem.matrix_by_plan[: problem.hourly_rows]
    reads = np.bincount(np.concatenate([matrix.indices for matrix in readers]))
    return np.count_nonzero((reads > 0) & (reads < (problem.hour.max(initial=0) + 1) / parts / 8)) / parts


def _linking_rows(problem: TwoStage, block_of_hour: np.ndarray) -> np.ndarray:
    """Which rows have no hour, or reach into another block."""
    rows, is_linking = entry_rows(problem.matrix), problem.row_hour == NO_HOUR
    is_far = block_of_hour[problem.row_hour][rows] != block_of_hour[problem.hour][problem.matrix.indices]
    is_linking[rows[is_far]] = True
    return is_linking


def standard_form(
    problem: TwoStage, hours: Hours, options: FactorOptions
) -> tuple[StandardForm, np.ndarray, np.ndarray]:
    """Return the form, whose plan starts from 0, which of y are not slacks, and where each row went."""
    block_of_hour = _diagonal_blocks(problem, hours, options)
    is_linking = _linking_rows(problem, block_of_hour)
    rows = np.argsort(is_linking, kind="stable")

    least, most = problem.row_extremes()
    row_lower, row_upper, has_lower = problem.row_lower, problem.row_upper, np.isfinite(problem.row_lower)
    # Twice the range that a slack can use, so that its upper bound never binds.
    span = np.minimum(row_upper - row_lower, 2 * np.where(has_lower, most - row_lower, row_upper - least))
    loose = np.flatnonzero(span > 0)
    slack = selector(loose, np.arange(len(loose)), np.where(has_lower[loose], -1, 1), (len(span), len(loose)))
    slack_block = np.where(is_linking[loose], block_of_hour[-1] + 1, block_of_hour[problem.row_hour[loose]])
    column_block = np.concatenate([block_of_hour[problem.hour], slack_block])
    columns = np.argsort(column_block, kind="stable")

    lowest, no_plan = problem.plan_lower, sparse.csr_array((len(loose), len(problem.plan_cost)))
    upper = np.concatenate([problem.upper + problem.upper_by_plan @ lowest, span[loose]])
    form = StandardForm(
        offset=problem.offset + float(problem.plan_cost @ lowest),
        cost=np.concatenate([np.pad(problem.cost, (0, len(loose)))[columns], problem.plan_cost]),
        is_penalty=np.append(np.pad(problem.is_penalty, (0, len(loose)))[columns], problem.plan_is_penalty),
        upper=np.concatenate([upper[columns], problem.plan_upper - lowest]),
        upper_by_plan=sparse.vstack([problem.upper_by_plan, no_plan], format="csr")[columns],
        matrix=sparse.hstack([problem.matrix, slack], format="csr")[rows][:, columns],
        matrix_by_plan=problem.matrix_by_plan[rows],
        rhs=(np.where(has_lower, row_lower, row_upper) - problem.matrix_by_plan @ lowest)[rows],
        column_block=column_block[columns],
        row_block=block_of_hour[problem.row_hour[~is_linking]],
        row_hour=problem.row_hour[~is_linking],
    )
    return form, columns < len(problem.cost), np.argsort(rows, kind="stable").astype(np.int32)


def _diagonal_blocks(problem: TwoStage, hours: Hours, options: FactorOptions) -> np.ndarray:
    """Runs of one part's subproblems."""
    parts = hours.part[-1] + 1
    if _local_plan_columns(problem, parts) > options.max_local_plan_columns:
        return hours.subproblem
    wanted = max(1, 2 * round(min(len(problem.cost) / options.columns_per_block, options.max_blocks) / 2))
    first = hours.subproblem[np.searchsorted(hours.part, np.arange(parts))]
    count = np.diff(first, append=hours.subproblem[-1] + 1)[hours.part]
    each = -(-wanted // parts)
    runs = (hours.subproblem - first[hours.part]) * np.minimum(each, count) // count
    return np.unique(hours.part * each + runs, return_inverse=True)[1].astype(np.int32)
