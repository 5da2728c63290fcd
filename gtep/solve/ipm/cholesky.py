"""A multifrontal Cholesky factor of a block's rows, with its Schur complement on the border.

A front's panel holds its pivots' columns of the factor. Panels and updates are stored by column. Indices that
select from an array are unsigned, which spares the check for a negative one.
"""

from typing import NamedTuple

import numpy as np

from gtep.solve.ipm.compiled import dgemm, kernel
from gtep.solve.ipm.symbolic import Fronts

Compressed = tuple[np.ndarray, np.ndarray, np.ndarray]
"""A sparse matrix as its pointers, unsigned indices and values."""

_UNDERFLOW_GUARD = 1e-100
"""Keeps decaying entries out of the subnormal range, where many processors are very slow."""
_LEAST_PIVOT = 1e-15
"""As a share of the diagonal entry. Anything less is rounding error."""
_PIVOTS_AT_ONCE, _STRIP = 8, 48
"""Columns of a panel that are factorised without BLAS, and columns of a symmetric product in one call."""


class BlasArguments(NamedTuple):
    """dgemm takes every argument by its address."""

    sizes: np.ndarray
    """Room for m, n, k and the two strides, in 64 bits. A 32-bit BLAS reads the first half of each, which is
    the same number, as Numba runs only on little-endian processors"""
    plain: np.ndarray
    transposed: np.ndarray
    multiples: np.ndarray
    """-1, 0 and 1"""


class Scratch(NamedTuple):
    updates: np.ndarray
    strip: np.ndarray
    diagonal: np.ndarray
    """Of the matrix itself, as far as it is assembled"""
    position: np.ndarray
    """Of each index in the present front"""
    relative: np.ndarray
    waiting: np.ndarray
    blas: BlasArguments


def scratch_for(fronts: Fronts, total: int) -> Scratch:
    """`total` counts the pivots and the border."""
    border = total - fronts.first_pivot[-1]
    floats = np.empty(fronts.workspace), np.empty(_STRIP * border), np.zeros(total)
    positions = np.empty(total, dtype=np.uint32), np.empty(total, dtype=np.uint32)
    plain, transposed = (np.array([ord(flag)], dtype=np.uint8) for flag in "NT")
    blas = BlasArguments(np.zeros(5, dtype=np.int64), plain, transposed, np.array([-1.0, 0, 1]))
    return Scratch(*floats, *positions, np.empty(len(fronts.inner), np.int64), blas)


def columns_by_front(fronts: Fronts, columns: Compressed) -> tuple[np.ndarray, np.ndarray]:
    """Pointers by front, and the columns whose first entry is at one of its pivots."""
    pointers, rows, _ = columns
    used = np.flatnonzero(np.diff(pointers)).astype(np.uint32)
    front = np.searchsorted(fronts.first_pivot, rows[pointers[used]], side="right") - 1
    order = np.argsort(front, kind="stable")
    return np.searchsorted(front[order], np.arange(len(fronts.first_pivot))), used[order]


@kernel
def factorise(
    fronts: Fronts,
    by_front: tuple[np.ndarray, np.ndarray],
    columns: Compressed,
    by_plan: Compressed,
    first_plan: int,
    weights: np.ndarray,
    shift: float,
    factor: np.ndarray,
    schur: np.ndarray,
    scratch: Scratch,
) -> None:
    """Of the matrix whose entry (i, k) sums weights[c, k >= first_plan] * columns[i, c] * columns[k, c].

    A column's indices rise. `by_plan` has the pivots' constant entries, and `shift` is added to each pivot.
    The border's share is taken from `schur`, above its diagonal.
    """
    updates, strip, diagonal, position, relative, waiting, blas = scratch
    first_pivot, first_index, indices = fronts.first_pivot, fronts.first_index, fronts.indices
    pointers, rows, values = columns
    size, depth = first_pivot[-1], 0
    for front in range(len(first_pivot) - 1):
        start, pivots = first_pivot[front], first_pivot[front + 1] - first_pivot[front]
        own = indices[first_index[front] : first_index[front + 1]]
        below, inner = len(own), fronts.inner[front]
        height = pivots + below
        panel = factor[fronts.first_entry[front] : fronts.first_entry[front + 1]]
        update = updates[fronts.update_at[front] : fronts.update_at[front] + inner * below]
        for entry in range(len(panel)):
            panel[entry] = _UNDERFLOW_GUARD
        for entry in range(len(update)):
            update[entry] = 0
        for pivot in range(pivots):
            position[start + pivot] = pivot
        for index in range(below):
            position[own[index]] = pivots + index

        for column in by_front[1][by_front[0][front] : by_front[0][front + 1]]:  # Assemble.
            end = pointers[column + 1]
            for entry in range(pointers[column], end):
                if rows[entry] >= size:
                    break
                at = np.int64(position[rows[entry]])
                target = panel[at * height :] if at < pivots else update[(at - pivots) * below :]
                skipped = np.uint32(0 if at < pivots else pivots)
                on_rows, on_plan = weights[column, 0] * values[entry], weights[column, 1] * values[entry]
                diagonal[rows[entry]] += on_rows * values[entry]
                other = np.uint32(entry)
                while other < end:  # As a range, this short loop would be vectorised, at a loss.
                    weight = on_plan if rows[other] >= first_plan else on_rows
                    target[position[rows[other]] - skipped] += weight * values[other]
                    other += np.uint32(1)
        for pivot in range(pivots):
            row, target = start + pivot, panel[pivot * height :]
            for entry in range(by_plan[0][row], by_plan[0][row + 1]):
                target[position[by_plan[1][entry]]] += by_plan[2][entry]
            target[pivot] += _LEAST_PIVOT * diagonal[row] + shift
            diagonal[row] += shift

        for _ in range(fronts.children[front]):  # Extend-add.
            depth -= 1
            child = waiting[depth]
            count = first_index[child + 1] - first_index[child]
            for index in range(count):
                relative[index] = position[indices[first_index[child] + index]]
            for index in range(fronts.inner[child]):
                at, places = np.int64(relative[index]), relative[index:count]
                source = updates[fronts.update_at[child] + index * (count + 1) :]
                target = panel[at * height :] if at < pivots else update[(at - pivots) * below :]
                skipped = np.uint32(0 if at < pivots else pivots)
                for entry in range(len(places)):
                    target[places[entry] - skipped] += source[entry]
        waiting[depth] = front
        depth += 1

        _factorise_panel(panel, height, diagonal[start : start + pivots], blas)
        for first in range(0, inner, _STRIP):
            shape = below - first, min(_STRIP, inner - first), pivots
            target = update[first * (below + 1) :]
            _subtract_product(panel[pivots + first :], height, shape, target, below, 1, blas)
        for index in range(inner, below):
            relative[index] = own[index] - size
        for first in range(inner, below, _STRIP):
            shape = below - first, min(_STRIP, below - first), pivots
            _subtract_product(panel[pivots + first :], height, shape, strip, shape[0], 0, blas)
            for index in range(shape[1]):
                places, source = relative[first + index : below], strip[index * (shape[0] + 1) :]
                target = schur[places[0]]
                for entry in range(len(places)):
                    target[places[entry]] += source[entry]


