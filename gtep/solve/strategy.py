"""The order in which a decomposition uses its methods."""

from dataclasses import dataclass

import numpy as np

from gtep.solve.benders.integers import search_integers
from gtep.solve.benders.loop import Benders
from gtep.solve.benders.rounding import drop_slivers
from gtep.solve.benders.search import Search
from gtep.solve.data import Start, no_plan_exists
from gtep.solve.ipm.estimate import Interior

_ESTIMATE_MARGIN = 10
"""The estimate aims this much closer than the gap. Its last steps are quick, and clean the prices."""
_RELAXATION_GAP_OVER_GAP = 10


@dataclass(frozen=True)
class Strategy:
    search: Search
    interior: Interior | None
    """None where its steps would be too dear"""
    estimates_choices: bool
    """Whether the LP that each integer choice leaves needs an estimate too"""

    def run(self, gap: float, start: Start | None) -> None:
        search = self.search
        has_integers, is_resumed = bool(search.is_integer.any()), search.resume()
        # Interior steps pass through no plan, so a solve that may be cut short makes sure of the one it has.
        if start and not is_resumed and (has_integers or search.clock.has_limit or self.interior is None):
            self._evaluate(start.values, max(gap, 1e-3), ~np.isnan(start.values))

        lp_gap = gap * _RELAXATION_GAP_OVER_GAP if has_integers else gap
        if self.interior and not (is_resumed and has_integers and search.best):
            self._estimate(self.interior, lp_gap, start)
        if Benders(search, lp_gap).run().is_infeasible:
            raise no_plan_exists()

        if has_integers:
            search_integers(search, gap, lambda plan, inner: self._evaluate(plan, inner, search.is_integer))
        elif self.interior is None:
            drop_slivers(search, gap)
        if search.best is None and search.centre is not None:
            search.attempt(search.centre.plan, is_final=True)
        search.save(now=search.clock.expired)

    def _estimate(self, interior: Interior, gap: float, start: Start | None) -> None:
        search, separation = self.search, self.search.separation

        def on_bound(bound: float, duals: np.ndarray) -> None:
            search.raise_bound(bound, separation.separated_duals(duals))
            search.report("interior")

        left_out = start.is_unpromising if start else None
        found = interior.estimate(
            gap / _ESTIMATE_MARGIN, search.largest_cost, search.checkpoint, on_bound, left_out
        )
        if found and search.lower_bound <= search.largest_cost:
            search.learn_from(search.duals)
            search.centre = search.attempt(
                separation.separated_plan(found.plan, found.dispatch), is_final=True
            )

    def _evaluate(self, plan: np.ndarray, gap: float, is_fixed: np.ndarray) -> bool:
        """Optimise the rest of a plan with some of its columns fixed. False if that is infeasible."""
        search, problem, separation = self.search, self.search.problem, self.search.separation
        plan = np.clip(plan, problem.plan_lower, problem.plan_upper)
        lower, upper = (
            np.where(is_fixed, plan, problem.plan_lower),
            np.where(is_fixed, plan, problem.plan_upper),
        )
        search.centre, bound = None, -np.inf
        if self.interior and self.estimates_choices:
            cutoff = min(search.largest_cost, search.upper_bound + 0.02 * abs(search.upper_bound))
            found = self.interior.estimate_fixed(
                np.where(is_fixed, plan, np.nan), gap / _ESTIMATE_MARGIN, cutoff
            )
            if found:
                search.learn_from(separation.separated_duals(found.duals))
                plan, bound = separation.separated_plan(found.plan, found.dispatch), found.bound
                search.centre = search.attempt(np.clip(plan, lower, upper), is_final=bound <= cutoff)
        elif not np.isnan(plan).any():
            search.centre = search.attempt(plan)
        return not Benders(search, gap, (lower, upper), bound).run().is_infeasible
