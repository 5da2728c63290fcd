"""Say why a program has no feasible point, by solving copies in which requirements may be missed."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from gtep.errors import InfeasibleError, SolveError
from gtep.infeasibility.requirements import (
    Miss,
    budgets,
    describe,
    largest_misses,
    requirements,
    slack_costs,
)
from gtep.lp.extend import part_of, with_variables
from gtep.lp.program import NO_HOUR, USER_PREFIX, Program
from gtep.settings import SolveSettings
from gtep.solve.backends.direct import solve_direct
from gtep.solve.data import Clock, Resources, Solution, Start
from gtep.solve.run import solve

Solve = Callable[[Program], Solution]

_HEADLINE = "No plan meets every requirement."
_SIDES = {"below": 1.0, "above": -1.0}
_ROUNDING_ERROR = 1e-6
_PLAN_GAP, _PLAN_SECONDS = 1e-6, 60


def solve_or_explain(
    program: Program, settings: SolveSettings, resources: Resources | None = None, start: Start | None = None
) -> Solution:
    """Return the best plan found and a bound, or say in a planner's words why there is none."""
    try:
        return solve(program, settings, resources, start)
    except InfeasibleError:
        quiet = replace(resources or Resources(), checkpoint=None)
        why = explain_infeasibility(program, lambda relaxed: solve(relaxed, settings, quiet))
        raise InfeasibleError(why) from None


def explain_infeasibility(program: Program, solve_relaxed: Solve) -> str:
    """Which requirements the nearest plan misses, and what else could give way in their place."""
    try:
        # Margins and budgets need no dispatch, so a conflict among them is found at once at any size.
        for part, method in ((_without_dispatch(program), _solve_small), (program, solve_relaxed)):
            relaxed = replace(part, is_integer=np.zeros_like(part.is_integer))
            if lines := _explain(relaxed, method):
                return "\n".join([f"{_HEADLINE} The nearest one misses these:", *lines])
        if program.is_integer.any():
            for part, method in ((_without_dispatch(program), _solve_small), (program, solve_relaxed)):
                if lines := _explain(part, method):
                    cause = "One would if projects could be built or retired in part (inv_dcs_bin=0)."
                    return "\n".join([f"{_HEADLINE} {cause} The nearest whole plan misses these:", *lines])
    except SolveError as error:
        return f"{_HEADLINE} The search for the cause did not finish. {error}"
    return (
        f"{_HEADLINE} No requirement is missed by more than rounding error, so one is met only just, or the "
        "solver is in numerical trouble. Loosen the tightest margin or budget a little, or change method."
    )


def _explain(program: Program, solve: Solve) -> list[str]:
    names = requirements(program)
    own = [name for name in names if name.startswith(USER_PREFIX)]
    misses = _first_that_works(program, solve, own, names)
    if not misses:
        return []
    lines = [f"  - {sentence}" for miss in misses for sentence in describe(miss)]
    others = [name for name in names if name not in {miss.name for miss in misses}]
    try:
        instead = _first_that_works(program, solve, budgets(program), others)
    except SolveError:
        return lines
    if instead:
        lines.append("They could be met if these gave way instead:")
        lines += [f"  - {sentence}" for miss in instead for sentence in describe(miss)]
    return lines


def _first_that_works(program: Program, solve: Solve, *choices: list[str]) -> list[Miss]:
    """The least misses under the first choice of blocks whose missing makes the program feasible."""
    for names in choices:
        elastic = _elastic(program, names)
        if len(elastic.cost) == len(program.cost):
            continue
        try:
            found = solve(elastic)
        except InfeasibleError:
            continue
        misses = [
            Miss(name, _missed_by(elastic, found.values, name), program, found.values) for name in names
        ]
        misses = [miss for miss in misses if miss.amount.any()]
        if misses and found.status != "optimal" and found.lower_bound <= 0:
            raise SolveError("It was stopped before it could prove any miss. Raise time_limit.")
        return misses
    return []


def _elastic(program: Program, names: list[str]) -> Program:
    """The program with a slack on each side of these blocks of rows, and no other cost."""
    elastic = replace(program, cost=np.zeros_like(program.cost), is_penalty=np.zeros_like(program.is_penalty))
    for name in names:
        block = program.constraints[name]
        rows = block.numbers().ravel()
        for (side, sign), largest in zip(_SIDES.items(), largest_misses(program, name), strict=True):
            if largest.any():
                cost = slack_costs(program, name, largest)
                position = (rows, np.arange(len(rows), dtype=np.int32))
                entries = sparse.csr_array(
                    (np.full(len(rows), sign), position), (len(program.row_lower), len(rows))
                )
                elastic = with_variables(elastic, f"{side}_{name}", block, entries, upper=largest, cost=cost)
    return elastic


def _missed_by(elastic: Program, values: np.ndarray, name: str) -> np.ndarray:
    amount = np.zeros(elastic.constraints[name].shape)
    for side, sign in _SIDES.items():
        if slack := elastic.variables.get(f"{side}_{name}"):
            amount += sign * slack.of(values)
    return np.where(np.abs(amount) > _ROUNDING_ERROR * max(1, np.abs(amount).max(initial=0)), amount, 0)


def _without_dispatch(program: Program) -> Program:
    is_hourly = program.column_hours() != NO_HOUR
    variables = [name for name, block in program.variables.items() if block.axis != "hour"]
    constraints = [
        name
        for name, block in program.constraints.items()
        if block.axis is None and not is_hourly[program.matrix[block.span].indices].any()
    ]
    return part_of(program, variables, constraints)


def _solve_small(program: Program) -> Solution:
    return solve_direct(program, _PLAN_GAP, Clock(_PLAN_SECONDS, Resources()))
