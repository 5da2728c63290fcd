"""One diagonal block of the Newton system: a run of hours, and what it adds to the Schur complement.

Its vectors run over its own rows in order of elimination, then its linking rows, then its plan columns.
"""

import numpy as np
from scipy import sparse

from gtep.solve.ipm import cholesky, columns
from gtep.solve.ipm.ordering import Orders, elimination_order
from gtep.solve.ipm.standard_form import StandardForm
from gtep.solve.ipm.symbolic import analyse
from gtep.solve.presolve.two_stage import span_of

DUAL_REG = 1e-10
"""Reins in the duals of rows with no interior, such as an empty storage unit's."""


class DiagonalBlock:
    def __init__(self, form: StandardForm, number: int, known_orders: Orders) -> None:
        self.columns = span_of(form.column_block, number)
        own_rows = span_of(form.row_block, number)
        self._cost, self._upper = form.cost[self.columns], form.upper[self.columns]
        own, by_plan = form.matrix[own_rows, self.columns], form.matrix_by_plan[own_rows]
        linking, bounding = form.matrix[form.linking, self.columns], form.upper_by_plan[self.columns]
        touched = np.flatnonzero(np.diff(linking.indptr))
        self.plan = np.union1d(by_plan.indices, bounding.indices)
        self.border = np.concatenate([touched, linking.shape[0] + self.plan])
        """The block's linking rows and plan columns, as positions in the Schur complement"""
        self._size, self._first_plan = own.shape[0], own.shape[0] + len(touched)
        self.is_diagonal = not self._size and not len(self.plan) and len(set(linking.indices)) == linking.nnz
        """As for the slacks of the linking rows. Its term is then a vector"""

        outer = [linking[touched], bounding[:, self.plan].T.tocsr()]
        by_plan = sparse.hstack(
            [sparse.csr_array((self._size, self._first_plan)), by_plan[:, self.plan]], "csr"
        )
        pattern = own.astype(bool) @ sparse.vstack([own, *outer], "csr").astype(bool).T + by_plan.astype(bool)
        pattern.sort_indices()
        order = elimination_order(pattern, form.row_hour[own_rows], known_orders)
        self.fronts, order = analyse(pattern, order)
        self.rows = np.concatenate([own_rows.start + order, form.linking.start + touched])
        self._by_plan = compressed(by_plan[order])
        self._by_column = compressed(sparse.vstack([own[order], *outer], "csr").tocsc())
        self._by_front = cholesky.columns_by_front(self.fronts, self._by_column)
        self._total = pattern.shape[1]
        self._factor, self._weights = np.empty(self.fronts.first_entry[-1]), np.empty((len(self._cost), 2))
        self._term = np.empty((0 if self.is_diagonal else len(self.border),) * 2)

    def measure(
        self, duals: np.ndarray, slack: np.ndarray, multiplier: np.ndarray, residual: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        """Fill its dual `residual`. Returns its activity, its multipliers and rents on `plan`, and sums."""
        own, used, rents = np.zeros((3, self._total))
        own[: self._first_plan] = duals[self.rows]
        arguments = (self._cost, self._upper, slack, multiplier, own, residual, used, rents)
        sums = columns.measure(self._by_column, self._first_plan, *arguments)
        return used[: self._first_plan], used[self._first_plan :], rents[self._first_plan :], np.array(sums)

    def factorise(self, slack: np.ndarray, multiplier: np.ndarray) -> np.ndarray:
        """Eliminate the dispatch and the block's own rows. Returns its term of the Schur complement."""
        if self.is_diagonal:
            (pointers, rows, values), size = self._by_column, self._total
            columns.eliminate(self._by_column, size, size, slack, multiplier, self._weights, np.zeros((0, 0)))
            return np.bincount(rows, np.repeat(self._weights[:, 0], np.diff(pointers)) * values**2, size)
        schur, first_plan = self._term, self._first_plan
        schur.fill(0)
        columns.eliminate(self._by_column, self._size, first_plan, slack, multiplier, self._weights, schur)
        schur[np.diag_indices(first_plan - self._size)] *= 1 + 1e-14
        matrices = self._by_front, self._by_column, self._by_plan
        scratch = cholesky.scratch_for(self.fronts, self._total)
        cholesky.factorise(
            self.fronts, *matrices, first_plan, self._weights, DUAL_REG, self._factor, schur, scratch
        )
        return schur

    def reduce_rhs(self, row_residual: np.ndarray, residual: np.ndarray, centring: np.ndarray) -> np.ndarray:
        """The block's part of the Schur system's right-hand side. `back_substitute` completes the solve."""
        self._vector = vector = np.zeros(self._total)
        vector[: self._size] = row_residual[self.rows[: self._size]]
        columns.reduce_rhs(
            self._by_column,
            self._first_plan,
            self._weights,
            residual[self.columns],
            centring[self.columns],
            vector,
        )
        cholesky.solve_forward(self.fronts, self._factor, vector, np.empty(self._total))
        return vector[self._size :]

    def back_substitute(
        self,
        border: np.ndarray,
        residual: np.ndarray,
        centring: np.ndarray,
        step: np.ndarray,
        adds: bool,
        duals: np.ndarray,
    ) -> np.ndarray:
        """From the Schur system's solution, fill its part of `step` and `duals`. Returns its activity."""
        vector, used = self._vector, np.zeros(self._total)
        residual, centring, step = (part[self.columns] for part in (residual, centring, step))
        vector[self._size :] = border[self.border]
        cholesky.solve_backward(self.fronts, self._factor, vector, np.empty(self._total))
        duals[self.rows[: self._size]] = vector[: self._size]
        columns.back_substitute(
            self._by_column, self._first_plan, self._weights, residual, centring, vector, step, adds, used
        )
        return used[: self._first_plan]

    def upper_rise(self, plan_change: np.ndarray) -> np.ndarray:
        rise = np.zeros(len(self._cost))
        if plan_change[self.plan].any():
            columns.upper_rise(self._by_column, self._first_plan, plan_change[self.plan], rise)
        return rise


def compressed(matrix: sparse.csr_array | sparse.csc_array) -> cholesky.Compressed:
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data
