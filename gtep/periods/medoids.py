"""The k-medoids optimum, from a good start.

tsam states the problem as one MILP with a binary for every pair of days, which takes seconds for a season
and is out of reach for ten years. Here swaps improve the start, a Lagrangian bound proves the result or
rules out most pairs, and the same MILP is solved on the few that remain. No step depends on the clock.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse

_TOLERANCE = 1e-9
_MOST_BOUND_STEPS = 1000
_STEPS_BEFORE_HALVING = 20
_SMALLEST_STEP = 1e-3
_MOST_PAIRS = 10_000
"""More than any season of one year has. Past it, the best medoids that swaps found are kept."""
_MOST_NODES = 200


@dataclass(frozen=True)
class _Bound:
    value: float
    price: np.ndarray
    """For each point, the multiplier on its having a medoid"""
    gain: np.ndarray
    """For each point, how much it lowers the bound as a medoid"""


def best_medoids(distance: np.ndarray, start: np.ndarray) -> np.ndarray:
    """As many medoids as in `start`, in rising order, with the least total distance to the points."""
    distance = distance / distance.mean()
    medoids = _swap(distance, start)
    bound = _lower_bound(distance, medoids)
    suggested = _swap(distance, _largest(bound.gain, len(start)))
    medoids = min(medoids, suggested, key=lambda chosen: _total(distance, chosen))

    room = _total(distance, medoids) - bound.value
    if room > _TOLERANCE * bound.value:
        # Forcing a point to be a medoid, and another to join it, raises the bound by at least this much.
        as_medoid = np.maximum(np.sort(bound.gain)[-len(start)] - bound.gain, 0)
        is_possible = as_medoid[:, None] + np.maximum(distance - bound.price, 0) <= room + _TOLERANCE
        if is_possible.sum() <= _MOST_PAIRS:
            exact = _solve(distance, is_possible, len(start))
            if exact is not None and _total(distance, exact) < _total(distance, medoids) - _TOLERANCE:
                medoids = exact
    return np.sort(medoids)


def _total(distance: np.ndarray, medoids: np.ndarray) -> float:
    return float(distance[medoids].min(axis=0).sum())


def _largest(values: np.ndarray, count: int) -> np.ndarray:
    return np.argsort(-values, kind="stable")[:count]


def _swap(distance: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Make the best exchange of a medoid for another point until none helps."""
    medoids = start.copy()
    no_second = np.full(len(distance), np.inf)
    while True:
        nearest, second = np.sort(np.vstack([distance[medoids], no_second]), axis=0)[:2]
        belongs = distance[medoids].argmin(axis=0)[:, None] == np.arange(len(medoids))
        if_kept = np.minimum(distance, nearest)
        totals = if_kept.sum(axis=1)[:, None] + (np.minimum(distance, second) - if_kept) @ belongs
        entering, leaving = np.unravel_index(totals.argmin(), totals.shape)
        if totals[entering, leaving] > nearest.sum() - _TOLERANCE:
            return medoids
        medoids[leaving] = entering


def _lower_bound(distance: np.ndarray, medoids: np.ndarray) -> _Bound:
    """Price the rule that each point has one medoid, and climb the subgradient."""
    target, price = _total(distance, medoids), distance[medoids].min(axis=0)
    best = _Bound(-np.inf, price, price)
    step, stalled = 2.0, 0
    saving = np.empty_like(distance)
    for _ in range(_MOST_BOUND_STEPS):
        gain = np.maximum(np.subtract(price, distance, out=saving), 0, out=saving).sum(axis=1)
        chosen = _largest(gain, len(medoids))
        value = price.sum() - gain[chosen].sum()
        target = min(target, _total(distance, chosen))
        stalled += 1
        if value > best.value:
            best, stalled = _Bound(value, price, gain), 0
        elif stalled == _STEPS_BEFORE_HALVING:
            step, stalled = step / 2, 0
        unserved = 1 - (saving[chosen] > 0).sum(axis=0)
        if target - value <= _TOLERANCE * value or step < _SMALLEST_STEP or not unserved.any():
            break
        price = price + step * (target - value) / (unserved @ unserved) * unserved
    return best


def _solve(distance: np.ndarray, is_possible: np.ndarray, count: int) -> np.ndarray | None:
    """The MILP, with a column for each point as a medoid and then for each possible (medoid, member) pair."""
    medoid, member = np.nonzero(is_possible)
    each_point, each_pair = sparse.eye_array(len(distance), format="csr"), sparse.eye_array(len(medoid))
    is_choice = np.arange(len(distance) + len(medoid)) < len(distance)
    result = optimize.milp(
        np.append(np.zeros(len(distance)), distance[medoid, member]),
        constraints=[
            optimize.LinearConstraint(is_choice, count, count),
            optimize.LinearConstraint(sparse.hstack([0 * each_point, each_point[member].T]), 1, 1),
            optimize.LinearConstraint(sparse.hstack([-each_point[medoid], each_pair]), ub=0),
        ],
        integrality=is_choice,
        bounds=optimize.Bounds(0, 1),
        options={"mip_rel_gap": _TOLERANCE, "node_limit": _MOST_NODES},
    )
    return None if result.x is None else np.flatnonzero(result.x[is_choice] > 0.5)
