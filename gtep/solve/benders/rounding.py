"""Tidy a plan that cutting planes found."""

import numpy as np

from gtep.solve.benders.search import Search
from gtep.solve.data import relative_gap

_SLIVER = 1e-3


def drop_slivers(search: Search, gap: float) -> None:
    """Half steps leave traces of abandoned candidates in the plan. Remove them if the gap still holds."""
    problem, best = search.problem, search.best
    if best is None or search.clock.expired:
        return
    lower, upper = problem.plan_lower, problem.plan_upper
    is_free, largest = search.blocks.is_bookkeeping, _SLIVER * np.minimum(problem.typical_size, upper - lower)
    nearest = np.where(best.plan - lower < upper - best.plan, lower, upper)
    distance = np.abs(best.plan - nearest)
    is_sliver = (distance < largest) & (problem.plan_cost != 0) & ~is_free
    if not distance[is_sliver].any():
        return
    reach = np.where(is_free, np.inf, np.where(is_sliver | search.is_integer, 0, distance[is_sliver].sum()))
    reach[(distance == 0) & (problem.plan_cost != 0) & ~is_free] = 0
    middle = np.where(is_sliver, nearest, best.plan)
    proposal = search.master().solve(np.maximum(middle - reach, lower), np.minimum(middle + reach, upper))
    trial = proposal and search.attempt(proposal.plan)
    tidy = trial and search.blocks.settle(trial)
    if tidy and relative_gap(search.lower_bound, tidy.cost) <= gap:
        search.best = tidy
