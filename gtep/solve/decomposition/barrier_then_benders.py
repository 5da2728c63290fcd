"""The order in which a decomposition uses its methods."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from gtep.errors import SolveError
from gtep.solve.benders.first_plan import secure_plan
from gtep.solve.benders.loop import Benders
from gtep.solve.benders.rounding import round_to_bounds
from gtep.solve.benders.search import Search
from gtep.solve.integers.dive import rounded_up
from gtep.solve.integers.integer_search import IntegerSearch
from gtep.solve.integers.relaxation import Relaxation
from gtep.solve.resources import Start
from gtep.solve.solution import DEFAULT_GAP, OutOfTimeError, no_plan_exists

if TYPE_CHECKING:
    from gtep.solve.ipm.barrier import Barrier


@dataclass
class BarrierThenBenders:
    search: Search
    barrier: "Barrier | None"
    """None where its steps would be too expensive"""
    barrier_for_dive: "Barrier | None"
    """One that is too expensive for every integer choice may still be worth a few solves"""
    barrier_for_choices: bool
    """Whether the LP that each integer choice leaves needs a barrier solve too. Slow cuts turn it on"""
    on_doubt: Callable[[], None] | None = None
    """May raise, if there is no plan. Cuts would take long to show that"""

    def run(self, gap: float, start: Start | None) -> None:
        search, options = self.search, self.search.options.integers
        has_integers, is_resumed = bool(search.is_integer.any()), search.resume()
        rough_gap = min(gap * options.relaxation_gap_over_gap, max(gap, options.loosest_gap))
        lp_gap = rough_gap if has_integers else gap
        point = None
        with suppress(OutOfTimeError):  # Within a solve of the master.
            if start and not is_resumed and (has_integers or self.barrier is None):
                self._evaluate(start.values, max(gap, 1e-3), ~np.isnan(start.values))
            if self.barrier and search.gap > gap and search.barrier_gap > lp_gap:
                point = self._start_from_barrier(self.barrier, lp_gap, start)
            if Benders(search, lp_gap).run().is_infeasible:
                raise no_plan_exists()

            point = search.centre.plan if search.centre else point
            if has_integers and not search.clock.expired:
                self._search_integers(gap)
            elif not has_integers and self.barrier is None:
                round_to_bounds(search, gap)
        point = search.centre.plan if point is None and search.centre else point
        if search.incumbent is None and point is not None:
            secure_plan(search, point)

    def _search_integers(self, gap: float) -> None:
        search, is_integer, options = self.search, self.search.is_integer, self.search.options.integers
        if search.centre and search.incumbent is None:  # Rounding up gives a first plan at once.
            rounded = rounded_up(search.centre.plan, search.problem.plan_step, options.near_whole)
            self._evaluate(rounded, max(gap, options.loosest_gap), is_integer)
        evaluate, relaxed_gap = partial(self._evaluate, is_fixed=is_integer), min(gap, options.loosest_gap)
        relax: Callable[[], object] = partial(self._relax_by_cuts, relaxed_gap)
        dives = None
        if self.barrier_for_dive:
            relaxation = Relaxation(search, self.barrier_for_dive, self._barrier_gap(relaxed_gap))
            dives = partial(relaxation.dives, gap, partial(evaluate, gap=gap / 2), self.barrier is None)
            relax = relaxation.solve if self.barrier and self.barrier_for_choices else relax
        is_hard = bool(is_integer.sum() > options.many_integers)
        IntegerSearch(search, gap, evaluate, relax, dives).run(is_hard)

    def _barrier_gap(self, gap: float) -> float:
        return gap / self.search.options.method.barrier_margin

    def _relax_by_cuts(self, gap: float) -> None:
        search = self.search
        search.centre = search.centre and search.attempt(
            np.minimum(search.centre.plan, search.problem.plan_upper)
        )
        Benders(search, gap / 5).run()

    def _start_from_barrier(self, barrier: "Barrier", gap: float, start: Start | None) -> np.ndarray | None:
        """Returns the point that it reached, if any."""
        search, separation = self.search, self.search.separation

        def on_bound(bound: float, duals: np.ndarray) -> None:
            search.raise_bound(bound, separation.separated_duals(duals))
            search.report("estimating the least cost")

        left_out = start.is_unpromising if start else None
        settles_prices = gap <= DEFAULT_GAP and not search.is_integer.any()
        found = barrier.solve(
            self._barrier_gap(gap), search.cost_bound, search.checkpoint, on_bound, left_out, settles_prices
        )
        if not search.clock.is_nearly_out:
            search.barrier_gap = gap
        if not found or search.lower_bound > search.cost_bound:
            return None
        if self.on_doubt and not found.is_near and not search.clock.is_nearly_out:
            self.on_doubt()
        search.add_cuts_from(search.duals)
        point = separation.separated_plan(found.plan, found.dispatch)
        if found.is_near:
            search.start_near(found.dispatch, search.duals)
        # With time short, there is room for one dispatch only.
        if not search.clock.is_nearly_out or (found.is_near and not search.is_integer.any()):
            search.centre = search.attempt(point, is_final=True)
        elif search.incumbent is None:
            secure_plan(search, point)
        return point

    def _evaluate(self, plan: np.ndarray, gap: float, is_fixed: np.ndarray) -> bool:
        """Optimise the rest of a plan with some of its columns fixed. False if that is infeasible."""
        search, problem = self.search, self.search.problem
        plan = np.clip(plan, problem.plan_lower, problem.plan_upper)
        lower, upper = (np.where(is_fixed, plan, end) for end in (problem.plan_lower, problem.plan_upper))
        # Cuts may take many passes to reach a feasible point, so the first plan is the barrier's.
        if not (self.barrier and (self.barrier_for_choices or search.incumbent is None)):
            try:
                search.centre = None if np.isnan(plan).any() else search.attempt(plan)
                cuts = Benders(search, gap, (lower, upper))
                cuts.run(search.options.integers.max_passes_for_a_choice if self.barrier else np.inf)
                if not self.barrier or cuts.is_closed or cuts.is_infeasible or search.clock.expired:
                    return not cuts.is_infeasible
            except SolveError as error:
                if not self.barrier or isinstance(error, OutOfTimeError):
                    raise
            self.barrier_for_choices = True

        search.centre, separation = None, search.separation
        cutoff = min(search.cost_bound, search.upper_bound + 0.02 * abs(search.upper_bound))
        found = self.barrier.solve_fixed(np.where(is_fixed, plan, np.nan), self._barrier_gap(gap), cutoff)
        if found:
            search.add_cuts_from(duals := separation.separated_duals(found.duals))
            if found.is_near and found.bound <= cutoff:
                search.start_near(found.dispatch, duals)
            plan = np.clip(separation.separated_plan(found.plan, found.dispatch), lower, upper)
            search.centre = search.attempt(plan, is_final=found.bound <= cutoff)
        return not Benders(search, gap, (lower, upper), found.bound if found else -np.inf).run().is_infeasible
