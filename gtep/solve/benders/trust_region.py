"""The box around the stability centre within which the master proposes the next plan."""

import numpy as np

from gtep.solve.options import TrustRegionOptions


class TrustRegion:
    """One radius follows how well the cuts predict. Beside it, each column has a factor of its own.

    A linear master puts most columns on an edge of the box, whether they need to move or not. So a column
    that keeps turning back gets less room, and one that keeps going the same way gets more.
    """

    def __init__(self, typical_size: float, is_free: np.ndarray, options: TrustRegionOptions) -> None:
        self._size, self._is_free, self._options = typical_size, is_free, options
        self.radius = options.first_radius
        self._factor, self._heading = np.ones(len(is_free)), np.zeros(len(is_free))

    def limits(
        self, centre: np.ndarray, lower: np.ndarray, upper: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        half_width = self._half_width(centre)
        return np.clip(centre - half_width, lower, upper), np.clip(centre + half_width, lower, upper)

    def widen(self) -> None:
        self.radius = min(4 * self.radius, 1e6)

    def update(self, centre: np.ndarray, proposal: np.ndarray, decrease: float, predicted: float) -> None:
        move, options = proposal - centre, self._options
        moved = np.abs(move) > 1e-9 * self._size
        agreement = np.where(moved, move * self._heading, 0)
        is_at_edge = np.abs(move) > 0.9 * self._half_width(centre)
        self._factor[(agreement > 0) & is_at_edge] *= options.keeps_going
        self._factor[agreement < 0] *= options.turns_back
        self._factor.clip(*options.factor_range, out=self._factor)
        self._heading[moved] = np.sign(move[moved])
        if decrease <= 0:
            self.radius *= options.shrink
        elif decrease > options.good_step * predicted:
            self.radius *= options.grow

    def _half_width(self, centre: np.ndarray) -> np.ndarray:
        size = self._options.absolute * self._size + self._options.relative * np.abs(centre)
        return np.where(self._is_free, np.inf, self.radius * self._factor * size)
