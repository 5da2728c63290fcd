"""Small programs in the plan's columns alone, on which cuts can be tried without solving for dispatch."""

from dataclasses import replace

import numpy as np

from gtep.lp.extend import numbers, part_of
from gtep.lp.program import Block, Part, Program, packed
from gtep.lp.sparse import without_singleton_rows
from gtep.model import roles
from gtep.settings import SolveSettings
from gtep.solve.optimise import solve
from gtep.solve.resources import Resources, Start
from gtep.solve.solution import Solution, with_detached_rows_held
from gtep.solve.years.myopic import solve_in_myopic_steps

_SETTINGS = SolveSettings(method="direct", gap=1e-5, time_limit=60)


def plan_columns(program: Program) -> np.ndarray:
    return numbers(program.variables, _plan_blocks(program))


def with_dispatch_held(program: Program, solution: Solution) -> Program:
    """The plans that can run as the solution does. Capacity may be added, and what is never used may go."""
    program, values = with_detached_rows_held(program, solution), solution.values
    columns = plan_columns(program)
    matrix, plan = program.matrix[:, columns], values[columns]
    own = matrix @ plan
    held = program.matrix @ values - own
    # The solver's own plan must remain feasible, whatever its tolerances were.
    row_lower, row_upper = (
        np.minimum(program.row_lower - held, own),
        np.maximum(program.row_upper - held, own),
    )
    lower, upper = program.lower[columns], program.upper[columns]
    without_singleton_rows(matrix, row_lower, row_upper, lower, upper)
    small = _of_plan(replace(program, row_lower=row_lower, row_upper=row_upper), np.diff(matrix.indptr) > 1)
    return replace(small, lower=np.minimum(lower, plan), upper=np.maximum(upper, plan))


def without_dispatch(program: Program) -> Program:
    """The plans that keep to the rules on the plan alone, such as budgets and lifetimes."""
    entries = np.diff(program.matrix[:, plan_columns(program)].indptr)
    return _of_plan(program, (entries > 0) & (entries == np.diff(program.matrix.indptr)))


def solve_plan(program: Program) -> Solution:
    """With the foresight of the program that it came from."""

    def at_once(step: Program, settings: SolveSettings, resources: Resources, _: Start | None) -> Solution:
        return solve(replace(step, parts=()), settings, resources)

    return solve_in_myopic_steps(program, _SETTINGS, Resources(), None, at_once)


def _plan_blocks(program: Program) -> dict[str, Block]:
    return {name: block for name, block in program.variables.items() if block.role == roles.PLAN}


def _of_plan(program: Program, is_kept: np.ndarray) -> Program:
    """The plan's columns in these rows."""
    variables = _plan_blocks(program)
    constraints = {
        name: Block(0, tuple(map(str, range(count))))
        for name, block in program.constraints.items()
        if (count := is_kept[block.span].sum())
    }

    def narrowed(part: Part) -> Part:
        is_plan = [name in variables for name in part.variables.values()]
        sizes = [np.prod(program.variables[name].shape) for name in part.variables.values()]
        return replace(
            part,
            variables={own: name for own, name in part.variables.items() if name in variables},
            constraints={own: name for own, name in part.constraints.items() if name in constraints},
            cost=part.cost[np.repeat(is_plan, sizes)],
        )

    kept = replace(
        program,
        matrix=program.matrix[is_kept],
        row_lower=program.row_lower[is_kept],
        row_upper=program.row_upper[is_kept],
        constraints=packed(constraints),
        parts=tuple(map(narrowed, program.parts)),
    )
    return part_of(kept, variables, constraints)
