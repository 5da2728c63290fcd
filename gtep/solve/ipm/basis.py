"""The basis that an interior point suggests, from which the simplex method has little left to do."""

import numpy as np
from scipy import sparse

from gtep.solve.ipm.cholesky import Compressed
from gtep.solve.ipm.compiled import compiled
from gtep.solve.ipm.diagonal_block import compressed

_LEAST_PIVOT, _PIVOT_THRESHOLD, _NEGLIGIBLE = 1e-2, 0.1, 1e-9
_MOST_FILL = 20
"""Entries of the elimination for each row. Beyond that, logical columns complete the basis."""


def heaviest_basis(matrix: sparse.csr_array, weight: np.ndarray) -> np.ndarray:
    """Which of the columns, and then of the rows' logicals, form the basis of greatest weight.

    Each is taken in turn unless it depends on those before it, which is optimal as they form a matroid.
    """
    size = matrix.shape[0]
    columns = compressed(sparse.hstack([matrix, sparse.eye_array(size)], format="csc"))
    return _independent(columns, np.argsort(-weight, kind="stable"), np.diff(matrix.indptr).astype(np.int64))


@compiled
def _independent(columns: Compressed, order: np.ndarray, row_length: np.ndarray) -> np.ndarray:
    """Left-looking Gaussian elimination. A column's pivot is in its shortest row that is large enough."""
    (pointers, indices, values), size = columns, len(row_length)
    is_basic, count = np.full(len(order), False), 0
    step_of_row, first = np.full(size, -1), np.full(size + 1, 0)
    rows, factors = np.full((_MOST_FILL + 1) * size, 0), np.full((_MOST_FILL + 1) * size, 0.0)
    work, touched, seen_by = np.full(size, 0.0), np.full(size, 0), np.full(size, -1)
    for column in order:
        if count == size or first[count] > _MOST_FILL * size:
            break
        held = 0
        for entry in range(pointers[column], pointers[column + 1]):
            row = np.int64(indices[entry])
            work[row], seen_by[row], touched[held] = values[entry], column, row
            held += 1
        while True:
            earliest = -1
            for place in range(held):
                step = step_of_row[touched[place]]
                if step >= 0 and (earliest < 0 or step < step_of_row[touched[earliest]]):
                    earliest = place
            if earliest < 0:
                break
            pivot_row, held = touched[earliest], held - 1
            touched[earliest], step = touched[held], step_of_row[pivot_row]
            if abs(work[pivot_row]) > _NEGLIGIBLE:
                for entry in range(first[step], first[step + 1]):
                    row = rows[entry]
                    if seen_by[row] != column:
                        work[row], seen_by[row], touched[held] = 0.0, column, row
                        held += 1
                    work[row] -= work[pivot_row] * factors[entry]

        largest, pivot_row = 0.0, np.int64(-1)
        for row in touched[:held]:
            largest = max(largest, abs(work[row]))
        for row in touched[:held]:
            is_stable = abs(work[row]) >= max(_PIVOT_THRESHOLD * largest, _LEAST_PIVOT)
            if is_stable and (pivot_row < 0 or row_length[row] < row_length[pivot_row]):
                pivot_row = row
        if pivot_row >= 0:
            end = first[count]
            for row in touched[:held]:
                if row != pivot_row and abs(work[row]) > _NEGLIGIBLE:
                    rows[end], factors[end] = row, work[row] / work[pivot_row]
                    end += 1
            is_basic[column], step_of_row[pivot_row] = True, count
            count += 1
            first[count] = end
    for logical in range(size):
        is_basic[len(order) - size + logical] |= step_of_row[logical] < 0
    return is_basic
