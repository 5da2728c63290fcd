"""The cheapest plan among those that have the least of a sum, within a limit on cost.

With `a` for the sum's MW by column, one solve of

    minimise  c'x + price z    subject to  a'x <= z,  z >= floor,  c'x <= limit

gives the plan, a bound and the prices. docs/alternatives.md#method has the argument. The most of a sum is the
least of its negative.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from gtep.alternatives.cost_limit import CostLimit
from gtep.alternatives.held_capacity import HELD_ROW, ROOM_MW, with_mw_held
from gtep.errors import InfeasibleError, SolveError
from gtep.findings import Finding
from gtep.lp.extend import numbers, with_columns_fixed, with_constraints, with_variables
from gtep.lp.program import Block, Program
from gtep.lp.without_dispatch import without_dispatch
from gtep.settings import SolveSettings
from gtep.solve.backends.direct import solve_direct
from gtep.solve.integer_prices import recover_prices
from gtep.solve.optimise import solve
from gtep.solve.resources import Progress, Resources, Start
from gtep.solve.runtime.memory import move_to_files
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import EXACT_GAP, OutOfTimeError, Solution, moved_to, target_gap
from gtep.solve.verify import bound_within_rounding

_ROUNDING_MW = 1e-4
_FIRST_COST_WEIGHT, _LEAST_COST_WEIGHT = 0.02, 1e-4
"""Of cost beside the sum, each over its usual size. Less makes the barrier slow, and then blind to cost."""
_USD_PER_HOUR = 1e3
"""The cost row's unit, in a modelled hour, as for the rows of CVaR."""
_PHASE = "finding the extreme"
_ONE = Block(0, ("system",))


@dataclass(frozen=True)
class Extreme:
    program: Program
    """The given one, and last the row that holds the sum where it is"""
    solution: Solution
    """Of that program, at its own costs"""
    bound_mw: float
    """No plan within the limit has a lower sum"""


