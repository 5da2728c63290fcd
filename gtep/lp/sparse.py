"""Small operations on sparse matrices."""

import numpy as np
from scipy import sparse


def extremes(matrix: sparse.csr_array, lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most of matrix @ x for x between finite limits."""
    rises = sparse.csr_array((np.maximum(matrix.data, 0), matrix.indices, matrix.indptr), shape=matrix.shape)
    falls = sparse.csr_array((np.minimum(matrix.data, 0), matrix.indices, matrix.indptr), shape=matrix.shape)
    return rises @ lower + falls @ upper, rises @ upper + falls @ lower


def entry_rows(matrix: sparse.csr_array) -> np.ndarray:
    """The row of each stored entry."""
    return np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))


def scaled(
    matrix: sparse.csr_array, rows: np.ndarray | None = None, columns: np.ndarray | None = None
) -> sparse.csr_array:
    """The matrix with its rows and columns multiplied by these factors."""
    data = matrix.data if rows is None else matrix.data * np.repeat(rows, np.diff(matrix.indptr))
    data = data if columns is None else data * columns[matrix.indices]
    return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def without_rows(matrix: sparse.csr_array, is_emptied: np.ndarray) -> sparse.csr_array:
    """Of the same shape, with no entries in these rows."""
    lengths = np.diff(matrix.indptr)
    is_kept, pointers = np.repeat(~is_emptied, lengths), np.zeros_like(matrix.indptr)
    np.cumsum(lengths * ~is_emptied, out=pointers[1:])
    return sparse.csr_array((matrix.data[is_kept], matrix.indices[is_kept], pointers), shape=matrix.shape)


def selector(
    rows: np.ndarray, columns: np.ndarray, values: np.ndarray | float, shape: tuple[int, int]
) -> sparse.csr_array:
    """A sparse matrix with these entries."""
    data = np.broadcast_to(np.asarray(values, dtype=float), rows.shape)
    return sparse.csr_array((data, (rows.astype(np.int32), columns.astype(np.int32))), shape=shape)


def largest_entries(matrix: sparse.csr_array, axis: int) -> np.ndarray:
    """The largest magnitude in each column (axis 0) or row (axis 1), or 0 where there is none."""
    largest = np.zeros(matrix.shape[1 - axis])
    np.maximum.at(largest, entry_rows(matrix) if axis else matrix.indices, np.abs(matrix.data))
    return largest


def without_singleton_rows(
    matrix: sparse.csr_array,
    row_lower: np.ndarray,
    row_upper: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
    """The other rows and their limits. Those with one entry tighten `lower` and `upper`, in place."""
    is_single = np.diff(matrix.indptr) == 1
    entry = matrix.indptr[:-1][is_single]
    ends = np.stack([row_lower[is_single], row_upper[is_single]]) / matrix.data[entry]
    np.maximum.at(lower, matrix.indices[entry], ends.min(axis=0))
    np.minimum.at(upper, matrix.indices[entry], ends.max(axis=0))
    np.maximum(upper, lower, out=upper, where=lower <= upper + 1e-9)  # Rounding may have made them cross.
    return matrix[~is_single], row_lower[~is_single], row_upper[~is_single]
