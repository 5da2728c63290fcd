"""Solve with penalties that a solver can work with, and answer for the user's own.

Cases carry penalties of 1e10 to 1e13 $ a unit, which drown every other cost in rounding error. Capping
them relaxes the problem, so its bound holds. If no capped penalty is paid, its plan is as good at the
true ones. If one is paid, a second solve finds how much of it no plan can avoid, and adds that to the bound.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gtep.errors import SolveError
from gtep.lp.program import NO_HOUR, Program
from gtep.solve.data import EXACT_GAP, Clock, Solution, relative_gap

_FIRST_CAP_OVER_HOURLY_COST = 10
_CAP_GROWTH = 100
_ROUNDING_ERROR, _ROUNDING_SHARE = 1e-6, 1e-11
"""A shortfall below this amount, or this share of the largest possible, is a solver's tolerance."""


def solve_with_capped_penalties(
    program: Program,
    gap: float,
    clock: Clock,
    solve: Callable[[Program, float], Solution],
    prove: Callable[[Program, float, float], float],
) -> Solution:
    """`solve(program, gap)` finds a plan. `prove(program, gap, enough)` finds only a lower bound."""
    hours = program.column_hours()
    is_dispatch = (hours != NO_HOUR) & ~program.is_penalty
    weight = np.where(hours == NO_HOUR, 1.0, program.hour_weight[hours])
    counts = is_dispatch & (weight > 0)
    cap = _FIRST_CAP_OVER_HOURLY_COST * np.max(np.abs(program.cost[counts]) / weight[counts], initial=1e3)

    rounding = np.clip(_ROUNDING_SHARE * program.upper, _ROUNDING_ERROR, 1e-2)

    best: Solution | None = None
    lower_bound = -np.inf
    while True:
        excess = np.where(program.is_penalty, np.maximum(program.cost - cap * weight, 0), 0)
        try:
            found = solve(replace(program, cost=program.cost - excess), gap)
            values = np.where((excess > 0) & (found.values < rounding), 0, found.values)
            found = replace(found, values=values, objective=float(program.cost @ values))
            best = found if best is None or found.objective < best.objective else best
            lower_bound = max(lower_bound, found.lower_bound)
            if not (excess @ values):
                break
            note = f"A penalty is being paid. Prices value it at {cap:,.0f} $ a unit, not at its full size."
            best = replace(best, warnings=(note,))
            if relative_gap(lower_bound, best.objective) > gap and not clock.expired:
                enough = (best.objective * (1 - gap) - found.lower_bound) / excess.max()
                with clock.aside("unavoidable penalties", lower_bound, best.objective):
                    unavoidable = prove(replace(program, cost=excess / excess.max()), gap / 4, enough)
                lower_bound = max(lower_bound, found.lower_bound + max(unavoidable, 0) * excess.max())
        except SolveError:
            if best is None:
                raise
            break
        clock.report("unavoidable penalties", lower_bound, best.objective)
        if relative_gap(lower_bound, best.objective) <= gap + EXACT_GAP or clock.expired:
            break
        cap *= _CAP_GROWTH
    return replace(best, lower_bound=min(lower_bound, best.objective))
