"""The Cholesky factor of a band matrix of the form A D A', for one A and many diagonals D.

`kd` is LAPACK's name for the bandwidth.
"""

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
        offset = by_column.indices[lower] - by_column.indices[upper]
        self.size, self.bandwidth = matrix.shape[0], int(offset.max(initial=1))

        position = by_column.indices[upper].astype(np.int64) * (self.bandwidth + 1) + offset
        starts = np.concatenate([[0], np.cumsum(np.bincount(column[lower], minlength=matrix.shape[1]))])
        self.assembly = sparse.csc_array(
            (by_column.data[lower] * by_column.data[upper], position, starts),
            shape=((self.size + self.bandwidth) * (self.bandwidth + 1), matrix.shape[1]),
        )


class BandCholesky:
    """Of A D A' + regularisation * I, padded with the identity to a whole number of square tiles."""

    def __init__(self, pattern: BandPattern, diagonal: np.ndarray, regularisation: float) -> None:
        self._size, self._kd = size, kd = pattern.size, pattern.bandwidth
        for boost in (1e-15, 1e-13, 1e-11, 1e-8):
            self._stored = pattern.assembly @ diagonal
            pivots = self._stored[:: kd + 1]
            pivots[:] = pivots * (1 + boost) + regularisation
            pivots[size:] = 1
            if not lapack("dpbtrf", "L", size, kd, self._stored, kd + 1):
                return
        raise np.linalg.LinAlgError("the band is not positive definite")

    def solve(self, rhs: np.ndarray) -> np.ndarray:
        answer, size = np.array(rhs, dtype=float), self._size
        lapack("dpbtrs", "L", size, self._kd, 1, self._stored, self._kd + 1, answer, max(size, 1))
        return answer

    def schur_term(self, border: sparse.csr_array) -> np.ndarray:
        """border.T @ inverse @ border: what eliminating the band takes from the Schur complement."""
        size, kd, count = self._size, self._kd, border.shape[1]
        product = np.zeros((count, count))
        if not size or not count:
            return product
        if kd <= _WIDEST_NARROW_BAND:
            forward = border.toarray(order="F")
            forward += _UNDERFLOW_GUARD
            lapack("dtbtrs", "L", "N", "N", size, kd, count, self._stored, kd + 1, forward, size)
            return forward.T @ forward

        # Read with a stride one short of its own, band storage shows the dense factor, a tile at a time.
        slab_rows, carried = kd * max(1, _SLAB_ROWS // kd), np.zeros((kd, count))
        for start in range(0, size, slab_rows):
            part = border[start : start + slab_rows]
            part.resize((-(-part.shape[0] // kd) * kd, count))
            forward = part.toarray(order="C")
            forward += _UNDERFLOW_GUARD
            for row in range(0, len(forward), kd):
                tile, current = (self._stored[(start + row) * (kd + 1) :], forward[row : row + kd])
                current -= carried
                blas("dtrsm", "R", "L", "T", "N", count, kd, 1.0, tile, kd, current, count)
                if start + row + kd < size:
                    carried[:] = current
                    blas("dtrmm", "R", "U", "T", "N", count, kd, 1.0, tile[kd:], kd, carried, count)
            product += forward.T @ forward
        return product
