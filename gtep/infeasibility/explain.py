"""Say why a program has no feasible point, by solving copies in which requirements may be missed."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import sparse

from gtep.errors import InfeasibleError, SolveError
from gtep.infeasibility.missed_rows import Miss, Rows, all_rows
from gtep.infeasibility.words import describe, rule_of
from gtep.lp.attach import whole_program
from gtep.lp.extend import with_variables
from gtep.lp.program import USER, Program
from gtep.lp.without_dispatch import without_dispatch
from gtep.settings import SolveSettings
from gtep.solve.backends.direct import solve_direct
from gtep.solve.by_parts.whole import fits_whole
from gtep.solve.optimise import solve
from gtep.solve.resources import Resources, Start
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import Solution
from gtep.solve.years.myopic import solve_in_myopic_steps as solve_in_stages

Solve = Callable[[Program], Solution]

_HEADLINE = "No plan meets every requirement."
_MYOPIC = "The earlier years were taken as they stand. With foresight=perfect they could allow for this."
_SIDES = {"below": 1.0, "above": -1.0}
_ROUNDING_ERROR = 1e-6
_ROOM = 1e-8
_PLAN_GAP, _PLAN_SECONDS = 1e-6, 60


def solve_or_explain(
    program: Program, settings: SolveSettings, resources: Resources | None = None, start: Start | None = None
) -> Solution:
    """Return the best plan found and a bound, or say in a planner's words why there is none."""
    return solve_in_stages(program, settings, resources or Resources(), start, _solve_stage)


def _solve_stage(
    program: Program, settings: SolveSettings, resources: Resources, start: Start | None
) -> Solution:
    try:
        return solve(program, settings, resources, start)
    except InfeasibleError:
        quiet = replace(resources, checkpoint=None)
        if fits_whole(program, resources):
            why = explain_infeasibility(
                whole_program(program), lambda relaxed: solve(relaxed, settings, quiet)
            )
        else:
            why = explain_infeasibility(program, None)
        is_myopic = any(part.myopic_step for part in program.parts)
        raise InfeasibleError(f"{why}\n{_MYOPIC}" if is_myopic else why) from None


def solve_missing_least(
    program: Program, settings: SolveSettings, resources: Resources
) -> tuple[Program, Solution]:
    """Solve one operating year. If the user's constraints cannot hold, they are relaxed by the least amount.

    The program that is returned has their limits as they were then.
    """
    own = [rows for rows in all_rows(program) if rows.block.owner == USER]
    if own:
        with suppress(InfeasibleError):
            return program, solve(program, settings, resources)
        with suppress(InfeasibleError):  # Then more than the user's constraints is at fault.
            exact = settings.model_copy(update={"gap": _PLAN_GAP})
            nearest = solve(_elastic(program, own), exact, replace(resources, checkpoint=None))
            if nearest.status != "optimal":
                raise SolveError(
                    "Your constraints cannot all hold, and the search for the least miss did not finish. "
                    "Raise time_limit."
                )
            program = _widened(program, own, nearest.values[: len(program.cost)])
    return program, solve_or_explain(program, settings, resources)


def _widened(program: Program, blocks: list[Rows], values: np.ndarray) -> Program:
    """With limits that admit these values, and leave the solver a little room where they had to move."""
    lower, upper = program.row_lower.copy(), program.row_upper.copy()
    for span in (rows.block.span for rows in blocks):
        activity = program.matrix[span] @ values
        room = _ROOM * (abs(program.matrix[span]) @ np.abs(values))
        lower[span] = np.where(activity < lower[span], activity - room, lower[span])
        upper[span] = np.where(activity > upper[span], activity + room, upper[span])
    return replace(program, row_lower=lower, row_upper=upper)


def user_misses(program: Program, values: np.ndarray) -> list[Miss]:
    """The user's constraints that these values miss by more than a rounding error of each row's size."""
    misses = []
    for rows in all_rows(program):
        if rows.block.owner == USER:
            span = rows.block.span
            activity = program.matrix[span] @ values
            amount = np.clip(activity, program.row_lower[span], program.row_upper[span]) - activity
            size = abs(program.matrix[span]) @ np.maximum(np.abs(values), 1)
            amount[np.abs(amount) <= _ROUNDING_ERROR * size] = 0
            misses.append(Miss(rows, amount.reshape(rows.block.shape), values))
    return [miss for miss in misses if miss.amount.any()]


