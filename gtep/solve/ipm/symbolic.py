"""The assembly tree of a multifrontal factorisation (Duff and Reid, 1983)."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import depth_first_order

from gtep.solve.ipm.compiled import compiled

_NS_PER_FRONT, _NS_PER_FLOP, _NS_PER_UPDATE, _NS_PER_ENTRY = 700.0, 0.03, 0.7, 10.0
"""Rough costs in a step, by which fronts are merged. An entry of the factor is read by every solve."""


class Fronts(NamedTuple):
    """In postorder. A front eliminates consecutive pivots, and updates the later `indices` they touch."""

    first_pivot: np.ndarray
    first_index: np.ndarray
    indices: np.ndarray
    inner: np.ndarray
    """How many of a front's indices are pivots of other fronts. The rest are in the border"""
    children: np.ndarray
    """How many it has. They are the latest fronts whose updates are not yet assembled"""
    first_entry: np.ndarray
    """Of its panel in the factor"""
    update_at: np.ndarray
    """Where its update matrix lies in the workspace"""

    @property
    def flops(self) -> float:
        pivots, below = np.diff(self.first_pivot).astype(float), np.diff(self.first_index)
        return float(pivots @ (pivots**2 / 3 + pivots * below + below**2))

    @property
    def workspace(self) -> int:
        return int((self.update_at + self.inner * np.diff(self.first_index)).max(initial=0))


def analyse(pattern: sparse.csr_array, order: np.ndarray) -> tuple[Fronts, np.ndarray]:
    """The fronts, and an order with the same fill in which each front's pivots are together.

    `pattern` is symmetric but for further columns: the border, which is not eliminated.
    """
    size, lower = len(order), _permuted(pattern, order).T.tocsr()
    parent, below = _elimination_tree(lower.indptr, lower.indices, size)
    top = _amalgamate(parent, below)

    tops = np.flatnonzero(top == np.arange(size))
    count, front_of_pivot = len(tops), np.searchsorted(tops, top)
    above = np.append(front_of_pivot, count)[parent[tops]]
    tree = sparse.csr_array((np.ones(count), (above, np.arange(count))), shape=(count + 1, count + 1))
    postorder = depth_first_order(tree, count, return_predecessors=False)[:0:-1]
    rank = np.empty(count + 1, dtype=np.int64)
    rank[postorder], rank[count] = np.arange(count), count
    order = order[np.argsort(rank[front_of_pivot], kind="stable")]

    pivots, below = np.bincount(rank[front_of_pivot], minlength=count), below[tops[postorder]]
    first_pivot, first_index, first_entry = (
        np.append(0, np.cumsum(sizes)) for sizes in (pivots, below, pivots * (pivots + below))
    )
    above, lower = rank[above[postorder]], _permuted(pattern, order).T.tocsr()
    front_of_pivot = np.repeat(np.arange(count), pivots)
    indices, inner = _structure(lower.indptr, lower.indices, front_of_pivot, first_index, above)
    indices, update_at = indices.astype(np.uint32), _place_updates(inner * below, above)
    children = np.bincount(above, minlength=count + 1)
    return Fronts(first_pivot, first_index, indices, inner, children, first_entry, update_at), order


def _permuted(pattern: sparse.csr_array, order: np.ndarray) -> sparse.csr_array:
    position, rows = np.arange(pattern.shape[1], dtype=np.int32), pattern[order]
    position[order] = np.arange(len(order))
    return sparse.csr_array((rows.data, position[rows.indices], rows.indptr.astype(np.int32)), pattern.shape)


@compiled
def _elimination_tree(indptr: np.ndarray, indices: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Each pivot's parent, or `size`, and the entries below it in the factor, from each row's subtree."""
    parent, below, seen_by = np.full(size, size), np.full(size, 0), np.full(size, -1)
    for row in range(len(indptr) - 1):
        end = min(row, size)
        for entry in range(indptr[row], indptr[row + 1]):
            pivot = np.int64(indices[entry])
            while pivot < end and seen_by[pivot] != row:
                seen_by[pivot] = row
                below[pivot] += 1
                parent[pivot] = min(parent[pivot], end)
                pivot = parent[pivot]
    return parent, below


@compiled
def _front_ns(pivots: int, below: int) -> float:
    flops = pivots * (pivots * pivots / 3 + pivots * below + below * below)
    entries = pivots * (pivots / 2 + below)
    return _NS_PER_FRONT + _NS_PER_FLOP * flops + _NS_PER_UPDATE * below * below + _NS_PER_ENTRY * entries


@compiled
def _amalgamate(parent: np.ndarray, below: np.ndarray) -> np.ndarray:
    """The last pivot of each pivot's front. A front joins its parent if the zeros cost less than it does."""
    size = len(parent)
    pivots, top = np.full(size, 1), np.full(size, 0)
    for child in range(size):
        top[child] = child
        above = parent[child]
        if above < size:
            apart = _front_ns(pivots[child], below[child]) + _front_ns(pivots[above], below[above])
            if _front_ns(pivots[child] + pivots[above], below[above]) <= apart:
                pivots[above] += pivots[child]
                top[child] = above
    for pivot in range(size - 1, -1, -1):
        top[pivot] = top[top[pivot]]
    return top


@compiled
def _structure(
    indptr: np.ndarray,
    neighbours: np.ndarray,
    front_of_pivot: np.ndarray,
    first_index: np.ndarray,
    above: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """`Fronts.indices` and `inner`. Walking the rows in order leaves each front's indices sorted."""
    size, count = len(front_of_pivot), len(above)
    indices, inner = np.full(first_index[count], 0), np.full(count, 0)
    filled, seen_by = np.full(count, 0), np.full(count, -1)
    for row in range(len(indptr) - 1):
        end = front_of_pivot[row] if row < size else count
        for entry in range(indptr[row], indptr[row + 1]):
            front = front_of_pivot[neighbours[entry]]
            while front < end and seen_by[front] != row:
                seen_by[front] = row
                indices[first_index[front] + filled[front]] = row
                filled[front] += 1
                inner[front] += row < size
                front = above[front]
    return indices, inner


@compiled
def _place_updates(sizes: np.ndarray, above: np.ndarray) -> np.ndarray:
    """Fronts at odd and even depths stack their updates apart, so none overlaps its children's."""
    count = len(above)
    side, held, at = np.full(count + 1, 0), np.full(count + 1, 0), np.full(count, 0)
    for front in range(count - 1, -1, -1):
        side[front] = 1 - side[above[front]]
    height, even_peak = np.full(2, 0), 0
    for front in range(count):
        at[front] = height[side[front]]
        height[side[front]] += sizes[front]
        height[1 - side[front]] -= held[front]
        held[above[front]] += sizes[front]
        even_peak = max(even_peak, height[0])
    for front in range(count):
        at[front] += side[front] * even_peak
    return at
