"""Cut a problem into blocks of time that meet only through the plan.

Two kinds of column join the plan: linking columns, such as the storage levels that a row of another block
reads, and allocations, each block's budget in each yearly row.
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
    """Its hours are block numbers. Its plan is the original one, the linking columns, then the allocations"""
    is_link: np.ndarray
    """Which rows hold a linking column or an allocation"""
    allocation_rows: np.ndarray
    """The row that defines each allocation"""
    _linking: np.ndarray
    _inner: np.ndarray
    """A mask over the original dispatch"""
    _usage: sparse.csr_array
    _source_row: np.ndarray
    """For each row, the original row whose dual it has at the optimum, or -1"""
    _row_of_source: np.ndarray

    @property
    def allocations(self) -> slice:
        return slice(len(self.problem.plan_cost) - len(self.allocation_rows), None)

    @property
    def linking(self) -> slice:
        return slice(self.allocations.start - len(self._linking), self.allocations.start)

    def separated_plan(self, plan: np.ndarray, dispatch: np.ndarray) -> np.ndarray:
        return np.concatenate([plan, dispatch[self._linking], self.allocations_of(dispatch[self._inner])])

    def inner(self, dispatch: np.ndarray) -> np.ndarray:
        return dispatch[self._inner]

    def allocations_of(self, inner_dispatch: np.ndarray) -> np.ndarray:
        return self._usage @ inner_dispatch

    def original_point(self, plan: np.ndarray, inner_dispatch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        dispatch = np.empty(len(self._inner))
        dispatch[self._inner] = inner_dispatch
        dispatch[self._linking] = plan[self.linking]
        return plan[: self.linking.start], dispatch

    def separated_duals(self, duals: np.ndarray) -> np.ndarray:
        return np.append(duals, 0.0)[self._source_row]

    def original_duals(self, duals: np.ndarray) -> np.ndarray:
        return duals[self._row_of_source]


def separate(problem: TwoStage, block_of_hour: np.ndarray) -> Separation:
    rows, plans = len(problem.row_hour), len(problem.plan_cost)
    column_block = block_of_hour[problem.hour]
    row_block = np.where(problem.row_hour == NO_HOUR, NO_HOUR, block_of_hour[problem.row_hour])
    reader = row_block[entry_rows(problem.matrix)]
    is_linking = np.zeros(len(problem.cost), dtype=bool)
    read = problem.matrix.indices
    is_linking[read[(reader != NO_HOUR) & (reader != column_block[read])]] = True
    linking, inner = np.flatnonzero(is_linking), np.flatnonzero(~is_linking)
    matrix, by_linking = problem.matrix[:, inner], problem.matrix[:, linking]
    upper, upper_by_plan = problem.upper[inner], problem.upper_by_plan[inner]
    largest, column_block = problem.largest_upper(), column_block[inner]

    hourly, blocks = problem.hourly_rows, int(block_of_hour.max()) + 1
    yearly = matrix[hourly:].tocoo()
    pairs, owner = np.unique(
        yearly.row.astype(np.int64) * blocks + column_block[yearly.col], return_inverse=True
    )
    parent, count = hourly + pairs // blocks, len(pairs)
    usage = selector(owner, yearly.col, yearly.data, (count, len(inner)))
    least_usage, most_usage = extremes(usage, np.zeros(len(inner)), largest[inner])
    matrix.resize((hourly, len(inner)))
    matrix.resize((rows, len(inner)))

    # Valid inequalities for the master: a linking column fits its bound, and an allocation needs capacity.
    sized = np.flatnonzero(np.diff(problem.upper_by_plan[linking].indptr))
    rising = usage.maximum(0)
    usage_by_plan = rising @ upper_by_plan
    backed = np.flatnonzero(np.diff(usage_by_plan.indptr) * np.isfinite(problem.row_lower[parent]))
    known = len(sized) + len(backed)

    def unit_rows(columns: np.ndarray, size: int) -> sparse.csr_array:
        return selector(np.arange(len(columns)), columns, 1.0, (len(columns), size))

    by_plan = sparse.block_array(
        [
            [problem.matrix_by_plan, by_linking, selector(parent, np.arange(count), 1.0, (rows, count))],
            [sparse.csr_array((count, plans)), None, -unit_rows(np.arange(count), count)],
            [-problem.upper_by_plan[linking[sized]], unit_rows(sized, len(linking)), None],
            [-usage_by_plan[backed], None, unit_rows(backed, count)],
        ],
        format="csr",
    )
    matrix = sparse.vstack([matrix, usage, sparse.csr_array((known, len(inner)))], format="csr")
    row_lower = np.concatenate(
        [
            problem.row_lower,
            np.where(np.isfinite(problem.row_lower[parent]), 0, -np.inf),
            np.full(known, -np.inf),
        ]
    )
    row_upper = np.concatenate(
        [
            problem.row_upper,
            np.where(np.isfinite(problem.row_upper[parent]), 0, np.inf),
            problem.upper[linking[sized]],
            (rising @ upper)[backed],
        ]
    )
    block = np.concatenate([row_block, pairs % blocks, np.full(known, NO_HOUR)])
    block[np.diff(matrix.indptr) == 0] = NO_HOUR
    order = np.lexsort((block, block == NO_HOUR))
    position = np.argsort(order)

    added = len(linking) + count
    upper_by_plan.resize((len(inner), plans + added))
    by_plan = by_plan[order]
    separated = TwoStage(
        offset=problem.offset,
        plan_cost=np.concatenate([problem.plan_cost, problem.cost[linking], np.zeros(count)]),
        plan_lower=np.concatenate([problem.plan_lower, np.zeros(len(linking)), least_usage]),
        plan_upper=np.concatenate([problem.plan_upper, largest[linking], most_usage]),
        plan_step=np.pad(problem.plan_step, (0, added)),
        plan_is_penalty=np.pad(problem.plan_is_penalty, (0, added)),
        cost=problem.cost[inner],
        is_penalty=problem.is_penalty[inner],
        hour=column_block,
        upper=upper,
        upper_by_plan=upper_by_plan,
        matrix=matrix[order],
        matrix_by_plan=by_plan,
        row_lower=row_lower[order],
        row_upper=row_upper[order],
        row_hour=block[order].astype(np.int32),
        typical_flow=problem.typical_flow,
        tolerance=problem.tolerance,
    )
    return Separation(
        separated,
        is_link=np.diff(by_plan[:, plans:].indptr) > 0,
        allocation_rows=position[rows : rows + count],
        _linking=linking,
        _inner=~is_linking,
        _usage=usage,
        _source_row=np.concatenate([np.arange(rows), parent, np.full(known, -1)])[order].astype(np.int32),
        _row_of_source=position[:rows].astype(np.int32),
    )
