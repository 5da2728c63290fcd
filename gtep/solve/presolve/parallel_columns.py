"""Find columns that differ only in their bounds or direction: parallel lines, or like units of one zone."""

import numpy as np
import pandas as pd
from scipy import sparse


def parallel_groups(
    matrix: sparse.csr_array, cost: np.ndarray, hour: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each column's group, its direction within the group (1 or -1), and each group's first column.

    Groups are numbered in the order of their first columns.
    """
    columns = matrix.tocsc()
    counts = np.diff(columns.indptr)
    sign = np.ones(len(cost))
    sign[counts > 0] = np.sign(columns.data[columns.indptr[:-1][counts > 0]])

    entries = _hash(columns.indices, columns.data * np.repeat(sign, counts))
    running = np.concatenate([np.zeros(1, dtype=np.uint64), np.cumsum(entries)])
    key = np.diff(running[columns.indptr]) + _hash(-1 - hour, cost * sign + 0.0)

    group = pd.factorize(key)[0]
    first = np.flatnonzero(np.diff(np.maximum.accumulate(group), prepend=-1))
    return group, sign * sign[first][group], first


def _hash(positions: np.ndarray, values: np.ndarray) -> np.ndarray:
    return pd.util.hash_array(pd.util.hash_array(positions.astype(np.int64)) ^ values.view(np.uint64))
