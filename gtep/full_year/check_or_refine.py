"""After a solve on clustered days: dispatch the plan over every hour, or optimise on from it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gtep.case.operating_years.make_horizon import Horizon
from gtep.errors import InfeasibleError
from gtep.findings import Finding, findings_of, with_findings, with_later_run
from gtep.full_year.against_clustered import comparison_tables
from gtep.full_year.dispatch import dispatch_horizon, every_hour
from gtep.full_year.fixed_plan import plans_of
from gtep.horizon_program import horizon_program
from gtep.infeasibility.explain import solve_or_explain
from gtep.lp.program import Program
from gtep.model.joined_years import Extension, planning_years
from gtep.model.vintages import TABLES
from gtep.periods.energy import ENERGY_MISSTATED
from gtep.results.horizon.collect_horizon import collect_horizon
from gtep.results.horizon.operating_years import operating_year
from gtep.results.horizon.stack import stacked
from gtep.results.record import AVOIDABLE_KEYS, Results
from gtep.settings import Settings
from gtep.solve.integer_prices import recover_prices
from gtep.solve.resources import Resources, Start
from gtep.solve.runtime.memory import move_to_files
from gtep.target_search.cuts import Cut, with_cuts
from gtep.target_search.search import meet_target

_LEAST_PROMISING_EARNINGS = 0.6
"""Of a candidate's cost, on the clustered days."""


def run_full_year(
    horizon: Horizon,
    settings: Settings,
    clustered: Results,
    resources: Resources | None = None,
    extend: Extension | None = None,
    cuts: Sequence[Cut] = (),
) -> Results:
    """`clustered`, with its plan's check or refinement attached. `cuts` are those of any target."""
    clustered, findings = stacked(clustered), findings_of(clustered.summary)
    mode, periods, resources = settings.full_year, every_hour(horizon), resources or Resources()
    try:
        if mode == "refine":
            program = horizon_program(horizon, periods, settings, resources, extend)
            move_to_files(program, resources.options.runtime)
            start = _start(horizon, program, clustered)
            if settings.has_reliability_target:
                found = meet_target(program, horizon, settings, resources, cuts=cuts, start=start)
                program, solution = with_cuts(program, horizon, found.cuts), found.solution
            else:
                solution = solve_or_explain(program, settings, resources, start)
                solution = recover_prices(program, solution, settings, resources)
            year = collect_horizon(horizon, periods, settings, program, solution, (), resources)
        else:
            year = dispatch_horizon(horizon, periods, settings, plans_of(clustered), resources, extend)
    except InfeasibleError as error:
        subject = "No plan can run" if mode == "refine" else "This plan cannot run"
        failure = Finding.saying("full_year_infeasible", f"{subject} through the full year. {error}")
        outcome = with_findings({"mode": mode, "status": "infeasible"}, [failure])
        summary = clustered.summary | {"full_year": outcome | dict.fromkeys(AVOIDABLE_KEYS)}
        return replace(clustered, summary=with_findings(summary, [failure, *findings]))

    tables = comparison_tables(clustered, year, is_refined=mode == "refine")
    year = replace(year, summary=year.summary | {"mode": mode}, tables=year.tables | tables)
    if mode == "refine":  # The refined plan was made on every hour.
        findings = [finding for finding in findings if finding.code != ENERGY_MISSTATED]
    findings = with_later_run(
        findings, findings_of(year.summary), "refined" if mode == "refine" else "full_year"
    )
    summary = with_findings(clustered.summary | {"full_year": year.summary}, findings)
    return replace(clustered, summary=summary, full_year=year)


def _start(horizon: Horizon, program: Program, clustered: Results) -> Start:
    """The clustered plan. A candidate is unpromising in a year if it is far from paying in every future."""
    start = Start(np.full(len(program.cost), np.nan), np.zeros(len(program.cost), dtype=bool))
    is_promising = np.zeros(len(program.cost), dtype=bool)
    plans = dict(zip(planning_years(horizon), plans_of(clustered), strict=True))
    for n, own in enumerate(horizon.years):
        results = operating_year(clustered, own.year, own.future)
        names = program.parts[n].variables if program.parts else {name: name for name in program.variables}
        blocks = {name: program.variables[source] for name, source in names.items()}
        for kind, table in TABLES.items():
            assets = results.tables[table].assign(share=plans[own.year].of(kind)).set_index("name")
            if shares := blocks.get(f"{kind}_in_service"):
                start.values[shares.span] = assets.loc[list(shares.labels), "share"]
            if steps := blocks.get(f"{kind}_steps"):
                built = assets.loc[list(steps.labels)]
                start.values[steps.span] = (built["in_service_mw"] / built["build_step_mw"]).round()
        is_far, span = _is_far_from_paying(results), blocks["generator_in_service"].span
        is_promising[span] |= ~is_far
        start.is_unpromising[span] = ~is_promising[span]
    return start


def _is_far_from_paying(clustered: Results) -> np.ndarray:
    """Which generators are unbuilt candidates that earned little of their cost on the clustered days."""
    candidates, generators = clustered.tables["candidates"], clustered.tables["generators"]
    is_far = candidates["kind"] == "generator"
    is_far &= candidates["revenue_per_mw_yr"] < _LEAST_PROMISING_EARNINGS * candidates["cost_per_mw_yr"]
    return (
        generators["name"].isin(candidates["name"][is_far]) & (generators["in_service_mw"] == 0)
    ).to_numpy()
