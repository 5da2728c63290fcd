"""The cheapest plan that meets a reliability target, by cutting planes (Kelley 1960).

A full solve gives a lower bound and a dispatch. With that dispatch held, a small program in the plan alone
is cut until its plan meets the target. That gives an upper bound, and the cuts for the next full solve.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gtep.case.operating_years.make_horizon import Horizon
from gtep.errors import InfeasibleError, SolveError
from gtep.findings import Finding
from gtep.infeasibility.explain import solve_or_explain
from gtep.lp.program import Program
from gtep.model.joined_years import planning_years
from gtep.outages.runs import Workers
from gtep.settings import Settings
from gtep.solve.integer_prices import recover_prices
from gtep.solve.resources import Resources, Start
from gtep.solve.runtime.memory import move_to_files
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import OutOfTimeError, Solution, moved_to, status_at, target_gap
from gtep.target_search.cuts import Cut, YearPlan, with_year_cuts
from gtep.target_search.out_of_reach import require_within_reach
from gtep.target_search.plan_only import plan_columns, solve_plan, with_dispatch_held
from gtep.target_search.requirement import Requirement, has_too_much
from gtep.target_search.shortfall import Shortfall, YearRisk

Solve = Callable[[Program], Solution]

_LOG = logging.getLogger("gtep.solve")
_MOST_SOLVES = 10
_FREE_ROUNDS, _TRIMMING_ROUNDS, _ADDING_ROUNDS = 25, 5, 20
"""With dispatch held, the plan first moves freely, then gives up only its excess, and then only grows."""
_NEAR_E_FOLDS = 0.15
"""Free rounds end this near to the target, where cuts add little but noise."""
_EASED_E_FOLDS, _FULLY_EASED_SOLVES = 0.25, 4
"""A whole unit is no small increment, so a full solve of whole units is given cuts that ask for this much
less. Any plan that they let through is sampled. After this many solves, the allowance halves in each."""
_LEAST_PRICE = 1e-6
"""Of the dearest cut's"""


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
        self._gap = target_gap(settings, has_integers=True)  # Sampling cannot tell plans apart more finely.
        self._is_whole = bool(program.is_integer[plan_columns(program)].any())
        self._start, self._bounds = start, (-np.inf, np.inf)
        workers = Workers(resources.cores, resources.should_stop)
        self._requirements: list[Requirement] = []
        for year in planning_years(horizon):
            if target := settings.reliability_target_in(year, horizon.years[0].untagged_year):
                plan = YearPlan(horizon, year)
                risk = YearRisk(plan, target, settings, workers, self._is_whole)
                self._requirements.append(Requirement(plan, target, risk, cuts))

    def run(self, plain: Solution | None) -> TargetPlan:
        best: TargetPlan | None = None
        try:
            for number in range(_MOST_SOLVES):
                found = TargetPlan((), plain) if plain and not number else self._solve_in_full(number)
                self._bounds = found.solution.lower_bound, self._bounds[1]
                plan, is_settled = self._made_safe(found)
                if self._is_whole or not is_settled:
                    plan = min(filter(None, (plan, best)), key=_cost, default=None)
                if best := plan:
                    if self._is_whole:
                        best = replace(best, solution=_with_bound_of(best.solution, found.solution))
                    self._bounds = best.solution.lower_bound, best.solution.objective
                    has_gap = (
                        best.solution.avoidable_gap > max(self._gap, found.solution.avoidable_gap) + 1e-9
                    )
                    if (is_settled and not has_gap) or self._clock.expired:
                        break
        except SolveError as error:
            if best is None or (self._resources.should_stop() and not isinstance(error, OutOfTimeError)):
                raise
        if best is None:
            raise SolveError(f"The search found no plan that meets it in {_MOST_SOLVES} solves.")
        return self._finished(best)

    def _solve_in_full(self, number: int) -> TargetPlan:
        eased = _EASED_E_FOLDS * self._is_whole / 2 ** max(number - _FULLY_EASED_SOLVES, 0)
        cuts = self._cuts(eased)
        program = self._with(self._program, cuts)
        move_to_files(program, self._resources.options.runtime)
        return TargetPlan(cuts, self._solve(program))

    def _solve_in_time(self, program: Program) -> Solution:
        settings = self._settings
        if settings.time_limit:
            settings = settings.model_copy(update={"time_limit": max(self._clock.remaining_s, 1e-3)})
        return solve_or_explain(program, settings, self._resources, self._start)

    def _made_safe(self, found: TargetPlan) -> tuple[TargetPlan | None, bool]:
        """A plan with the same dispatch that meets the target, and whether the prices found fit it."""
        values, has_price = found.solution.values, self._has_price(found)
        shortfalls = self._learn(self._program, values)
        # Only a full solve can price a year, or take away capacity that its dispatch uses.
        lacks_price = any(
            own.short_mw > 0 and not priced for own, priced in zip(shortfalls, has_price, strict=True)
        )

        def is_wasteful() -> bool:
            return any(
                has_too_much(own) and priced for own, priced in zip(shortfalls, has_price, strict=True)
            )

        if is_wasteful() or not _is_safe(shortfalls):
            if not (adjusted := self._adjust(values, shortfalls)):
                require_within_reach(self._program, self._requirements)
                return None, False
            values, shortfalls = adjusted
        is_unpriced = found.solution.duals is None
        return self._restated(found, values), is_unpriced or not (lacks_price or is_wasteful())

    def _adjust(
        self, values: np.ndarray, shortfalls: list[Shortfall]
    ) -> tuple[np.ndarray, list[Shortfall]] | None:
        """Cut the plan alone, with dispatch held. None if no such plan meets the target."""
        held, columns = with_dispatch_held(self._program, values), plan_columns(self._program)
        plan, free, trimming = values[columns], _FREE_ROUNDS, _TRIMMING_ROUNDS
        for _ in range(_FREE_ROUNDS + _TRIMMING_ROUNDS + _ADDING_ROUNDS):
            if self._clock.expired:  # The quickest way to a plan that is safe.
                free = trimming = 0
            elif all(own.short_mw <= _NEAR_E_FOLDS * own.mw_per_e_fold for own in shortfalls):
                free = 0
            lower = held.lower.copy()
            for own, at in zip(self._requirements, shortfalls, strict=True) if not free else ():
                spare_mw = -2 * at.short_mw if trimming and has_too_much(at) else 0.0
                shares = own.plan.columns(held)
                lower[shares] = np.maximum(
                    lower[shares], plan[shares] - spare_mw / np.maximum(own.plan.size, 1e-9)
                )
            free, trimming = max(free - 1, 0), max(trimming - (not free), 0)

            cuts = self._cuts()
            try:
                plan = solve_plan(self._with(replace(held, lower=lower), cuts)).values
            except InfeasibleError:
                return None
            shortfalls = self._learn(held, plan)
            if _is_safe(shortfalls) and not (trimming and self._was_misled(held, plan, cuts, shortfalls)):
                values = values.copy()
                values[columns] = plan
                return values, shortfalls
        return None

    def _was_misled(
        self, held: Program, plan: np.ndarray, cuts: Sequence[Cut], shortfalls: list[Shortfall]
    ) -> bool:
        """Whether a cut was binding in a year that turned out to have too much."""
        return any(
            cut.firm_mw @ plan[own.plan.columns(held)] <= cut.required_mw + at.tolerance_mw
            for own, at in zip(self._requirements, shortfalls, strict=True)
            for cut in cuts
            if cut.year == own.plan.year and has_too_much(at)
        )

    def _learn(self, program: Program, values: np.ndarray) -> list[Shortfall]:
        shortfalls = []
        for own in self._requirements:
            self._clock.report(f"sampling outages{f', {own.plan.year}' * bool(own.plan.year)}", *self._bounds)
            shortfalls.append(found := own.learn(values[own.plan.columns(program)]))
            line = "%-21s short_mw=%.1f error_mw=%.1f mw_per_e_fold=%.1f seconds=%.2f"
            name = f"cut {len(own.cuts())} {own.plan.year or ''}"
            _LOG.debug(line, name, found.short_mw, found.error_mw, found.mw_per_e_fold, self._clock.elapsed_s)
        return shortfalls

    def _has_price(self, found: TargetPlan) -> list[bool]:
        prices = self._prices(found)
        dearest = prices.max(initial=0)
        years = np.array([cut.year for cut in found.cuts])
        return [
            bool(prices[years == own.plan.year].sum() > _LEAST_PRICE * dearest) for own in self._requirements
        ]

    def _prices(self, found: TargetPlan) -> np.ndarray:
        duals = found.solution.duals
        return np.zeros(len(found.cuts)) if duals is None else duals[len(self._program.row_lower) :]

    def _restated(self, found: TargetPlan, values: np.ndarray) -> TargetPlan:
        """With all the cuts so far, each low enough to admit these values. The bound allows for that."""
        cuts, prices, saving = list[Cut](), list[float](), 0.0
        for own in self._requirements:
            shares = values[own.plan.columns(self._program)]
            solved = [
                pair
                for pair in zip(found.cuts, self._prices(found), strict=True)
                if pair[0].year == own.plan.year
            ]
            for number, cut in enumerate(own.cuts()):
                stated, price = (
                    solved[number] if number < len(solved) and solved[number][1] > 0 else (cut, 0.0)
                )
                cuts.append(replace(cut, required_mw=min(stated.required_mw, float(cut.firm_mw @ shares))))
                prices.append(price)
                saving += price * (stated.required_mw - cuts[-1].required_mw)
        solution = _with_lower_bound(found.solution, -saving)
        if solution.duals is not None:
            duals = np.concatenate([solution.duals[: len(self._program.row_lower)], prices])
            solution = replace(solution, duals=duals)
        return TargetPlan(tuple(cuts), moved_to(self._program, solution, values))

    def _finished(self, best: TargetPlan) -> TargetPlan:
        solution = best.solution
        if self._program.is_integer.any() and not self._resources.should_stop():
            solution = self._priced(best)
        status = status_at(solution.avoidable_gap, self._gap, self._clock.expired)
        solution = replace(solution, status=status)
        if status != "optimal" and self._resources.should_stop():
            text = f"Ctrl-C stopped the search for a cheaper plan at a gap of {solution.avoidable_gap:.3%}."
            solution = solution.with_findings(Finding.saying("interrupted", text))
        return replace(best, solution=solution)

    def _priced(self, best: TargetPlan) -> Solution:
        """Pricing optimises all but the whole units again. A plan that then moves was never sampled."""
        program, found = self._with(self._program, best.cuts), best.solution
        priced = recover_prices(program, _with_lower_bound(found, -np.inf), self._settings, self._resources)
        columns = plan_columns(program)
        if not np.allclose(priced.values[columns], found.values[columns], rtol=0, atol=1e-7):
            return replace(found, duals=priced.duals, findings=priced.findings)
        return _with_bound_of(priced, found)

    def _cuts(self, eased_e_folds: float = 0.0) -> tuple[Cut, ...]:
        return tuple(cut for own in self._requirements for cut in own.cuts(eased_e_folds))

    def _with(self, program: Program, cuts: Sequence[Cut]) -> Program:
        return with_year_cuts(program, [own.plan for own in self._requirements], cuts)


def _is_safe(shortfalls: Sequence[Shortfall]) -> bool:
    return all(own.short_mw <= 0 for own in shortfalls)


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
