"""Choose a method and solve."""

from dataclasses import replace

import numpy as np

from gtep.errors import InfeasibleError
from gtep.model.program import Program
from gtep.settings import SolveSettings
from gtep.solve.data import Clock, Resources, Solution, target_gap
from gtep.solve.decompose import solve_decomposed
from gtep.solve.direct import solve_direct
from gtep.solve.penalties import solve_with_capped_penalties
from gtep.solve.reduce import is_reducible

_MOST_DIRECT_COLUMNS = 10_000
_EXACT = 1e-9
"""A gap this small is rounding error, and meets any target."""


def solve(
    program: Program,
    settings: SolveSettings,
    resources: Resources | None = None,
    start: np.ndarray | None = None,
) -> Solution:
    """Return the best plan found and a bound, or say in a planner's words why there is none.

    `start` holds a plan to go on from, by column, with NaN where it says nothing.
    """
    resources = resources or Resources()
    try:
        return _solve(program, settings, resources, start)
    except InfeasibleError:
        from gtep.solve.explain import explain_infeasibility

        quiet = replace(resources, checkpoint=None)
        why = explain_infeasibility(program, lambda relaxed: _solve(relaxed, settings, quiet))
        raise InfeasibleError(why) from None


def _solve(
    program: Program, settings: SolveSettings, resources: Resources, start: np.ndarray | None = None
) -> Solution:
    clock = Clock(settings.time_limit, resources)
    gap = max(target_gap(settings, bool(program.is_integer.any())), _EXACT)

    def solve_once(capped: Program, gap: float) -> Solution:
        if settings.solver != "highs":
            from gtep.solve.other_solvers import solve_with_pyomo

            return solve_with_pyomo(capped, settings, resources, clock)
        if _should_decompose(capped, settings.method):
            return solve_decomposed(capped, gap, clock, resources, start)
        return solve_direct(capped, gap, clock)

    found = solve_with_capped_penalties(program, gap, clock, solve_once)
    return replace(
        found, status="optimal" if found.gap <= gap + _EXACT else "time_limit", history=clock.history()
    )


def _should_decompose(program: Program, method: str) -> bool:
    is_large = len(program.cost) > _MOST_DIRECT_COLUMNS
    return (method == "decompose" or (method == "auto" and is_large)) and is_reducible(program)
