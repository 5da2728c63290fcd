"""The Cholesky factor of a band matrix of the form A D A', for one A and many diagonals D."""

import numpy as np
from scipy import sparse

from gtep.lp.sparse import entry_rows
from gtep.solve.ipm.lapack import blas, lapack

_WIDEST_NARROW_BAND = 24
_SLAB_ROWS = 1024
_UNDERFLOW_GUARD = 1e-100
"""Keeps decaying entries out of the subnormal range, where many processors are very slow."""


class BandPattern:
    """Where each entry of D lands in LAPACK's lower band storage."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        by_column = matrix.T.tocsr()
        column = entry_rows(by_column)
        # Pair each entry of a column with itself and with every entry above it.
        above = np.arange(by_column.nnz) - by_column.indptr[column]
        lower = np.repeat(np.arange(by_column.nnz), above + 1)
        upper = lower - (np.arange(len(lower)) - np.repeat(np.cumsum(above + 1) - above - 1, above + 1))
        distance = by_column.indices[lower] - by_column.indices[upper]
        self.size, self.width = matrix.shape[0], int(distance.max(initial=1))

        position = by_column.indices[upper].astype(np.int64) * (self.width + 1) + distance
        starts = np.concatenate([[0], np.cumsum(np.bincount(column[lower], minlength=matrix.shape[1]))])
        self.spread = sparse.csc_array(
            (by_column.data[lower] * by_column.data[upper], position, starts),
            shape=((self.size + self.width) * (self.width + 1), matrix.shape[1]),
        )


class BandFactor:
    """Of A D A' + shift * I. It is padded with the identity to a whole number of squares."""

    def __init__(self, pattern: BandPattern, diagonal: np.ndarray, shift: float) -> None:
        self._size, self._width = size, width = pattern.size, pattern.width
        for boost in (1e-15, 1e-13, 1e-11, 1e-8):
            self._stored = pattern.spread @ diagonal
            pivots = self._stored[:: width + 1]
            pivots[:] = pivots * (1 + boost) + shift
            pivots[size:] = 1
            if not lapack("dpbtrf", "L", size, width, self._stored, width + 1):
                return
        raise np.linalg.LinAlgError("the band is not positive definite")

    def solve(self, right: np.ndarray) -> np.ndarray:
        answer, size = np.array(right, dtype=float), self._size
        lapack("dpbtrs", "L", size, self._width, 1, self._stored, self._width + 1, answer, max(size, 1))
        return answer

    def quadratic_form(self, border: sparse.csr_array) -> np.ndarray:
        """border.T @ inverse @ border"""
        size, width, count = self._size, self._width, border.shape[1]
        product = np.zeros((count, count))
        if not size or not count:
            return product
        if width <= _WIDEST_NARROW_BAND:
            forward = border.toarray(order="F")
            forward += _UNDERFLOW_GUARD
            lapack("dtbtrs", "L", "N", "N", size, width, count, self._stored, width + 1, forward, size)
            return forward.T @ forward

        # Read with a stride one short of its own, band storage shows the dense factor, a square at a time.
        slab_rows, carried = width * max(1, _SLAB_ROWS // width), np.zeros((width, count))
        for start in range(0, size, slab_rows):
            part = border[start : start + slab_rows]
            part.resize((-(-part.shape[0] // width) * width, count))
            forward = part.toarray(order="C")
            forward += _UNDERFLOW_GUARD
            for row in range(0, len(forward), width):
                square, current = self._stored[(start + row) * (width + 1) :], forward[row : row + width]
                current -= carried
                blas("dtrsm", "R", "L", "T", "N", count, width, 1.0, square, width, current, count)
                if start + row + width < size:
                    carried[:] = current
                    blas(
                        "dtrmm", "R", "U", "T", "N", count, width, 1.0, square[width:], width, carried, count
                    )
            product += forward.T @ forward
        return product
