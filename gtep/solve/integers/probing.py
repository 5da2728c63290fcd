"""Rule out whole steps that the cuts show to be too expensive: probing (Savelsbergh 1994)."""

from collections.abc import Callable

import numpy as np

from gtep.solve.benders.search import PlanLimits, Search

_WHOLE = 1e-6


def rule_out_expensive_steps(search: Search, cutoff: float, spared: np.ndarray) -> float:
    """Lower the plan's limits, but not below `spared`, where all beyond them costs at least `cutoff`.

    Returns the rise in the master's relaxation. A further step adds at most its own cost, so the most
    expensive are tried first, until a few in a row have failed.
    """
    problem, master = search.problem, search.master()
    lower, upper = problem.plan_lower, problem.plan_upper
    is_expensive = problem.plan_cost * problem.plan_step > (search.upper_bound - search.lower_bound) / 10
    whole = np.flatnonzero(is_expensive & (spared < upper))
    if not len(whole) or search.clock.expired or (first := master.solve(lower, upper)) is None:
        return 0.0
    relaxed, step, has_failed = first, problem.plan_step[whole], np.zeros(len(whole), dtype=bool)
    while relaxed.value < cutoff and not search.clock.expired:
        plan = relaxed.plan[whole]
        kept = np.floor(np.maximum(plan, spared[whole]) / step + _WHOLE) * step
        least_value, most_value = (
            relaxed.value + cost[whole] * (kept + step - plan)
            for cost in (relaxed.reduced, problem.plan_cost)
        )
        is_open, is_fractional = kept + step / 2 < upper[whole], plan > kept + _WHOLE * step
        for place in np.flatnonzero(is_open & (least_value >= cutoff)):
            search.limit_plan(whole[place], kept[place], least_value[place])

        worth_trying = np.flatnonzero(is_open & is_fractional & ~has_failed & (most_value >= cutoff))
        failures = ruled_out = 0
        for place in worth_trying[np.argsort(-most_value[worth_trying], kind="stable")]:
            raised = lower.copy()
            raised[whole[place]] = min(kept[place] + step[place], upper[whole[place]])
            if (beyond := master.bound(raised, upper, cutoff)) >= cutoff:
                search.limit_plan(whole[place], kept[place], beyond)
                failures, ruled_out = 0, ruled_out + 1
            else:
                failures, has_failed[place] = failures + 1, True
            if failures == search.options.integers.max_probing_failures or search.clock.expired:
                break
        if not ruled_out:
            break
        if (found := master.solve(lower, upper)) is None:
            search.raise_bound(np.inf)
            return np.inf
        relaxed = found
    search.raise_bound(relaxed.value)
    return relaxed.value - first.value


def raise_bound_by_probing(search: Search, gap: float, relax: Callable[[], object]) -> PlanLimits:
    """Bisect on a target: rule out what costs more, and see if the relaxation that is left does too.

    This is destructive improvement (Klein and Scholl 1999). Returns the limits that gave the best bound.
    """
    allowed, best = gap * abs(search.upper_bound), search.limits
    closing = too_high = search.upper_bound - 0.99 * allowed
    for _ in range(search.options.integers.max_probing_targets if search.incumbent else 0):
        before = search.lower_bound
        is_within_reach = too_high == closing and closing - before < allowed / 2
        if before >= closing or (too_high - before < allowed / 4 and not is_within_reach):
            break
        target = closing if is_within_reach else (before + too_high) / 2
        with search.within(search.limits):
            while rule_out_expensive_steps(search, target, search.problem.plan_lower) > allowed / 100:
                if search.lower_bound >= target or search.clock.expired:
                    break
                relax()
            if search.lower_bound > before:
                best = search.limits
        if search.lower_bound < target:
            too_high = np.nextafter(target, -np.inf)
        search.report("choosing whole projects")
    return best
