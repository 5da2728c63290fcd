"""Whether the duals of a barrier solve have stopped moving.

A gap of 1e-5 in cost can leave a price far from the optimum's, as where a policy costs little to miss.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gtep.solve.ipm.iterate import Residuals
from gtep.solve.options import PriceOptions


class Moves(NamedTuple):
    """How many duals have moved."""

    yearly: int
    hourly: int
    hourly_rows: int


def price_moves(now: np.ndarray, earlier: np.ndarray, linking: slice, options: PriceOptions) -> Moves:
    size = np.abs(now)
    priced = size[size > 1e-6 * size.mean()] if size.any() else np.zeros(1)
    allowed = options.settled * (size + options.min_size_over_median * np.median(priced))
    has_moved = np.abs(now - earlier) > allowed
    return Moves(int(has_moved[linking].sum()), int(has_moved[: linking.start].sum()), linking.start)


class PriceWatch:
    def __init__(self, moves: Callable[[], list[Moves | None]], columns: int, options: PriceOptions) -> None:
        """`moves` gives those of each section since it was last called."""
        self._moves, self._options, self._extra_steps = moves, options, 0
        self._earlier_complementarity, self._are_settled = np.inf, False
        is_small = columns < options.small_columns
        self._finest = options.complementarity_if_small if is_small else options.complementarity

    def have_settled(self, at: Residuals, is_gap_met: bool, is_best: bool) -> bool:
        """Shown each iterate near the end. Only duals that give the best bound so far become the prices."""
        self._extra_steps += is_gap_met
        if at.complementarity * self._options.fall <= self._earlier_complementarity:
            moves = Moves(*np.sum([own or (1, 0, 0) for own in self._moves()], axis=0))
            are_few = moves.hourly <= self._options.max_hourly_share_moving * moves.hourly_rows
            self._are_settled = self._earlier_complementarity < np.inf and not moves.yearly and are_few
            self._earlier_complementarity = at.complementarity
        is_fine = at.complementarity <= self._finest * abs(at.objective)
        return (
            self._are_settled and is_fine and is_best
        ) or self._extra_steps > self._options.max_extra_steps
