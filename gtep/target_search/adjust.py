"""Bring a plan to its target with its dispatch held, by cutting a small program in the plan alone."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from gtep.lp.program import Program
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import Solution
from gtep.target_search.plan_only import plan_columns, solve_plan, with_dispatch_held
from gtep.target_search.requirement import Look, Requirements

_FREE_ROUNDS, _TRIMMING_ROUNDS, _ADDING_ROUNDS = 25, 5, 20


class Adjustment:
    """Its methods raise an InfeasibleError if the dispatch allows no plan under the cuts."""

    def __init__(
        self, program: Program, solution: Solution, requirements: Requirements, clock: Clock
    ) -> None:
        self._program, self._requirements, self._clock = program, requirements, clock
        self._columns, self._solved = plan_columns(program), solution
        self.values = solution.values.copy()
        self.shortfalls = requirements.learn(program, self.values, "screen")

    @property
    def is_safe(self) -> bool:
        return all(found.is_safe for found in self.shortfalls)

    def gained_mw(self) -> list[float]:
        """The firm capacity that each year has gained since the full solve."""
        columns = [own.plan.columns(self._program) for own in self._requirements.years]
        return [
            float(found.firm_mw @ (self.values[own] - self._solved.values[own]))
            for own, found in zip(columns, self.shortfalls, strict=True)
        ]

    def approach(self, is_priced: list[bool]) -> None:
        """Let the plan move freely, on few samples, until every year is near its target or beyond it."""
        for _ in range(_FREE_ROUNDS):
            if self._is_near(is_priced) or self._clock.expired:
                return
            is_priced = self._move(self._held.lower, "estimate")

    def _is_near(self, is_priced: list[bool]) -> bool:
        is_short = any(found.short_mw > max(found.error_mw, found.fine_error_mw) for found in self.shortfalls)
        return not (is_short or self.has_too_much(is_priced))

    def settle(self, is_priced: list[bool]) -> None:
        """Until the plan is safe on all samples. It gives up only an excess, and in the end it only grows."""
        self.shortfalls = self._requirements.learn(self._program, self.values)
        for number in range(_TRIMMING_ROUNDS + _ADDING_ROUNDS):
            may_trim = number < _TRIMMING_ROUNDS and not self._clock.expired
            if self.is_safe and not (may_trim and self.has_too_much(is_priced)):
                return
            lower, plan = self._held.lower.copy(), self.values[self._columns]
            for own, found in zip(self._requirements.years, self.shortfalls, strict=True):
                spare_mw = -2 * found.short_mw if may_trim and found.has_too_much else 0.0
                shares = own.plan.columns(self._held)
                least = plan[shares] - spare_mw / np.maximum(own.plan.size, 1e-9)
                lower[shares] = np.maximum(lower[shares], least)
            is_priced = self._move(lower, "decide")

    def has_too_much(self, among: list[bool]) -> bool:
        return any(
            found.has_too_much and chosen for found, chosen in zip(self.shortfalls, among, strict=True)
        )

    @cached_property
    def _held(self) -> Program:
        return with_dispatch_held(self._program, self._solved)

    def _move(self, lower: np.ndarray, look: Look) -> list[bool]:
        """To the cheapest plan under the cuts. Returns the years in which one of them was binding."""
        held, years = self._held, self._requirements.years
        program = self._requirements.with_cuts(replace(held, lower=lower), self._requirements.cuts())
        self.values[self._columns] = plan = solve_plan(program).values
        self.shortfalls = self._requirements.learn(held, plan, look)
        slack_mw = program.matrix @ plan - program.row_lower
        return [
            program.constraints[own.plan.rows].of(slack_mw).min() <= found.fine_error_mw
            for own, found in zip(years, self.shortfalls, strict=True)
        ]
