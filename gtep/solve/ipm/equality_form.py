"""A `TwoStage` with equality rows, in pieces of time that can be worked on side by side."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from gtep.lp.program import NO_HOUR
from gtep.lp.sparse import entry_rows, selector
from gtep.solve.presolve.two_stage import TwoStage

_COLUMNS_PER_PIECE = 40_000
_MOST_LOCAL_PLAN_COLUMNS = 100
_MOST_CUT_ROWS, _FEWEST_PIECES_FOR_THAT = 800, 8


@dataclass(frozen=True)
class EqualityForm:
    """Minimise offset + cost @ u, where u is dispatch and slack y followed by the plan x, subject to

    matrix @ y + matrix_by_plan @ x = rhs, and 0 <= u <= width + (width_by_plan @ x, 0).

    Band rows come first, in order of hour. Each holds columns of one piece, from its own hour or the one
    before. All other rows are distant, and form a border to the band together with the plan.
    """

    offset: float
    cost: np.ndarray
    is_penalty: np.ndarray
    width: np.ndarray
    width_by_plan: sparse.csr_array
    matrix: sparse.csr_array
    matrix_by_plan: sparse.csr_array
    rhs: np.ndarray
    column_piece: np.ndarray
    """For each of y, in rising order"""
    band_piece: np.ndarray
    """For each band row"""

    @property
    def plan(self) -> slice:
        return slice(len(self.column_piece), None)

    @property
    def dispatch(self) -> slice:
        return slice(0, len(self.column_piece))

    @property
    def distant(self) -> slice:
        return slice(len(self.band_piece), None)

    def is_yearly(self) -> np.ndarray:
        """Which columns appear in distant rows only."""
        band, is_yearly = slice(0, self.distant.start), np.ones(len(self.cost), dtype=bool)
        is_yearly[self.matrix[band].indices] = False
        for matrix in (self.matrix_by_plan[band], self.width_by_plan):
            is_yearly[self.plan.start + matrix.indices] = False
        return is_yearly

    def row_residual(self, columns: np.ndarray) -> np.ndarray:
        return self.rhs - self.matrix @ columns[self.dispatch] - self.matrix_by_plan @ columns[self.plan]

    def room(self, columns: np.ndarray) -> np.ndarray:
        """How far each column is below its ceiling."""
        room = self.width - columns
        room[self.dispatch] += self.width_by_plan @ columns[self.plan]
        return room

    def priced(self, duals: np.ndarray) -> tuple[np.ndarray, float]:
        """Each plan column's cost less its worth at these duals, and the lower bound that they prove."""
        gain = np.minimum(self.cost[self.dispatch] - duals @ self.matrix, 0)
        reduced = self.cost[self.plan] - duals @ self.matrix_by_plan + gain @ self.width_by_plan
        return reduced, self.bound(duals, float(gain @ self.width[self.dispatch]), reduced)

    def bound(self, duals: np.ndarray, dispatch_gain: float, plan_reduced_cost: np.ndarray) -> float:
        plan_gain = np.minimum(plan_reduced_cost, 0) @ self.width[self.plan]
        rounding = np.finfo(float).eps * (np.abs(duals) @ self._row_size)
        return float(self.offset + duals @ self.rhs + dispatch_gain + plan_gain - rounding)

    def pinned(self, plan: np.ndarray) -> tuple["EqualityForm", np.ndarray, np.ndarray]:
        """Fix the plan's columns that are not NaN. Return the form, and the columns and rows left."""
        is_free, plan = np.isnan(plan), np.nan_to_num(plan)
        width = self.width[self.dispatch] + self.width_by_plan @ plan
        width_by_plan = self.width_by_plan[:, is_free]
        is_open = (width > 1e-12) | (np.diff(width_by_plan.indptr) > 0)
        matrix, by_plan = self.matrix[:, is_open], self.matrix_by_plan[:, is_free]
        has_dispatch = np.diff(matrix.indptr) > 0
        band = np.flatnonzero(has_dispatch[: self.distant.start])
        is_distant = has_dispatch | (np.diff(by_plan.indptr) > 0)
        is_distant[band] = False
        rows, kept = np.concatenate([band, np.flatnonzero(is_distant)]), np.concatenate([is_open, is_free])
        form = EqualityForm(
            offset=self.offset + float(self.cost[self.plan] @ plan),
            cost=self.cost[kept],
            is_penalty=self.is_penalty[kept],
            width=np.concatenate([width, self.width[self.plan]])[kept],
            width_by_plan=width_by_plan[is_open],
            matrix=matrix[rows],
            matrix_by_plan=by_plan[rows],
            rhs=(self.rhs - self.matrix_by_plan @ plan)[rows],
            column_piece=self.column_piece[is_open],
            band_piece=self.band_piece[band],
        )
        return form, kept, rows

    @cached_property
    def _row_size(self) -> np.ndarray:
        largest_plan = self.width[self.plan]
        largest = self.width[self.dispatch] + abs(self.width_by_plan) @ largest_plan
        return np.abs(self.rhs) + abs(self.matrix) @ largest + abs(self.matrix_by_plan) @ largest_plan


