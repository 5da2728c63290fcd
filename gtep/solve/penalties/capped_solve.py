"""Solve a program to a gap on the cost that can be avoided. docs/solver.md#penalties gives the argument."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gtep.errors import InfeasibleError, SolveError
from gtep.findings import Finding
from gtep.lp.extend import measured_from
from gtep.lp.program import Program
from gtep.on_disk import Deferred
from gtep.solve.choose_method import Methods
from gtep.solve.penalties.certificate import Certificate
from gtep.solve.penalties.tiers import Penalties
from gtep.solve.resources import Start
from gtep.solve.runtime.checkpoint import Arrays, Checkpoint
from gtep.solve.solution import DEFAULT_GAP, OutOfTimeError, PartDispatch, Solution, status_at
from gtep.solve.verify import with_checked_bound

_PHASE = "finding the least shortfall"


class _Plan(NamedTuple):
    values: np.ndarray
    dispatch: dict[str, PartDispatch]


class CappedSolve:
    def __init__(self, program: Program, gap: float, methods: Methods, start: Start | None) -> None:
        self._program, self._gap, self._methods, self._start = program, gap, methods, start
        self._clock, self._checkpoint = methods.clock, Checkpoint(methods.resources, program)
        self._options = methods.resources.options
        self._known = Certificate.empty(Penalties.of(program, self._options.penalties), gap)
        self._plans: list[_Plan] = []
        """The best at the capped prices, then any that may be better at the true ones"""
        self._duals: np.ndarray | None = None
        self._dispatch_duals: dict[str, Deferred[np.ndarray]] = {}
        self._origin = np.zeros(len(self._known.penalties.columns))
        """The shortfalls from which the capped program is measured"""
        self._method, self._was_stopped = "", False
        self._findings: list[Finding] = []

    def run(self) -> Solution:
        self._resume()
        try:
            self._search()
        except SolveError as error:
            if not self._plans:
                raise
            self._was_stopped |= isinstance(error, OutOfTimeError)
            if not isinstance(error, OutOfTimeError):
                why = "It wrongly found no feasible plan." if isinstance(error, InfeasibleError) else error
                text = f"A later solve failed, and the best plan so far was kept. {why}"
                self._findings.append(Finding.saying("solve_failed", text))

        found = self._solution(self._plans[0])
        if found.status != "optimal":
            found = min(map(self._solution, self._plans), key=lambda plan: plan.split.avoidable_cost)
            if not found.dispatch:  # That is too large to store, and the barrier's point soon gives it again.
                self._checkpoint.save("solve", lambda: self._state(found.values), now=True)
        if found.unavoidable:
            self._clock.report(_PHASE, found.lower_bound, found.objective)
        return replace(found, history=self._clock.history())

    def _search(self) -> None:
        known, solves = self._known, 0
        while solves < self._options.penalties.max_solves_at_one_cap:
            lacks_duals = self._duals is None and not self._program.is_integer.any()
            if not self._plans or lacks_duals or not known.closes_capped_gap(self._plans[0].values):
                is_finished, solves = self._solve_capped(), solves + 1
            else:
                is_finished = True
            values = (plan := self._plans[0]).values
            tier = self._bound_levels(plan)
            if (
                not (is_finished and known.penalties_matter(values))
                or self._solution(plan).status == "optimal"
            ):
                return
            if not known.closes_capped_gap(values):
                # A solver's gap is a share of its objective, so take the penalties out of that.
                self._origin = values[known.penalties.columns]
            elif tier is None:
                return
            else:
                known.raise_caps(tier)
                self._sort_plans()
                self._origin, self._duals, solves = 0 * self._origin, None, 0

    def _solve_capped(self) -> bool:
        """Return whether the method met its gap."""
        known, origin = self._known, np.zeros(len(self._program.cost))
        capped, origin[known.penalties.columns] = known.penalties.capped, self._origin
        with self._clock.costs_in(1, offset := float(capped.cost @ origin)):
            program = measured_from(capped, origin) if origin.any() else capped
            found = self._methods.solve(program, self._gap, self._start)
        bound = max(known.capped_bound, found.lower_bound + offset)
        # Prices are the duals that prove the bound.
        if found.status != "optimal" and bound > found.lower_bound + offset:
            found = replace(found, duals=self._duals, dispatch_duals=self._dispatch_duals)
        found = replace(found, objective=found.objective + offset, lower_bound=bound)
        found = with_checked_bound(capped, found, self._options.checks)

        self._plans.insert(
            0, _Plan(known.penalties.without_rounding_error(found.values + origin), found.dispatch)
        )
        self._sort_plans()
        known.capped_bound, self._method = found.lower_bound, found.method
        self._was_stopped, self._duals = found.status == "time_limit", found.duals
        self._dispatch_duals = found.dispatch_duals
        self._findings += found.findings
        return found.status == "optimal"

    def _sort_plans(self) -> None:
        self._plans.sort(key=lambda plan: self._known.penalties.capped.cost @ plan.values)

    def _bound_levels(self, plan: _Plan) -> int | None:
        """From the top tier down, until one with a surcharge proves not to be the least. Return that tier."""
        known, penalties, values = self._known, self._known.penalties, plan.values
        if not known.penalties_matter(values):
            return None
        levels, tolerances = penalties.levels(values), known.tolerances(values)
        for tier in reversed(range(len(levels))):
            if known.is_in_doubt(values)[tier] and not self._clock.expired:
                (program, unit), shown = penalties.least_level(tier), self._solution(plan)
                gap, enough = (
                    tolerances[tier] / levels[tier] / 8,
                    (levels[tier] - tolerances[tier] / 2) / unit,
                )
                with self._clock.aside(_PHASE, shown.lower_bound, shown.objective):
                    lower, upper = self._methods.bounds(program, gap, enough)
                known.bound_level(tier, lower * unit, upper * unit)
            if penalties.surcharge[tier] and known.can_be_lowered(values)[tier]:
                return tier
        return None

    def _solution(self, plan: _Plan) -> Solution:
        values = plan.values
        objective, history = float(self._program.cost @ values), self._clock.history()
        bound, unavoidable = min(self._known.lower_bound, objective), self._known.unavoidable(values)
        found = Solution("stalled", objective, bound, values, None, self._method, history, (), unavoidable)
        status = status_at(found.avoidable_gap, self._gap, self._was_stopped or self._clock.is_nearly_out)
        is_finished = status == "optimal" or (status == "stalled" and found.avoidable_gap <= DEFAULT_GAP)
        duals, findings = self._duals if is_finished else None, self._findings
        if duals is not None and (caps := self._known.penalties.caps_paid(values)):
            prices = " or ".join(f"{cap:,.0f}" for cap in caps)
            note = f"A penalty is being paid. Prices value it at {prices} $ a unit, not at its full size."
            findings = [*findings, Finding.saying("penalty_capped", note)]
        found = replace(
            found, dispatch=plan.dispatch, dispatch_duals={} if duals is None else self._dispatch_duals
        )
        return replace(found, status=status, duals=duals).with_findings(*findings)

    def _state(self, best: np.ndarray) -> Arrays:
        known, first = self._known, self._plans[0].values
        return {
            "plans": np.stack([best] if best is first else [first, best]),
            "duals": np.zeros(0) if self._duals is None else self._duals,
            "origin": self._origin,
            "method": np.array(self._method),
            "markup": known.penalties.markup,
            "capped_bound": np.array(known.capped_bound),
            "levels": np.stack([known.level_lower, known.level_upper]),
        }

    def _resume(self) -> None:
        if stored := self._checkpoint.load("solve"):
            penalties = replace(self._known.penalties, markup=stored["markup"])
            self._known = Certificate(penalties, self._gap, float(stored["capped_bound"]), *stored["levels"])
            self._plans, self._origin = [_Plan(values, {}) for values in stored["plans"]], stored["origin"]
            self._method = str(stored["method"])
            self._duals = stored["duals"] if len(stored["duals"]) else None
            found = self._solution(self._plans[-1])
            self._clock.report("resuming", found.lower_bound, found.objective)
