"""Dispatch a plan over every hour of the year, and optimise on from it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gtep.case.data import Case, Fleet
from gtep.errors import InfeasibleError, InputError
from gtep.full_year.compare import comparison, plan_changes
from gtep.full_year.plan import KINDS, plan_of
from gtep.infeasibility.explain import solve_or_explain
from gtep.lp.program import Program
from gtep.model.build import build_model
from gtep.model.investment import SharesInService
from gtep.periods.data import full_year
from gtep.results.collect import collect_results
from gtep.results.data import AVOIDABLE_KEYS, Results
from gtep.settings import Settings
from gtep.solve.data import Resources, Start
from gtep.solve.prices import recover_prices

_FAR_FROM_PAYING = 0.6
Extension = Callable[[Program, Case], Program]


def evaluate_plan(
    fleet: Fleet,
    settings: Settings,
    plan: SharesInService,
    resources: Resources | None = None,
    extend: Extension | None = None,
) -> Results:
    """The cheapest dispatch of a fixed plan, with true storage chronology and the yearly policies."""
    if settings.external_rep_day:
        raise InputError(
            "A plan is evaluated on every hour of a year, but this case holds representative periods "
            "(external_rep_day is 1). Use a case with a full year of hours."
        )
    program = _year_program(fleet, settings, extend, plan)
    solution = recover_prices(program, solve_or_explain(program, settings, resources), settings, resources)
    return collect_results(fleet, full_year(), settings, program, solution, plan_is_fixed=True)


def run_full_year(
    fleet: Fleet,
    settings: Settings,
    clustered: Results,
    resources: Resources | None = None,
    extend: Extension | None = None,
) -> Results:
    """`clustered`, with its plan's check or refinement attached."""
    mode = settings.full_year
    try:
        if mode == "refine":
            year = _refine(fleet, settings, clustered, resources, extend)
        else:
            year = evaluate_plan(fleet, settings, plan_of(clustered), resources, extend)
    except InfeasibleError as error:
        subject = "No plan can run" if mode == "refine" else "This plan cannot run"
        warning = f"{subject} through the full year. {error}"
        outcome = {
            "mode": mode,
            "status": "infeasible",
            "warnings": [warning],
            **dict.fromkeys(AVOIDABLE_KEYS),
        }
        warnings = [warning, *clustered.summary["warnings"]]
        return replace(clustered, summary=clustered.summary | {"full_year": outcome, "warnings": warnings})

    tables = {"comparison": comparison(clustered, year)}
    if mode == "refine":
        tables["plan_changes"] = plan_changes(clustered, year)
    year = replace(year, summary=year.summary | {"mode": mode}, tables=year.tables | tables)
    opening = "Refined plan, full year" if mode == "refine" else "On the full year"
    warnings = [*clustered.summary["warnings"], *(f"{opening}: {text}" for text in year.summary["warnings"])]
    warnings.sort(key=lambda text: "AUDIT FAILED" not in text)
    summary = clustered.summary | {"full_year": year.summary, "warnings": warnings}
    return replace(clustered, summary=summary, full_year=year)


def _refine(
    fleet: Fleet,
    settings: Settings,
    clustered: Results,
    resources: Resources | None,
    extend: Extension | None,
) -> Results:
    program, plan = _year_program(fleet, settings, extend), plan_of(clustered)
    start = Start(np.full(len(program.cost), np.nan), np.zeros(len(program.cost), dtype=bool))
    for kind, name in zip(KINDS, ("generators", "lines", "storage"), strict=True):
        start.values[program.variables[f"{kind}_in_service"].span] = getattr(plan, name)
        if steps := program.variables.get(f"{kind}_steps"):
            built = clustered.tables[name].set_index("name").loc[list(steps.labels)]
            start.values[steps.span] = (built["built_mw"] / built["build_step_mw"]).round()
    start.is_unpromising[program.variables["generator_in_service"].span] = _is_far_from_paying(clustered)
    solution = recover_prices(
        program, solve_or_explain(program, settings, resources, start), settings, resources
    )
    return collect_results(fleet, full_year(), settings, program, solution)


def _is_far_from_paying(clustered: Results) -> np.ndarray:
    """Which generators are unbuilt candidates that earned little of their cost on the clustered days."""
    candidates = clustered.tables["candidates"]
    is_far = (candidates["kind"] == "generator") & (candidates["built_mw"] == 0)
    is_far &= candidates["revenue_per_mw_yr"] < _FAR_FROM_PAYING * candidates["cost_per_mw_yr"]
    return clustered.tables["generators"]["name"].isin(candidates["name"][is_far]).to_numpy()


def _year_program(
    fleet: Fleet, settings: Settings, extend: Extension | None, plan: SharesInService | None = None
) -> Program:
    program = build_model(fleet.case, full_year(), settings, plan)
    return extend(program, fleet.case) if extend else program