@kernel
def _factorise_panel(panel: np.ndarray, height: int, diagonal: np.ndarray, blas: BlasArguments) -> None:
    """Blocked left-looking Cholesky."""
    for first in range(0, len(diagonal), _PIVOTS_AT_ONCE):
        count = min(_PIVOTS_AT_ONCE, len(diagonal) - first)
        if first:
            shape, target = (height - first, count, first), panel[first * (height + 1) :]
            _subtract_product(panel[first:], height, shape, target, height, 1, blas)
        for pivot in range(first, first + count):
            target = panel[pivot * (height + 1) : (pivot + 1) * height]
            for earlier in range(first, pivot):
                source = panel[earlier * height + pivot :]
                multiple = source[0]
                for entry in range(len(target)):
                    target[entry] -= multiple * source[entry]
            root = np.sqrt(max(target[0], _LEAST_PIVOT * diagonal[pivot]))
            for entry in range(len(target)):
                target[entry] /= root
            target[0] = root


@kernel
def _subtract_product(
    source: np.ndarray,
    source_stride: int,
    shape: tuple[int, int, int],
    target: np.ndarray,
    target_stride: int,
    kept: int,
    blas: BlasArguments,
) -> None:
    """target[:m, :n] = kept * target[:m, :n] - source[:m, :k] @ source[:n, :k].T, where `shape` is m, n, k.

    At these sizes dgemm is faster than dsyrk and dtrsm.
    """
    sizes, plain, transposed = blas.sizes, blas.plain.ctypes.data, blas.transposed.ctypes.data
    sizes[0], sizes[1], sizes[2], sizes[3], sizes[4] = *shape, source_stride, target_stride
    m, n, k = sizes.ctypes.data, sizes[1:].ctypes.data, sizes[2:].ctypes.data
    matrix, stride = source.ctypes.data, sizes[3:].ctypes.data
    product, own_stride = target.ctypes.data, sizes[4:].ctypes.data
    minus_one, beta = blas.multiples.ctypes.data, blas.multiples[1 + kept :].ctypes.data
    dgemm(plain, transposed, m, n, k, minus_one, matrix, stride, matrix, stride, beta, product, own_stride)


@kernel
def solve_forward(fronts: Fronts, factor: np.ndarray, vector: np.ndarray, work: np.ndarray) -> None:
    """In place. The border's part becomes its right-hand side in the Schur system."""
    for front in range(len(fronts.inner)):
        own = vector[fronts.first_pivot[front] : fronts.first_pivot[front + 1]]
        indices = fronts.indices[fronts.first_index[front] : fronts.first_index[front + 1]]
        pivots, height = len(own), len(own) + len(indices)
        for index in range(height):
            work[index] = own[index] if index < pivots else 0.0
        for pivot in range(pivots):
            column, rest = factor[fronts.first_entry[front] + pivot * (height + 1) :], work[pivot:height]
            own[pivot] = value = rest[0] / column[0]
            for index in range(len(rest)):
                rest[index] -= value * column[index]
        rest = work[pivots:]
        for index in range(len(indices)):
            vector[indices[index]] += rest[index]


@kernel
def solve_backward(fronts: Fronts, factor: np.ndarray, vector: np.ndarray, work: np.ndarray) -> None:
    """In place, after `solve_forward`, and with the Schur system's solution in the border's part."""
    for front in range(len(fronts.inner) - 1, -1, -1):
        own = vector[fronts.first_pivot[front] : fronts.first_pivot[front + 1]]
        indices = fronts.indices[fronts.first_index[front] : fronts.first_index[front + 1]]
        pivots, height = len(own), len(own) + len(indices)
        rest = work[pivots:]
        for index in range(len(indices)):
            rest[index] = vector[indices[index]]
        for pivot in range(pivots - 1, -1, -1):
            column, rest = factor[fronts.first_entry[front] + pivot * (height + 1) :], work[pivot:height]
            rest[0] = total = 0.0
            for index in range(len(rest)):
                total += column[index] * rest[index]
            own[pivot] = rest[0] = (own[pivot] - total) / column[0]
