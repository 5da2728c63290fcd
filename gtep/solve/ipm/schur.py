"""Factorise the Schur complement, which is symmetric and indefinite, by LU after Ruiz equilibration."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from gtep.lp.sparse import largest_entries, scaled
from gtep.solve.ipm.compiled import kernel

_LARGEST_DENSE, _DENSE_SHARE = 1500, 0.25
_RUIZ_ROUNDS = 3


def factorise(
    constant: sparse.coo_array, diagonal: np.ndarray, terms: list[tuple[np.ndarray, np.ndarray]]
) -> Callable[[np.ndarray], np.ndarray]:
    """Of the sum of these. Each term has its positions, and its entries on and above the diagonal.

    Returns a function that solves for one right-hand side.
    """
    size = len(diagonal)
    scale = np.ones(size)
    if not size:
        return np.copy
    if size <= _LARGEST_DENSE or sum(term.size for _, term in terms) > _DENSE_SHARE * size**2:
        dense = np.diag(diagonal)
        dense[constant.row, constant.col] += constant.data
        for positions, term in terms:
            _add_upper(dense, positions, term)
        _mirror(dense)
        for _ in range(_RUIZ_ROUNDS):
            factor = 1 / np.sqrt(np.maximum(dense.max(axis=1), -dense.min(axis=1)))
            dense *= factor
            dense *= factor[:, None]
            scale *= factor
        lower_upper, pivots, _ = lapack.dgetrf(dense.T, overwrite_a=True)
        return lambda rhs: scale * lapack.dgetrs(lower_upper, pivots, scale * rhs)[0]

    from scipy.sparse.linalg import splu

    matrix = (constant + sparse.diags_array(diagonal)).tocsr()
    for positions, term in terms:
        full = sparse.coo_array(term + np.triu(term, 1).T)
        matrix += sparse.coo_array((full.data, (positions[full.row], positions[full.col])), (size, size))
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
            dense[positions[row], positions[column]] += term[row, column]


@kernel
def _mirror(dense: np.ndarray) -> None:
    for row in range(len(dense)):
        for column in range(row):
            dense[row, column] = dense[column, row]
