"""The cheapest plan that meets a reliability target, by cutting planes (Kelley 1960).

A full solve gives a lower bound and a dispatch. With that dispatch held, a small program in the plan alone
is cut until its plan meets the target. That gives an upper bound, and the cuts for the next full solve.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from gtep.case.operating_years.make_horizon import Horizon
from gtep.errors import InfeasibleError, SolveError
from gtep.findings import Finding
from gtep.infeasibility.explain import solve_or_explain
from gtep.lp.program import Program
from gtep.outages.runs import Workers
from gtep.settings import Settings
from gtep.solve.integer_prices import recover_prices
from gtep.solve.resources import Resources, Start
from gtep.solve.runtime.memory import move_to_files
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import DEFAULT_INTEGER_GAP, EXACT_GAP, Solution, moved_to, status_at, target_gap
from gtep.target_search.adjust import Adjustment
from gtep.target_search.cuts import Cut
from gtep.target_search.out_of_reach import require_within_reach
from gtep.target_search.plan_only import plan_columns
from gtep.target_search.requirement import Requirements
from gtep.target_search.shortfall import Shortfall

Solve = Callable[[Program], Solution]

_MOST_SOLVES = 10
_EASED_E_FOLDS, _FULLY_EASED_SOLVES = 0.25, 4
"""A whole unit is no small increment, so a full solve of whole units is given cuts that ask for this much
less. Any plan that they let through is sampled. After this many solves, the allowance halves in each."""
_LEAST_WORTH = 1e-6
"""If the price of dividing a year's risk by e is under this share of the cost, it is a solver's rounding."""


@dataclass(frozen=True)
class TargetPlan:
    cuts: tuple[Cut, ...]
    solution: Solution
    """Of the program `with_cuts`"""


def meet_target(
    program: Program,
    horizon: Horizon,
    settings: Settings,
    resources: Resources,
    *,
    cuts: Sequence[Cut] = (),
    plain: Solution | None = None,
    start: Start | None = None,
    solve: Solve | None = None,
) -> TargetPlan:
    """Start from earlier `cuts`, or from the `plain` solution that has none. `solve` is for full solves."""
    return _Search(program, horizon, settings, resources, cuts, start, solve).run(plain)


class _Search:
    def __init__(
        self,
        program: Program,
        horizon: Horizon,
        settings: Settings,
        resources: Resources,
        cuts: Sequence[Cut],
        start: Start | None,
        solve: Solve | None,
    ) -> None:
        self._program, self._settings, self._resources = program, settings, resources
        self._solve, self._clock = solve or self._solve_in_time, Clock(settings.time_limit, resources)
        self._gap = target_gap(settings, has_integers=True)
        self._is_whole = bool(program.is_integer[plan_columns(program)].any())
        self._start, self._bounds = start, (-np.inf, np.inf)
        self._best: TargetPlan | None = None
        """The cheapest so far that meets the target"""
        self._near: TargetPlan | None = None
        """The latest that does so on a few samples"""
        workers = Workers(resources.cores, resources.should_stop)
        self._requirements = Requirements(horizon, settings, workers, cuts, self._is_whole, self._report)

    def run(self, plain: Solution | None) -> TargetPlan:
        try:
            for number in range(_MOST_SOLVES):
                found = TargetPlan((), plain) if plain and not number else self._solve_in_full(number)
                self._bounds = found.solution.lower_bound, self._bounds[1]
                if plan := self._final_plan(found, is_last=number == _MOST_SOLVES - 1):
                    return self._finished(plan)
            raise SolveError(f"The search did not settle in {_MOST_SOLVES} solves.")
        except SolveError as error:
            plan = self._best or (None if isinstance(error, InfeasibleError) else self._near)
            if plan is None:
                raise
            known = "a cheaper plan may meet it" if self._best else "this plan may not meet it"
            why = "Ctrl-C stopped it." if self._resources.should_stop() else error
            text = f"The search for the reliability target did not finish, so {known}. {why}"
            solution = plan.solution.with_findings(Finding.saying("target_search_unfinished", text))
            return self._finished(replace(plan, solution=solution), is_settled=False)

    def _final_plan(self, found: TargetPlan, is_last: bool) -> TargetPlan | None:
        """Bring a full solve's plan to the target. None if another full solve is called for."""
        moved = Adjustment(self._program, found.solution, self._requirements, self._clock)
        prices = self._prices(found, moved.shortfalls)
        is_priced = [bool(own.any()) for own in prices]
        if self._settings.gap is None:  # Plans that the cuts' own error cannot tell apart are equally good.
            error_usd = sum(own.sum() * at.error_mw for own, at in zip(prices, moved.shortfalls, strict=True))
            self._gap = max(DEFAULT_INTEGER_GAP, error_usd / max(abs(_cost(found)), 1))

        def fits_prices() -> bool:
            """Only a full solve can price a year, or take away capacity that its dispatch uses."""
            each = zip(moved.gained_mw(), moved.shortfalls, is_priced, strict=True)
            lacks_price = any(
                mw > own.fine_error_mw and not (own.has_too_much or has) for mw, own, has in each
            )
            return found.solution.duals is None or not (lacks_price or moved.has_too_much(is_priced))

        def is_final(plan: TargetPlan) -> bool:
            return is_last or self._clock.expired or (fits_prices() and self._is_close(plan, found))

        try:
            if self._is_whole:  # A plan that the eased cuts let through may be the answer as it is.
                moved.shortfalls = self._requirements.learn(self._program, moved.values)
            moved.approach(is_priced)
            self._near = self._restated(found, moved.values, prices)
            if not (self._is_whole or is_final(self._near)):
                return None  # Most samples are spared for a plan that may be the last.
            moved.settle(is_priced)
        except InfeasibleError:
            require_within_reach(self._program, self._requirements)
        if moved.is_safe:
            plan = self._restated(found, moved.values, prices)
            if not self._is_whole and fits_prices() and self._is_close(plan, found):
                return plan
            self._best = min(plan, self._best or plan, key=_cost)
        if not (best := self._best):
            return None
        if self._is_whole:
            best = self._best = replace(best, solution=_with_bound_of(best.solution, found.solution))
        self._bounds = best.solution.lower_bound, best.solution.objective
        is_proven = self._is_whole and self._is_close(best, found)
        return best if is_proven or is_last or self._clock.expired else None

    def _is_close(self, plan: TargetPlan, found: TargetPlan) -> bool:
        """Within the gap, or as near to it as the last full solve could get."""
        return plan.solution.avoidable_gap <= max(self._gap, found.solution.avoidable_gap) + EXACT_GAP

    def _report(self, year: int | None) -> None:
        self._clock.report("sampling outages" + f", {year}" * bool(year), *self._bounds)

    def _solve_in_full(self, number: int) -> TargetPlan:
        eased = _EASED_E_FOLDS * self._is_whole / 2 ** max(number - _FULLY_EASED_SOLVES, 0)
        cuts = self._requirements.cuts(eased)
        program = self._requirements.with_cuts(self._program, cuts)
        move_to_files(program, self._resources.options.runtime)
        return TargetPlan(cuts, self._solve(program))

    def _solve_in_time(self, program: Program) -> Solution:
        settings = self._settings
        if settings.time_limit:
            settings = settings.model_copy(update={"time_limit": max(self._clock.remaining_s, 1e-3)})
        return solve_or_explain(program, settings, self._resources, self._start)

    def _prices(self, found: TargetPlan, shortfalls: list[Shortfall]) -> list[np.ndarray]:
        """The duals of each year's cuts."""
        duals, by_year = found.solution.duals, []
        prices = np.zeros(len(found.cuts)) if duals is None else duals[len(self._program.row_lower) :]
        for own, shortfall in zip(self._requirements.years, shortfalls, strict=True):
            of_year = np.maximum(prices[np.array([cut.year == own.plan.year for cut in found.cuts], bool)], 0)
            worth = of_year.sum() * max(shortfall.mw_per_e_fold, 1)
            by_year.append(of_year * (worth > _LEAST_WORTH * abs(_cost(found))))
        return by_year

    def _restated(self, found: TargetPlan, values: np.ndarray, prices: list[np.ndarray]) -> TargetPlan:
        """With all the cuts so far, each low enough to admit these values. The bound moves with them."""
        cuts, duals, saving = list[Cut](), list[float](), 0.0
        for own, own_prices in zip(self._requirements.years, prices, strict=True):
            shares = values[own.plan.columns(self._program)]
            solved = [cut for cut in found.cuts if cut.year == own.plan.year]
            for latest, then, price in zip_longest(own.cuts(), solved, own_prices):
                cuts.append(
                    replace(latest, required_mw=min(latest.required_mw, float(latest.firm_mw @ shares)))
                )
                duals.append(price or 0.0)
                saving += price * (then.required_mw - cuts[-1].required_mw) if price else 0.0
        solution = _with_lower_bound(found.solution, -saving)
        if solution.duals is not None:
            solution = replace(
                solution, duals=np.append(solution.duals[: len(self._program.row_lower)], duals)
            )
        return TargetPlan(tuple(cuts), moved_to(self._program, solution, values.copy()))

    def _finished(self, best: TargetPlan, is_settled: bool = True) -> TargetPlan:
        solution = best.solution
        if self._program.is_integer.any() and not self._resources.should_stop():
            solution = self._priced(best)
        was_stopped = self._clock.expired or solution.status == "time_limit"
        status = status_at(solution.avoidable_gap if is_settled else np.inf, self._gap, was_stopped)
        return replace(best, solution=replace(solution, status=status))

    def _priced(self, best: TargetPlan) -> Solution:
        """Pricing optimises all but the whole units again. A plan that then moves was never sampled."""
        program, found = self._requirements.with_cuts(self._program, best.cuts), best.solution
        priced = recover_prices(program, _with_lower_bound(found, -np.inf), self._settings, self._resources)
        columns = plan_columns(program)
        if not np.allclose(priced.values[columns], found.values[columns], rtol=0, atol=1e-7):
            return replace(found, duals=priced.duals, findings=priced.findings)
        return _with_bound_of(priced, found)


def _cost(plan: TargetPlan) -> float:
    return plan.solution.split.avoidable_cost


def _with_lower_bound(solution: Solution, change: float) -> Solution:
    split = solution.unavoidable
    split = split and replace(split, avoidable_lower_bound=split.avoidable_lower_bound + change)
    return replace(solution, lower_bound=solution.lower_bound + change, unavoidable=split)


def _with_bound_of(solution: Solution, other: Solution) -> Solution:
    bound = min(other.split.avoidable_lower_bound, solution.split.avoidable_cost)
    split = solution.unavoidable and replace(solution.unavoidable, avoidable_lower_bound=bound)
    return replace(solution, lower_bound=min(other.lower_bound, solution.objective), unavoidable=split)
