"""A plan in whole steps by diving: fix a few decisions, solve the rest again, and go on (Berthold 2006)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gtep.solve.options import DiveOptions


class Relaxed(NamedTuple):
    cost: float
    plan: np.ndarray


def dive(
    at: Relaxed,
    step: np.ndarray,
    cost: np.ndarray,
    gap: float,
    is_done: Callable[[], bool],
    relax: Callable[[np.ndarray], Relaxed | None],
    options: DiveOptions,
    shuffle: np.random.Generator | None = None,
) -> np.ndarray | None:
    """`relax` solves with the columns that are not NaN fixed, and gives None if that beats no known plan.

    The decisions nearest to whole are rounded first, or nearly so with `shuffle`. If that costs much, or more
    than rounding any the other way could, half as many are tried, and a single one goes the cheaper way.
    The plan that comes back may be infeasible.
    """
    is_integer, step = step > 0, np.where(step > 0, step, 1.0)
    step_cost, allowed = np.abs(cost) * step, gap * abs(at.cost)
    fixed, most_at_once = np.full(len(step), np.nan), len(step)
    for _ in range(options.max_solves):
        steps, is_open = at.plan / step, is_integer & np.isnan(fixed)
        distance = np.abs(steps - steps.round())
        is_idle = is_open & (steps < options.whole) & (steps * step_cost < 1e-4 * allowed)
        is_whole = is_idle | ((steps > 0.5) & (distance <= options.whole))
        loose = np.flatnonzero(is_open & ~is_whole)
        if step_cost[loose] @ (np.ceil(steps) - steps)[loose] <= allowed / 10 or is_done():
            break
        noise = shuffle.lognormal(size=len(loose)) if shuffle else 1
        loose = loose[np.argsort(distance[loose] * noise, kind="stable")]
        slight = np.count_nonzero(distance[loose] < options.slight)
        count = max(int(np.ceil(options.share_at_once * len(loose))), slight)
        chosen = loose[: min(count, most_at_once)]

        trial, is_single = fixed.copy(), len(chosen) == 1
        trial[chosen] = (steps.round() * step)[chosen]
        if not is_single:
            # What is as large as a project of which only a sliver was wanted would take its place.
            slivers = chosen[(steps[chosen] < options.sliver) & (step_cost[chosen] > allowed)]
            trial[is_idle & (step_cost >= step_cost[slivers].min(initial=np.inf))] = 0
        found = relax(trial)
        rise = found.cost - at.cost if found else np.inf
        other_way = (step_cost * (1 - distance))[chosen].max()
        slight_rise = max(allowed / 2, options.slight_rise * abs(at.cost))
        if not is_single and rise > min(other_way + allowed, slight_rise):
            most_at_once = len(chosen) // 2
            continue
        if is_single and rise > allowed / 2:
            turned = fixed.copy()
            turned[chosen] = ((2 * np.floor(steps) + 1) * step - trial)[chosen]
            if (other := relax(turned)) and other.cost - at.cost < rise:
                found, trial = other, turned
        if found is None:
            return None
        at, fixed, most_at_once = found, trial, 2 * most_at_once
    return rounded_up(at.plan, step * is_integer, options.whole)


def rounded_up(plan: np.ndarray, step: np.ndarray, slack: float) -> np.ndarray:
    """To whole steps, where there are any. What passes one by only `slack` of a step goes down."""
    return np.where(step > 0, np.ceil(plan / np.where(step > 0, step, 1) - slack) * step, plan)
