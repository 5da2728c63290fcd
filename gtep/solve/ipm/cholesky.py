"""A multifrontal Cholesky factor of a block's rows, with its Schur complement on the border.

A front's panel holds its pivots' columns of the factor. Panels and updates are stored by column. Indices that
select from an array are unsigned, which spares the check for a negative one.
"""

import numpy as np

from gtep.solve.ipm.compiled import dgemm, dsyrk, dtrsm, kernel
from gtep.solve.ipm.symbolic import Fronts

Compressed = tuple[np.ndarray, np.ndarray, np.ndarray]
"""A sparse matrix as its pointers, unsigned indices and values."""

_UNDERFLOW_GUARD = 1e-100
"""Keeps decaying entries out of the subnormal range, where many processors are very slow."""
_LEAST_PIVOT = 1e-15
"""As a share of the diagonal entry. Anything less is rounding error."""
_FLAGS = np.frombuffer(b"LRNT", dtype=np.uint8)


@kernel
def factorise(
    fronts: Fronts,
    rows: tuple[np.ndarray, np.ndarray],
    columns: Compressed,
    by_plan: Compressed,
    first_plan: int,
    weights: np.ndarray,
    shift: float,
    factor: np.ndarray,
    schur: np.ndarray,
    scratch: tuple[np.ndarray, ...],
) -> None:
    """Of the matrix whose entry (i, k) sums weights[c, k >= first_plan] * columns[i, c] * columns[k, c].

    `rows` has the pattern of the pivots' rows of `columns`, whose indices rise, and `by_plan` their constant
    entries. `shift` is added to each pivot. The border's share is taken from `schur`, above its diagonal.
    See `scratch_for`.
    """
    updates, product, diagonal, position, relative, waiting, sizes, scalars, flags = scratch
    first_pivot, first_index, indices = fronts.first_pivot, fronts.first_index, fronts.indices
    # BLAS takes every argument by its address.
    one, minus_one, zero = scalars.ctypes.data, scalars[1:].ctypes.data, scalars[2:].ctypes.data
    lower, right = flags.ctypes.data, flags[1:].ctypes.data
    plain, transposed = flags[2:].ctypes.data, flags[3:].ctypes.data
    size, depth = first_pivot[-1], 0
    for front in range(len(first_pivot) - 1):
        start, pivots = first_pivot[front], first_pivot[front + 1] - first_pivot[front]
        own = indices[first_index[front] : first_index[front + 1]]
        below, inner = len(own), fronts.inner[front]
        height, border = pivots + below, below - inner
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

        for pivot in range(pivots):  # Assemble the pivots' own entries.
            row, target = start + pivot, panel[pivot * height :]
            for entry in range(rows[0][row], rows[0][row + 1]):
                column = rows[1][entry]
                first = np.int64(columns[0][column])
                while columns[1][first] < row:
                    first += 1
                for other in range(first, columns[0][column + 1]):
                    index = columns[1][other]
                    weight = weights[column, 1] if index >= first_plan else weights[column, 0]
                    target[position[index]] += weight * columns[2][first] * columns[2][other]
            for entry in range(by_plan[0][row], by_plan[0][row + 1]):
                target[position[by_plan[1][entry]]] += by_plan[2][entry]
            diagonal[pivot] = target[pivot] = target[pivot] * (1 + _LEAST_PIVOT) + shift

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

        for pivot in range(pivots):  # Factorise the pivots' square.
            target = panel[pivot * (height + 1) : pivot * height + pivots]
            for earlier in range(pivot):
                source = panel[earlier * height + pivot :]
                for entry in range(len(target)):
                    target[entry] -= source[0] * source[entry]
            root = np.sqrt(max(target[0], _LEAST_PIVOT * diagonal[pivot]))
            for entry in range(len(target)):
                target[entry] /= root
            target[0] = root
        if not below:
            continue

        sizes[0], sizes[1], sizes[2], sizes[3], sizes[4] = pivots, below, height, inner, border
        n_pivots, n_below, n_height = sizes.ctypes.data, sizes[1:].ctypes.data, sizes[2:].ctypes.data
        n_inner, n_border = sizes[3:].ctypes.data, sizes[4:].ctypes.data
        l11, l21, l31 = panel.ctypes.data, panel[pivots:].ctypes.data, panel[pivots + inner :].ctypes.data
        dtrsm(right, lower, transposed, plain, n_below, n_pivots, one, l11, n_height, l21, n_height)
        if inner:
            dsyrk(lower, plain, n_inner, n_pivots, minus_one, l21, n_height, one, update.ctypes.data, n_below)
        if inner and border:
            u32 = update[inner:].ctypes.data
            dgemm(
                plain,
                transposed,
                n_border,
                n_inner,
                n_pivots,
                minus_one,
                l31,
                n_height,
                l21,
                n_height,
                one,
                u32,
                n_below,
            )
        if border:
            dsyrk(lower, plain, n_border, n_pivots, one, l31, n_height, zero, product.ctypes.data, n_border)
            for index in range(border):
                relative[index] = own[inner + index] - size
            for index in range(border):
                target, source, places = (
                    schur[relative[index]],
                    product[index * (border + 1) :],
                    relative[index:border],
                )
                for entry in range(len(places)):
                    target[places[entry]] -= source[entry]


def scratch_for(fronts: Fronts, total: int) -> tuple[np.ndarray, ...]:
    """What `factorise` works in. `total` counts the pivots and the border."""
    border = int((np.diff(fronts.first_index) - fronts.inner).max(initial=0))
    floats = (np.empty(count) for count in (fronts.workspace, border**2, total))
    positions = (np.empty(total, dtype=np.uint32) for _ in range(2))
    arguments = np.empty(5, dtype=np.int32), np.array([1.0, -1.0, 0.0]), _FLAGS.copy()
    return (*floats, *positions, np.empty(len(fronts.inner), dtype=np.int64), *arguments)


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
