"""Prices for a plan with binary decisions: the duals of the LP that is left when they are fixed."""

from dataclasses import replace

import numpy as np

from gtep.errors import SolveError
from gtep.lp.program import Program
from gtep.settings import SolveSettings
from gtep.solve.data import DEFAULT_GAP, Resources, Solution, target_gap
from gtep.solve.run import solve


def recover_prices(
    program: Program, solution: Solution, settings: SolveSettings, resources: Resources | None = None
) -> Solution:
    if solution.duals is not None or not settings.write_shadow_prices:
        return solution
    is_integer, gap = program.is_integer, target_gap(settings, has_integers=True)
    fixed = replace(
        program,
        lower=np.where(is_integer, solution.values, program.lower),
        upper=np.where(is_integer, solution.values, program.upper),
        is_integer=np.zeros_like(is_integer),
    )
    # Prices need a finished solve, so the limit that applied to the search does not apply here.
    tight = settings.model_copy(update={"gap": min(gap, DEFAULT_GAP) / 100, "time_limit": None})
    try:
        priced = solve(fixed, tight, replace(resources or Resources(), checkpoint=None))
    except SolveError as error:
        return replace(solution, warnings=(*solution.warnings, f"This plan has no prices. {error}"))

    warnings = tuple(dict.fromkeys(solution.warnings + priced.warnings))
    if priced.objective > solution.objective:
        return replace(solution, duals=priced.duals, warnings=warnings)
    improved = replace(
        solution,
        objective=priced.objective,
        lower_bound=min(solution.lower_bound, priced.objective),
        values=priced.values,
        duals=priced.duals,
        warnings=warnings,
    )
    return replace(improved, status="optimal") if improved.gap <= gap else improved
