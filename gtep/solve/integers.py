"""Whole-project decisions: an integer master chooses, and an LP says what each choice costs."""

from collections.abc import Callable

import numpy as np

from gtep.solve.search import Search

_LOOSEST_MASTER_GAP = 0.01


def search_integers(search: Search, gap: float, evaluate: Callable[[np.ndarray, float], None]) -> None:
    """`evaluate(plan, gap)` optimises all but the integer columns of a plan, and keeps the cuts."""
    inner_gap, seen = gap / 2, set()
    while search.gap > gap and not search.clock.expired and inner_gap > 1e-4 * gap:
        master_gap = max(inner_gap / 2, min(search.gap / 10, _LOOSEST_MASTER_GAP))
        start = search.best.plan if search.best else None
        plan, bound = search.master().solve_integer(master_gap, search.clock, start)
        search.raise_bound(bound)
        search.report("integer master")
        if plan is None or search.gap <= gap:
            continue
        choice = (plan[search.is_integer] + 0.0).tobytes()
        if choice in seen:
            inner_gap /= 2
        seen.add(choice)
        evaluate(plan, inner_gap)
