"""Where to draw each zone."""

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree

_STRESS_ROUNDS = 300
_SPREAD_ROUNDS = 60


def has_coordinates(zones: pd.DataFrame) -> bool:
    return bool(zones[["latitude", "longitude"]].notna().to_numpy().all())


def place_zones(zones: pd.DataFrame, links: np.ndarray, size: np.ndarray, spacing: float) -> np.ndarray:
    """(x, y) of each zone within `size`, y downward, and about `spacing` apart at the least."""
    if has_coordinates(zones):
        latitude, longitude = zones["latitude"].to_numpy(float), zones["longitude"].to_numpy(float)
        if np.ptp(longitude % 360) < np.ptp(longitude) - 1:  # The system straddles the date line.
            longitude = longitude % 360
        position = np.column_stack([longitude * np.cos(np.radians(latitude.mean())), -latitude])
        scale = np.min(size / np.maximum(np.ptp(position, axis=0), 1e-9))
    else:
        position = _by_hops(len(zones), links)
        scale = size / np.maximum(np.ptp(position, axis=0), 1.0)
    centre = (position.min(axis=0) + position.max(axis=0)) / 2
    return _spread((position - centre) * scale + size / 2, size, spacing)


def _jitter(count: int) -> np.ndarray:
    """Fixed small offsets, which part zones that would coincide."""
    return np.random.default_rng(0).normal(0, 1e-2, (count, 2))


def _by_hops(count: int, links: np.ndarray) -> np.ndarray:
    """Distances on the page as near as can be to the number of corridors between zones."""
    if count < 3:
        return np.column_stack([np.arange(count, dtype=float), np.zeros(count)])
    adjacent = np.zeros((count, count))
    adjacent[links[:, 0], links[:, 1]] = 1
    hops = shortest_path(adjacent, directed=False, unweighted=True)
    is_cut_off = np.isinf(hops)
    hops[is_cut_off] = max(1.0, 0.6 * hops[~is_cut_off].max())

    centring = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    position = vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0)) + _jitter(count)

    # Stress majorisation from that classical scaling, with near neighbours counting most.
    weight = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight, hermitian=True, rtol=1e-10)
    for _ in range(_STRESS_ROUNDS):
        pull = weight * hops / np.maximum(np.linalg.norm(position[:, None] - position, axis=2), 1e-9)
        position = inverse @ (pull.sum(axis=1)[:, None] * position - pull @ position)
    return position @ np.linalg.svd(position, full_matrices=False)[2].T


def _spread(position: np.ndarray, size: np.ndarray, spacing: float) -> np.ndarray:
    position = position + _jitter(len(position))
    for _ in range(_SPREAD_ROUNDS):
        one, other = KDTree(position).query_pairs(spacing, output_type="ndarray").T
        apart = position[one] - position[other]
        distance = np.maximum(np.linalg.norm(apart, axis=1, keepdims=True), 1e-9)
        push = apart / distance * (spacing - distance) / 4
        np.add.at(position, np.r_[one, other], np.r_[push, -push])
        position = np.clip(position, 0, size)
        if not len(push):
            break
    return position
