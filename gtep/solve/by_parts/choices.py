"""Integer decisions, where the whole does not fit in memory: a master chooses, and a solve by parts follows.

Each solve's duals give a cut on every part's totals, as in Benders decomposition.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from gtep.errors import InfeasibleError, SolveError
from gtep.lp.extend import with_columns_fixed, with_constraints
from gtep.lp.program import Block, Program
from gtep.solve.backends.direct import solve_direct
from gtep.solve.benders.first_plan import nearest_plan
from gtep.solve.by_parts.reduced import Presolved
from gtep.solve.by_parts.relaxed_solve import RelaxedSolve
from gtep.solve.by_parts.split import PartTask, Split
from gtep.solve.integers.dive import rounded_up
from gtep.solve.presolve.scaling import Scaling
from gtep.solve.presolve.two_stage import usable_duals
from gtep.solve.resources import Resources
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import OutOfTimeError, Solution, no_plan_in_time, relative_gap, status_at

_PHASE = "improving the plan"


def solve_by_parts(program: Program, gap: float, clock: Clock, resources: Resources) -> Solution:
    is_integer = program.is_integer & (program.lower < program.upper)
    relaxed = RelaxedSolve(program, gap, clock, resources).run()
    if not is_integer.any():
        return relaxed
    master, options = _with_cuts(replace(program, parts=()), program, relaxed), resources.options
    bound, best, idle, tried = relaxed.lower_bound, None, 0, set[bytes]()
    choice = _rounded(program, relaxed.values, resources)
    while idle < options.parts.max_idle_choices and (key := choice[is_integer].tobytes()) not in tried:
        tried.add(key)
        fixed, upper = with_columns_fixed(program, is_integer, choice), best.objective if best else np.inf
        try:
            with clock.aside(_PHASE, bound, upper):  # There must be a plan, whatever the time.
                own_clock = clock if best else Clock(None, replace(resources, should_stop=lambda: False))
                found = RelaxedSolve(fixed, gap / 2, own_clock, replace(resources, checkpoint=None)).run()
            best = min(found, best or found, key=lambda solution: solution.objective)
            master = _with_cuts(master, program, found)
        except InfeasibleError:
            master = _without_choice(master, is_integer, choice)
        except OutOfTimeError:
            break
        gap_before = relative_gap(bound, upper)
        upper = best.objective if best else np.inf
        if relative_gap(bound, upper) <= gap or (best and clock.is_nearly_out):
            break
        scaling = Scaling.of(master, options.scaling)
        try:
            with clock.aside(_PHASE, bound, upper):
                chosen = scaling.unscaled(solve_direct(scaling.program, gap / 10, clock, Resources()))
        except SolveError:
            if best is None:
                raise
            break
        bound, choice = max(bound, min(chosen.lower_bound, upper)), chosen.values.round()
        clock.report(_PHASE, bound, upper)
        idle = idle + 1 if best and relative_gap(bound, upper) > 0.99 * gap_before else 0
        if relative_gap(bound, upper) <= gap:
            break
    if best is None:
        raise no_plan_in_time() if clock.expired else SolveError("No plan in whole projects was found.")
    status = status_at(relative_gap(bound, best.objective), gap, clock.is_nearly_out)
    return replace(
        best, status=status, lower_bound=bound, duals=None, dispatch_duals={}, history=clock.history()
    )


def _rounded(program: Program, values: np.ndarray, resources: Resources) -> np.ndarray:
    """The plan in whole steps that is nearest to rounding up."""
    options, steps = resources.options, 1.0 * program.is_integer
    presolved = Presolved.of(
        replace(Split.of(program).without_totals(), is_integer=program.is_integer), options
    )
    problem, columns = presolved.problem, presolved.reduction.plan
    wanted = rounded_up(values, steps, options.integers.near_whole)[columns] / presolved.plan_unit
    nearest, values = nearest_plan(problem, wanted, problem.plan_upper, options.benders), values.copy()
    values[columns] = (wanted if nearest is None else nearest) * presolved.plan_unit
    return values.round()


def _with_cuts(master: Program, program: Program, found: Solution) -> Program:
    assert found.duals is not None
    price, rows, limits = program.cost - found.duals @ program.matrix, [], []
    for task in Split.of(program).tasks:
        slope, least = _cut(task, price[task.columns], found.dispatch_duals[task.layout.part.name]())
        rows.append(np.bincount(task.columns, slope, len(program.cost)))
        limits.append(least)
    return _with_rows(master, np.array(rows), np.array(limits))


def _cut(task: PartTask, price: np.ndarray, duals: np.ndarray) -> tuple[np.ndarray, float]:
    """slope @ the part's columns ≥ the limit: the Lagrangian bound at this `price` of its totals."""
    layout, plan = task.layout, task.layout.plan_columns()
    price = price * (np.arange(len(price)) >= len(plan))
    program = replace(task, cost=price, is_shared=np.zeros(len(price), bool), weight=1.0).state().program
    rows, hourly = layout.dispatch_rows(), layout.dispatch_columns()
    duals, value = usable_duals(duals, program.row_lower[rows], program.row_upper[rows])
    reduced = program.cost - duals @ program.matrix[rows]
    value += np.minimum(reduced * program.lower, reduced * program.upper)[hourly].sum()
    return np.append(-reduced[plan], price[len(plan) :]), value - price @ layout.detached.origin


def _without_choice(master: Program, is_integer: np.ndarray, choice: np.ndarray) -> Program:
    """A no-good cut, if the choice is at its limits. Otherwise it comes again, which ends the search."""
    sign = is_integer * (1.0 * (choice == master.lower) - (choice == master.upper))
    return _with_rows(master, sign[None], np.array([sign @ choice + 1])) if sign[is_integer].all() else master


def _with_rows(master: Program, rows: np.ndarray, lower: np.ndarray) -> Program:
    block = {f"cuts {len(master.constraints)}": Block(0, tuple(map(str, range(len(lower)))))}
    return with_constraints(master, block, sparse.csr_array(rows), lower, np.full(len(lower), np.inf))
