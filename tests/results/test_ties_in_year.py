"""Among equally cheap solutions, the plain one is reported."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pytest import approx

import gtep
from gtep.case.load import case_from_tables
from gtep.case.read.settings_files import make_settings
from gtep.model.user_constraints import add_user_constraints
from gtep.results.arrays import hourly
from gtep.results.collect import collect_results
from gtep.results.ties import in_year
from gtep.solve.options import Options, TieOptions
from gtep.solve.ties import Ties
from tests.cases import POLICIES_OFF, WHOLE_YEAR_SEASON, flexible_load, generator, line, make_tables, store
from tests.model.solving import assert_feasible
from tests.results.runs import EXACT, artefacts, results_of, solve_case, solve_tables

method = pytest.mark.parametrize("method", ["direct", "decompose"])
EVENING = np.repeat([60.0, 140.0], 12)


def reported(stages, **blocks):
    """The results of another optimum, which any solver might have returned. Cost and prices must not move."""
    values = stages.solution.values.copy()
    for name, value in blocks.items():
        stages.program.variables[name].of(values)[:] = value
    assert_feasible(stages.program, values)
    assert stages.program.cost @ values == approx(stages.solution.objective)
    results = collect_results(*stages._replace(solution=replace(stages.solution, values=values)))
    assert results.summary["audit"]["passed"]
    assert results.summary["objective"] == approx(stages.program.cost @ values, rel=1e-9)
    prices = stages.program.constraints["power_balance"].of(stages.solution.duals)
    assert np.array_equal(hourly(results.tables, "zone_hours", "price_per_mwh"), prices)
    return results


def flows(results):
    return hourly(results.tables, "line_hours", "flow_mw")


def ring(days=1):
    lines = [line("A", "B", 100, 100), line("B", "C", 100, 100), line("C", "A", 100, 100)]
    return make_tables({"A": 0, "B": np.full(24 * days, 30), "C": 0}, [generator("A", 100, 10)], lines=lines)


@pytest.mark.parametrize("circling_mw", [50, -20])
def test_power_takes_the_direct_line_and_none_circles(circling_mw):
    stages = solve_tables(ring(days=30))
    results = reported(stages, flow=np.array([[30], [0], [0]]) + circling_mw)
    assert flows(results) == approx(np.broadcast_to([[30], [0], [0]], (3, 720)))


@method
@pytest.mark.parametrize("loss_percent", [0, 4])
def test_parallel_lines_share_by_their_rating_in_the_direction_of_flow(method, loss_percent):
    lines = [
        line("A", "B", 20, 500, loss_percent=loss_percent),
        line("B", "A", 5, 60, loss_percent=loss_percent),
    ]
    tables = make_tables({"A": 0, "B": 49}, [generator("A", 100, 10)], lines=lines)
    results = results_of(tables, method=method, transmission_loss=1)
    sent_mw = 49 / (1 - loss_percent / 200)
    assert flows(results)[:, 0] == approx([sent_mw / 4, -3 * sent_mw / 4])
    assert results.summary["audit"]["passed"]


@pytest.mark.parametrize("is_yearly", [False, True])
def test_a_users_constraint_on_a_flow_still_holds(is_yearly):
    def keep_flowing(model, case):
        hours = model.hours if is_yearly else [3]
        model.least = pyo.Constraint(expr=sum(model.flow["L2", hour] for hour in hours) >= 45 * len(hours))

    tables = make_tables({"A": 0, "B": 30}, [generator("A", 100, 10)], lines=[line("A", "B", 50, 50)] * 2)
    stages = solve_case(
        case_from_tables(tables),
        make_settings(POLICIES_OFF | EXACT),
        extend=lambda program, case: add_user_constraints(program, case, keep_flowing),
    )
    results = reported(stages, flow=[[-20], [50]])
    if is_yearly:
        assert flows(results)[1].mean() == approx(45)
    else:
        assert flows(results)[1] == approx(np.where(np.arange(24) == 2, 45, 15))


def test_what_loses_nothing_does_not_go_both_ways():
    tables = make_tables(
        {"A": 50},
        [generator("A", 100, 10)],
        storage=[store("A", 20, 80)],
        flexible=[flexible_load("A", 9, 0)],
    )
    both_ways = {"charge": 15, "discharge": 15, "deferred": 4, "payback": 4}
    stages = solve_tables(tables, flexible_demand=1)
    results = reported(stages, **both_ways, output=50, storage_level=0, backlog=0)
    assert results.tables["storage"]["charged_mwh"][0] == 0
    assert results.tables["demand_response"]["deferred_mwh"][0] == 0


@pytest.mark.parametrize("days", [1, 200])
def test_a_surplus_that_can_be_curtailed_is_not_burnt(days):
    tables = make_tables(
        {"A": np.full(24 * days, 50), "B": 0},
        [generator("A", 100, 0, Type="WindOn")],
        storage=[store("A", 20, 80, efficiency=(0.5, 1))],
        lines=[line("A", "B", 40, 40, loss_percent=10)],
        rps=[("S", "S", 0.5)],
    )
    stages = solve_tables(tables, transmission_loss=1, clean_energy_policy=2)
    burning = {"charge": 20, "discharge": 10, "storage_level": 0, "flow": 2, "flow_size": 40, "output": 64}
    summary = reported(stages, **burning, credits=50 * 24 * days).summary
    assert summary["curtailed_mwh"] == approx(50 * 24 * days)
    assert summary["warnings"] == []


@pytest.mark.parametrize(("most_columns", "burnt_mwh"), [(500_000, 0), (10, 240)])
def test_a_stopped_solve_is_dispatched_again_only_if_that_is_quick(monkeypatch, most_columns, burnt_mwh):
    monkeypatch.setattr(in_year, "_MOST_COLUMNS_AFTER_STOP", most_columns)
    storage = [store("A", 20, 80, efficiency=(0.5, 1))]
    stages = solve_tables(make_tables({"A": 50}, [generator("A", 100, 0, Type="WindOn")], storage=storage))
    values = stages.solution.values.copy()
    for name, mw in {"charge": 20, "discharge": 10, "storage_level": 0, "output": 60}.items():
        stages.program.variables[name].of(values)[:] = mw
    stopped = replace(stages.solution, values=values, duals=None, status="time_limit")
    summary = collect_results(*stages._replace(solution=stopped)).summary
    assert summary["audit"]["passed"]
    assert summary["curtailed_mwh"] == approx(50 * 24 - burnt_mwh)
    assert any("a finished one may burn none" in text for text in summary["warnings"]) == bool(burnt_mwh)


def test_energy_burnt_by_demand_response_is_a_warning():
    flexible = [flexible_load("A", 40, 0, Shift_Efficiency=0.5)]
    tables = make_tables({"A": 95}, [generator("A", 100, 0, Flag_mustrun=1)], flexible=flexible)
    (warning,) = results_of(tables, flexible_demand=1).summary["warnings"]
    assert "is lost by deferring load and paying it back in the same hour (DR1" in warning


@method
@pytest.mark.parametrize("binary", [0, 1])
def test_what_saves_nothing_is_neither_built_nor_retired(method, binary):
    units = [
        generator("A", 100, 10),
        generator("A", 50, 9000, Flag_RET=1),
        generator("A", 100, 10, invest=0),
        generator("A", 40, 5, invest=1),
    ]
    tables = make_tables(
        {"A": 70, "B": 20},
        units,
        lines=[line("A", "B", 50, 50), line("A", "B", 50, 50, invest=0)],
        storage=[store("A", 20, 80, invest=0)],
        weights=[1],
    )
    stages = solve_tables(tables, external_rep_day=1, method=method, inv_dcs_bin=binary)
    whims = {"generator_in_service": [1, 0, 1, 1], "output": [[20], [0], [30], [40]]}
    whims |= {"line_in_service": 1, "flow": 10, "storage_in_service": 1, "storage_level": 40}
    for results in (collect_results(*stages), reported(stages, **whims, charge=0, discharge=0)):
        assert results.summary["built_mw"] == approx({"generators": 40, "storage": 0, "lines": 0})
        assert results.summary["retired_mw"] == approx(0)


@method
def test_a_unit_is_not_replaced_by_one_that_costs_the_same(method):
    units = [generator("A", 100, 10, FOM=500, Flag_RET=1), generator("A", 200, 10, invest=500)]
    stages = solve_tables(make_tables({"A": EVENING}, units), method=method)
    summary = reported(stages, generator_in_service=[0, 0.7], output=[0 * EVENING, EVENING]).summary
    assert (summary["retired_mw"], summary["built_mw"]["generators"]) == approx((0, 40), abs=1e-4)


def test_a_free_candidate_is_built_only_as_far_as_it_saves_even_where_one_lp_would_be_too_large(monkeypatch):
    options = Options(ties=TieOptions(max_columns_at_once=0))
    monkeypatch.setattr("gtep.results.ties.in_year.Ties", partial(Ties, options=options))
    units = [generator("A", 100, 10), generator("A", 100, 90), generator("A", 200, 10, invest=0)]
    load_mw = np.tile(EVENING, 3)
    stages = solve_tables(make_tables({"A": load_mw}, units))
    results = reported(stages, generator_in_service=1, output=[0 * load_mw, 0 * load_mw, load_mw])
    assert results.summary["built_mw"]["generators"] == approx(40)


def test_a_project_that_the_gap_let_in_and_that_nothing_uses_is_dropped():
    units = [generator("A", 100, 10), generator("A", 1, 90, invest=5)]
    stages = solve_tables(make_tables({"A": 90}, units), inv_dcs_bin=1)
    stages.program.variables["generator_in_service"].of(stages.solution.values)[:] = 1
    summary = collect_results(*stages._replace(solution=replace(stages.solution, objective=21605))).summary
    assert (summary["built_mw"]["generators"], summary["objective"]) == approx((0, 21600))


@method
def test_no_power_circles_on_clustered_days_or_on_the_full_year(method):
    days = {"endogenous_rep_day": 1, "time_periods": WHOLE_YEAR_SEASON, "representative_days_per_period": 1}
    results = gtep.from_tables(ring(days=3), **POLICIES_OFF, **days, method=method).solve(cores=1)
    for part in (results, results.full_year):
        assert np.abs(flows(part)).sum(axis=0) == approx(30)


def test_three_zones_keeps_an_idle_unit_and_nets_its_stores_and_twin_lines(shared_case):
    tables = {path.stem: pd.read_csv(path) for path in (shared_case("three_zones") / "Data").glob("*.csv")}
    tables["gendata"].loc[5, ["Cost ($/MWh)", "Flag_RET"]] = 9500, 1
    tables["storagedata"][["Charging efficiency", "Discharging efficiency", "Cost ($/MWh)"]] = 1, 1, 0
    first = tables["linedata"].loc[0].to_dict()
    tables["linedata"].loc[2] = first | {"From_zone": "Coast", "To_zone": "North"}
    tables["linedata"].loc[3] = first | {"To_zone": "South"}
    results = gtep.from_tables(tables, **POLICIES_OFF, external_rep_day=1, method="decompose").solve(cores=1)
    assert results.tables["generators"]["retired_mw"][5] == 0
    assert artefacts(results.tables) == {}
