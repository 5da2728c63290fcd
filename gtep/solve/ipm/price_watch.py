"""Whether the duals of a barrier solve have stopped moving.

A gap of 1e-5 in cost can leave a price far from the optimum's, as where a policy costs little to miss.
"""

import numpy as np

from gtep.solve.ipm.newton import Residuals
from gtep.solve.ipm.standard_form import StandardForm

_SETTLED = 0.01
"""The most that a dual may move, over its size, while complementarity falls by `_FALL` or more."""
_FALL = 2
_LEAST_SIZE_OVER_MEDIAN = 0.01
_MOST_HOURLY_SHARE_MOVING = 1e-3
"""A few hours always lie so near a change of marginal unit that they settle last."""
_MOST_EXTRA_STEPS = 15
_COMPLEMENTARITY, _COMPLEMENTARITY_IF_SMALL, _SMALL_COLUMNS = 2e-6, 1e-8, 100_000
"""Over the cost. Duals can pause on the way, and the steps of a small problem take no time to speak of."""


class PriceWatch:
    def __init__(self, form: StandardForm) -> None:
        self._linking, self._extra_steps = form.linking, 0
        self._earlier, self._earlier_complementarity = np.zeros(0, np.float32), np.inf
        self._are_settled = False
        self._finest = _COMPLEMENTARITY_IF_SMALL if len(form.cost) < _SMALL_COLUMNS else _COMPLEMENTARITY

    def have_settled(self, duals: np.ndarray, at: Residuals, is_gap_met: bool, is_best: bool) -> bool:
        """Shown each iterate near the end. Only duals that give the best bound so far become the prices."""
        self._extra_steps += is_gap_met
        if at.complementarity * _FALL <= self._earlier_complementarity:
            now = duals.astype(np.float32)
            self._are_settled = bool(len(self._earlier)) and self._are_alike(now, self._earlier)
            self._earlier, self._earlier_complementarity = now, at.complementarity
        is_fine = at.complementarity <= self._finest * abs(at.objective)
        return (self._are_settled and is_fine and is_best) or self._extra_steps > _MOST_EXTRA_STEPS

    def _are_alike(self, now: np.ndarray, earlier: np.ndarray) -> bool:
        size = np.abs(now)
        priced = size[size > 1e-6 * size.mean()] if size.any() else np.zeros(1)
        has_moved = np.abs(now - earlier) > _SETTLED * (size + _LEAST_SIZE_OVER_MEDIAN * np.median(priced))
        hourly = has_moved[: self._linking.start]
        return not has_moved[self._linking].any() and hourly.sum() <= _MOST_HOURLY_SHARE_MOVING * len(hourly)
