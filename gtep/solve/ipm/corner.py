"""Factorise what couples the pieces: a symmetric, indefinite matrix with rows of very unequal size."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from gtep.lp.sparse import largest_entries, scaled

_LARGEST_DENSE = 1500
_BALANCING_ROUNDS = 3


def factorise(entries: sparse.coo_array) -> Callable[[np.ndarray], np.ndarray]:
    """Return a function that solves for one right-hand side."""
    balance = np.ones(entries.shape[0])
    if not len(balance):
        return np.copy
    if len(balance) <= _LARGEST_DENSE:
        dense = entries.toarray()
        for _ in range(_BALANCING_ROUNDS):
            factor = 1 / np.sqrt(np.abs(dense).max(axis=1))
            dense *= np.outer(factor, factor)
            balance *= factor
        lower_upper, pivots, _ = lapack.dgetrf(dense)
        return lambda right: balance * lapack.dgetrs(lower_upper, pivots, balance * right)[0]

    from scipy.sparse.linalg import splu

    matrix = entries.tocsr()
    for _ in range(_BALANCING_ROUNDS):
        factor = 1 / np.sqrt(largest_entries(matrix, axis=1))
        matrix, balance = scaled(matrix, factor, factor), balance * factor
    try:
        factors = splu(matrix.T, "MMD_AT_PLUS_A", diag_pivot_thresh=1e-4, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise np.linalg.LinAlgError(str(error)) from None
    return lambda right: balance * factors.solve(balance * right)
