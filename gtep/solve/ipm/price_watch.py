"""Whether the duals of a barrier solve have stopped moving.

A gap of 1e-5 in cost can leave a price far from the optimum's, as where a policy costs little to miss.
"""

import numpy as np

from gtep.solve.ipm.newton import Residuals
from gtep.solve.ipm.standard_form import StandardForm
from gtep.solve.options import PriceOptions


class PriceWatch:
    def __init__(self, form: StandardForm, options: PriceOptions) -> None:
        self._linking, self._options, self._extra_steps = form.linking, options, 0
        self._earlier, self._earlier_complementarity = np.zeros(0, np.float32), np.inf
        self._are_settled = False
        is_small = len(form.cost) < options.small_columns
        self._finest = options.complementarity_if_small if is_small else options.complementarity

    def have_settled(self, duals: np.ndarray, at: Residuals, is_gap_met: bool, is_best: bool) -> bool:
        """Shown each iterate near the end. Only duals that give the best bound so far become the prices."""
        self._extra_steps += is_gap_met
        if at.complementarity * self._options.fall <= self._earlier_complementarity:
            now = duals.astype(np.float32)
            self._are_settled = bool(len(self._earlier)) and self._are_alike(now, self._earlier)
            self._earlier, self._earlier_complementarity = now, at.complementarity
        is_fine = at.complementarity <= self._finest * abs(at.objective)
        return (
            self._are_settled and is_fine and is_best
        ) or self._extra_steps > self._options.max_extra_steps

    def _are_alike(self, now: np.ndarray, earlier: np.ndarray) -> bool:
        size, options = np.abs(now), self._options
        priced = size[size > 1e-6 * size.mean()] if size.any() else np.zeros(1)
        allowed = options.settled * (size + options.min_size_over_median * np.median(priced))
        has_moved = np.abs(now - earlier) > allowed
        hourly = has_moved[: self._linking.start]
        are_few = hourly.sum() <= options.max_hourly_share_moving * len(hourly)
        return not has_moved[self._linking].any() and are_few
