"""Solve a symmetric system that is a positive definite band with a thin border.

Ordered by hour, the dispatch rows of a planning model meet only their neighbours, and all that couples
distant hours fits in the border. The work is therefore linear in the number of hours.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import splu

from gtep.solve.two_stage import entry_rows, largest_entries, scaled

_LARGEST_DENSE_CORNER = 1500
_SLAB_ROWS = 2048
_LEAST_SEGMENT_ROWS = 128
_LEAST_BANDWIDTH = 16
_UNDERFLOW_GUARD = 1e-100
"""Keeps decaying entries out of the subnormal range, where many processors are very slow."""


class BorderedBand:
    """The factors of [[band, border], [border.T, corner]]."""

    def __init__(
        self, band: sparse.csr_array, border: sparse.csr_array, corner: sparse.csr_array, pool: Executor
    ) -> None:
        self._size, self._border, self._pool = band.shape[0], border, pool
        self._factor = _cholesky(band)
        self._solve_corner = None
        if corner.shape[0]:
            parts = [corner.tocoo()] + [self._eliminated(*ends) for ends in pairwise(_segment_ends(band))]
            values, rows, columns = (
                np.concatenate([getattr(part, name) for part in parts]) for name in ("data", "row", "col")
            )
            self._solve_corner = _factorise(sparse.coo_array((values, (rows, columns)), shape=corner.shape))

    def solve(self, right: np.ndarray) -> np.ndarray:
        top, bottom = right[: self._size], right[self._size :]
        if self._solve_corner is not None:
            bottom = self._solve_corner(bottom - self._solve_band(top) @ self._border)
            top = top - self._border @ bottom
        return np.concatenate([self._solve_band(top), bottom])

    def _solve_band(self, right: np.ndarray) -> np.ndarray:
        return lapack.dpbtrs(self._factor[:, : self._size], right, lower=1)[0] if self._size else right

    def _eliminated(self, first: int, last: int) -> sparse.coo_array:
        """-border.T @ inverse(band) @ border over one segment, by forward substitution in slabs."""
        border = self._border[first:last]
        touched = np.flatnonzero(np.bincount(border.indices))
        border, count, step = border[:, touched], len(touched), self._factor.shape[0] - 1
        # Read with a stride one short of its own, band storage shows the dense factor, a square at a time.
        flat = self._factor.ravel(order="F")
        slab_rows = step * max(1, _SLAB_ROWS // step)
        product, pending, previous = np.zeros((count, count)), None, None
        for start in range(0, (last - first) * bool(count), slab_rows):
            part = border[start : start + slab_rows]
            part.resize((-(-part.shape[0] // step) * step, count))
            slab = part.toarray()
            slab += _UNDERFLOW_GUARD
            for row in range(0, len(slab), step):
                at = (first + start + row) * (step + 1)
                current = slab[row : row + step].T
                if previous is not None:
                    left = flat[at - step * step : at].reshape((step, step), order="F")
                    current -= blas.dtrmm(1.0, left, previous, side=1, trans_a=1)
                diagonal = flat[at : at + step * step].reshape((step, step), order="F")
                previous = blas.dtrsm(1.0, diagonal, current, side=1, lower=1, trans_a=1, overwrite_b=1)
            if pending:
                product -= pending.result()
            pending = self._pool.submit(np.matmul, slab.T, slab)
        if pending:
            product -= pending.result()
        coordinates = np.repeat(touched, count), np.tile(touched, count)
        return sparse.coo_array((product.ravel(), coordinates), shape=(self._border.shape[1],) * 2)


def _segment_ends(band: sparse.csr_array) -> list[int]:
    """Cut the band into runs of rows that do not meet, as representative days may not."""
    size = band.shape[0]
    if not size:
        return []
    reach = np.maximum.accumulate(np.maximum.reduceat(band.indices, band.indptr[:-1]))
    ends = [0]
    for end in np.flatnonzero(reach == np.arange(size)) + 1:
        if end - ends[-1] >= _LEAST_SEGMENT_ROWS or end == size:
            ends.append(int(end))
    return ends


def _cholesky(band: sparse.csr_array) -> np.ndarray:
    """The lower factor in LAPACK's band storage, padded with ones so that a square can start at any row."""
    rows = entry_rows(band)
    below = rows >= band.indices
    columns, values = band.indices[below].astype(np.int64), band.data[below]
    distance = rows[below] - columns
    size, step = band.shape[0], max(int(distance.max(initial=0)), _LEAST_BANDWIDTH)
    for boost in (1e-15, 1e-13, 1e-11, 1e-8):
        stored = np.zeros((step + 1, size + step), order="F")
        stored.ravel(order="F")[columns * (step + 1) + distance] = values
        stored[0, :size] *= 1 + boost
        stored[0, size:] = 1
        factor, failed_at = lapack.dpbtrf(stored, lower=1, overwrite_ab=1)
        if not failed_at:
            return factor
    raise np.linalg.LinAlgError("the band is not positive definite")


def _factorise(entries: sparse.coo_array) -> Callable[[np.ndarray], np.ndarray]:
    """Factorise an indefinite matrix whose rows differ in size by many orders."""
    balance = np.ones(entries.shape[0])
    if len(balance) <= _LARGEST_DENSE_CORNER:
        dense = entries.toarray()
        for _ in range(3):
            factor = 1 / np.sqrt(np.abs(dense).max(axis=1))
            dense *= np.outer(factor, factor)
            balance *= factor
        lower_upper, pivots, _ = lapack.dgetrf(dense)
        return lambda right: balance * lapack.dgetrs(lower_upper, pivots, balance * right)[0]

    matrix = entries.tocsr()
    for _ in range(3):
        factor = 1 / np.sqrt(largest_entries(matrix, axis=1))
        matrix, balance = scaled(matrix, factor, factor), balance * factor
    try:
        factors = splu(matrix.T, "MMD_AT_PLUS_A", diag_pivot_thresh=1e-4, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise np.linalg.LinAlgError(str(error)) from None
    return lambda right: balance * factors.solve(balance * right)
