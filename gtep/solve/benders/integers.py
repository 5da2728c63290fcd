"""Whole-project decisions: an integer master chooses, and an LP says what each choice costs."""

from collections.abc import Callable

import numpy as np

from gtep.solve.benders.search import Search

_LOOSEST_MASTER_GAP = 0.01
_FIRST_NODE_LIMIT = 500
_NEAR_ZERO = 0.01


def search_integers(search: Search, gap: float, evaluate: Callable[[np.ndarray, float], bool]) -> None:
    """`evaluate(plan, gap)` optimises all but a plan's integer columns, and says if they allow any plan."""
    inner_gap, most_nodes, is_integer = gap / 2, _FIRST_NODE_LIMIT, search.is_integer
    seen: set[bytes] = set()
    excluded: list[np.ndarray] = []
    # A no-good cut needs binary columns. Otherwise the cuts of a choice's violations must rule it out.
    most = np.divide(
        search.problem.plan_upper, search.problem.plan_step, where=is_integer, out=np.zeros(len(is_integer))
    )
    is_binary = most.max() < 1.5 and search.problem.plan_lower[is_integer].min() >= 0

    if search.centre and search.incumbent is None:  # Rounding the relaxation up gives a first plan at once.
        rounded, step = search.centre.plan.copy(), search.problem.plan_step[is_integer]
        rounded[is_integer] = np.ceil(rounded[is_integer] / step - _NEAR_ZERO) * step
        evaluate(rounded, max(gap, _LOOSEST_MASTER_GAP))

    while search.gap > gap and not search.clock.expired and inner_gap > 1e-4 * gap:
        master_gap = max(inner_gap / 2, min(search.gap / 10, _LOOSEST_MASTER_GAP))
        start = search.incumbent.plan if search.incumbent else None
        choice = search.master().solve_integer(master_gap, most_nodes, search.clock, start, excluded)
        search.raise_bound(choice.bound)
        search.report("choosing whole projects")
        key = b"" if choice.plan is None else (choice.plan[is_integer] + 0.0).tobytes()
        is_new = bool(key) and key not in seen
        if not choice.is_finished:
            most_nodes = min(int(most_nodes * (1.2 if is_new else 4)), 2**30)
        elif not is_new:
            inner_gap /= 2
        seen.add(key)
        if (
            choice.plan is not None
            and search.gap > gap
            and not evaluate(choice.plan, inner_gap)
            and is_binary
        ):
            excluded.append(choice.plan)
