"""Barrier solves of an integer search's relaxation: within the limits that probing has left, and in dives."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from gtep.solve.benders.search import Search
from gtep.solve.integers.dive import Relaxed, dive, rounded_up

if TYPE_CHECKING:
    from gtep.solve.ipm.barrier import Barrier, BarrierSolution


@dataclass(frozen=True)
class Relaxation:
    search: Search
    barrier: "Barrier"
    barrier_gap: float

    def solve(self) -> "BarrierSolution | None":
        """Within the search's limits, which raises its bound. None if no plan there can be better."""
        return self._solve(self._fixed_by_limits(), is_bound_on_all=True)

    def dives(
        self, gap: float, evaluate: Callable[[np.ndarray], object], are_steps_expensive: bool
    ) -> Iterator[None]:
        """One for each item, each in another order. `evaluate` gets the plan at which a dive ends."""
        search, problem, held = self.search, self.search.problem, self._fixed_by_limits()
        if not (root := self.solve()):
            return
        lower, step, cost = (
            of[: len(held)] for of in (problem.plan_lower, problem.plan_step, problem.plan_cost)
        )
        options = search.options.dive
        if are_steps_expensive:
            is_far = root.plan_reduced_cost > np.where(step > 0, *options.held_above) * np.abs(cost)
            np.copyto(held, lower, where=is_far & (root.plan == lower))
        point = root_point = self._try_rounded_up(root)

        def relax(fixed: np.ndarray) -> Relaxed | None:
            nonlocal point
            if found := self._solve(np.where(np.isnan(fixed), held, fixed)):
                point = self._try_rounded_up(found)
            return Relaxed(found.bound, found.plan) if found else None

        def is_done() -> bool:
            return search.gap <= gap or search.clock.is_nearly_out

        for seed in count():
            point, shuffle = root_point, np.random.default_rng(seed) if seed else None
            whole = dive(Relaxed(root.bound, root.plan), step, cost, gap, is_done, relax, options, shuffle)
            if whole is not None and not is_done():
                evaluate(np.append(whole, point[len(held) :]))
            yield

    def _fixed_by_limits(self) -> np.ndarray:
        problem, plans = self.search.problem, self.search.separation.linking.start
        return np.where(problem.plan_lower == problem.plan_upper, problem.plan_lower, np.nan)[:plans]

    def _solve(self, fixed: np.ndarray, is_bound_on_all: bool = False) -> "BarrierSolution | None":
        search = self.search
        cutoff = min(search.cost_bound, search.upper_bound)
        if not (found := self.barrier.solve_fixed(fixed, self.barrier_gap, cutoff)):
            return None
        if is_bound_on_all:
            search.raise_bound(min(found.bound, cutoff))
        if is_bound_on_all or found.bound <= cutoff:
            search.add_cuts_from(search.separation.separated_duals(found.duals))
        return found if found.bound <= cutoff else None

    def _try_rounded_up(self, found: "BarrierSolution") -> np.ndarray:
        """Returns its point among the search's columns, as it was before rounding."""
        search, problem = self.search, self.search.problem
        point = search.separation.separated_plan(found.plan, found.dispatch)
        whole = rounded_up(point, problem.plan_step, search.options.dive.whole)
        if found.bound + problem.plan_cost @ (whole - point) < search.upper_bound:
            search.attempt(whole, is_final=True)
        search.report("choosing whole projects")
        return point
