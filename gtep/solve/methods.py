"""Choose the method for one program, check its answer, and fall back if the decomposition stalls."""

from dataclasses import dataclass, replace

import numpy as np

from gtep.errors import InfeasibleError, SolveError
from gtep.lp.extend import with_implied_bounds
from gtep.lp.program import Program
from gtep.settings import SolveSettings
from gtep.solve.backends.direct import solve_direct
from gtep.solve.data import Clock, OutOfTimeError, Resources, Solution, Start, relative_gap, status_at
from gtep.solve.decompose import barrier_bounds, solve_decomposed
from gtep.solve.presolve.reduce import why_not_reducible

_MOST_DIRECT_COLUMNS = 10_000
_MOST_FALLBACK_COLUMNS = 500_000
"""HiGHS would take hours over a larger matrix."""
_BOUND_TOLERANCE = 1e-6
_FELL_BACK = "The decomposition could not meet the gap, so HiGHS was given the whole model."


@dataclass(frozen=True)
class Methods:
    settings: SolveSettings
    resources: Resources
    clock: Clock

    def solve(self, program: Program, gap: float, start: Start | None = None) -> Solution:
        if self.settings.solver != "highs":
            from gtep.solve.backends.other_solvers import solve_with_pyomo

            found = solve_with_pyomo(program, self.settings.solver, gap, self.clock, self.resources)
            return with_checked_bound(program, found)
        if not self._would_decompose(program):
            return self._direct(program, gap)
        bounded = with_implied_bounds(program)
        if reason := why_not_reducible(bounded):
            found = self._direct(program, gap)
            warning = f"The model was solved whole, which can be far slower than decomposing it: {reason}."
            return replace(found, warnings=(warning, *found.warnings))
        return self._decompose(bounded, gap, start)

    def bounds(self, program: Program, gap: float, enough: float) -> tuple[float, float]:
        """On the optimum, when no plan is wanted: only whether the optimum is at least `enough`."""
        lower = -np.inf
        if self._would_decompose(program) and not why_not_reducible(bounded := with_implied_bounds(program)):
            lower, upper = barrier_bounds(bounded, gap, enough, self.clock, self.resources)
            if lower >= enough or self.clock.is_nearly_out:
                return lower, np.inf
            if relative_gap(lower, upper) <= 2 * gap and not program.is_integer.any():
                return lower, upper
        found = self.solve(program, gap)
        return max(lower, found.lower_bound), found.objective

    def _would_decompose(self, program: Program) -> bool:
        is_large, method = len(program.cost) > _MOST_DIRECT_COLUMNS, self.settings.method
        return self.settings.solver == "highs" and (method == "decompose" or (method == "auto" and is_large))

    def _direct(self, program: Program, gap: float) -> Solution:
        return with_checked_bound(program, solve_direct(program, gap, self.clock, self.resources))

    def _decompose(self, program: Program, gap: float, start: Start | None) -> Solution:
        may_fall_back, stalled = len(program.cost) <= _MOST_FALLBACK_COLUMNS, None
        try:
            stalled = with_checked_bound(
                program, solve_decomposed(program, gap, self.clock, self.resources, start)
            )
            if stalled.status != "stalled" or not may_fall_back:
                return stalled
        except SolveError as error:
            if isinstance(error, InfeasibleError | OutOfTimeError) or not may_fall_back:
                raise
        try:
            whole = self._direct(program, gap)
        except SolveError as error:
            if stalled is None:
                raise
            return replace(stalled, status="time_limit") if isinstance(error, OutOfTimeError) else stalled
        if stalled and whole.status != "optimal":
            best = min(whole, stalled, key=lambda found: found.objective)
            best = with_checked_bound(
                program, replace(best, lower_bound=max(whole.lower_bound, stalled.lower_bound))
            )
            whole = replace(best, status=status_at(best.gap, gap, whole.status == "time_limit"))
        return replace(whole, warnings=(_FELL_BACK, *(stalled.warnings if stalled else ()), *whole.warnings))


def with_checked_bound(program: Program, found: Solution) -> Solution:
    """A bound may pass the objective only by what the solvers' tolerances are worth."""
    dearest = np.abs(program.cost[program.upper > 1]).max(initial=1)
    excess = found.lower_bound - found.objective
    if excess <= _BOUND_TOLERANCE * (abs(found.objective) + dearest):
        return replace(found, lower_bound=min(found.lower_bound, found.objective))
    warning = (
        f"Numerical failure ({found.method}): the lower bound came out ${excess:,.2f} above the "
        "cost of a plan, which cannot be, so it was discarded. Please report this."
    )
    warnings = (*found.warnings, warning)
    return replace(found, status="stalled", lower_bound=-np.inf, duals=None, warnings=warnings)
