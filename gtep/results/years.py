"""Take the solution of a horizon apart, into a solution for each operating year."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gtep.case.operating_years.make_horizon import Horizon
from gtep.errors import SolveError
from gtep.findings import Finding
from gtep.lp.attach import attached_part
from gtep.lp.extend import with_rows_freed
from gtep.lp.program import Program
from gtep.model.joined_years import pathway_to, with_plan_held, year_weights
from gtep.model.risk import effective_weights
from gtep.model.vintages import Pathway
from gtep.results.solved import RiskWeight
from gtep.results.ties.in_horizon import tie_broken_plan as plain_plan
from gtep.settings import Settings
from gtep.solve.integer_prices import recover_prices
from gtep.solve.optimise import solve
from gtep.solve.resources import Resources
from gtep.solve.solution import Solution
from gtep.solve.years.part_solution import part_solution

_LEAST_SHARE_OF_PROBABILITY, _LEAST_CHANCE = 0.01, 1e-3
"""A future that counts for less than either runs as the gap happens to allow, and its prices are noise."""


def year_solutions(
    horizon: Horizon,
    settings: Settings,
    program: Program,
    solution: Solution,
    resources: Resources | None = None,
) -> Callable[[int], tuple[Program, Solution]]:
    """For `collect_year`, by number. Each is in its own money, with its prices in $/MWh."""
    if not program.parts:
        return lambda number: (program, solution)
    solution = plain_plan(horizon, program, solution)
    weights = effective_weights(program, solution.duals, horizon, settings)

    def of_year(number: int) -> tuple[Program, Solution]:
        piece = attached_part(program, number)
        if _counts_enough(horizon, settings, weights)[number]:
            return piece, part_solution(program, solution, number, weights[number])
        found, pathway = part_solution(program, solution, number), pathway_to(horizon, number)
        return piece, _dispatched_again(piece, found, pathway, settings, resources)

    return of_year


def risk_weights(
    horizon: Horizon, settings: Settings, program: Program, solution: Solution
) -> Callable[[int], RiskWeight | None]:
    """For `collect_year`, by number. None unless the plan is averse to risk, and has prices."""
    weights = effective_weights(program, solution.duals, horizon, settings)

    def of_year(number: int) -> RiskWeight | None:
        if (
            not (settings.risk_weight and horizon.years[number].future and program.parts)
            or solution.duals is None
        ):
            return None
        duals = part_solution(program, solution, number).duals
        assert duals is not None
        factor = weights[number] / (program.parts[number].weight or 1.0)
        return RiskWeight(
            factor, np.nan_to_num(duals), not _counts_enough(horizon, settings, weights)[number]
        )

    return of_year


def _counts_enough(horizon: Horizon, settings: Settings, weights: np.ndarray) -> np.ndarray:
    least = [max(_LEAST_SHARE_OF_PROBABILITY * own.probability, _LEAST_CHANCE) for own in horizon.years]
    return weights / year_weights(horizon, settings) >= least


def _dispatched_again(
    program: Program, found: Solution, pathway: Pathway, settings: Settings, resources: Resources | None
) -> Solution:
    """At least cost, given the plan. The plan's own rules keep the prices that the whole gave them."""
    held = with_plan_held(program, found.values, pathway)
    is_of_plan = abs(held.matrix) @ (held.lower < held.upper) == 0
    held = with_rows_freed(held, is_of_plan)
    resources = replace(resources or Resources(), checkpoint=None)
    try:
        again = recover_prices(held, solve(held, settings, resources), settings, resources)
    except SolveError as error:
        warning = f"This future counts for almost nothing, and its dispatch may not be the cheapest. {error}"
        return replace(found, duals=None).with_findings(Finding.saying("low_weight_future", warning))
    duals = None
    if found.duals is not None and again.duals is not None:
        duals = again.duals.copy()
        for block in program.constraints.values():
            if block.steps is None and is_of_plan[block.span].all():
                duals[block.span] = found.duals[block.span]
    cheaper = min(again, found, key=lambda solution: solution.objective)
    return replace(
        found,
        objective=cheaper.objective,
        lower_bound=min(again.lower_bound, cheaper.objective),
        values=cheaper.values,
        duals=duals,
        unavoidable=cheaper.unavoidable,
    ).with_findings(*again.findings)
