"""Multi-cut Benders decomposition of an LP, stabilised by a trust region and half steps."""

from dataclasses import replace

import numpy as np

from gtep.errors import InfeasibleError
from gtep.solve.checkpoint import Checkpoint
from gtep.solve.data import relative_gap
from gtep.solve.search import Search
from gtep.solve.trust_region import TrustRegion

_STEP = 0.5
"""How far toward the master's proposal the next plan lies. Stopping short gives cuts that stay useful."""
_BOUND_EVERY = 10
_BOUND_WHEN_PROMISE_UNDER = 0.25
_PRICE_GROWTH = 4
_STALL_PASSES = 200
_SLIVER = 1e-3


def minimise(
    search: Search, gap: float, limits: tuple[np.ndarray, np.ndarray] | None = None, bound: float = -np.inf
) -> None:
    """Close the gap of the LP relaxation, from the search's centre.

    With `limits` on the plan, and any `bound` known within them, it is enough to show that no plan there
    beats the best one by `gap`.
    """
    problem, price = search.problem, search.violation_price
    lower, upper = limits or (problem.plan_lower, problem.plan_upper)
    is_relaxation = limits is None and bool(search.is_integer.any())
    region = TrustRegion(problem.typical_size, search.blocks.is_bookkeeping)
    bound, passes, last_progress = max(bound, search.lower_bound), 0, 0
    # A centre from elsewhere may break the plan's own rows, and so may be cheaper than any real plan.
    is_trusted = search.centre is not None and search.blocks.allows(search.centre.plan)

    def merit() -> float:
        return search.centre.merit(price) if search.centre and is_trusted else np.inf

    def is_closed() -> bool:
        return relative_gap(bound, min(search.upper_bound, merit() if is_relaxation else np.inf)) <= gap

    while not is_closed() and not search.clock.expired and passes - last_progress < _STALL_PASSES:
        master, centre = search.master(), search.centre
        proposal = master.solve(*region.limits(centre.plan, lower, upper)) if centre else None
        promise = relative_gap(proposal.value, merit()) if proposal else 0.0
        if proposal is None or promise <= _BOUND_WHEN_PROMISE_UNDER * gap or passes % _BOUND_EVERY == 0:
            unboxed = master.solve(lower, upper)
            if unboxed is None or unboxed.value > search.largest_cost:
                if limits is None:
                    raise InfeasibleError("No plan meets every requirement.")
                return
            if limits is None:
                # Worked out afresh from the duals, so that the bound does not rest on the master's accuracy.
                duals = master.duals()
                search.raise_bound(problem.dual_bound(duals), duals)
            proven = search.lower_bound if limits is None else unboxed.value
            if proven > bound + 1e-3 * gap * abs(proven):
                last_progress = passes
            bound = max(bound, proven)
            if is_closed():
                break
            if promise <= gap / 10 and relative_gap(bound, merit()) > gap:
                region.widen()
            proposal = proposal or unboxed

        violates = centre is not None and bool(centre.violation.any())
        if centre and violates and (promise <= gap or merit() - proposal.value < (merit() - centre.cost) / 4):
            _charge_more(search, centre.violation > 0)

        # Only a whole step can remove a violation altogether.
        step = _STEP if is_trusted and not violates and promise > gap / 10 else 1.0
        plan = centre.plan + step * (proposal.plan - centre.plan) if centre and step < 1 else proposal.plan
        trial, passes = search.attempt(plan), passes + 1
        if trial is None:
            break
        gain = merit() - trial.merit(price)
        if centre and is_trusted:
            region.learn(centre.plan, proposal.plan, gain, step * (merit() - proposal.value))
        if gain > 0:
            search.centre, is_trusted = trial, True
            if gain > 1e-3 * gap * abs(merit()):
                last_progress = passes
                if not search.is_integer.any():  # An integer master needs the cuts of every choice it tried.
                    master.drop_idle_cuts()
        search.save()
    search.report()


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


def _charge_more(search: Search, is_violated: np.ndarray) -> None:
    price = search.violation_price
    price[is_violated] = np.minimum(_PRICE_GROWTH * price[is_violated], 1e6 * search.dearest)
    if price.max() > 100 * search.dearest and not search.is_known_feasible:
        _require_feasible(search)


def _require_feasible(search: Search) -> None:
    """Minimise violations alone. With no costs, any bound above zero proves that there is no plan."""
    problem = search.problem
    costless = replace(problem, offset=0.0, cost=0 * problem.cost, plan_cost=0 * problem.plan_cost)
    separation = replace(search.separation, problem=costless)
    inner = Search(separation, search.cores, search.clock, Checkpoint(None, costless), lambda *_: None)
    search.is_known_feasible = inner.is_known_feasible = True
    minimise(inner, gap=1e-4)
