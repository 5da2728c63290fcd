"""The audit of a plan must notice each way in which its tables can be wrong."""

from dataclasses import replace
from functools import cache

import pytest

from gtep.results.audit.across_years import horizon_checks
from gtep.results.audit.rules import audit
from tests.cases import generator, make_tables, store
from tests.model.pathways import plan, with_horizon


@cache
def years():
    units = [
        generator("A", 50, 90, Flag_RET=1, FOM=5000),
        generator("A", 10, 0, **{"Retirement year": 2031}),
        generator("A", 200, 0, invest=1000, Type="WindOn", **{"Lifetime (years)": 9}),
    ]
    stores = [store("A", 10, 100, invest=10, **{"Energy cost ($/MWh/yr)": 5, "Min duration (h)": 2})]
    targets = [{"Name": "Store", "Type": "Battery", "Min (MW)": 5}]
    targets.append({"Name": "Pace", "Type": "WindOn", "Max build (MW/yr)": 50})
    tables = make_tables({"A": 100}, units, storage=stores)
    return plan(with_horizon(tables, [2030, 2035], {"a": 0.5, "b": 0.5}, targets)).years


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "check"),
    [
        ("vintages", 0, "in_service", 80, "vintages in service"),
        ("vintages", 0, "vintage", 2026, "vintages in service"),
        ("vintages", 0, "in_service", 80, "vintages keep their size"),
        ("vintages", 0, "investment_usd", 1, "vintages keep their cost"),
        ("vintages", 1, "cost_per_unit_yr", 900, "cost of new vintages"),
        ("generators", 2, "built_mw", 5, "new vintages"),
        ("generators", 2, "built_mw", 251, "limits on building"),
        ("generators", 1, "retired_mw", 0, "builds and retirements add up"),
        ("generators", 1, "in_service_share", 1, "build and retirement decisions"),
        ("generators", 0, "built_mw", 50, "retired for good"),
        ("storage", 0, "in_service_mwh", 9, "storage duration"),
        ("storage", 0, "in_service_mwh", 11, "one plan for all futures"),
        ("storage", 0, "in_service_mw", 4, "capacity targets"),
        ("budgets", 0, "budget_usd", 9000, "budgets"),
    ],
)
def test_a_wrong_cell_fails_its_check(table, row, column, value, check):
    parts = list(years())
    wrong = parts[2].tables[table].copy()
    wrong.loc[row, column] = value
    parts[2] = replace(parts[2], tables=parts[2].tables | {table: wrong})
    checks = [*audit(parts[2].tables, parts[2].summary).itertuples(), *horizon_checks(parts)]
    assert check in [found.check for found in checks if not found.passed]
