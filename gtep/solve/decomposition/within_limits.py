"""Decompose a program whose columns may lack bounds. A proof within stand-ins counts only if none binds."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from gtep.errors import InfeasibleError, SolveError
from gtep.findings import Finding
from gtep.lp.extend import given_name_at
from gtep.lp.program import Program
from gtep.solve.decomposition.set_up import solve_decomposed
from gtep.solve.presolve.lower_bounds import LowerBounded
from gtep.solve.presolve.stand_ins import rests_on_stand_ins, with_stand_ins, with_true_bounds
from gtep.solve.presolve.unlimited import least_violation
from gtep.solve.resources import Resources, Start
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import Solution

_NEEDS_LIMITS = "The optimum may need a variable to be over a million times a typical flow. Give it a limit."


class _ProvenInfeasibleError(InfeasibleError):
    """Whatever the stand-ins."""


@dataclass(frozen=True)
class WithinLimits:
    clock: Clock
    resources: Resources
    checked: Callable[[Solution], Solution]
    """Raises unless a solution is feasible"""
    require_bounded: Callable[[], None]

    def solve(self, program: Program, gap: float, start: Start | None) -> Solution:
        options = self.resources.options.presolve
        bounded = LowerBounded.of(program, options)
        program, start, unproven = with_true_bounds(bounded.program, options), bounded.start(start), None
        require_feasible = cache(partial(self._require_feasible, program))
        for factor in options.stand_in_factors:
            boxed = None
            try:
                boxed = with_stand_ins(program, options, factor)
                on_doubt = None if boxed is program else require_feasible
                in_box = solve_decomposed(boxed, gap, self.clock, self.resources, start, on_doubt)
                found = self.checked(bounded.restored(in_box))
            except SolveError as error:
                if unproven:
                    break
                if boxed is program or type(error) is not InfeasibleError:
                    raise
                require_feasible()
                continue
            if not rests_on_stand_ins(program, boxed, in_box):
                return found
            unproven = replace(found, status="stalled", lower_bound=-np.inf, duals=None)
            if self.clock.is_nearly_out:
                return replace(unproven, status="time_limit")
            self.require_bounded()
        if unproven is None:
            raise SolveError(f"No plan was found within limits of a moderate size. {_NEEDS_LIMITS}")
        return unproven.with_findings(Finding.saying("variable_needs_limit", _NEEDS_LIMITS))

    def _require_feasible(self, program: Program) -> None:
        """Raise if the least violation of its rows is proven to be above 0."""
        options, (elastic, rows) = self.resources.options, least_violation(program)
        found, afresh = None, replace(self.resources, checkpoint=None)
        with suppress(SolveError), self.clock.aside("looking for any feasible plan", -np.inf, np.inf):
            boxed = with_stand_ins(elastic, options.presolve)
            found = solve_decomposed(boxed, options.presolve.violation_gap, self.clock, afresh)
        tolerance = options.checks.miss_over_tolerance * options.scaling.tolerance_range[1]
        if found and found.lower_bound > tolerance and not rests_on_stand_ins(elastic, boxed, found):
            worst = given_name_at(program.constraints, rows[found.values[len(program.cost) :].argmax()])
            raise _ProvenInfeasibleError(f"No plan meets every requirement. The nearest misses {worst} most.")