def plan_reach(problem: TwoStage) -> np.ndarray:
    """For each plan column that hours read, roughly what share of them do: a day's, for a level."""
    readers = problem.width_by_plan, problem.matrix_by_plan[: problem.hourly_rows]
    reads = np.bincount(np.concatenate([matrix.indices for matrix in readers]))
    return np.minimum(1, 2 * reads[reads > 0] / (problem.hour.max(initial=0) + 1))


def distant_rows(problem: TwoStage, piece_of_hour: np.ndarray | None = None) -> np.ndarray:
    """Which rows reach beyond their own hour and the one before, or into another piece."""
    rows = entry_rows(problem.matrix)
    reader, read = problem.row_hour[rows], problem.hour[problem.matrix.indices]
    is_far = (read > reader) | (read < reader - 1)
    if piece_of_hour is not None:
        is_far |= piece_of_hour[reader] != piece_of_hour[read]
    is_distant = problem.row_hour == NO_HOUR
    is_distant[rows[is_far]] = True
    return is_distant


def equality_form(
    problem: TwoStage, block_of_hour: np.ndarray
) -> tuple[EqualityForm, np.ndarray, np.ndarray]:
    """Return the form, whose plan starts from 0, and where the problem's dispatch and rows are in it."""
    piece_of_hour = _piece_of_hour(problem, block_of_hour)
    is_distant = distant_rows(problem, piece_of_hour)
    rows = np.argsort(is_distant, kind="stable")

    least, most = problem.row_extremes()
    lower, upper, is_floor = problem.row_lower, problem.row_upper, np.isfinite(problem.row_lower)
    # Twice the room that a slack can use, so that its ceiling never binds.
    room = np.minimum(upper - lower, 2 * np.where(is_floor, most - lower, upper - least))
    loose = np.flatnonzero(room > 0)
    slack = selector(loose, np.arange(len(loose)), np.where(is_floor[loose], -1, 1), (len(room), len(loose)))
    slack_piece = np.where(is_distant[loose], piece_of_hour[-1] + 1, piece_of_hour[problem.row_hour[loose]])
    column_piece = np.concatenate([piece_of_hour[problem.hour], slack_piece])
    columns = np.argsort(column_piece, kind="stable")

    lowest, unwidened = problem.plan_lower, sparse.csr_array((len(loose), len(problem.plan_cost)))
    width = np.concatenate([problem.width + problem.width_by_plan @ lowest, room[loose]])
    form = EqualityForm(
        offset=problem.offset + float(problem.plan_cost @ lowest),
        cost=np.concatenate([np.pad(problem.cost, (0, len(loose)))[columns], problem.plan_cost]),
        is_penalty=np.pad(problem.plan_is_penalty, (len(columns), 0)),
        width=np.concatenate([width[columns], problem.plan_upper - lowest]),
        width_by_plan=sparse.vstack([problem.width_by_plan, unwidened], format="csr")[columns],
        matrix=sparse.hstack([problem.matrix, slack], format="csr")[rows][:, columns],
        matrix_by_plan=problem.matrix_by_plan[rows],
        rhs=(np.where(is_floor, lower, upper) - problem.matrix_by_plan @ lowest)[rows],
        column_piece=column_piece[columns],
        band_piece=piece_of_hour[problem.row_hour[~is_distant]],
    )
    return form, np.argsort(columns, kind="stable")[: len(problem.cost)], np.argsort(rows, kind="stable")


def _piece_of_hour(problem: TwoStage, block_of_hour: np.ndarray) -> np.ndarray:
    """Runs of blocks that fit the processor's cache, unless cutting so often would bloat the border."""
    blocks = block_of_hour[-1] + 1
    rows_per_cut = (distant_rows(problem, block_of_hour).sum() - distant_rows(problem).sum()) / blocks
    most = max(_FEWEST_PIECES_FOR_THAT, _MOST_CUT_ROWS / max(rows_per_cut, 1))
    if np.count_nonzero(plan_reach(problem) < 0.25) > _MOST_LOCAL_PLAN_COLUMNS:
        return block_of_hour
    pairs = round(min(len(problem.cost) / _COLUMNS_PER_PIECE, most) / 2)
    return block_of_hour * min(max(1, 2 * pairs), blocks) // blocks
