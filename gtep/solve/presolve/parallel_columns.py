"""Find columns that differ only in their bounds or direction: parallel lines, or like units of one zone."""

import numpy as np
import pandas as pd


def parallel_groups(
    projection: np.ndarray, cost: np.ndarray, hour: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each column's group, whether it runs against its group, and each group's first column.

    `projection` is the columns' product with one random vector, which only equal columns share. Groups are
    numbered in the order of their first columns.
    """
    is_negative = projection < 0
    key = pd.util.hash_array(hour.astype(np.int64))
    for values in (projection, cost):
        key = pd.util.hash_array(key ^ (np.where(is_negative, -values, values) + 0.0).view(np.uint64))
    group = pd.factorize(key)[0].astype(np.int32)
    first = np.flatnonzero(np.diff(np.maximum.accumulate(group), prepend=-1))
    return group, is_negative != is_negative[first][group], first
