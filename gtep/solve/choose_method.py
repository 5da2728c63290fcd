"""Choose the method for one program, check its answer, and fall back if the decomposition stalls."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gtep.errors import InfeasibleError, SolveError, UnboundedError
from gtep.findings import Finding
from gtep.lp.detach import is_detached
from gtep.lp.extend import given_name_at
from gtep.lp.program import Program
from gtep.settings import SolveSettings
from gtep.solve.backends.direct import STRICTEST, solve_direct
from gtep.solve.decomposition.set_up import barrier_bounds
from gtep.solve.decomposition.within_limits import WithinLimits
from gtep.solve.options import Options
from gtep.solve.presolve.lower_bounds import LowerBounded
from gtep.solve.presolve.reduce import why_not_reducible
from gtep.solve.presolve.scaling import Scaling
from gtep.solve.presolve.stand_ins import with_stand_ins
from gtep.solve.presolve.unlimited import unbounded_column
from gtep.solve.resources import Resources, Start
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import OutOfTimeError, Solution, relative_gap, status_at
from gtep.solve.verify import BrokenRowError, require_feasible, with_checked_bound

_FELL_BACK = Finding.saying(
    "decomposition_stalled", "The decomposition could not meet the gap, so HiGHS was given the whole model."
)


@dataclass(frozen=True)
class Methods:
    settings: SolveSettings
    resources: Resources
    clock: Clock

    @property
    def _options(self) -> Options:
        return self.resources.options

    def solve(self, program: Program, gap: float, start: Start | None = None) -> Solution:
        if is_detached(program):
            return self._by_parts(program, gap)
        scaling = Scaling.of(program, self._options.scaling)
        # The search for a ray is an LP, so a large one waits until something has gone wrong.
        is_cheap = np.isinf(program.upper - program.lower).sum() <= self._options.method.max_direct_columns
        if is_cheap:
            self._require_bounded(scaling.program, gap)
        try:
            with self.clock.costs_in(scaling.cost_unit):
                found = scaling.unscaled(self._solve_scaled(scaling, gap, scaling.start(start)))
        except SolveError as error:
            if not is_cheap and not isinstance(error, OutOfTimeError | UnboundedError):
                self._require_bounded(scaling.program, gap)
            raise
        return found

    def _by_parts(self, program: Program, gap: float) -> Solution:
        from gtep.solve.by_parts.choices import solve_by_parts  # It loads Numba.

        scaling = Scaling.of(program, self._options.scaling)
        found = solve_by_parts(program, gap, self.clock, self.resources)
        require_feasible(
            scaling.program, scaling.scaled(found.values), scaling.row_tolerance, self._options.checks
        )
        return with_checked_bound(program, found, self._options.checks)

    def _require_bounded(self, program: Program, gap: float) -> None:
        if (column := unbounded_column(LowerBounded.of(program, self._options.presolve).program)) is not None:
            self.solve(replace(program, cost=np.zeros_like(program.cost)), gap)  # Raises if infeasible.
            raise UnboundedError(
                "The model is unbounded: its cost falls without limit through "
                f"{given_name_at(program.variables, column)}. Give that a limit."
            )

    def bounds(self, program: Program, gap: float, enough: float) -> tuple[float, float]:
        """On the optimum, when no plan is wanted: only whether the optimum is at least `enough`."""
        lower = -np.inf
        if self._would_decompose(program) and not is_detached(program):
            scaling = Scaling.of(program, self._options.scaling)
            bounded, unit = scaling.program, scaling.cost_unit
            if not why_not_reducible(bounded) and with_stand_ins(bounded, self._options.presolve) is bounded:
                with self.clock.costs_in(unit):
                    found_bounds = barrier_bounds(bounded, gap, enough / unit, self.clock, self.resources)
                lower, upper = (unit * bound for bound in found_bounds)
                if lower >= enough or self.clock.is_nearly_out:
                    return lower, np.inf
                if relative_gap(lower, upper) <= 2 * gap and not program.is_integer.any():
                    return lower, upper
        found = self.solve(program, gap)
        return max(lower, found.lower_bound), found.objective

    def _solve_scaled(self, scaling: Scaling, gap: float, start: Start | None) -> Solution:
        program = scaling.program
        if self.settings.solver != "highs":
            from gtep.solve.backends.other_solvers import solve_with_pyomo

            found = solve_with_pyomo(program, self.settings.solver, gap, self.clock, self.resources)
            return self._checked(scaling, found)
        if not self._would_decompose(program):
            return self._direct(scaling, gap)
        if reason := why_not_reducible(program):
            found = self._direct(scaling, gap)
            warning = f"The model was solved whole, which can be far slower than decomposing it: {reason}."
            return replace(found, findings=(Finding.saying("not_decomposed", warning), *found.findings))
        return self._decompose_or_fall_back(scaling, gap, start)

    def _would_decompose(self, program: Program) -> bool:
        is_large = len(program.cost) > self._options.method.max_direct_columns
        method = self.settings.method
        return self.settings.solver == "highs" and (method == "decompose" or (method == "auto" and is_large))

    def _direct(self, scaling: Scaling, gap: float) -> Solution:
        try:
            return self._checked(scaling, solve_direct(scaling.program, gap, self.clock, self.resources))
        except BrokenRowError:  # As where a sliver of a huge project passed for none of it.
            afresh = replace(self.resources, checkpoint=None)
            found = solve_direct(scaling.program, gap, self.clock, afresh, **STRICTEST)
            return self._checked(scaling, found)

    def _decompose_or_fall_back(self, scaling: Scaling, gap: float, start: Start | None) -> Solution:
        program, stalled = scaling.program, None
        may_fall_back = len(program.cost) <= self._options.method.max_fallback_columns
        checks = partial(self._checked, scaling), partial(self._require_bounded, program, gap)
        try:
            stalled = WithinLimits(self.clock, self.resources, *checks).solve(program, gap, start)
            if stalled.status != "stalled" or not may_fall_back:
                return stalled
        except SolveError as error:
            if isinstance(error, InfeasibleError | UnboundedError | OutOfTimeError) or not may_fall_back:
                raise
        try:
            whole = self._direct(scaling, gap)
        except SolveError as error:
            if stalled is None:
                raise
            return replace(stalled, status="time_limit") if isinstance(error, OutOfTimeError) else stalled
        if stalled and whole.status != "optimal":
            best = min(whole, stalled, key=lambda found: found.objective)
            best = replace(best, lower_bound=max(whole.lower_bound, stalled.lower_bound))
            best = with_checked_bound(program, best, self._options.checks)
            whole = replace(best, status=status_at(best.gap, gap, whole.status == "time_limit"))
        return replace(whole, findings=(_FELL_BACK, *(stalled.findings if stalled else ()), *whole.findings))

    def _checked(self, scaling: Scaling, found: Solution) -> Solution:
        require_feasible(scaling.program, found.values, scaling.row_tolerance, self._options.checks)
        return with_checked_bound(scaling.program, found, self._options.checks)