@dataclass(frozen=True)
class Search:
    program: Program
    mw_by_column: np.ndarray
    limit: CostLimit
    system_mw: float
    """The gap is a share of this"""
    settings: SolveSettings
    resources: Resources
    cost_weight: float = _FIRST_COST_WEIGHT
    """It moves only an end that neither the limit nor the floor stops, and `run` then lowers it"""

    @cached_property
    def floor_mw(self) -> float:
        """The least that sizes, margins, targets and budgets allow, at any cost."""
        rules = without_dispatch(self.program)
        cost = self.mw_by_column[numbers(self.program.variables, rules.variables)]
        rules = replace(rules, cost=cost, is_integer=np.zeros_like(rules.is_integer))
        found = solve_direct(rules, EXACT_GAP, Clock(None, Resources()))
        return max(found.lower_bound, float(self.mw_by_column @ self._least_sizes))

    def run(self) -> Extreme:
        least_z = self.floor_mw + ROOM_MW * (not self._is_at_least_sizes(self.floor_mw))
        found = self._solve(self._searched(least_z))
        least_mw = (
            found.lower_bound / self.cost_weight - self._offset_usd - self.limit.most_usd
        ) / self._price
        bound_mw = least_mw if least_mw > least_z else self.floor_mw
        if self._is_held_back_by_cost(found, max(least_mw, least_z)):
            return replace(self, cost_weight=self._tie_breaking_weight).run()
        held, plan = self._cheapest(found)
        if not self.limit.allows(plan.values) and (tighter := self.limit.tightened_against(plan.values)):
            return replace(self, limit=tighter).run()
        return Extreme(held, self.limit.split_as_the_optimum(plan), bound_mw)

    @property
    def _has_integers(self) -> bool:
        return bool(self.program.is_integer.any())

    @property
    def _gap(self) -> float:
        return max(target_gap(self.settings, self._has_integers), EXACT_GAP)

    @property
    def _tie_breaking_weight(self) -> float:
        """The cost then moves the sum by at most half the gap."""
        slack = max(self.limit.slack_usd, 1.0) / self.limit.gross_usd
        return float(np.clip(self._gap / (2 * slack), _LEAST_COST_WEIGHT, _FIRST_COST_WEIGHT))

    def _is_held_back_by_cost(self, found: Solution, bound_mw: float) -> bool:
        short_mw = self.mw_by_column @ found.values[: len(self.mw_by_column)] - bound_mw
        may_fall = found.status == "optimal" and self.cost_weight > self._tie_breaking_weight
        return may_fall and bool(short_mw > 1.5 * self._gap * self.system_mw)

    @cached_property
    def _price(self) -> float:
        """Of a MW of the sum."""
        return self.limit.gross_usd / self.system_mw / self.cost_weight

    @cached_property
    def _offset_usd(self) -> float:
        """With this constant, a relative gap is the same share of the system's MW, whatever the sum."""
        optimal_mw = float(self.mw_by_column @ self.limit.optimum.values)
        return -self._price * (self.system_mw + optimal_mw) - self.limit.most_usd

    @property
    def _row_unit_usd(self) -> float:
        part_weight = float(np.mean([part.weight for part in self.program.parts] or 1))
        return _USD_PER_HOUR * (float(self.program.hour_weight.mean()) or 1.0) * part_weight

    @property
    def _least_sizes(self) -> np.ndarray:
        """Of the columns in the sum, and 0 for the others."""
        ends = np.where(self.mw_by_column > 0, self.program.lower, self.program.upper)
        return np.where(self.mw_by_column != 0, ends, 0)

    def _is_at_least_sizes(self, sum_mw: float) -> bool:
        return bool(sum_mw <= self.mw_by_column @ self._least_sizes + _ROUNDING_MW)

    def _searched(self, least_z: float) -> Program:
        """The module's program. Its objective is scaled so that the duals come out as large as prices."""
        limit, weight, unit_usd = self.limit, self.cost_weight, self._row_unit_usd
        most_z = max(float(np.abs(self.mw_by_column).sum()), least_z) + 1
        program = replace(self.program, cost=weight * limit.cost, is_penalty=self.program.is_penalty & False)
        program = with_variables(program, "sum", _ONE, lower=least_z, upper=most_z, cost=weight * self._price)
        program = with_variables(program, "constant", _ONE, lower=1, upper=1, cost=weight * self._offset_usd)
        rows = np.stack([np.append(self.mw_by_column, [-1, 0]), np.append(limit.cost / unit_usd, [0, 0])])
        blocks, upper = {HELD_ROW: _ONE, "cost_limit": _ONE}, np.array([0, limit.most_usd / unit_usd])
        return with_constraints(program, blocks, sparse.csr_array(rows), np.full(2, -np.inf), upper)

    def _solve(self, searched: Program) -> Solution:
        def show(at: Progress) -> None:  # Its objective is no cost.
            self.resources.on_progress(Progress(_PHASE, at.seconds, -np.inf, np.inf, at.gap))

        options = self.resources.options
        # The prices must settle even where cost only breaks ties. Years of little weight come later.
        prices = replace(
            options.prices, complementarity=options.prices.complementarity * self.cost_weight * 10
        )
        method = replace(options.method, low_weight_range=(0, 0))
        # Prices move for longer than at least cost, so only the candidates that are farthest are left out.
        working_set = replace(options.working_set, far_from_paying=0.2, min_share=0.3)
        options = replace(options, prices=prices, method=method, working_set=working_set)
        resources = replace(self.resources, on_progress=show, options=options)
        move_to_files(searched, options.runtime)
        start = self._start(searched, np.pad(self.limit.optimum.values, (0, 2)))
        try:
            return solve(searched, self.settings, resources, start)
        except InfeasibleError:
            raise SolveError("No plan was found within the slack. Give a larger one.") from None

    def _start(self, program: Program, values: np.ndarray) -> Start | None:
        """With binary decisions, rounding seldom gives a first plan that is within the limit."""
        known = np.where(program.is_integer, values, np.nan)
        return Start(known, np.zeros(len(values), dtype=bool)) if self._has_integers else None

    def _cheapest(self, found: Solution) -> tuple[Program, Solution]:
        """The program with the sum held where the search left it, and its solution."""
        program = self.program
        values = self.limit.penalties.without_rounding_error(found.values[: len(program.cost)])
        if is_fixed := self._is_at_least_sizes(float(self.mw_by_column @ values)):
            program = with_columns_fixed(program, self.mw_by_column != 0, self._least_sizes)
            values = np.clip(values, program.lower, program.upper)
        sum_mw, cost = float(self.mw_by_column @ values), float(program.cost @ values)
        bound = min(self.limit.optimum.lower_bound, cost)
        plan = replace(found, objective=cost, lower_bound=bound, values=values, duals=None)

        if found.duals is not None and not self._needs_own_solve(values):
            # Cost counts in the objective and in its row, so the duals are in that many dollars.
            duals = found.duals[:-1] / (self.cost_weight - found.duals[-1] / self._row_unit_usd)
            duals[-1] *= not is_fixed
            held = with_mw_held(program, self.mw_by_column, sum_mw)
            # At the full price, a requirement on dispatch stopped the sum, and its own price means nothing.
            if -duals[-1] < 0.95 * self._price and (priced := self._with_prices(held, plan, duals)):
                return held, priced
        held = with_mw_held(program, self.mw_by_column, sum_mw + ROOM_MW * (not is_fixed))
        return held, self._solved_again(held, plan)

    def _needs_own_solve(self, values: np.ndarray) -> bool:
        """Large penalties and years of little weight take the solver's own care."""
        weights = [part.weight for part in self.program.parts] or [1.0]
        has_low_weight = min(weights) < max(weights) * self.resources.options.method.low_weight_range[1]
        return has_low_weight or self.limit.pays_capped_penalty(values)

    def _with_prices(self, held: Program, plan: Solution, duals: np.ndarray) -> Solution | None:
        """If these duals prove the plan to be the cheapest that `held` allows."""
        plan = replace(plan, lower_bound=min(bound_within_rounding(held, duals), plan.objective), duals=duals)
        if self.limit.split_as_the_optimum(plan).avoidable_gap > self._gap + EXACT_GAP:
            return None
        seconds = max(plan.history["seconds"], default=0.0)
        history = [Progress(_PHASE, seconds, plan.lower_bound, plan.objective, plan.gap)]
        return replace(plan, history=pd.DataFrame(history))

    def _solved_again(self, held: Program, plan: Solution) -> Solution:
        """The plan stays if the solve, within its gap or its time, finds none that is within the limit."""
        resources = replace(self.resources, checkpoint=None)
        try:
            found = solve(held, self.settings, resources, self._start(held, plan.values))
        except SolveError as error:
            why = "Its solve was stopped." if isinstance(error, OutOfTimeError) else error
            warning = f"This plan may not be the cheapest with its capacity, and has no prices. {why}"
            plan = replace(plan, history=plan.history.iloc[:0])
            plan = replace(plan, status="time_limit" if isinstance(error, OutOfTimeError) else "stalled")
            return plan.with_findings(Finding.saying("solve_failed", warning))
        if not self.limit.allows(found.values) and self.limit.allows(plan.values):
            found = moved_to(held, found, plan.values)
        found = recover_prices(held, found, self.settings, resources).with_findings(*plan.findings)
        return found if plan.status == "optimal" else replace(found, status=plan.status)
