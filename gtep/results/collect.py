"""Turn a solution into audited results."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd
from threadpoolctl import threadpool_limits

from gtep.case.case import Fleet
from gtep.case.operating_years.make_horizon import Horizon
from gtep.case.tables.extensions import without_idle_columns
from gtep.components.registry import parts
from gtep.findings import Finding, with_findings
from gtep.lp.program import Program
from gtep.model.joined_years import pathway_to, with_plan_held
from gtep.model.vintages import ASSET_TABLES, ONE_YEAR, Pathway
from gtep.periods.periods import Periods, modelled_hours
from gtep.results.audit.rules import audit
from gtep.results.horizon.whole_tables import ONLY_YEAR, with_whole_tables
from gtep.results.record import Results
from gtep.results.solved import ResultTables, RiskWeight, Solved
from gtep.results.summary import cost_table, summarise
from gtep.results.ties.in_year import tie_broken
from gtep.results.time_tables import time_tables
from gtep.results.year_findings import year_findings
from gtep.settings import Settings
from gtep.solve.solution import Solution


def collect_year(
    horizon: Horizon,
    number: int,
    periods: Periods,
    settings: Settings,
    program: Program,
    solution: Solution,
    findings: Iterable[Finding] = (),
    plan_is_fixed: bool = False,
    risk: RiskWeight | None = None,
) -> Results:
    """The results of one operating year, from its own program and solution."""
    own, pathway, is_one = horizon.years[number], pathway_to(horizon, number), len(horizon.years) == 1
    return collect_results(
        own.fleet,
        periods,
        own.settings(settings),
        program,
        solution,
        findings,
        plan_is_fixed,
        pathway,
        is_one,
        risk,
    )


@threadpool_limits.wrap(1)
def collect_results(
    fleet: Fleet,
    periods: Periods,
    settings: Settings,
    program: Program,
    solution: Solution,
    findings: Iterable[Finding] = (),
    plan_is_fixed: bool = False,
    pathway: Pathway = ONE_YEAR,
    owns_plan: bool = True,
    risk: RiskWeight | None = None,
) -> Results:
    """`findings` come from earlier stages. `plan_is_fixed` says that the program was built with a plan.

    The choice among ties may change the plan only if no other year or future has it too: `owns_plan`.
    """
    modelled = modelled_hours(fleet.case, periods)
    solved = Solved(modelled, periods, settings, program, solution, fleet, pathway, plan_is_fixed, risk)
    movable = program if owns_plan else with_plan_held(program, solution.values, pathway)
    solved = replace(tie_broken(replace(solved, program=movable)), program=program)
    solution, tables = solved.solution, time_tables(solved)
    for part in parts(ResultTables):
        tables |= part.assets(solved)
    for name in ASSET_TABLES.values():
        tables[name] = without_idle_columns(tables[name], settings)
    for part in parts(ResultTables):
        tables |= part.totals(solved, tables)
    if pathway.year is None and not pathway.future:  # Otherwise `stack` does this.
        tables = with_whole_tables(tables, pd.DataFrame([ONLY_YEAR]), settings)
    tables |= {"costs": cost_table(tables), "convergence": solution.history}
    tables = {name: table.reset_index(drop=True) for name, table in tables.items()}

    summary = summarise(solved, tables)
    if pathway.year is not None:
        summary["planning_year"] = pathway.year
    checks = tables["audit"] = audit(tables, summary)
    summary["audit"] = {
        "passed": bool(checks["passed"].all()),
        "failed": list(checks["check"][~checks["passed"]]),
    }
    found = year_findings(tables, summary, solution.split.blocks)
    summary = with_findings(summary, [*found, *solution.findings, *findings])
    return Results(summary, tables, fleet.audit | periods.audit)
