"""Multi-cut Benders decomposition of an LP, stabilised by a trust region and in-out separation."""

from dataclasses import replace

import numpy as np

from gtep.solve.benders.master import Proposal
from gtep.solve.benders.search import Search
from gtep.solve.benders.second_stage import Trial
from gtep.solve.benders.trust_region import TrustRegion
from gtep.solve.solution import relative_gap

Limits = tuple[np.ndarray, np.ndarray]


class Benders:
    """Closes the gap of the LP relaxation, from the search's stability centre.

    With `limits` on the plan, and any `bound` known within them, it is enough to show that no plan there
    beats the incumbent by `gap`.
    """

    def __init__(
        self, search: Search, gap: float, limits: Limits | None = None, bound: float = -np.inf
    ) -> None:
        self._search, self._gap, self._limits, self._options = search, gap, limits, search.options.benders
        self._lower, self._upper = limits or (search.problem.plan_lower, search.problem.plan_upper)
        size, is_free = search.problem.typical_size, search.second_stage.is_master_only
        self._region = TrustRegion(size, is_free, search.options.trust_region)
        self._bound = max(bound, search.lower_bound)
        self._passes = self._last_progress = 0
        # A centre from elsewhere may break the plan's own rows, and so may be cheaper than any real plan.
        self._is_trusted = search.centre is not None and search.second_stage.allows(search.centre.plan)
        self._is_known_feasible = limits is None and search.incumbent is not None

    @property
    def is_closed(self) -> bool:
        return relative_gap(self._bound, self._upper_bound) <= self._gap

    @property
    def is_infeasible(self) -> bool:
        return self._bound > self._search.cost_bound

    def run(self, most_passes: float = np.inf) -> "Benders":
        self._log(self._search.centre)
        while self._should_go_on and self._passes < most_passes:
            proposal = self._propose()
            if proposal and self._should_go_on:
                self._log(self._try(proposal))
                self._search.save()
            else:
                self._log(None)
        self._search.report()
        return self

    @property
    def _upper_bound(self) -> float:
        is_relaxation = self._limits is None and self._search.is_integer.any()
        return min(self._search.upper_bound, self._merit if is_relaxation else np.inf)

    def _log(self, trial: Trial | None) -> None:
        name = "feasibility" if self._search.is_silent else "benders"
        figures = {
            "violation": trial.violation.max(initial=0) if trial else np.nan,
            "radius": self._region.radius,
        }
        self._search.clock.log(f"{name} {self._passes}", self._bound, self._upper_bound, **figures)

    @property
    def _should_go_on(self) -> bool:
        has_stalled = self._passes - self._last_progress >= self._options.stall_passes
        return not (self.is_closed or self.is_infeasible or has_stalled or self._search.clock.expired)

    @property
    def _merit(self) -> float:
        centre = self._search.centre
        return centre.merit(self._search.elastic_penalty) if centre and self._is_trusted else np.inf

    def _propose(self) -> Proposal | None:
        master, centre = self._search.master(), self._search.centre
        boxed = master.solve(*self._region.limits(centre.plan, self._lower, self._upper)) if centre else None
        predicted = relative_gap(boxed.value, self._merit) if boxed else 0.0
        is_far = predicted > self._options.bound_when_predicted_under * self._gap
        if is_far and self._passes % self._options.bound_every:
            return boxed
        unboxed = self._raise_bound()
        if predicted <= self._gap / 10 and relative_gap(self._bound, self._merit) > self._gap:
            self._region.widen()
        return boxed or unboxed

    def _raise_bound(self) -> Proposal | None:
        search, master = self._search, self._search.master()
        unboxed = master.solve(self._lower, self._upper)
        proven = unboxed.value if unboxed else np.inf
        if unboxed and self._limits is None:
            # Worked out afresh from the duals, so that the bound does not rest on the master's accuracy.
            duals = master.duals()
            proven = search.problem.dual_bound(duals)
            search.raise_bound(proven, duals)
        if proven > self._bound + 1e-3 * self._gap * abs(proven):
            self._last_progress = self._passes
        self._bound = max(self._bound, proven)
        return unboxed

    def _try(self, proposal: Proposal) -> Trial | None:
        search, centre = self._search, self._search.centre if self._is_trusted else None
        plan, step = proposal.plan, 1.0
        if centre:
            predicted = relative_gap(proposal.value, self._merit)
            if centre.violation.any():  # Only a whole step can remove a violation altogether.
                if predicted <= self._gap or self._merit - proposal.value < (self._merit - centre.cost) / 4:
                    self._raise_penalty(centre.violation > 0)
            elif predicted > self._gap / 10:
                step = self._options.in_out_step
                plan = centre.plan + step * (plan - centre.plan)

        trial = search.attempt(plan)
        self._passes += 1
        if trial is None:
            return None
        decrease = self._merit - trial.merit(search.elastic_penalty)
        if centre:
            self._region.update(centre.plan, proposal.plan, decrease, step * (self._merit - proposal.value))
        if decrease > 0:
            search.centre, self._is_trusted = trial, True
        if decrease > 1e-3 * self._gap * abs(self._merit):
            self._last_progress = self._passes
            if not search.is_integer.any():  # An integer master needs the cuts of every choice it tried.
                search.master().drop_idle_cuts()
        return trial

    def _raise_penalty(self, is_violated: np.ndarray) -> None:
        search, penalty = self._search, self._search.elastic_penalty
        raised = self._options.penalty_growth * penalty[is_violated]
        penalty[is_violated] = np.minimum(raised, 1e6 * search.max_cost)
        if penalty[is_violated].max() > 100 * search.max_cost and not self._is_known_feasible:
            self._is_known_feasible = True
            if self._without_costs().run().is_infeasible:
                self._bound = np.inf

    def _without_costs(self) -> "Benders":
        """The search for least violation, in which any bound above zero proves that there is no plan."""
        search, problem = self._search, self._search.problem
        costless = replace(problem, offset=0.0, cost=0 * problem.cost, plan_cost=0 * problem.plan_cost)
        separation = replace(search.separation, problem=costless)
        inner = Search(separation, replace(search.resources, checkpoint=None), search.clock, is_silent=True)
        benders = Benders(inner, 1e-4, self._limits)
        benders._is_known_feasible = True
        return benders
