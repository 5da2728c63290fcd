"""Myopic foresight: solve a step for each planning year in turn, at least cost given those before."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from gtep.lp.extend import numbers, with_columns_fixed
from gtep.lp.parts import selected
from gtep.lp.program import NO_HOUR, Program
from gtep.settings import SolveSettings
from gtep.solve.resources import Progress, Resources, Start
from gtep.solve.runtime.memory import move_to_files
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import OutOfTimeError, Solution, Unavoidable
from gtep.solve.ties import Ties

Solver = Callable[[Program, SolveSettings, Resources, Start | None], Solution]
_LEAST_SECONDS = 1e-3


class UnfinishedYearsError(OutOfTimeError):
    """A time limit or Ctrl-C came before the last step had a plan."""


def solve_in_myopic_steps(
    program: Program, settings: SolveSettings, resources: Resources, start: Start | None, solve: Solver
) -> Solution:
    """The bound is the sum of the steps' bounds. It says nothing of what foresight could save."""
    steps = sorted({part.myopic_step for part in program.parts})
    if len(steps) < 2:
        return solve(program, settings, resources, start)
    values, duals = np.full(len(program.cost), np.nan), np.zeros(len(program.row_lower))
    clock, found, history = Clock(settings.time_limit, resources), list[Solution](), []
    for done, step in enumerate(steps):
        own = _step_program(program, step)
        columns = numbers(program.variables, own.variables)
        own = with_columns_fixed(own, ~np.isnan(values[columns]), values[columns])
        move_to_files(own, resources.options.runtime)

        own_start = start and Start(start.values[columns], start.is_unpromising[columns])
        phase = f", step {done + 1} of {len(steps)}"
        # A step that finds no plan in its share of the time may use the rest, as none can follow without it.
        for shares in dict.fromkeys([len(steps) - done, 1]):
            began_s = clock.elapsed_s
            limit_s = max(clock.remaining_s / shares, _LEAST_SECONDS) if settings.time_limit else None
            timed = settings.model_copy(update={"time_limit": limit_s})
            told = _for_step(resources, phase, clock, steps_after=len(steps) - done - 1)
            try:
                solution = solve(own, timed, told, own_start)
                break
            except OutOfTimeError:
                if shares == 1 or clock.expired:
                    raise _unfinished(done, len(steps), resources.should_stop()) from None
        values[columns] = _with_later_steps_freest(program, own, columns, solution, resources)
        if solution.duals is not None:
            duals[numbers(program.constraints, own.constraints)] = solution.duals
        shown = solution.history
        history.append(shown.assign(phase=shown["phase"] + phase, seconds=shown["seconds"] + began_s))
        found.append(replace(solution, values=values, duals=None if solution.duals is None else duals))
    return _total(found, pd.concat(history, ignore_index=True))


def _unfinished(done: int, count: int, was_interrupted: bool) -> UnfinishedYearsError:
    cause, remedy = "The time limit", "Raise time_limit, or plan for fewer years."
    if was_interrupted:
        cause, remedy = "Ctrl-C", "For a quicker plan, set a time_limit, which the years share."
    return UnfinishedYearsError(
        f"{cause} stopped the myopic solve when {done} of its {count} planning years had a plan. "
        f"Results need every year, so there are none. {remedy}"
    )


