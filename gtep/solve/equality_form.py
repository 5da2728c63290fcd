"""A `TwoStage` with equality rows, as the interior-point method needs it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from gtep.model.program import NO_HOUR
from gtep.solve.two_stage import TwoStage, entry_rows, selector


@dataclass(frozen=True)
class EqualityForm:
    """Minimise offset + cost @ u, where u is dispatch and slack y followed by the plan x, subject to

    matrix @ y + matrix_by_plan @ x = rhs, and 0 <= u <= width + (width_by_plan @ x, 0).

    The first `band_rows` rows are in order of hour, and reach back one hour at most.
    """

    offset: float
    cost: np.ndarray
    is_penalty: np.ndarray
    width: np.ndarray
    width_by_plan: sparse.csr_array
    matrix: sparse.csr_array
    matrix_by_plan: sparse.csr_array
    rhs: np.ndarray
    band_rows: int

    @property
    def plan(self) -> slice:
        return slice(self.matrix.shape[1], None)

    @property
    def dispatch(self) -> slice:
        return slice(0, self.matrix.shape[1])

    @cached_property
    def transpose(self) -> sparse.csr_array:
        return self.matrix.T.tocsr()

    @cached_property
    def width_transpose(self) -> sparse.csr_array:
        return self.width_by_plan.T.tocsr()

    @cached_property
    def _row_size(self) -> np.ndarray:
        largest = self.width[self.dispatch] + abs(self.width_by_plan) @ self.width[self.plan]
        return (
            np.abs(self.rhs) + abs(self.matrix) @ largest + abs(self.matrix_by_plan) @ self.width[self.plan]
        )

    def row_residual(self, columns: np.ndarray) -> np.ndarray:
        return self.rhs - self.matrix @ columns[self.dispatch] - self.matrix_by_plan @ columns[self.plan]

    def reduced_cost(self, duals: np.ndarray) -> np.ndarray:
        return self.cost - np.concatenate([duals @ self.matrix, duals @ self.matrix_by_plan])

    def room(self, columns: np.ndarray) -> np.ndarray:
        """How far each column is below its ceiling."""
        room = self.width - columns
        room[self.dispatch] += self.width_transpose.T @ columns[self.plan]
        return room

    def plan_reduced_cost(self, reduced: np.ndarray) -> np.ndarray:
        """Each plan column's reduced cost, less what the dispatch that it allows would gain."""
        return reduced[self.plan] + self.width_transpose @ np.minimum(reduced[self.dispatch], 0)

    def dual_bound(self, duals: np.ndarray, reduced: np.ndarray) -> float:
        """The lower bound that these row multipliers prove, whatever they are."""
        gain = np.minimum(np.concatenate([reduced[self.dispatch], self.plan_reduced_cost(reduced)]), 0)
        rounding = np.finfo(float).eps * (np.abs(duals) @ self._row_size)
        return float(self.offset + duals @ self.rhs + gain @ self.width - rounding)

    def pinned(
        self, is_pinned: np.ndarray, plan: np.ndarray
    ) -> tuple["EqualityForm", np.ndarray, np.ndarray]:
        """Fix these plan columns at `plan`, 0 elsewhere. Return the form, and the columns and rows left."""
        width, width_by_plan = (
            self.width[self.dispatch] + self.width_by_plan @ plan,
            self.width_by_plan[:, ~is_pinned],
        )
        is_open = (width > 1e-12) | (np.diff(width_by_plan.indptr) > 0)
        matrix, by_plan = self.matrix[:, is_open], self.matrix_by_plan[:, ~is_pinned]
        has_dispatch = np.diff(matrix.indptr) > 0
        in_band = has_dispatch & (np.arange(len(self.rhs)) < self.band_rows)
        in_border = ~in_band & (has_dispatch | (np.diff(by_plan.indptr) > 0))
        rows = np.concatenate([np.flatnonzero(in_band), np.flatnonzero(in_border)])
        kept = np.concatenate([is_open, ~is_pinned])
        form = EqualityForm(
            offset=self.offset + float(self.cost[self.plan] @ plan),
            cost=self.cost[kept],
            is_penalty=self.is_penalty[kept],
            width=np.concatenate([width, self.width[self.plan]])[kept],
            width_by_plan=width_by_plan[is_open],
            matrix=matrix[rows],
            matrix_by_plan=by_plan[rows],
            rhs=(self.rhs - self.matrix_by_plan @ plan)[rows],
            band_rows=int(in_band.sum()),
        )
        return form, kept, rows


def distant_rows(problem: TwoStage) -> np.ndarray:
    """Which rows reach beyond their own hour and the one before."""
    rows = entry_rows(problem.matrix)
    age = problem.row_hour[rows] - problem.hour[problem.matrix.indices]
    is_distant = problem.row_hour == NO_HOUR
    is_distant[rows[(age < 0) | (age > 1)]] = True
    return is_distant


def equality_form(problem: TwoStage) -> tuple[EqualityForm, np.ndarray]:
    """Return the form, its plan measured from the lower limits, and the problem's row for each row."""
    is_distant = distant_rows(problem)
    order = np.argsort(is_distant, kind="stable")
    least, most = problem.row_extremes()
    is_floor = np.isfinite(problem.row_lower)
    # Twice the room that a slack can use, so that its ceiling never binds.
    room = np.where(
        is_floor,
        np.minimum(problem.row_upper - problem.row_lower, 2 * (most - problem.row_lower)),
        2 * (problem.row_upper - least),
    )
    loose = np.flatnonzero(room > 0)
    slack = selector(loose, np.arange(len(loose)), np.where(is_floor[loose], -1, 1), (len(room), len(loose)))

    lowest = problem.plan_lower
    rhs = np.where(is_floor, problem.row_lower, problem.row_upper) - problem.matrix_by_plan @ lowest
    unwidened = sparse.csr_array((len(loose), len(lowest)))
    form = EqualityForm(
        offset=problem.offset + float(problem.plan_cost @ lowest),
        cost=np.concatenate([problem.cost, np.zeros(len(loose)), problem.plan_cost]),
        is_penalty=np.pad(problem.plan_is_penalty, (len(problem.cost) + len(loose), 0)),
        width=np.concatenate(
            [problem.width + problem.width_by_plan @ lowest, room[loose], problem.plan_upper - lowest]
        ),
        width_by_plan=sparse.vstack([problem.width_by_plan, unwidened], format="csr"),
        matrix=sparse.hstack([problem.matrix, slack], format="csr")[order],
        matrix_by_plan=problem.matrix_by_plan[order],
        rhs=rhs[order],
        band_rows=int(np.count_nonzero(~is_distant)),
    )
    return form, order
