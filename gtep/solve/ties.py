"""Move a solution among the points that cost no more. A move that would break any row is not made."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from gtep.errors import SolveError
from gtep.lp import highs
from gtep.lp.program import NO_HOUR, USER, Program
from gtep.lp.sparse import without_singleton_rows
from gtep.solve.options import DEFAULTS, Options
from gtep.solve.presolve.scaling import with_rows_in_range
from gtep.solve.solution import Solution, with_detached_rows_held

_TOLERANCE = 1e-6
_HIGHS_OPTIONS = {"simplex_iteration_limit": 100_000, "mip_max_nodes": 100, "mip_feasibility_tolerance": 1e-7}


class Ties:
    def __init__(
        self, program: Program, solution: Solution, options: Options = DEFAULTS, gap: float = 0
    ) -> None:
        """`gap` is that of the solve that gave the duals."""
        own, duals = options.ties, solution.duals
        tied_price = float(np.clip(own.tied_price_over_gap * gap, own.tied_price, own.max_tied_price))
        self.options = own if duals is None else replace(own, tied_price=tied_price)
        if solution.dispatch:
            program = with_detached_rows_held(program, solution)
            duals = None if duals is None else np.pad(duals, (0, len(program.cost)))
        if any(block.owner == USER for block in program.constraints.values()):  # They may be in any units.
            program, unit = with_rows_in_range(program, options.scaling)
            duals = None if duals is None else duals * unit
        self.program, self.duals, self.values = program, duals, solution.values.copy()
        self._activity = program.matrix @ self.values
        self._warm_start = highs.WarmStart()
        """Batches of hours are much alike"""

    @cached_property
    def reduced_cost(self) -> np.ndarray:
        return (
            self.program.cost if self.duals is None else self.program.cost - self.duals @ self.program.matrix
        )

    @cached_property
    def is_tied(self) -> np.ndarray:
        """The columns that can move on the optimal face. Without duals, those that cost nothing."""
        program = self.program
        is_tied = np.abs(self.reduced_cost) <= self.options.tied_price * self._weights(program.column_hours())
        return is_tied & (program.lower < program.upper) & ~program.is_integer & ~program.is_penalty

    def move(self, columns: np.ndarray, values: np.ndarray, groups: np.ndarray) -> None:
        """Give columns new values, each group all together or not at all. The arguments broadcast."""
        columns, values, groups = (part.ravel() for part in np.broadcast_arrays(columns, values, groups))
        if (moves := values != self.values[columns]).any():
            columns = columns[moves]
            self._move(self.program.matrix[:, columns].tocsc(), columns, values[moves], groups[moves])

    def move_toward(self, columns: np.ndarray, targets: np.ndarray, is_all_or_nothing: np.ndarray) -> None:
        """Take each column in turn as near its target as its rows allow: a ratio test."""
        program, matrix = self.program, self.program.matrix[:, columns].tocsc()
        for position, (column, target) in enumerate(zip(columns, targets, strict=True)):
            entries = slice(*matrix.indptr[position : position + 2])
            rows, rise = matrix.indices[entries], matrix.data[entries] * (target - self.values[column])
            limit = np.where(rise > 0, program.row_upper[rows], program.row_lower[rows])
            room, need = np.maximum((limit - self._activity[rows]) * np.sign(rise), 0), np.abs(rise)
            is_short = need > room + _TOLERANCE
            step = np.min(room[is_short] / need[is_short], initial=1.0)
            if step == 1 or not is_all_or_nothing[position]:
                self._activity[rows] += step * rise
                self.values[column] = target - (1 - step) * (target - self.values[column])

    def minimise(
        self,
        batches: list[np.ndarray],
        weight: np.ndarray,
        target: np.ndarray | None = None,
        *,
        keeps_active_rows: bool = True,
        least_gain: float = _TOLERANCE,
    ) -> None:
        """Minimise weight @ |x - target| over each batch of columns in turn, with all others held."""
        if not batches:
            return
        matrix, end = self.program.matrix[:, np.concatenate(batches)].tocsc(), 0
        for columns in batches:
            part, end = matrix[:, end : end + len(columns)], end + len(columns)
            offset = self.values[columns] - (0 if target is None else target[columns])
            with suppress(SolveError):  # The solution stays as the solver left it.
                change = self._best_change(part, columns, weight[columns], offset, keeps_active_rows)
                if weight[columns] @ (np.abs(offset) - np.abs(offset + change)) > least_gain:
                    self._move(
                        part, columns, self.values[columns] + change, np.zeros(len(columns), dtype=int)
                    )

    def undo(
        self,
        columns: np.ndarray,
        size: np.ndarray,
        unchanged: np.ndarray,
        may_move: np.ndarray,
        least_gain: float,
    ) -> bool:
        """Bring decisions as near to `unchanged` as costs no more. False if that LP is too large."""
        others = np.flatnonzero(may_move)
        if len(others) > self.options.max_columns_at_once:
            return False
        weight, target = np.zeros((2, len(self.values)))
        weight[columns], target[columns] = size, unchanged
        is_relaxed = not self.program.is_integer[columns].any()
        batch = np.concatenate([columns, others])
        self.minimise([batch], weight, target, keeps_active_rows=is_relaxed, least_gain=least_gain)
        return True

    def _best_change(
        self, part: sparse.csc_array, columns: np.ndarray, weight: np.ndarray, offset: np.ndarray, holds: bool
    ) -> np.ndarray:
        """The LP is in the change, so that no change at all is exactly feasible."""
        program, values = self.program, self.values[columns]
        rows, row = np.unique(part.indices, return_inverse=True)
        row_lower = np.minimum(program.row_lower[rows] - self._activity[rows], 0)
        row_upper = np.maximum(program.row_upper[rows] - self._activity[rows], 0)
        if holds:  # By complementary slackness, a row with a price stays active.
            row_lower[self._is_priced[rows]] = row_upper[self._is_priced[rows]] = 0
        matrix = sparse.csc_array((part.data, row, part.indptr), shape=(len(rows), len(columns))).tocsr()
        lower, upper = (
            np.minimum(program.lower[columns] - values, 0),
            np.maximum(program.upper[columns] - values, 0),
        )

        matrix, row_lower, row_upper = without_singleton_rows(matrix, row_lower, row_upper, lower, upper)
        cost_row = sparse.csr_array(program.cost[None, columns] / (program.hour_weight.mean() or 1))
        matrix = sparse.vstack([matrix, cost_row], format="csc")

        # A weighted column that can be on both sides of its target gets a second column for the side below.
        split = np.flatnonzero((weight > 0) & (offset + lower < 0) & (offset + upper > 0))
        cost, below = np.where(offset + upper > 0, weight, -weight), np.minimum(offset[split], 0)
        below_lower = offset[split] + lower[split] - below
        lower[split], upper[split] = -np.maximum(offset[split], 0), upper[split] + below
        is_integer = np.pad(program.is_integer[columns], (0, len(split)))
        matrix = sparse.hstack([matrix, matrix[:, split]], format="csc")
        is_large = holds and len(columns) > self.options.max_columns_without_presolve
        solver = highs.new_solver(
            np.concatenate([cost, -weight[split]]),
            np.concatenate([lower, below_lower]),
            np.concatenate([upper, -below]),
            matrix,
            np.append(row_lower, -np.inf),
            np.append(row_upper, 0),
            is_integer,
            presolve="on" if is_large or is_integer.any() else "off",
            **_HIGHS_OPTIONS,
        )
        self._warm_start.run(solver, matrix)
        if not highs.has_feasible_point(solver):
            return np.zeros(len(columns))
        change, more = np.split(np.array(solver.getSolution().col_value), [len(columns)])
        change[split] += more
        return np.where(program.is_integer[columns], change.round(), change)

    def _move(
        self, part: sparse.csc_array, columns: np.ndarray, values: np.ndarray, groups: np.ndarray
    ) -> None:
        program, column = self.program, np.repeat(np.arange(len(columns)), np.diff(part.indptr))
        values = np.clip(values, program.lower[columns], program.upper[columns])
        rows, row = np.unique(part.indices, return_inverse=True)
        before, effect = self._activity[rows], part.data * (values - self.values[columns])[column]
        tolerance = _TOLERANCE + 1e-9 * np.bincount(row, np.abs(effect), len(rows))
        least = np.minimum(program.row_lower[rows], before) - tolerance
        most = np.maximum(program.row_upper[rows], before) + tolerance
        is_allowed = np.ones(groups.max() + 1, dtype=bool)
        while True:
            is_moved = is_allowed[groups]
            after = before + np.bincount(row, effect * is_moved[column], len(rows))
            if not (is_broken := (after < least) | (after > most)).any():
                break
            is_allowed[groups[column[is_broken[row]]]] = False
        self._activity[rows], self.values[columns[is_moved]] = after, values[is_moved]

    @cached_property
    def _is_priced(self) -> np.ndarray:
        if self.duals is None:
            return np.zeros(len(self._activity), dtype=bool)
        return np.abs(self.duals) > self.options.tied_price * self._weights(self.program.row_hours())

    def _weights(self, hours: np.ndarray) -> np.ndarray:
        return np.where(hours == NO_HOUR, 1.0, self.program.hour_weight[hours])