def _step_program(program: Program, step: int) -> Program:
    """Its parts, and the other blocks that go with them, at the costs of its own parts alone."""
    parts = [part for part in program.parts if part.myopic_step == step]
    variables = {name for part in parts for name in part.variables.values()}
    constraints = {name for part in parts for name in part.constraints.values()}
    column_step = np.full(len(program.cost), -1)
    for part in sorted(program.parts, key=lambda part: -part.myopic_step):
        column_step[numbers(program.variables, part.variables.values())] = part.myopic_step
    of_parts = {name for part in program.parts for name in part.constraints.values()}
    is_read = np.zeros(len(program.cost), dtype=bool)
    for name, block in program.constraints.items():
        read = program.matrix[block.span].indices if name not in of_parts else []
        if column_step[read].max(initial=-1) == step:
            constraints.add(name)
            is_read[read] = True
    variables |= {name for name, block in program.variables.items() if is_read[block.span].any()}

    others = {name for part in program.parts if part.myopic_step != step for name in part.variables.values()}
    is_shared = np.zeros(len(program.cost), dtype=bool)
    is_shared[numbers(program.variables, variables & others)] = True
    cost = program.cost * ~is_shared
    for part in parts:
        columns = numbers(program.variables, part.variables.values())
        cost[columns] += part.weight * part.cost * is_shared[columns]

    hours = slice(parts[0].first_hour, parts[-1].first_hour + parts[-1].hour_count)
    own = selected(
        replace(program, cost=cost),
        {name: name for name in program.variables if name in variables},
        {name: name for name in program.constraints if name in constraints},
        hours,
    )
    return replace(own, parts=tuple(replace(p, first_hour=p.first_hour - hours.start) for p in parts))


def _with_later_steps_freest(
    program: Program, own: Program, columns: np.ndarray, solution: Solution, resources: Resources
) -> np.ndarray:
    """Move each column that costs a step nothing the way that loosens all the later rows that read it.

    Otherwise a later step would pay for a solver's arbitrary choice, such as a retirement for nothing.
    """
    free = np.flatnonzero((own.cost == 0) & (own.lower < own.upper) & (own.column_hours() == NO_HOUR))
    is_later = np.ones(len(program.row_lower), dtype=bool)
    is_later[numbers(program.constraints, own.constraints)] = False
    entries = program.matrix[:, columns[free]].tocoo()
    rows, column, rises = (
        part[is_later[entries.row]] for part in (entries.row, entries.col, entries.data > 0)
    )
    has_lower, has_upper = np.isfinite(program.row_lower[rows]), np.isfinite(program.row_upper[rows])
    rise_tightens, fall_tightens = (
        np.bincount(column, np.where(grows, has_upper, has_lower), len(free)) > 0 for grows in (rises, ~rises)
    )
    target = np.where(rise_tightens, own.lower[free], own.upper[free])
    moves = (rise_tightens != fall_tightens) & (target != solution.values[free])
    if not moves.any():
        return solution.values
    ties = Ties(own, solution, resources.options)
    ties.move_toward(free[moves], target[moves], own.is_integer[free[moves]])
    return ties.values


def _for_step(resources: Resources, phase: str, clock: Clock, steps_after: int) -> Resources:
    began_s = clock.elapsed_s

    def on_time_left(seconds: float) -> None:
        clock.expect(seconds + steps_after * (clock.elapsed_s - began_s + seconds))

    def on_progress(progress: Progress) -> None:
        resources.on_progress(
            progress._replace(phase=progress.phase + phase, seconds=progress.seconds + began_s)
        )

    return replace(resources, on_progress=on_progress, on_time_left=on_time_left)


def _total(found: list[Solution], history: pd.DataFrame) -> Solution:
    splits = [solution.split for solution in found]
    unavoidable = Unavoidable(
        sum(split.penalties for split in splits),
        sum(split.avoidable_cost for split in splits),
        sum(split.avoidable_lower_bound for split in splits),
        tuple(name for split in splits for name in split.blocks),
    )
    return Solution(
        status=next((solution.status for solution in found if solution.status != "optimal"), "optimal"),
        objective=sum(solution.objective for solution in found),
        lower_bound=sum(solution.lower_bound for solution in found),
        values=found[-1].values,
        duals=found[-1].duals if all(solution.duals is not None for solution in found) else None,
        method=found[-1].method,
        history=history,
        dispatch={name: own for solution in found for name, own in solution.dispatch.items()},
        dispatch_duals={name: own for solution in found for name, own in solution.dispatch_duals.items()},
        unavoidable=unavoidable if any(solution.unavoidable for solution in found) else None,
    ).with_findings(*(finding for solution in found for finding in solution.findings))
