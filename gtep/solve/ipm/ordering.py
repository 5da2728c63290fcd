"""An order of elimination that keeps the Cholesky factor sparse.

Time is cut into segments, as in one-way dissection. Each segment's own rows are ordered by
minimum degree, and the rows that join segments come last. Segments are mostly alike, so they share an order.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spilu

from gtep.lp.sparse import entry_rows

_SEGMENT_HOURS = 24
Orders = dict[bytes, np.ndarray]
"""Those found so far, by a segment's pattern."""


def elimination_order(pattern: sparse.csr_array, hour: np.ndarray, known: Orders) -> np.ndarray:
    """`pattern` has a row for each of `hour`, which rises, and columns for those and then for the border."""
    size, border = len(hour), np.full(pattern.shape[1] - len(hour), hour.max(initial=0))
    segment = np.append((hour - hour[:1]) // _SEGMENT_HOURS, border)
    rows = entry_rows(pattern)
    is_separator = np.zeros(size, dtype=bool)
    is_separator[rows[segment[pattern.indices] < segment[rows]]] = True
    inner = np.flatnonzero(~is_separator)
    order = []
    for own in np.split(inner, np.flatnonzero(np.diff(segment[inner])) + 1):
        part = pattern[own]
        local = np.searchsorted(own, part.indices).clip(max=len(own) - 1)
        is_own = own[local] == part.indices
        if (key := np.append(entry_rows(part)[is_own], local[is_own]).tobytes()) not in known:
            outside, position = np.unique(part.indices[~is_own], return_inverse=True)
            local[~is_own], shape = len(own) + position, (len(own), len(own) + len(outside))
            known[key] = _minimum_degree(sparse.csr_array((np.ones(part.nnz), local, part.indptr), shape))
        order.append(own[known[key]])
    return np.concatenate([*order, np.flatnonzero(is_separator)])


def _minimum_degree(rows: sparse.csr_array) -> np.ndarray:
    """SuperLU's multiple minimum degree. Neighbours beyond the rows form a clique, which keeps them last."""
    size, total = rows.shape
    clique = sparse.hstack([sparse.csr_array((total - size, size)), np.ones((total - size,) * 2)])
    graph = sparse.vstack([rows, clique])
    dominant = sparse.csc_array(graph + graph.T + 4 * total * sparse.eye_array(total))
    # Only the order is wanted, so the factor drops all that it can.
    factor = spilu(
        dominant,
        drop_tol=1,
        fill_factor=1,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    return np.argsort(factor.perm_c[:size])
