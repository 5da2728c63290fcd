"""Turn a solution into audited results."""

from collections.abc import Iterable
from dataclasses import replace

from threadpoolctl import threadpool_limits

from gtep.case.data import Fleet
from gtep.case.extensions import without_idle_columns
from gtep.case.horizon import Horizon
from gtep.lp.program import Program
from gtep.model.horizon import pathway_to, with_plan_held
from gtep.model.vintages import ONE_YEAR, Pathway
from gtep.periods.data import Periods, modelled_hours
from gtep.results.audit.rules import audit
from gtep.results.data import Results
from gtep.results.plain import plain_solution
from gtep.results.plan_warnings import plan_warnings
from gtep.results.summary import cost_table, summarise
from gtep.results.tables.assets import generator_tables, line_tables
from gtep.results.tables.candidates import candidate_table
from gtep.results.tables.plan import vintage_tables
from gtep.results.tables.policies import carbon_tables, rps_tables
from gtep.results.tables.requirements import (
    ASSET_TABLES,
    adequacy_table,
    budget_table,
    reserve_table,
    target_tables,
    user_constraint_table,
)
from gtep.results.tables.solved import Solved
from gtep.results.tables.storage import demand_response_tables, storage_tables
from gtep.results.tables.units import unit_table
from gtep.results.tables.zones import time_tables, zone_tables
from gtep.settings import Settings
from gtep.solve.data import Solution


def collect_year(
    horizon: Horizon,
    number: int,
    periods: Periods,
    settings: Settings,
    program: Program,
    solution: Solution,
    warnings: Iterable[str] = (),
    plan_is_fixed: bool = False,
) -> Results:
    """The results of one operating year, from its own program and solution."""
    own, pathway, is_one = horizon.years[number], pathway_to(horizon, number), len(horizon.years) == 1
    return collect_results(
        own.fleet,
        periods,
        own.settings(settings),
        program,
        solution,
        warnings,
        plan_is_fixed,
        pathway,
        is_one,
    )


@threadpool_limits.wrap(1)
def collect_results(
    fleet: Fleet,
    periods: Periods,
    settings: Settings,
    program: Program,
    solution: Solution,
    warnings: Iterable[str] = (),
    plan_is_fixed: bool = False,
    pathway: Pathway = ONE_YEAR,
    owns_plan: bool = True,
) -> Results:
    """`warnings` come from earlier stages. `plan_is_fixed` says that the program was built with a plan.

    The choice among ties may change the plan only if no other year or future has it too: `owns_plan`.
    """
    solved = Solved(modelled_hours(fleet.case, periods), periods, settings, program, solution, pathway)
    movable = program if owns_plan else with_plan_held(program, solution.values, pathway)
    solved = replace(plain_solution(replace(solved, program=movable)), program=program)
    solution = solved.solution
    tables = time_tables(solved) | generator_tables(solved) | line_tables(solved)
    tables |= storage_tables(solved) | demand_response_tables(solved)
    for name in ASSET_TABLES.values():
        tables[name] = without_idle_columns(tables[name], settings)
    tables |= zone_tables(solved, tables["generators"])
    tables |= rps_tables(solved, tables) | carbon_tables(solved, tables)
    tables |= vintage_tables(solved) | target_tables(solved, tables, plan_is_fixed)
    # No candidate was chosen on the prices of a fixed plan, and they lack the value of firm capacity.
    deciding = replace(solved, solution=replace(solution, duals=None)) if plan_is_fixed else solved
    tables |= {
        "adequacy": adequacy_table(solved, tables, whole_year=fleet.case),
        "reserve": reserve_table(solved, tables),
        "budgets": budget_table(solved, tables),
        "user_constraints": user_constraint_table(solved),
        "candidates": candidate_table(deciding, tables),
        "units": unit_table(fleet, periods, tables),
        "costs": cost_table(tables),
        "convergence": solution.history,
    }
    tables = {name: table.reset_index(drop=True) for name, table in tables.items()}

    summary = summarise(solved, tables, plan_is_fixed)
    if pathway.year is not None:
        summary["planning_year"] = pathway.year
    checks = tables["audit"] = audit(tables, summary)
    summary["audit"] = {
        "passed": bool(checks["passed"].all()),
        "failed": list(checks["check"][~checks["passed"]]),
    }
    summary["warnings"] = list(
        dict.fromkeys([*plan_warnings(tables, summary, solution.split.blocks), *solution.warnings, *warnings])
    )
    return Results(summary, tables, fleet.audit | periods.audit)