def explain_infeasibility(program: Program, solve_relaxed: Solve | None) -> str:
    """Which requirements the nearest plan misses, and what else could be relaxed in their place.

    With no way to solve the whole, only the rules on the plan are searched.
    """
    rows = all_rows(program)
    # Margins, targets and budgets need no dispatch, so a conflict among them is found at once at any size.
    attempts = [
        (without_dispatch(program), _solve_small),
        *([(program, solve_relaxed)] if solve_relaxed else []),
    ]
    try:
        for part, method in attempts:
            relaxed = replace(part, is_integer=np.zeros_like(part.is_integer))
            if lines := _explain(relaxed, rows, method):
                return "\n".join([f"{_HEADLINE} The nearest one misses these:", *lines])
        for part, method in attempts if program.is_integer.any() else ():
            if lines := _explain(part, rows, method):
                cause = "One would if projects could be built or retired in part (inv_dcs_bin=0)."
                return "\n".join([f"{_HEADLINE} {cause} The nearest whole plan misses these:", *lines])
    except SolveError as error:
        return f"{_HEADLINE} The search for the cause did not finish. {error}"
    if solve_relaxed is None:
        return (
            f"{_HEADLINE} The cause lies in hourly operation, and the search for it needs all operating "
            "years in memory at once. Run the case with fewer futures or on representative days to see it."
        )
    return (
        f"{_HEADLINE} No requirement is missed by more than rounding error, so one is met only just, or the "
        "solver is in numerical trouble. Loosen the tightest margin or budget a little, or change method."
    )


def _explain(program: Program, stated: list[Rows], solve: Solve) -> list[str]:
    blocks = [replace(rows, program=program) for rows in stated if rows.name in program.constraints]

    def among(group: str) -> list[Rows]:
        return [rows for rows in blocks if (rule := rule_of(rows)) and rule.group == group]

    own = [rows for rows in blocks if rows.block.owner == USER]
    required = among("requirement")
    misses = _first_that_works(program, solve, own, required)
    if not misses:
        return []
    lines, missed = describe(misses), {miss.rows.kind for miss in misses}
    others = [rows for rows in required if rows.kind not in missed]
    opening = "They could be met if these were relaxed instead:"
    with suppress(SolveError):
        for choices in ([among("budget"), others], [among("limit")]):
            if instead := _first_that_works(program, solve, *choices):
                lines += [opening, *describe(instead)]
                opening = "Or if these were:"
    return lines


def _first_that_works(program: Program, solve: Solve, *choices: list[Rows]) -> list[Miss]:
    """The least misses under the first choice of blocks whose missing makes the program feasible."""
    for blocks in choices:
        elastic = _elastic(program, blocks)
        if len(elastic.cost) == len(program.cost):
            continue
        try:
            found = solve(elastic)
        except InfeasibleError:
            continue
        misses = [Miss(rows, _missed_by(elastic, found.values, rows.name), found.values) for rows in blocks]
        misses = [miss for miss in misses if miss.amount.any()]
        if misses and found.status != "optimal" and found.lower_bound <= 0:
            raise SolveError("It was stopped before it could prove any miss. Raise time_limit.")
        return misses
    return []


def _elastic(program: Program, blocks: list[Rows]) -> Program:
    """The program with a slack on each side of these blocks of rows, and no other cost."""
    free = np.zeros_like(program.cost)
    elastic = replace(program, cost=free, is_penalty=np.zeros_like(program.is_penalty))
    for rows in blocks:
        numbers, rule = rows.block.numbers().ravel(), rule_of(rows)
        assert rule
        for (side, sign), largest in zip(_SIDES.items(), rule.largest_misses(rows), strict=True):
            if largest.any():
                position = (numbers, np.arange(len(numbers), dtype=np.int32))
                shape = (len(program.row_lower), len(numbers))
                entries = sparse.csr_array((np.full(len(numbers), sign), position), shape)
                cost = np.broadcast_to(rule.cost(rows, largest), rows.block.shape).ravel()
                elastic = with_variables(
                    elastic,
                    f"{side}_{rows.name}",
                    rows.block,
                    entries,
                    upper=largest,
                    cost=cost * program.hour_weight.mean(),
                )
    return elastic


def _missed_by(elastic: Program, values: np.ndarray, name: str) -> np.ndarray:
    amount = np.zeros(elastic.constraints[name].shape)
    for side, sign in _SIDES.items():
        if slack := elastic.variables.get(f"{side}_{name}"):
            amount += sign * slack.of(values)
    return np.where(np.abs(amount) > _ROUNDING_ERROR * max(1, np.abs(amount).max(initial=0)), amount, 0)


def _solve_small(program: Program) -> Solution:
    return solve_direct(program, _PLAN_GAP, Clock(_PLAN_SECONDS, Resources()))
