"""Choose a method and solve."""

from dataclasses import replace

import numpy as np

from gtep.lp.program import Program
from gtep.settings import SolveSettings
from gtep.solve.backends.direct import solve_direct
from gtep.solve.data import EXACT_GAP, Clock, Resources, Solution, Start, status_at, target_gap
from gtep.solve.decompose import barrier_bound, solve_decomposed
from gtep.solve.penalties import solve_with_capped_penalties
from gtep.solve.presolve.reduce import is_reducible

_MOST_DIRECT_COLUMNS = 10_000


def solve(
    program: Program, settings: SolveSettings, resources: Resources | None = None, start: Start | None = None
) -> Solution:
    """Return the best plan found, and a bound."""
    resources = resources or Resources()
    clock = Clock(settings.time_limit, resources)
    gap = max(target_gap(settings, bool(program.is_integer.any())), EXACT_GAP)

    def solve_once(capped: Program, gap: float) -> Solution:
        if settings.solver != "highs":
            from gtep.solve.backends.other_solvers import solve_with_pyomo

            return solve_with_pyomo(capped, settings, resources, clock)
        if _should_decompose(capped, settings.method):
            return solve_decomposed(capped, gap, clock, resources, start)
        return solve_direct(capped, gap, clock)

    def prove(penalties: Program, gap: float, enough: float) -> float:
        if settings.solver == "highs" and _should_decompose(penalties, settings.method):
            bound = barrier_bound(penalties, gap, enough, clock, resources)
            if bound >= enough or (np.isfinite(bound) and not penalties.is_integer.any()):
                return bound
        return solve_once(penalties, gap).lower_bound

    found = solve_with_capped_penalties(program, gap, clock, solve_once, prove)
    return replace(found, status=status_at(found.gap, gap), history=clock.history())


def _should_decompose(program: Program, method: str) -> bool:
    is_large = len(program.cost) > _MOST_DIRECT_COLUMNS
    return (method == "decompose" or (method == "auto" and is_large)) and is_reducible(program)
