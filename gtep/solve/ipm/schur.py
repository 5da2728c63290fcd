"""Factorise the Schur complement, which is symmetric and indefinite, by LU after Ruiz equilibration."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from gtep.lp.sparse import largest_entries, scaled

_LARGEST_DENSE = 1500
_RUIZ_ROUNDS = 3


def factorise(entries: sparse.coo_array) -> Callable[[np.ndarray], np.ndarray]:
    """Return a function that solves for one right-hand side."""
    scale = np.ones(entries.shape[0])
    if not len(scale):
        return np.copy
    if len(scale) <= _LARGEST_DENSE:
        dense = entries.toarray()
        for _ in range(_RUIZ_ROUNDS):
            factor = 1 / np.sqrt(np.abs(dense).max(axis=1))
            dense *= np.outer(factor, factor)
            scale *= factor
        lower_upper, pivots, _ = lapack.dgetrf(dense)
        return lambda rhs: scale * lapack.dgetrs(lower_upper, pivots, scale * rhs)[0]

    from scipy.sparse.linalg import splu

    matrix = entries.tocsr()
    for _ in range(_RUIZ_ROUNDS):
        factor = 1 / np.sqrt(largest_entries(matrix, axis=1))
        matrix, scale = scaled(matrix, factor, factor), scale * factor
    try:
        factors = splu(matrix.T, "MMD_AT_PLUS_A", diag_pivot_thresh=1e-4, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise np.linalg.LinAlgError(str(error)) from None
    return lambda rhs: scale * factors.solve(scale * rhs)
