"""Solve a program by blocks of time: presolve, a barrier solve, then Benders decomposition."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from gtep.errors import InfeasibleError, SolveError
from gtep.findings import Finding
from gtep.lp.program import Program
from gtep.solve.benders.search import Search
from gtep.solve.benders.separate import separate
from gtep.solve.decomposition.barrier_then_benders import BarrierThenBenders
from gtep.solve.options import BendersOptions, MethodOptions
from gtep.solve.presolve.reduce import reduce
from gtep.solve.presolve.tighten import with_tight_bounds
from gtep.solve.presolve.two_stage import Hours, TwoStage
from gtep.solve.resources import Resources, Start
from gtep.solve.runtime.checkpoint import Checkpoint
from gtep.solve.runtime.memory import move_to_files, release_idle_memory
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import Solution, no_plan_in_time, relative_gap, status_at

if TYPE_CHECKING:
    from gtep.solve.ipm.barrier import Barrier

_HOURS_PER_DAY = 24


def solve_decomposed(
    program: Program,
    gap: float,
    clock: Clock,
    resources: Resources,
    start: Start | None = None,
    on_doubt: Callable[[], None] | None = None,
) -> Solution:
    """`start` is a plan to go on from. `on_doubt` is called if the barrier finds nothing nearly feasible."""
    options = resources.options
    problem, reduction = reduce(program, options.scaling)
    hours, unit = hours_of(program, problem, options.benders), reduction.cost_unit
    problem = with_tight_bounds(problem, options.presolve)
    separation = separate(problem, hours.subproblem)
    move_to_files(separation, options.runtime)
    move_to_files(reduction, options.runtime)
    links = len(separation.problem.plan_cost) - len(problem.plan_cost)

    search = Search(separation, resources, clock)
    barrier = _barrier(problem, hours, links, clock, resources)
    solves = options.method.expected_choices if search.is_integer.any() else 1
    pays = barrier and _pays(barrier, problem, links, solves, options.method)
    del problem  # Memory peaks in the barrier, which has a form of its own.
    findings: tuple[Finding, ...] = ()
    try:
        with clock.costs_in(unit):
            BarrierThenBenders(
                search,
                barrier if pays else None,
                barrier,
                barrier_for_choices=links > options.method.many_links,
                on_doubt=on_doubt,
            ).run(gap, start and reduction.start(start, links))
    except SolveError as error:
        if search.incumbent is None:
            raise
        # With a plan in hand, even "there is no plan" can only be a numerical failure.
        why = "HiGHS wrongly found the master infeasible." if isinstance(error, InfeasibleError) else error
        text = f"The decomposition failed, and its best plan was kept. {why}"
        findings = (Finding.saying("decomposition_failed", text),)

    del barrier
    release_idle_memory()
    status = status_at(relative_gap(search.lower_bound * unit, search.upper_bound * unit), gap, clock.expired)
    search.save(now=status != "optimal")
    if search.incumbent is None:
        stalled = SolveError("The decomposition stalled before it found a plan. Try method=direct.")
        raise no_plan_in_time() if clock.expired else stalled
    values = reduction.values(*separation.original_point(search.incumbent.plan, search.incumbent.dispatch))
    objective, bound = float(program.cost @ values), search.lower_bound * unit
    duals = None if program.is_integer.any() else reduction.duals(separation.original_duals(search.duals))
    return Solution(status, objective, bound, values, duals, "decompose", clock.history(), findings)


def barrier_bounds(
    program: Program, gap: float, enough: float, clock: Clock, resources: Resources
) -> tuple[float, float]:
    """Bounds on the LP relaxation, if the barrier can give them cheaply. The lower one stops at `enough`."""
    problem, reduction = reduce(program, resources.options.scaling)
    unit, hours = reduction.cost_unit, hours_of(program, problem, resources.options.benders)
    barrier = _barrier(problem, hours, resources.options.method.many_links, clock, resources)
    if barrier is None:
        return -np.inf, np.inf
    with clock.costs_in(unit):
        lower, upper = barrier.bounds(gap, enough / unit, Checkpoint(resources, problem))
    return lower * unit, upper * unit


def hours_of(program: Program, problem: TwoStage, options: BendersOptions) -> Hours:
    """A subproblem is as much of a period as the simplex method solves quickly: whole days, if it can be."""
    hours, (least_days, most_days) = len(program.hour_period), options.subproblem_days
    days = options.subproblem_rows * hours / max(problem.hourly_rows, 1) / _HOURS_PER_DAY
    length = _HOURS_PER_DAY * int(np.clip(round(days), 1, most_days))
    if days < least_days:
        length = max(1, round(days * _HOURS_PER_DAY))
    starts_period = np.diff(program.hour_period, prepend=-1) != 0
    into_period = np.arange(hours) - np.flatnonzero(starts_period)[np.cumsum(starts_period) - 1]
    counts = [part.hour_count for part in program.parts] or [hours]
    subproblem = np.cumsum(into_period % length == 0, dtype=np.int32) - 1
    return Hours(subproblem, np.repeat(np.arange(len(counts)), counts))


def _barrier(
    problem: TwoStage, hours: Hours, links: int, clock: Clock, resources: Resources
) -> "Barrier | None":
    options = resources.options.method
    if options.use_barrier is False or not (options.use_barrier or problem.hourly_rows):
        return None
    from gtep.solve.ipm.barrier import Barrier  # Loading Numba takes longer than solving a small model.

    barrier = Barrier(problem, hours, clock, resources)
    return barrier if _pays(barrier, problem, links, 1, options) else None


def _pays(barrier: "Barrier", problem: TwoStage, links: int, solves: int, options: MethodOptions) -> bool:
    """Its steps grow expensive with the size of the plan; cutting planes, with the number of links."""
    affordable = (
        options.barrier_flops_per_column * len(problem.cost) * (1 + (links / options.many_links) ** 2)
    )
    return options.use_barrier or barrier.step_flops < max(affordable / solves, options.negligible_flops)
