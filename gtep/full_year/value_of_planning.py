"""The value of planning for all futures: each future's own best plan, run through the others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from gtep.case.operating_years.make_horizon import Horizon
from gtep.errors import InfeasibleError
from gtep.findings import Finding, with_added
from gtep.full_year.dispatch import dispatch_horizon
from gtep.full_year.fixed_plan import plans_of
from gtep.full_year.job_parts import in_future
from gtep.full_year.plan_failures import missed_constraints
from gtep.horizon_program import horizon_program
from gtep.infeasibility.explain import solve_or_explain
from gtep.model.joined_years import Extension
from gtep.periods.periods import HorizonPeriods
from gtep.results.audit.check import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE
from gtep.results.horizon.collect_horizon import collect_horizon, year_table
from gtep.results.horizon.operating_years import Label, operating_year, operating_years
from gtep.results.horizon.present_value import future_totals
from gtep.results.horizon.risk_figures import risk_figures
from gtep.results.record import Results, as_json
from gtep.settings import Settings
from gtep.solve.resources import Resources
from gtep.solve.runtime.memory import move_to_files
from gtep.solve.solution import OutOfTimeError, Status
from gtep.target_search.cuts import Cut, with_cuts


@dataclass(frozen=True)
class OwnPlan:
    future: str
    outcomes: pd.DataFrame
    """future, cost_usd and unserved_mwh (NaN if the plan cannot run there), meets_margin"""
    risk_premium: float
    status: Status
    """`optimal` if every solve met its gap"""


def own_plan(
    horizon: Horizon,
    periods: HorizonPeriods,
    future: str,
    settings: Settings,
    resources: Resources,
    extend: Extension | None = None,
    cuts: Sequence[Cut] = (),
) -> OwnPlan:
    """On the modelled hours and under the cuts of any reliability target, as the plan for all was made."""
    alone = in_future(horizon, future)
    _require_going(resources)
    program = with_cuts(horizon_program(alone, periods, settings, resources, extend), alone, cuts)
    move_to_files(program, resources.options.runtime)
    solution = solve_or_explain(program, settings, resources)
    plans = plans_of(collect_horizon(alone, periods, settings, program, replace(solution, duals=None)))
    statuses, rows, quiet = [solution.status], [], replace(resources, checkpoint=None)
    summaries: dict[Label, dict[str, Any]] = {}
    del program, solution
    for other in dict.fromkeys(own.future for own in horizon.years):
        _require_going(resources)
        try:
            found = dispatch_horizon(in_future(horizon, other), periods, settings, plans, quiet, extend)
        except InfeasibleError:
            found = None
        if found is None or missed_constraints(found.summary):  # A miss is free, so the costs do not compare.
            rows.append((other, np.nan, np.nan, False))
            continue
        margins = found.tables["adequacy"]
        short_mw = margins["required_mw"] - margins["firm_mw"] * (1 + RELATIVE_TOLERANCE)
        meets_margin = bool((short_mw <= ABSOLUTE_TOLERANCE).all())
        rows.append((other, found.summary["objective"], found.summary["unserved_mwh"], meets_margin))
        statuses.append(found.summary["status"])
        summaries |= {label: operating_year(found, *label).summary for label in operating_years(found)}
    premium = np.nan
    if len(summaries) == len(horizon.years):
        in_order = [summaries[own.year, own.future] for own in horizon.years]
        premium = risk_figures(year_table(horizon, settings), in_order, settings)["premium"]
    outcomes = pd.DataFrame(rows, columns=["future", "cost_usd", "unserved_mwh", "meets_margin"])
    status: Status = next((status for status in statuses if status != "optimal"), "optimal")
    return OwnPlan(future, outcomes, premium, status)


def with_value_of_planning(results: Results, own_plans: list[OwnPlan | None]) -> Results:
    """If an own plan is missing, its job has given the warning."""
    plans = [plan for plan in own_plans if plan]
    if len(plans) < len(own_plans):
        return results
    for_all = future_totals(results.tables["operating_years"]).reset_index().assign(meets_margin=True)
    outcomes = {"": for_all} | {
        plan.future: plan.outcomes.assign(probability=for_all["probability"]) for plan in plans
    }
    best = _figures(for_all, results.summary["risk"]["premium"])
    figures = {plan.future: _figures(outcomes[plan.future], plan.risk_premium) for plan in plans}
    for name, own in figures.items():
        own["own_cost"] = outcomes[name].set_index("future").at[name, "cost_usd"]
        own["meets_margin"] = outcomes[name]["meets_margin"].all()
    own_plans_by = pd.DataFrame(figures.values(), dtype=float)
    probability, extra = for_all["probability"].to_numpy(), own_plans_by["objective"] - best["objective"]
    value = {
        "plan_for_all": best,
        "own_plans": figures,
        "saving": probability @ extra,
        # A plan that misses a margin pays nothing for it, so its cost does not compare.
        "least_saving": extra[own_plans_by["meets_margin"] == 1].min(),
        "perfect_information": best["expected_cost"] - probability @ own_plans_by["own_cost"],
    }
    columns = ["planned_for", "future", "probability", "cost_usd", "unserved_mwh", "meets_margin"]
    table = pd.concat(
        [own.assign(planned_for=name)[columns] for name, own in outcomes.items()], ignore_index=True
    )
    summary = results.summary | {"value_of_planning": as_json(value)}
    if any(plan.status != "optimal" for plan in plans):
        text = "Some solves for the value of planning ended short of their gap, so it may be overstated."
        summary = with_added(summary, [Finding.saying("value_of_planning_unfinished", text)])
    return replace(results, summary=summary, tables=results.tables | {"value_of_planning": table})


def _figures(outcomes: pd.DataFrame, risk_premium: float) -> dict[str, Any]:
    """NaN if the plan cannot run in some future."""
    cost_usd, probability = outcomes["cost_usd"].to_numpy(), outcomes["probability"].to_numpy()
    return {
        "objective": probability @ cost_usd + risk_premium,
        "expected_cost": probability @ cost_usd,
        "unserved_mwh": probability @ outcomes["unserved_mwh"].to_numpy(),
    }


def _require_going(resources: Resources) -> None:
    if resources.should_stop():
        raise OutOfTimeError("Ctrl-C stopped it.")
