"""Solve a program by blocks of time: reduce it, estimate it, then dispatch and prove it with Benders."""

from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from gtep.errors import InfeasibleError, SolveError
from gtep.model.program import Program
from gtep.solve.benders import drop_slivers, minimise
from gtep.solve.checkpoint import Checkpoint
from gtep.solve.data import Clock, Resources, Solution, no_plan_in_time
from gtep.solve.integers import search_integers
from gtep.solve.interior import Interior, step_flops
from gtep.solve.reduce import reduce
from gtep.solve.search import Search
from gtep.solve.separate import separate
from gtep.solve.two_stage import TwoStage

_ROWS_PER_BLOCK = 3000
_HOURS_PER_DAY, _MOST_DAYS_PER_BLOCK = 24, 7
_MANY_LINKS = 300
_FLOPS_PER_COLUMN, _TRIFLING_FLOPS = 1e5, 1e9
_ESTIMATE_MARGIN = 10
"""The estimate aims this much closer than the gap. Its last steps are quick, and clean the prices."""
_RELAXATION_GAP_OVER_GAP = 10


def solve_decomposed(
    program: Program,
    gap: float,
    clock: Clock,
    resources: Resources,
    start: np.ndarray | None = None,
    *,
    use_estimate: bool | None = None,
) -> Solution:
    """`start` is a plan to go on from. `use_estimate` overrides the choice made by size."""
    reduction = reduce(program)
    problem, unit = reduction.problem, reduction.cost_unit
    separation = separate(problem, _block_of_hour(program, problem))
    links = len(separation.problem.plan_cost) - len(problem.plan_cost)
    if use_estimate is None:
        use_estimate = _estimate_pays(problem, links)

    def report(phase: str, lower_bound: float, upper_bound: float) -> None:
        clock.report(phase, lower_bound * unit, upper_bound * unit)

    search = Search(
        separation, resources.cores, clock, Checkpoint(resources.checkpoint, separation.problem), report
    )
    with threadpool_limits(1):
        interior = Interior(problem, clock, resources.cores) if use_estimate else None
        first = None if start is None else np.pad(reduction.plan(start), (0, links), constant_values=np.nan)
        _search(search, gap, interior, links > _MANY_LINKS, first)

    if search.best is None:
        raise (
            no_plan_in_time()
            if clock.expired
            else SolveError("The decomposition stalled. Try method=direct.")
        )
    values = reduction.values(*separation.original_point(search.best.plan, search.best.dispatch))
    objective = float(program.cost @ values)
    duals = None if program.is_integer.any() else reduction.duals(separation.original_duals(search.duals))
    lower_bound = min(search.lower_bound * unit, objective)
    status = "optimal" if search.gap <= gap else "time_limit"
    return Solution(status, objective, lower_bound, values, duals, "decompose", clock.history())  # type: ignore[arg-type]


def _search(
    search: Search, gap: float, interior: Interior | None, has_many_links: bool, start: np.ndarray | None
) -> None:
    has_integers = bool(search.is_integer.any())
    lp_gap = gap * _RELAXATION_GAP_OVER_GAP if has_integers else gap
    evaluate = partial(_evaluate, search, interior if has_many_links else None)

    if not search.resume():
        # Interior steps pass through no plan, so a solve that may be cut short makes sure of the one it has.
        if start is not None and (has_integers or search.clock.has_limit or interior is None):
            evaluate(start, max(gap, 1e-3), is_fixed=~np.isnan(start))
        if interior:
            _estimate(search, interior, lp_gap, start)
    minimise(search, lp_gap)
    if has_integers:
        search_integers(search, gap, partial(evaluate, is_fixed=search.is_integer))
    if interior is None:
        drop_slivers(search, gap)
    search.save(now=search.clock.expired)


def _estimate(search: Search, interior: Interior, gap: float, start: np.ndarray | None) -> None:
    separation = search.separation

    def on_bound(bound: float, duals: np.ndarray) -> None:
        search.raise_bound(bound, separation.separated_duals(duals))
        search.report("interior")

    found = interior.estimate(gap / _ESTIMATE_MARGIN, search.largest_cost, search.checkpoint, on_bound, start)
    if search.lower_bound > search.largest_cost:
        raise InfeasibleError("No plan meets every requirement.")
    if found:
        search.learn_from(search.duals)
        search.centre = search.attempt(separation.separated_plan(found.plan, found.dispatch), is_final=True)


def _evaluate(
    search: Search, interior: Interior | None, plan: np.ndarray, gap: float, is_fixed: np.ndarray
) -> None:
    """Optimise the rest of a plan with some of its columns fixed."""
    problem, separation = search.problem, search.separation
    plan = np.clip(plan, problem.plan_lower, problem.plan_upper)
    lower, upper = np.where(is_fixed, plan, problem.plan_lower), np.where(is_fixed, plan, problem.plan_upper)
    search.centre, bound = None, -np.inf
    if interior:
        cutoff = min(search.largest_cost, search.upper_bound + 0.02 * abs(search.upper_bound))
        found = interior.estimate_fixed(np.where(is_fixed, plan, np.nan), gap / _ESTIMATE_MARGIN, cutoff)
        if found:
            search.learn_from(separation.separated_duals(found.duals))
            plan, bound = separation.separated_plan(found.plan, found.dispatch), found.bound
            search.centre = search.attempt(np.clip(plan, lower, upper), is_final=bound <= cutoff)
    elif not np.isnan(plan).any():
        search.centre = search.attempt(plan)
    minimise(search, gap, (lower, upper), bound)


def _block_of_hour(program: Program, problem: TwoStage) -> np.ndarray:
    """A block is a period or, in a long period, as many days as the simplex method solves quickly."""
    hours = len(program.hour_period)
    days = round(_ROWS_PER_BLOCK * hours / max(problem.hourly_rows, 1) / _HOURS_PER_DAY)
    length = _HOURS_PER_DAY * int(np.clip(days, 1, _MOST_DAYS_PER_BLOCK))
    starts_period = np.diff(program.hour_period, prepend=-1) != 0
    into_period = np.arange(hours) - np.flatnonzero(starts_period)[np.cumsum(starts_period) - 1]
    return np.cumsum(into_period % length == 0) - 1


def _estimate_pays(problem: TwoStage, links: int) -> bool:
    """Interior steps grow dear with the size of the plan; cutting planes, with the number of links."""
    affordable = _FLOPS_PER_COLUMN * len(problem.cost) * (1 + (links / _MANY_LINKS) ** 2)
    return problem.hourly_rows > 0 and step_flops(problem) < max(affordable, _TRIFLING_FLOPS)
