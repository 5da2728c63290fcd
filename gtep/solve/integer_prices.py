"""Prices for a plan with binary decisions: the duals of the LP that is left when they are fixed."""

from dataclasses import replace

from gtep.errors import SolveError
from gtep.findings import Finding
from gtep.lp.extend import with_columns_fixed
from gtep.lp.program import Program
from gtep.settings import SolveSettings
from gtep.solve.optimise import solve
from gtep.solve.resources import Resources
from gtep.solve.runtime.memory import move_to_files
from gtep.solve.solution import DEFAULT_GAP, Solution, moved_to, target_gap
from gtep.solve.verify import with_checked_bound

_SAME_SHORTFALL = 1e-6


def recover_prices(
    program: Program, solution: Solution, settings: SolveSettings, resources: Resources | None = None
) -> Solution:
    is_integer, gap = program.is_integer, target_gap(settings, has_integers=True)
    if solution.duals is not None or not settings.write_shadow_prices or not is_integer.any():
        return solution
    fixed = with_columns_fixed(program, is_integer, solution.values)
    # Prices need a finished solve, so the limit that applied to the search does not apply here.
    tight = settings.model_copy(update={"gap": min(gap, DEFAULT_GAP) / 100, "time_limit": None})
    resources = replace(resources or Resources(), checkpoint=None)
    move_to_files(fixed, resources.options.runtime)
    try:
        priced = solve(fixed, tight, resources)
        why = "stalled" if priced.status == "stalled" else "was stopped"
        more = priced.findings if priced.duals is not None else (_no_prices(f"Their solve {why}."),)
    except SolveError as error:
        return solution.with_findings(_no_prices(str(error)))

    solution = replace(solution, duals=priced.duals, dispatch_duals=priced.dispatch_duals)
    solution = solution.with_findings(*more)
    checked = with_checked_bound(
        program, replace(solution, objective=priced.objective), resources.options.checks
    )
    if checked.lower_bound < min(solution.lower_bound, priced.objective):
        return replace(checked, objective=solution.objective, unavoidable=None)
    improved = replace(moved_to(program, solution, priced.values), dispatch=priced.dispatch)
    # Unavoidable shortfalls differ by the solvers' tolerance, which must not decide between the two.
    is_better = improved.split.avoidable_cost <= solution.split.avoidable_cost
    if not is_better or improved.split.penalties > solution.split.penalties * (1 + _SAME_SHORTFALL):
        return solution
    return replace(improved, status="optimal") if improved.avoidable_gap <= gap else improved


def _no_prices(reason: str) -> Finding:
    return Finding("no_prices", "This plan has no prices. {reason}", {"reason": reason})
