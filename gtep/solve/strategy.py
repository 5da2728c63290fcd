"""The order in which a decomposition uses its methods."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from gtep.solve.benders.first_plan import secure_plan
from gtep.solve.benders.integers import LOOSEST_GAP, IntegerSearch
from gtep.solve.benders.loop import Benders
from gtep.solve.benders.rounding import round_to_bounds
from gtep.solve.benders.search import Search
from gtep.solve.data import Start, no_plan_exists
from gtep.solve.dive import Relaxed, dive, rounded_up

if TYPE_CHECKING:
    from gtep.solve.ipm.barrier import Barrier

_BARRIER_MARGIN = 10
"""The barrier aims this much closer than the gap. Its last steps are quick, and clean the prices."""
_RELAXATION_GAP_OVER_GAP = 10
_NEAR_WHOLE = 0.01
_MANY_INTEGERS = 200
_FAR_FROM_PAYING = (0.5, 0.05)
"""Reduced cost over cost, beyond which a dive with dear steps leaves a column out: if integer, and if not."""


@dataclass(frozen=True)
class Strategy:
    search: Search
    barrier: "Barrier | None"
    """None where its steps would be too dear"""
    barrier_for_dive: "Barrier | None"
    """One that is too dear for every integer choice may still be worth a few solves"""
    barrier_for_choices: bool
    """Whether the LP that each integer choice leaves needs a barrier solve too"""

    def run(self, gap: float, start: Start | None) -> None:
        search = self.search
        has_integers, is_resumed = bool(search.is_integer.any()), search.resume()
        if start and not is_resumed and (has_integers or self.barrier is None):
            self._evaluate(start.values, max(gap, 1e-3), ~np.isnan(start.values))

        lp_gap = min(gap * _RELAXATION_GAP_OVER_GAP, max(gap, LOOSEST_GAP)) if has_integers else gap
        point = None
        if self.barrier and search.gap > gap and search.barrier_gap > lp_gap:
            point = self._start_from_barrier(self.barrier, lp_gap, start)
        if Benders(search, lp_gap).run().is_infeasible:
            raise no_plan_exists()

        point = search.centre.plan if search.centre else point
        if has_integers and not search.clock.expired:
            self._search_integers(gap)
        elif not has_integers and self.barrier is None:
            round_to_bounds(search, gap)
        if search.incumbent is None and point is not None:
            secure_plan(search, point)

    def _search_integers(self, gap: float) -> None:
        search, is_integer = self.search, self.search.is_integer
        if search.centre and search.incumbent is None:  # Rounding up gives a first plan at once.
            rounded = rounded_up(search.centre.plan, search.problem.plan_step, _NEAR_WHOLE)
            self._evaluate(rounded, max(gap, LOOSEST_GAP), is_integer)
        heuristic = partial(self._dives, self.barrier_for_dive, gap) if self.barrier_for_dive else None
        evaluate = partial(self._evaluate, is_fixed=is_integer)
        IntegerSearch(search, gap, evaluate, partial(self._relax_again, gap), heuristic).run(
            is_hard=bool(is_integer.sum() > _MANY_INTEGERS)
        )

    def _relax_again(self, gap: float) -> None:
        search, separation, problem = self.search, self.search.separation, self.search.problem
        gap = min(gap, LOOSEST_GAP)
        if self.barrier and self.barrier_for_choices:
            fixed = np.where(problem.plan_lower == problem.plan_upper, problem.plan_lower, np.nan)
            if found := self.barrier.solve_fixed(fixed, gap / _BARRIER_MARGIN, search.upper_bound):
                search.add_cuts_from(separation.separated_duals(found.duals))
                search.raise_bound(min(found.bound, search.upper_bound))
        else:
            search.centre = search.centre and search.attempt(
                np.minimum(search.centre.plan, problem.plan_upper)
            )
            Benders(search, gap / 5).run()

    def _dives(self, barrier: "Barrier", gap: float) -> Iterator[None]:
        """One for each item, each in another order. The first solve raises the bound.

        Every solve's point is tried rounded up.
        """
        search, separation, problem = self.search, self.search.separation, self.search.problem
        plans = separation.linking.start
        point = np.zeros(0)
        lower, step, cost = problem.plan_lower[:plans], problem.plan_step[:plans], problem.plan_cost[:plans]
        held = np.where(lower == problem.plan_upper[:plans], lower, np.nan)

        def relax(fixed: np.ndarray) -> Relaxed | None:
            nonlocal point
            is_root, fixed = np.isnan(fixed).all(), np.where(np.isnan(fixed), held, fixed)
            cutoff = min(search.cost_bound, search.upper_bound)
            found = barrier.solve_fixed(fixed, min(gap, LOOSEST_GAP) / _BARRIER_MARGIN, cutoff)
            if found and is_root:
                search.raise_bound(min(found.bound, cutoff))
            if found and is_root and self.barrier is None:
                is_far = found.plan_reduced_cost > np.where(step > 0, *_FAR_FROM_PAYING) * np.abs(cost)
                np.copyto(held, lower, where=is_far & (found.plan == lower))
            if not found or found.bound > cutoff:
                return None
            search.add_cuts_from(separation.separated_duals(found.duals))
            point = separation.separated_plan(found.plan, found.dispatch)
            whole = rounded_up(point, problem.plan_step)
            if found.bound + problem.plan_cost @ (whole - point) < search.upper_bound:
                search.attempt(whole, is_final=True)
            search.report("choosing whole projects")
            return Relaxed(found.bound, found.plan)

        def is_done() -> bool:
            return search.gap <= gap or search.clock.is_nearly_out

        if root := relax(np.full(plans, np.nan)):
            root_point = point
            for seed in count():
                point = root_point
                whole = dive(
                    root, step, cost, gap, is_done, relax, np.random.default_rng(seed) if seed else None
                )
                if whole is not None and not is_done():
                    self._evaluate(np.append(whole, point[plans:]), gap / 2, search.is_integer)
                yield

    def _start_from_barrier(self, barrier: "Barrier", gap: float, start: Start | None) -> np.ndarray | None:
        """Returns the point that it reached, if any."""
        search, separation = self.search, self.search.separation

        def on_bound(bound: float, duals: np.ndarray) -> None:
            search.raise_bound(bound, separation.separated_duals(duals))
            search.report("estimating the least cost")

        left_out = start.is_unpromising if start else None
        found = barrier.solve(gap / _BARRIER_MARGIN, search.cost_bound, search.checkpoint, on_bound, left_out)
        if not search.clock.is_nearly_out:
            search.barrier_gap = gap
        if not found or search.lower_bound > search.cost_bound:
            return None
        search.add_cuts_from(search.duals)
        point = separation.separated_plan(found.plan, found.dispatch)
        if found.is_near:
            inner = separation.inner(found.dispatch)
            for member in search.second_stage.members:
                member.start_near(inner, search.duals)
        # With time short, there is room for one dispatch only.
        if not search.clock.is_nearly_out or (found.is_near and not search.is_integer.any()):
            search.centre = search.attempt(point, is_final=True)
        elif search.incumbent is None:
            secure_plan(search, point)
        return point

    def _evaluate(self, plan: np.ndarray, gap: float, is_fixed: np.ndarray) -> bool:
        """Optimise the rest of a plan with some of its columns fixed. False if that is infeasible."""
        search, problem, separation = self.search, self.search.problem, self.search.separation
        plan = np.clip(plan, problem.plan_lower, problem.plan_upper)
        lower, upper = (np.where(is_fixed, plan, end) for end in (problem.plan_lower, problem.plan_upper))
        search.centre, bound = None, -np.inf
        if self.barrier and self.barrier_for_choices:
            cutoff = min(search.cost_bound, search.upper_bound + 0.02 * abs(search.upper_bound))
            found = self.barrier.solve_fixed(np.where(is_fixed, plan, np.nan), gap / _BARRIER_MARGIN, cutoff)
            if found:
                search.add_cuts_from(separation.separated_duals(found.duals))
                plan, bound = separation.separated_plan(found.plan, found.dispatch), found.bound
                search.centre = search.attempt(np.clip(plan, lower, upper), is_final=bound <= cutoff)
        elif not np.isnan(plan).any():
            search.centre = search.attempt(plan)
        return not Benders(search, gap, (lower, upper), bound).run().is_infeasible
