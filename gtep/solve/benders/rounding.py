"""Round the decisions of a Benders plan that lie very near a bound."""

import numpy as np

from gtep.solve.benders.search import Search
from gtep.solve.solution import relative_gap


def round_to_bounds(search: Search, gap: float) -> None:
    """In-out steps leave traces of abandoned candidates in the plan. Remove them if the gap still holds."""
    problem, incumbent = search.problem, search.incumbent
    if incumbent is None or search.clock.expired:
        return
    lower, upper = problem.plan_lower, problem.plan_upper
    is_free = search.second_stage.is_master_only
    largest = search.options.benders.near_bound * np.minimum(problem.typical_size, upper - lower)
    nearest = np.where(incumbent.plan - lower < upper - incumbent.plan, lower, upper)
    distance = np.abs(incumbent.plan - nearest)
    is_near = (distance < largest) & (problem.plan_cost != 0) & ~is_free
    if not distance[is_near].any():
        return
    radius = np.where(is_free, np.inf, np.where(is_near | search.is_integer, 0, distance[is_near].sum()))
    radius[(distance == 0) & (problem.plan_cost != 0) & ~is_free] = 0
    middle = np.where(is_near, nearest, incumbent.plan)
    proposal = search.master().solve(np.maximum(middle - radius, lower), np.minimum(middle + radius, upper))
    trial = proposal and search.attempt(proposal.plan)
    rounded = trial and search.second_stage.repair(trial)
    if rounded and relative_gap(search.lower_bound, rounded.cost) <= gap:
        search.incumbent = rounded
