"""Cut a problem into blocks of time that meet only through the plan.

Two kinds of column join the plan: seams, the dispatch columns that a row of another block reads, and
shares, each block's part of each yearly row.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gtep.lp.program import NO_HOUR
from gtep.lp.sparse import entry_rows, extremes, selector
from gtep.solve.presolve.two_stage import TwoStage


@dataclass(frozen=True)
class Separation:
    problem: TwoStage
    """Its hours are block numbers. Its plan is the original one, then the seams, then the shares"""
    is_link: np.ndarray
    """Which rows hold a seam or a share"""
    share_rows: np.ndarray
    """The row that defines each share"""
    _seams: np.ndarray
    _inner: np.ndarray
    _share_matrix: sparse.csr_array
    _source_row: np.ndarray
    """For each row, the original row whose dual it has at the optimum, or -1"""
    _row_of_source: np.ndarray

    @property
    def shares(self) -> slice:
        return slice(len(self.problem.plan_cost) - len(self.share_rows), None)

    def separated_plan(self, plan: np.ndarray, dispatch: np.ndarray) -> np.ndarray:
        return np.concatenate([plan, dispatch[self._seams], self.shares_of(dispatch[self._inner])])

    def shares_of(self, inner_dispatch: np.ndarray) -> np.ndarray:
        return self._share_matrix @ inner_dispatch

    def original_point(self, plan: np.ndarray, inner_dispatch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        first_seam = self.shares.start - len(self._seams)
        dispatch = np.empty(len(self._seams) + len(self._inner))
        dispatch[self._inner], dispatch[self._seams] = inner_dispatch, plan[first_seam : self.shares.start]
        return plan[:first_seam], dispatch

    def separated_duals(self, duals: np.ndarray) -> np.ndarray:
        return np.append(duals, 0.0)[self._source_row]

    def original_duals(self, duals: np.ndarray) -> np.ndarray:
        return duals[self._row_of_source]


def separate(problem: TwoStage, block_of_hour: np.ndarray) -> Separation:
    rows, plans = len(problem.row_hour), len(problem.plan_cost)
    column_block = block_of_hour[problem.hour]
    row_block = np.where(problem.row_hour == NO_HOUR, NO_HOUR, block_of_hour[problem.row_hour])
    reader = row_block[entry_rows(problem.matrix)]
    is_seam = np.zeros(len(problem.cost), dtype=bool)
    is_seam[
        problem.matrix.indices[(reader != NO_HOUR) & (reader != column_block[problem.matrix.indices])]
    ] = True
    seams, inner = np.flatnonzero(is_seam), np.flatnonzero(~is_seam)
    matrix, by_seam, column_block = problem.matrix[:, inner], problem.matrix[:, seams], column_block[inner]
    width, width_by_plan, largest = (
        problem.width[inner],
        problem.width_by_plan[inner],
        problem.largest_width(),
    )

    hourly, blocks = problem.hourly_rows, int(block_of_hour.max()) + 1
    yearly = matrix[hourly:].tocoo()
    pairs, share_of_entry = np.unique(
        yearly.row.astype(np.int64) * blocks + column_block[yearly.col], return_inverse=True
    )
    parent, shares = hourly + pairs // blocks, len(pairs)
    share_matrix = selector(share_of_entry, yearly.col, yearly.data, (shares, len(inner)))
    least_share, most_share = extremes(share_matrix, np.zeros(len(inner)), largest[inner])
    matrix.resize((hourly, len(inner)))
    matrix.resize((rows, len(inner)))

    # The master knows from the start that a seam fits its limit, and that a share needs capacity behind it.
    sized = np.flatnonzero(np.diff(problem.width_by_plan[seams].indptr))
    rising = share_matrix.maximum(0)
    reach = rising @ width_by_plan
    backed = np.flatnonzero(np.diff(reach.indptr) * np.isfinite(problem.row_lower[parent]))
    known = len(sized) + len(backed)

    def unit_rows(columns: np.ndarray, count: int) -> sparse.csr_array:
        return selector(np.arange(len(columns)), columns, 1.0, (len(columns), count))

    by_plan = sparse.block_array(
        [
            [problem.matrix_by_plan, by_seam, selector(parent, np.arange(shares), 1.0, (rows, shares))],
            [sparse.csr_array((shares, plans)), None, -unit_rows(np.arange(shares), shares)],
            [-problem.width_by_plan[seams[sized]], unit_rows(sized, len(seams)), None],
            [-reach[backed], None, unit_rows(backed, shares)],
        ],
        format="csr",
    )
    matrix = sparse.vstack([matrix, share_matrix, sparse.csr_array((known, len(inner)))], format="csr")
    lower = np.concatenate(
        [
            problem.row_lower,
            np.where(np.isfinite(problem.row_lower[parent]), 0, -np.inf),
            np.full(known, -np.inf),
        ]
    )
    upper = np.concatenate(
        [
            problem.row_upper,
            np.where(np.isfinite(problem.row_upper[parent]), 0, np.inf),
            problem.width[seams[sized]],
            (rising @ width)[backed],
        ]
    )
    block = np.concatenate([row_block, pairs % blocks, np.full(known, NO_HOUR)])
    block[np.diff(matrix.indptr) == 0] = NO_HOUR
    order = np.lexsort((block, block == NO_HOUR))
    position = np.argsort(order)

    added = len(seams) + shares
    width_by_plan.resize((len(inner), plans + added))
    by_plan = by_plan[order]
    separated = TwoStage(
        offset=problem.offset,
        plan_cost=np.concatenate([problem.plan_cost, problem.cost[seams], np.zeros(shares)]),
        plan_lower=np.concatenate([problem.plan_lower, np.zeros(len(seams)), least_share]),
        plan_upper=np.concatenate([problem.plan_upper, largest[seams], most_share]),
        plan_step=np.pad(problem.plan_step, (0, added)),
        plan_is_penalty=np.pad(problem.plan_is_penalty, (0, added)),
        cost=problem.cost[inner],
        hour=column_block,
        width=width,
        width_by_plan=width_by_plan,
        matrix=matrix[order],
        matrix_by_plan=by_plan,
        row_lower=lower[order],
        row_upper=upper[order],
        row_hour=block[order],
    )
    return Separation(
        separated,
        is_link=np.diff(by_plan[:, plans:].indptr) > 0,
        share_rows=position[rows : rows + shares],
        _seams=seams,
        _inner=inner,
        _share_matrix=share_matrix,
        _source_row=np.concatenate([np.arange(rows), parent, np.full(known, -1)])[order],
        _row_of_source=position[:rows],
    )
