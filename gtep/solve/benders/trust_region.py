"""The box around the stability centre within which the master proposes the next plan."""

import numpy as np

_ABSOLUTE, _RELATIVE = 0.05, 0.1
"""A column's half-width is radius * its own factor * (absolute * typical size + relative * its value)."""
_GROW, _SHRINK = 1.2, 0.85
_GOOD_STEP = 0.3
_KEEPS_GOING, _TURNS_BACK, _FACTOR_RANGE = 1.3, 0.7, 10.0


class TrustRegion:
    """One radius follows how well the cuts predict. Beside it, each column has a factor of its own.

    A linear master puts most columns on an edge of the box, whether they need to move or not. So a column
    that keeps turning back gets less room, and one that keeps going the same way gets more.
    """

    def __init__(self, typical_size: float, is_free: np.ndarray) -> None:
        self._size, self._is_free = typical_size, is_free
        self._radius = 4.0
        self._factor, self._heading = np.ones(len(is_free)), np.zeros(len(is_free))

    def limits(
        self, centre: np.ndarray, lower: np.ndarray, upper: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        half_width = self._half_width(centre)
        return np.clip(centre - half_width, lower, upper), np.clip(centre + half_width, lower, upper)

    def widen(self) -> None:
        self._radius = min(4 * self._radius, 1e6)

    def update(self, centre: np.ndarray, proposal: np.ndarray, decrease: float, predicted: float) -> None:
        move = proposal - centre
        moved = np.abs(move) > 1e-9 * self._size
        agreement = np.where(moved, move * self._heading, 0)
        self._factor[(agreement > 0) & (np.abs(move) > 0.9 * self._half_width(centre))] *= _KEEPS_GOING
        self._factor[agreement < 0] *= _TURNS_BACK
        self._factor.clip(1 / _FACTOR_RANGE, _FACTOR_RANGE, out=self._factor)
        self._heading[moved] = np.sign(move[moved])
        if decrease <= 0:
            self._radius *= _SHRINK
        elif decrease > _GOOD_STEP * predicted:
            self._radius *= _GROW

    def _half_width(self, centre: np.ndarray) -> np.ndarray:
        half_width = self._radius * self._factor * (_ABSOLUTE * self._size + _RELATIVE * np.abs(centre))
        return np.where(self._is_free, np.inf, half_width)
