"""The audit passes true results and catches doctored ones."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from gtep.results.audit.rules import audit
from gtep.results.collect import collect_results
from tests.cases import generator, make_tables
from tests.results.runs import random_results, solve_tables

EVERYTHING_ON = {
    "operation_reserve_mode": 1,
    "flexible_demand": 1,
    "transmission_loss": 1,
    "planning_reserve_mode": 1,
    "clean_energy_policy": 1,
    "carbon_policy": 1,
}
CHRONOLOGICAL, EXTERNAL, PREDECESSOR = 4, 16, 12


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.sampled(every=3)
def test_true_results_pass_and_add_up(seed):
    results = random_results(seed)
    summary, units, generators = results.summary, results.tables["units"], results.tables["generators"]
    assert summary["audit"] == {"passed": True, "failed": []}
    assert sum(summary["costs"].values()) == approx(summary["objective"], rel=1e-9)
    for name in ("in_service_mw", "retired_mw", "energy_mwh", "emissions_t"):
        assert units[name].sum() == approx(generators[name].sum())


def shift(amount):
    return lambda values: values + amount


def nudge_one(values):
    return values + (np.arange(len(values)) == 5)


@pytest.mark.parametrize(
    ("seed", "table", "column", "doctor", "check"),
    [
        (EXTERNAL, "generator_hours", "output_mw", nudge_one, "power balance"),
        (EXTERNAL, "generator_hours", "output_mw", shift(np.nan), "power balance"),
        (EXTERNAL, "zone_hours", "unserved_mw", shift(-1), "unserved load"),
        (EXTERNAL, "generator_hours", "available_mw", lambda mw: 0.9 * mw, "generator output"),
        (EXTERNAL, "generator_hours", "available_mw", lambda mw: 0.5 * mw, "spinning reserve"),
        (EXTERNAL, "generators", "min_output_mw", shift(50), "generator output"),
        (EXTERNAL, "generators", "in_service_share", lambda share: 0.9 * share, "generator availability"),
        (
            EXTERNAL,
            "generators",
            "in_service_share",
            lambda share: 0.9 * share,
            "build and retirement decisions",
        ),
        (EXTERNAL, "generators", "capacity_credit", lambda credit: 0.5 * credit, "planning reserve"),
        (EXTERNAL, "generators", "energy_mwh", shift(100), "yearly energy"),
        (EXTERNAL, "generators", "cost_per_mwh", shift(0.01), "costs add up to the objective"),
        (EXTERNAL, "costs", "cost_usd", nudge_one, "cost components"),
        (EXTERNAL, "budgets", "budget_usd", lambda usd: 0 * usd, "budgets"),
        (EXTERNAL, "rps", "target_share", shift(1), "RPS target"),
        (EXTERNAL, "carbon", "limit_t", lambda tons: 0 * tons, "carbon limit"),
        (EXTERNAL, "carbon", "emissions_t", shift(100), "emissions"),
        (EXTERNAL, "demand_response_hours", "backlog_mwh", nudge_one, "backlog energy"),
        (EXTERNAL, "demand_response_hours", "deferred_mw", shift(1e3), "load deferred"),
        (EXTERNAL, "storage_hours", "level_mwh", nudge_one, "storage energy"),
        (EXTERNAL, "storage_hours", "level_mwh", shift(1), "storage anchor"),
        (EXTERNAL, "storage_hours", "charge_mw", shift(1e3), "storage charging"),
        (EXTERNAL, "storage_hours", "discharge_mw", nudge_one, "storage energy"),
        (EXTERNAL, "storage_hours", "reserve_mw", shift(1e3), "storage discharging"),
        (PREDECESSOR, "storage_hours", "level_mwh", shift(1e4), "storage level"),
        (CHRONOLOGICAL, "line_hours", "flow_mw", lambda mw: 10 * mw, "line flow"),
        (CHRONOLOGICAL, "line_hours", "loss_mw", lambda mw: 0.5 * mw, "line losses"),
        (CHRONOLOGICAL, "credit_trades", "credits_mwh", shift(1e9), "credits sold"),
        (CHRONOLOGICAL, "storage_year", "level_mwh", nudge_one, "storage energy"),
        (CHRONOLOGICAL, "storage_year", "level_mwh", shift(1e4), "storage level through the year"),
        (CHRONOLOGICAL, "demand_response_year", "backlog_mwh", shift(1), "backlog energy"),
    ],
)
def test_a_doctored_table_is_caught(seed, table, column, doctor, check):
    results = random_results(seed, **EVERYTHING_ON)
    true = results.tables[table]
    checks = audit(results.tables | {table: true.assign(**{column: doctor(true[column])})}, results.summary)
    assert results.summary["audit"]["passed"]
    assert check in set(checks["check"][~checks["passed"]])


def test_a_wrong_solution_is_the_first_thing_that_the_summary_says():
    stages = solve_tables(make_tables({"North": 150}, [generator("North", 100, 10)]))
    values = stages.solution.values.copy()
    stages.program.variables["output"].of(values)[0, 6] -= 3
    wrong = replace(stages.solution, values=values, objective=float(stages.program.cost @ values))

    summary = collect_results(*stages._replace(solution=wrong)).summary
    assert summary["audit"] == {"passed": False, "failed": ["power balance"]}
    assert summary["warnings"][0].startswith("AUDIT FAILED: 'power balance' is off by 3 MW at North, hour 7")
    assert summary["warnings"][1].startswith("Unserved energy")
