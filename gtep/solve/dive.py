"""Plans in whole steps by diving: fix a few decisions, solve the rest again, and go on (Berthold 2006)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np


class Relaxed(NamedTuple):
    cost: float
    plan: np.ndarray


_WHOLE = 2e-3
_SHARE_AT_ONCE = 1 / 3
_SLIGHT, _SLIVER = 0.1, 0.03
_SLIGHT_RISE = 0.005
_MOST_SOLVES = 60
_SHARE_WASTED = 0.25
"""A guess, of the cost of the fraction by which a decision is rounded."""


@dataclass
class Dives:
    """`relax` solves with the columns that are not NaN fixed. It gives None if that beats no known plan."""

    step: np.ndarray
    cost: np.ndarray
    gap: float
    is_done: Callable[[], bool]
    relax: Callable[[np.ndarray], Relaxed | None]
    _passed_over: list[Relaxed] = field(default_factory=list)
    """Decisions rounded the other way, with those fixed before them, and what that may cost"""

    def plans(self, root: Relaxed) -> Iterator[np.ndarray | None]:
        """Each dive's, which may be infeasible. Later dives take the best turn that was passed over."""
        yield self._dive(root, np.full(len(self.step), np.nan))
        while self._passed_over:
            self._passed_over.sort(key=lambda turn: turn.cost)
            fixed = self._passed_over.pop(0).plan
            yield (at := self.relax(fixed)) and self._dive(at, fixed)

    def _dive(self, at: Relaxed, fixed: np.ndarray) -> np.ndarray | None:
        """If a rounding costs much, or more than turning any of its decisions could, half as many are tried.
        A single one goes the cheaper way."""
        is_integer, step = self.step > 0, np.where(self.step > 0, self.step, 1.0)
        step_cost, allowed, most_at_once = np.abs(self.cost) * step, self.gap * abs(at.cost), len(step)
        for _ in range(_MOST_SOLVES):
            steps, is_open = at.plan / step, is_integer & np.isnan(fixed)
            distance = np.abs(steps - steps.round())
            is_idle = is_open & (steps < _WHOLE) & (steps * step_cost < 1e-4 * allowed)
            is_whole = is_idle | ((steps > 0.5) & (distance <= _WHOLE))
            loose = np.flatnonzero(is_open & ~is_whole)
            if step_cost[loose] @ (np.ceil(steps) - steps)[loose] <= allowed / 10 or self.is_done():
                break
            fraction_cost = step_cost * distance
            chosen = _next_to_round(loose, distance, fraction_cost, allowed / 4)[:most_at_once]

            trial, turned, is_single = fixed.copy(), fixed.copy(), len(chosen) == 1
            trial[chosen] = (steps.round() * step)[chosen]
            dearest = chosen[fraction_cost[chosen].argmax()]
            turned[dearest] = (2 * np.floor(steps[dearest]) + 1) * step[dearest] - trial[dearest]
            if not is_single:
                # What is as large as a project of which only a sliver was wanted would take its place.
                slivers = chosen[(steps[chosen] < _SLIVER) & (step_cost[chosen] > allowed)]
                trial[is_idle & (step_cost >= step_cost[slivers].min(initial=np.inf))] = 0
            found, other_way = self.relax(trial), step_cost * (1 - distance)
            rise = found.cost - at.cost if found else np.inf
            most_rise = min(other_way[chosen].max() + allowed, max(allowed / 2, _SLIGHT_RISE * abs(at.cost)))
            if not is_single and rise > most_rise:
                most_at_once = len(chosen) // 2
                continue

            guess = at.cost + _SHARE_WASTED * other_way[dearest]
            if is_single and rise > allowed / 5:
                other = self.relax(turned)
                guess = other.cost if other else np.inf
                if guess < at.cost + rise:
                    found, trial, turned, guess = other, turned, trial, at.cost + rise
            if found is None:
                return None
            if np.isfinite(guess):
                self._passed_over.append(Relaxed(guess, turned))
            at, fixed, most_at_once = found, trial, 2 * most_at_once
        return rounded_up(at.plan, self.step)


def _next_to_round(
    loose: np.ndarray, distance: np.ndarray, fraction_cost: np.ndarray, dear: float
) -> np.ndarray:
    """Those that are nearly whole. Then dear fractions one by one, while cheap ones can make up for them."""
    loose = loose[np.argsort(distance[loose], kind="stable")]
    nearly_whole = np.count_nonzero(distance[loose] < _SLIGHT)
    if fraction_cost[loose].max() <= dear:
        return loose[: max(nearly_whole, int(np.ceil(_SHARE_AT_ONCE * len(loose))))]
    return loose[:nearly_whole] if nearly_whole > 2 else loose[[fraction_cost[loose].argmax()]]


def rounded_up(plan: np.ndarray, step: np.ndarray, slack: float = _WHOLE) -> np.ndarray:
    """To whole steps, where there are any. What passes one by only `slack` of a step goes down."""
    return np.where(step > 0, np.ceil(plan / np.where(step > 0, step, 1) - slack) * step, plan)
