"""Rule out whole steps that the cuts show to be too dear: probing (Savelsbergh 1994)."""

import numpy as np

from gtep.solve.benders.search import Search

_WHOLE = 1e-6
_MOST_FAILURES = 3


def rule_out_dear_steps(search: Search, gap: float) -> float:
    """Lower the limits above which no plan beats the incumbent by `gap`. Returns the relaxation's rise.

    A further step adds at most its own cost, so the dearest are tried first, until a few have failed.
    """
    problem, master, incumbent = search.problem, search.master(), search.incumbent
    lower, upper, allowed = problem.plan_lower, problem.plan_upper, gap * abs(search.upper_bound)
    is_dear = problem.plan_cost * problem.plan_step > max(allowed, search.upper_bound - search.lower_bound)
    whole = np.flatnonzero(is_dear & (lower < upper))
    if incumbent is None or not len(whole) or (first := master.solve(lower, upper)) is None:
        return 0.0
    relaxed, step, cutoff = first, problem.plan_step[whole], incumbent.cost - allowed
    while not search.clock.expired:
        kept = np.floor(np.maximum(relaxed.plan, incumbent.plan)[whole] / step + _WHOLE) * step
        most_value = relaxed.value + problem.plan_cost[whole] * (kept + step - relaxed.plan[whole])
        worth_trying = np.flatnonzero((kept + step / 2 < upper[whole]) & (most_value >= cutoff))
        failures = ruled_out = 0
        for place in worth_trying[np.argsort(-most_value[worth_trying], kind="stable")]:
            raised = lower.copy()
            raised[whole[place]] = min(kept[place] + step[place], upper[whole[place]])
            beyond = master.solve(raised, upper)
            if beyond is None or beyond.value >= cutoff:
                search.limit_plan(whole[place], kept[place], beyond.value if beyond else np.inf)
                ruled_out += 1
            elif (failures := failures + 1) == _MOST_FAILURES:
                break
            if search.clock.expired:
                break
        if not ruled_out:
            break
        relaxed = master.solve(lower, upper) or relaxed
    return relaxed.value - first.value
