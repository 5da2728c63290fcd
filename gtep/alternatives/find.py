"""One alternative, from the optimum's program and solution to its own results."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from gtep.alternatives.capacity import mw_by_column, type_mw
from gtep.alternatives.cost_limit import CostLimit
from gtep.alternatives.held_capacity import HELD_ROW, ROOM_MW, with_mw_held
from gtep.alternatives.request import Alternative
from gtep.alternatives.search import Search
from gtep.alternatives.within_target import search_within_target
from gtep.case.case import Case
from gtep.case.operating_years.make_horizon import Horizon
from gtep.findings import Finding, with_added
from gtep.full_year.fixed_plan import plans_of
from gtep.lp.program import Program
from gtep.model.joined_years import Extension
from gtep.model.vintages import Pathway, SharesInService
from gtep.periods.periods import HorizonPeriods
from gtep.results.horizon.collect_horizon import collect_horizon
from gtep.results.record import Results, as_json
from gtep.settings import Settings
from gtep.solve.penalties.tiers import Penalties
from gtep.solve.resources import Resources
from gtep.solve.solution import Solution
from gtep.target_search.cuts import with_cuts
from gtep.target_search.search import TargetPlan

_TELLING_GAP_OVER_SLACK = 0.1


def find_alternative(
    horizon: Horizon,
    periods: HorizonPeriods,
    settings: Settings,
    program: Program,
    solution: Solution,
    optimum: Results,
    wanted: Alternative,
    resources: Resources,
    findings: Iterable[Finding] = (),
    target_plan: TargetPlan | None = None,
) -> Results:
    """`optimum` has the results of `solution`, or of any `target_plan`. `findings` are earlier stages'."""
    plain = program
    if target_plan:
        program, solution = with_cuts(plain, horizon, target_plan.cuts), target_plan.solution
    sign, types, optimal_plan = wanted.sign, wanted.types, plans_of(optimum)[-1]
    search = search_for(wanted, horizon, program, solution, optimal_plan, settings, resources)
    optimal_mw = type_mw(horizon, types, optimal_plan)

    results, bound_mw, price = optimum, search.floor_mw, 0.0
    if sign * optimal_mw > bound_mw + ROOM_MW:
        if target_plan:
            found = search_within_target(search, plain, horizon, settings, target_plan.cuts)
        else:
            found = search.run()
        bound_mw, duals = found.bound_mw, found.solution.duals
        if search.mw_by_column @ found.solution.values < sign * optimal_mw:
            results = collect_horizon(
                horizon, periods, settings, found.program, found.solution, findings, resources
            )
            price = np.nan if duals is None else abs(found.program.constraints[HELD_ROW].of(duals).item())
        if (status := found.solution.status) != "optimal":
            summary = with_added(results.summary | {"status": status}, [_unproven(wanted, bound_mw)])
            results = replace(results, summary=summary)

    mw = type_mw(horizon, types, plans_of(results)[-1])
    figures = {
        "type": wanted.type,
        "mw": mw,
        "bound_mw": sign * min(bound_mw, sign * mw) + 0.0,
        "optimal_mw": optimal_mw,
        "fixed_mw": float(np.abs(search.mw_by_column) @ np.where(search.mw_by_column, program.lower, 0)),
        "optimal_cost": optimum.summary["avoidable_cost"],
        "cost_limit": solution.split.avoidable_cost + search.limit.slack_usd,
        "price_per_mw": price,
    }
    summary = results.summary | {"alternative": as_json(asdict(wanted) | figures)}
    return replace(results, summary=with_added(summary, _rough_optimum(solution, wanted.slack)))


def search_for(
    wanted: Alternative,
    horizon: Horizon,
    program: Program,
    optimum: Solution,
    optimal_plan: SharesInService,
    settings: Settings,
    resources: Resources,
) -> Search:
    """`optimal_plan` is that of the last planning year."""
    fleet = horizon.years[-1].fleet
    system_mw = type_mw(
        horizon, {*fleet.units["technology"], *fleet.case.storage["technology"]}, optimal_plan
    )
    limit = CostLimit.of(Penalties.of(program, resources.options.penalties), optimum, wanted.slack)
    by_column = wanted.sign * mw_by_column(horizon, wanted.types, program)
    return Search(program, by_column, limit, max(system_mw, 1.0), settings, resources)


def keeping_its_mw(horizon: Horizon, summary: dict[str, Any], extend: Extension) -> Extension:
    """`extend`, and the row that keeps an alternative's MW, for a plan that is made again on other hours."""
    if not (found := summary.get("alternative")):
        return extend
    wanted = Alternative(found["extreme"], found["types"], found["slack"])

    def held(program: Program, case: Case, pathway: Pathway) -> Program:
        program = extend(program, case, pathway=pathway)
        if pathway.year != horizon.years[-1].year:
            return program
        by_column = wanted.sign * mw_by_column(horizon, wanted.types, program)
        return with_mw_held(program, by_column, wanted.sign * found["mw"] + ROOM_MW * bool(found["mw"]))

    return held


def _unproven(wanted: Alternative, bound_mw: float) -> Finding:
    text = (
        f"The search for the {wanted.extreme} {wanted.type} ended short of its gap. A plan within the slack "
        f"may have as {'little' if wanted.sign > 0 else 'much'} as {abs(bound_mw):,.0f} MW."
    )
    return Finding.saying("range_not_proven", text, amount=abs(bound_mw))


def _rough_optimum(solution: Solution, slack: float) -> list[Finding]:
    if solution.avoidable_gap <= _TELLING_GAP_OVER_SLACK * slack:
        return []
    text = (
        f"The slack is measured from a plan that may cost {solution.avoidable_gap:.2%} more than the "
        "optimum, so the range may be too wide. Lower gap, or raise time_limit."
    )
    return [Finding.saying("rough_optimum", text, amount=min(solution.avoidable_gap, 1.0))]
