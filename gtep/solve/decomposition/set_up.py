"""Solve a program by blocks of time: presolve, a barrier solve, then Benders decomposition."""

from typing import TYPE_CHECKING

import numpy as np

from gtep.errors import InfeasibleError, SolveError
from gtep.findings import Finding
from gtep.lp.program import Program
from gtep.solve.benders.search import Search
from gtep.solve.benders.separate import separate
from gtep.solve.decomposition.barrier_then_benders import BarrierThenBenders
from gtep.solve.presolve.reduce import reduce
from gtep.solve.presolve.tighten import with_tight_bounds
from gtep.solve.presolve.two_stage import Hours, TwoStage
from gtep.solve.resources import Resources, Start
from gtep.solve.runtime.checkpoint import Checkpoint
from gtep.solve.runtime.memory import back_by_files, release_idle_memory
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import Solution, no_plan_in_time, relative_gap, status_at

if TYPE_CHECKING:
    from gtep.solve.ipm.barrier import Barrier

_ROWS_PER_BLOCK = 3000
_HOURS_PER_DAY, _MOST_DAYS_PER_BLOCK = 24, 7
_LEAST_DAYS_UNCUT = 0.25
_MANY_LINKS = 300
_FLOPS_PER_COLUMN, _TRIFLING_FLOPS = 1e5, 1e9
_CHOICES_TRIED = 50
"""About as many as a search over integers tries. Each needs a barrier solve afresh, but reuses the cuts."""


def solve_decomposed(
    program: Program,
    gap: float,
    clock: Clock,
    resources: Resources,
    start: Start | None = None,
    *,
    use_barrier: bool | None = None,
) -> Solution:
    """`start` is a plan to go on from. `use_barrier` overrides the choice made by size."""
    problem, reduction = reduce(program)
    hours, unit = _hours(program, problem), reduction.cost_unit
    problem = with_tight_bounds(problem)
    separation = separate(problem, hours.subproblem)
    back_by_files(separation)
    back_by_files(reduction)
    links = len(separation.problem.plan_cost) - len(problem.plan_cost)

    def report(phase: str, lower_bound: float, upper_bound: float) -> None:
        clock.report(phase, lower_bound * unit, upper_bound * unit)

    search = Search(
        separation, resources.cores, clock, Checkpoint(resources.checkpoint, separation.problem), report
    )
    barrier = _barrier(problem, hours, links, clock, resources, use_barrier)
    is_expensive = (
        barrier
        and search.is_integer.any()
        and not (use_barrier or _pays(barrier, problem, links, _CHOICES_TRIED))
    )
    del problem  # Memory peaks in the barrier, which has a form of its own.
    findings: tuple[Finding, ...] = ()
    try:
        BarrierThenBenders(
            search, None if is_expensive else barrier, barrier, barrier_for_choices=links > _MANY_LINKS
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
    problem, reduction = reduce(program)
    unit = reduction.cost_unit
    barrier = _barrier(problem, _hours(program, problem), _MANY_LINKS, clock, resources)
    if barrier is None:
        return -np.inf, np.inf
    lower, upper = barrier.bounds(gap, enough / unit, Checkpoint(resources.checkpoint, problem))
    return lower * unit, upper * unit


def _hours(program: Program, problem: TwoStage) -> Hours:
    """A subproblem is as much of a period as the simplex method solves quickly: whole days, if it can be."""
    hours = len(program.hour_period)
    days = _ROWS_PER_BLOCK * hours / max(problem.hourly_rows, 1) / _HOURS_PER_DAY
    length = _HOURS_PER_DAY * int(np.clip(round(days), 1, _MOST_DAYS_PER_BLOCK))
    if days < _LEAST_DAYS_UNCUT:
        length = max(1, round(days * _HOURS_PER_DAY))
    starts_period = np.diff(program.hour_period, prepend=-1) != 0
    into_period = np.arange(hours) - np.flatnonzero(starts_period)[np.cumsum(starts_period) - 1]
    counts = [part.hour_count for part in program.parts] or [hours]
    subproblem = np.cumsum(into_period % length == 0, dtype=np.int32) - 1
    return Hours(subproblem, np.repeat(np.arange(len(counts)), counts))


def _barrier(
    problem: TwoStage,
    hours: Hours,
    links: int,
    clock: Clock,
    resources: Resources,
    is_wanted: bool | None = None,
) -> "Barrier | None":
    if is_wanted is False or not (is_wanted or problem.hourly_rows):
        return None
    from gtep.solve.ipm.barrier import Barrier  # Loading Numba takes longer than solving a small model.

    barrier = Barrier(problem, hours, clock, resources.cores)
    return barrier if is_wanted or _pays(barrier, problem, links, solves=1) else None


def _pays(barrier: "Barrier", problem: TwoStage, links: int, solves: int) -> bool:
    """Its steps grow expensive with the size of the plan; cutting planes, with the number of links."""
    affordable = _FLOPS_PER_COLUMN * len(problem.cost) * (1 + (links / _MANY_LINKS) ** 2) / solves
    return barrier.step_flops < max(affordable, _TRIFLING_FLOPS)
