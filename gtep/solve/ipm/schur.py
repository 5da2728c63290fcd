"""Factorise the Schur complement, which is symmetric and quasi-definite.

It is a sparse matrix plus a dense term from each diagonal block. The terms are taken in order by the frontal
method (Irons 1970): what no later term touches is eliminated, so years and futures add to the work linearly.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from gtep.lp.sparse import entry_rows, largest_entries, scaled
from gtep.solve.ipm.compiled import kernel
from gtep.solve.options import FactorOptions

Solve = Callable[[np.ndarray], np.ndarray]
_RUIZ_ROUNDS = 3


class _Front(NamedTuple):
    terms: range
    indices: np.ndarray
    """Its pivots, and then all else that it touches"""
    definite: int
    """How many of the pivots, which come first, are plan columns that terms touch"""
    pivots: int


class SchurPattern:
    """Of `constant`, and of terms at these `borders`. The first `rows` positions are rows, the rest plan."""

    def __init__(
        self, constant: sparse.csr_array, borders: Sequence[np.ndarray], rows: int, options: FactorOptions
    ) -> None:
        self._constant, self._borders, size = constant, borders, constant.shape[0]
        last_term = np.full(size, -1)
        for number, border in enumerate(borders):
            last_term[border] = number
        self._is_definite = (last_term >= 0) & (np.arange(size) >= rows)
        self._is_short = np.zeros(size, dtype=bool)
        if size > options.largest_dense:  # Rows that join a few plan columns, as across years, go first.
            is_short = (last_term < 0) & (np.diff(constant.indptr) <= options.max_entries_of_short_row + 1)
            self._is_short[:rows] = is_short[:rows]
        self._short = constant[self._is_short].multiply(~self._is_short).tocsr()
        self._short.eliminate_zeros()
        self._kept = scaled(constant, 1.0 - self._is_short, 1.0 - self._is_short)
        self.fronts = self._plan_fronts(last_term, options)
        loosest = max((np.count_nonzero(last_term[f.indices] < 0) for f in self.fronts), default=0)
        self._is_sparse = loosest > options.largest_dense

    @property
    def flops(self) -> float:
        if self._is_sparse:
            return sum(len(border) ** 3 for border in self._borders)
        return sum(float(front.pivots) * len(front.indices) ** 2 for front in self.fronts)

    def _plan_fronts(self, last_term: np.ndarray, options: FactorOptions) -> list[_Front]:
        graph = (abs(self._kept) + abs(self._short.T) @ abs(self._short)).tocsr()
        graph.eliminate_zeros()
        due, last, rows = last_term.copy(), max(len(self._borders), 1) - 1, entry_rows(graph)
        while (is_reached := (due[rows] < 0) & (due[graph.indices] >= 0)).any():
            np.maximum.at(due, rows[is_reached], due[graph.indices[is_reached]])
        due[due < 0] = last

        fronts, first = [], 0
        is_left, is_held = ~self._is_short, np.zeros(len(due), dtype=bool)
        for number in range(last + 1):
            if self._borders:
                is_held[self._borders[number]] = True
            is_due = is_left & (due <= number)
            is_worth_it = is_due.sum() >= max(options.min_pivots, (is_held & is_left).sum() / 2)
            if is_due.any() and (number == last or (is_worth_it and len(due) > options.largest_dense)):
                is_left &= ~is_due
                is_held[graph[is_due].indices] = True
                is_definite = is_due & self._is_definite
                is_definite &= is_definite.sum() >= options.min_pivots
                groups = [
                    np.flatnonzero(mask) for mask in (is_definite, is_due & ~is_definite, is_held & is_left)
                ]
                terms = range(first, min(number + 1, len(self._borders)))
                fronts.append(_Front(terms, np.concatenate(groups), len(groups[0]), int(is_due.sum())))
                first = number + 1
        return fronts

    def factorise(self, diagonal: np.ndarray, terms: Sequence[np.ndarray]) -> Solve:
        """With `diagonal` added. A term has its entries on and above the diagonal."""
        if self._is_sparse:
            return _sparse_lu(self._constant + sparse.diags_array(diagonal), self._borders, terms)
        is_short, short = self._is_short, self._short
        inverse = 1 / (self._constant.diagonal() + diagonal)[is_short]
        matrix = self._kept + sparse.diags_array(diagonal * ~is_short)
        if len(inverse):
            matrix -= short.T @ scaled(short, rows=inverse)
        upper, eliminations = sparse.triu(matrix, format="coo"), []
        is_waiting, held, update = np.ones(upper.nnz, dtype=bool), np.zeros(0, int), np.zeros((0, 0))
        for front in self.fronts:
            position = np.full(len(diagonal), len(diagonal))
            position[front.indices] = np.arange(len(front.indices))
            dense = np.zeros((len(front.indices),) * 2)
            near, far = np.sort([position[upper.row], position[upper.col]], axis=0)
            is_own = is_waiting & (near < front.pivots) & (upper.data != 0)
            dense[near[is_own], far[is_own]] = upper.data[is_own]
            is_waiting &= ~is_own
            _add_upper(dense, position[held], np.ascontiguousarray(update))
            for number in front.terms:
                _add_upper(dense, position[self._borders[number]], terms[number])

            held, update, pivots = front.indices, dense, front.pivots
            if front.definite and (step := _by_cholesky(update, held, front.definite)):
                eliminations.append(step[0])
                held, update, pivots = held[front.definite :], step[1], pivots - front.definite
            if pivots:
                elimination, update = _by_lu(update, held, pivots)
                eliminations.append(elimination)
                held = held[pivots:]

        def solve(rhs: np.ndarray) -> np.ndarray:
            vector = rhs - (rhs[is_short] * inverse) @ short
            for step in eliminations:
                vector[step.pivots] = own = step.forward(vector[step.pivots])
                vector[step.rest] -= own @ step.across
            for step in reversed(eliminations):
                vector[step.pivots] = step.backward(vector[step.pivots], step.across @ vector[step.rest])
            vector[is_short] = (rhs[is_short] - short @ vector) * inverse
            return vector

        return solve


class _Elimination(NamedTuple):
    pivots: np.ndarray
    rest: np.ndarray
    across: np.ndarray
    forward: Solve
    backward: Callable[[np.ndarray, np.ndarray], np.ndarray]


def _by_cholesky(
    upper: np.ndarray, indices: np.ndarray, count: int
) -> tuple[_Elimination, np.ndarray] | None:
    """Eliminate a negative definite leading block, unless rounding has made it something else."""
    lower = upper.T  # As LAPACK sees it.
    factor, fault = lapack.dpotrf(np.negative(lower[:count, :count], order="F"), True, False, True)
    if fault:
        return None
    across, update = lower[count:, :count], lower[count:, count:]
    if len(update):
        across = blas.dtrsm(-1.0, factor, across, side=1, lower=True, trans_a=True)
        update = blas.dsyrk(1.0, across, 1.0, update, lower=True)
    elimination = _Elimination(
        indices[:count],
        indices[count:],
        across.T,
        lambda rhs: blas.dtrsv(factor, rhs, lower=True),
        lambda own, known: blas.dtrsv(factor, -own - known, lower=True, trans=True),
    )
    return elimination, update.T


def _by_lu(upper: np.ndarray, indices: np.ndarray, count: int) -> tuple[_Elimination, np.ndarray]:
    """Eliminate a leading block with partial pivoting, after Ruiz equilibration."""
    dense, scale = np.ascontiguousarray(upper[:count, :count]), np.ones(count)
    _mirror(dense)
    for _ in range(_RUIZ_ROUNDS):
        factor = 1 / np.sqrt(np.maximum(dense.max(axis=1), -dense.min(axis=1)))
        dense *= factor
        dense *= factor[:, None]
        scale *= factor
    lower_upper, swaps, _ = lapack.dgetrf(dense.T, overwrite_a=True)

    def solve(rhs: np.ndarray) -> np.ndarray:
        return (lapack.dgetrs(lower_upper, swaps, (rhs.T * scale).T)[0].T * scale).T

    coupling = upper[:count, count:]
    across = solve(coupling) if coupling.size else coupling.copy()
    elimination = _Elimination(
        indices[:count], indices[count:], across, np.copy, lambda own, known: solve(own) - known
    )
    return elimination, upper[count:, count:] - coupling.T @ across


def _sparse_lu(constant: sparse.sparray, borders: Sequence[np.ndarray], terms: Sequence[np.ndarray]) -> Solve:
    """For long chains of plan columns, such as a level for each day of the year."""
    from scipy.sparse.linalg import splu

    matrix, scale = constant.tocsr(), np.ones(constant.shape[0])
    for positions, term in zip(borders, terms, strict=True):
        full = sparse.coo_array(term + np.triu(term, 1).T)
        matrix += sparse.coo_array((full.data, (positions[full.row], positions[full.col])), matrix.shape)
    for _ in range(_RUIZ_ROUNDS):
        factor = 1 / np.sqrt(largest_entries(matrix, axis=1))
        matrix, scale = scaled(matrix, factor, factor), scale * factor
    try:
        factors = splu(matrix.T, "MMD_AT_PLUS_A", diag_pivot_thresh=1e-4, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise np.linalg.LinAlgError(str(error)) from None
    return lambda rhs: scale * factors.solve(scale * rhs)


@kernel
def _add_upper(dense: np.ndarray, positions: np.ndarray, term: np.ndarray) -> None:
    for row in range(len(positions)):
        for column in range(row, len(positions)):
            first, second = positions[row], positions[column]
            dense[min(first, second), max(first, second)] += term[row, column]


@kernel
def _mirror(dense: np.ndarray) -> None:
    for row in range(len(dense)):
        for column in range(row):
            dense[row, column] = dense[column, row]
