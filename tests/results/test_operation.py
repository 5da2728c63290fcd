"""What the results say of the limits of operation, and that their audit can fail."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gtep.case.load import case_from_tables
from gtep.case.operating_years.make_horizon import make_horizon
from gtep.case.read.settings_files import make_settings
from gtep.model.joined_years import build_horizon
from gtep.model.vintages import SharesInService
from gtep.periods.periods import full_year
from gtep.periods.select import select_horizon_periods
from gtep.results.arrays import hourly
from gtep.results.audit.rules import audit
from gtep.results.collect import collect_results, collect_year
from gtep.results.years import year_solutions
from gtep.solve.optimise import solve
from gtep.solve.resources import Resources
from tests.cases import POLICIES_OFF, generator, line, make_tables, operated_case, store
from tests.model.test_operation import GAS, NIGHT_AND_DAY, coal
from tests.model.test_power_flow import DC, UNITS, parallel, triangle
from tests.results.runs import EXACT, results_of, solve_case

ALL_ON = {"ramping": 1, "commitment": 1, "operation_reserve_mode": 1, "carbon_price": 20.0}
COMMITTED, CHRONOLOGICAL = None, 9


@cache
def operated_results(seed):
    if seed is COMMITTED:
        limits = {"Min_up_time": 6, "Min_down_time": 6, "RU": 0.2, "RD": 0.2, "Max capacity factor": 0.9}
        units = [coal(Pmin=50, Flag_UC=1, Start=7, EF=0.5, **limits), GAS]
        return results_of(make_tables({"A": NIGHT_AND_DAY}, units), **ALL_ON)
    return collect_results(*solve_case(*operated_case(seed, transmission_expansion=1, **EXACT | ALL_ON)))


def test_starts_and_carbon_are_costs_of_their_own():
    units = [coal(Pmin=50, Flag_UC=1, Start=7, EF=0.5), GAS]
    results = results_of(make_tables({"A": NIGHT_AND_DAY}, units), commitment=1, carbon_price=4)
    costs = {name: usd for name, usd in results.summary["costs"].items() if usd}
    assert costs == approx({"generator_operation": 14_400, "start_up": 420, "carbon_price": 2880})
    assert hourly(results.tables, "commitment_hours", "online_mw")[0] == approx(np.repeat([40, 100], 12))
    assert list(results.tables["generators"]["started_mw"]) == approx([60, 0])
    assert results.summary["warnings"] == []


def test_what_is_switched_off_leaves_no_trace():
    tables = triangle()
    tables["gendata"] = tables["gendata"].assign(RU=0.1, Flag_UC=1, Min_up_time=3)
    bare = tables | {"gendata": pd.DataFrame(UNITS), "linedata": tables["linedata"].drop(columns="X")}
    found, due = (results_of(each).tables for each in (tables, bare))
    assert {name: list(table) for name, table in found.items()} == {name: list(due[name]) for name in due}
    assert not {"start_up", "carbon_price"} & set(found["costs"]["component"])


def test_each_limit_has_its_price():
    ramped = results_of(make_tables({"A": NIGHT_AND_DAY}, [coal(RU=0.25, RD=0.5), GAS]), ramping=1)
    assert list(ramped.tables["generators"]["ramp_price_per_mw_yr"]) == approx([40 * (1 + 2 + 3) + 40, 0])

    dam = store("A", 50, 900, rate=(0, 1), efficiency=(1, 0.8), Name="Dam")
    units = [coal(**{"Max capacity factor": 0.3}), GAS]
    tables = results_of(make_tables({"A": 100}, units, storage=[dam], inflow_mw={"Dam": 10})).tables
    assert list(tables["generators"]["capacity_factor_price_per_mwh"]) == approx([40, 0])
    assert tables["storage_hours"]["stored_value_per_mwh"].to_numpy() == approx(0.8 * 50)
    assert tables["storage"][["inflow_mwh", "spilt_mwh"]].to_numpy()[0] == approx([240, 0])

    tables = results_of(triangle(), **DC).tables
    assert hourly(tables, "line_hours", "congestion_price_per_mwh")[:, 0] == approx([60, 0, 0])


def test_parallel_lines_share_by_reactance_and_not_by_rating():
    lines = [line("A", "C", 100, 100, X=0.1), line("C", "A", 500, 500, X=0.3)]
    results = results_of(make_tables({"A": 0, "C": 80}, UNITS, lines=lines), **DC)
    assert hourly(results.tables, "line_hours", "flow_mw")[:, 0] == approx([60, -20])


def test_limits_that_do_nothing_are_named():
    tables = parallel(20, 0.1)
    (warning,) = results_of(tables, **DC).summary["warnings"]
    assert "controllable" in warning and "L2 20 MW" in warning
    assert results_of(tables, inv_dcs_bin=1, **DC).summary["warnings"] == []
    half = SharesInService(np.ones(2), np.array([1, 0.5]), np.ones(0))
    assert "controllable" in results_of(tables, half, inv_dcs_bin=1, **DC).summary["warnings"][0]

    (warning,) = results_of(make_tables({"A": 50}, [coal(Flag_UC=1, Start=9)]), commitment=1).summary[
        "warnings"
    ]
    assert "no Pmin" in warning and "G1 100 MW" in warning


def test_a_dam_that_pumps_and_spills_is_said_to_burn_energy():
    dam = store("A", 50, 1000, efficiency=(0.8, 1), cost_per_mwh=1, Name="Dam")
    units = [generator("A", 100, 0, Flag_mustrun=1)]
    tables = make_tables({"A": np.repeat([70, 130], 12)}, units, storage=[dam], inflow_mw={"Dam": 60})
    (warning,) = results_of(tables).summary["warnings"]
    assert "is lost by charging and spilling in the same hour (Dam" in warning


def scaled(factor):
    return lambda values: factor * values


@pytest.mark.parametrize(
    ("seed", "table", "column", "doctor", "check"),
    [
        (COMMITTED, "commitment_hours", "online_mw", lambda mw: mw + 1e3, "capacity online"),
        (COMMITTED, "commitment_hours", "online_mw", scaled(0.5), "output of what is online"),
        (COMMITTED, "commitment_hours", "online_mw", scaled(2), "output of what is online"),
        (COMMITTED, "commitment_hours", "started_mw", lambda mw: mw - 1, "starts"),
        (COMMITTED, "commitment_hours", "started_mw", lambda mw: mw + 9, "minimum up time"),
        (COMMITTED, "commitment_hours", "started_mw", lambda mw: mw + 9, "minimum down time"),
        (COMMITTED, "commitment_hours", "started_mw", lambda mw: mw + 1, "cost components"),
        (COMMITTED, "generators", "ramp_up_share", scaled(0.5), "ramp up"),
        (COMMITTED, "generators", "ramp_down_share", scaled(0.5), "ramp down"),
        (COMMITTED, "generators", "max_capacity_factor", scaled(0.1), "capacity factor"),
        (COMMITTED, "generators", "is_thermal", scaled(False), "cost components"),
        (CHRONOLOGICAL, "lines", "reactance", np.sqrt, "DC power flow"),
        (CHRONOLOGICAL, "storage_hours", "spill_mw", lambda mw: mw - 1, "spill"),
        (CHRONOLOGICAL, "storage_hours", "inflow_mw", scaled(1.1), "storage energy"),
        (CHRONOLOGICAL, "storage", "self_discharge_share", scaled(0), "storage energy"),
        (CHRONOLOGICAL, "storage", "energy_share", scaled(0.5), "storage level through the year"),
        (CHRONOLOGICAL, "storage", "charge_share", scaled(0.5), "storage charging"),
    ],
)
def test_a_doctored_table_is_caught(seed, table, column, doctor, check):
    results = operated_results(seed)
    true = results.tables[table]
    checks = audit(results.tables | {table: true.assign(**{column: doctor(true[column])})}, results.summary)
    assert results.summary["audit"]["passed"]
    assert check in set(checks["check"][~checks["passed"]])


@pytest.mark.parametrize("seed", [CHRONOLOGICAL, 16])
def test_candidates_are_built_as_far_as_they_pay(seed):
    results = operated_results(seed)
    candidates = results.tables["candidates"].set_index(["kind", "name"])
    share = candidates["built_mw"] / candidates["capacity_mw"]
    stores = results.tables["storage"].assign(kind="storage").set_index(["kind", "name"])
    fullest = np.fmax(share, stores.filter(["energy_share", "charge_share"]).max(axis=1).reindex(share.index))
    margin = candidates["profit_per_mw_yr"] / candidates["cost_per_mw_yr"]
    assert results.summary["audit"]["passed"] and margin.notna().all()
    assert (margin[share > 1e-6] > -1e-5).all()
    assert (margin[fullest < 1 - 1e-6] < 1e-5).all()


def test_unbuilt_candidates_earn_within_their_limits():
    """Power costs 10 $/MWh at night and 50 by day."""

    def new(**columns):
        return generator("A", 40, 30, invest=1e4, **columns)

    units = [coal(60), GAS, new(Pmin=20, Flag_UC=1, **{"Start_up_cost ($/MW)": 7}), new(RU=0.5)]
    units.append(new(**{"Max capacity factor": 0.25}))
    costs = {"Energy cost ($/MWh/yr)": 15, "Charge cost ($/MW/yr)": 2}
    cell = store("A", 100, 150, invest=1e4, **costs)
    results = results_of(make_tables({"A": NIGHT_AND_DAY}, units, storage=[cell]), commitment=1, ramping=1)
    candidates = results.tables["candidates"]
    assert candidates["built_mw"].sum() == 0
    assert list(candidates["revenue_per_mw_yr"]) == approx([240 - 7, 240 - 10, 120, 12 * 40])
    assert list(candidates["cost_per_mw_yr"]) == approx([1e4, 1e4, 1e4, 1e4 + 12 * 15 + 2])


def test_a_line_that_obeys_earns_on_the_flow_that_angles_drive():
    # The existing line is full, so the candidate's ends are 100 MW × 0.1 apart: 50 MW of its 100.
    tables = parallel(100, 0.2)
    for cost_m_usd in (1e-6, 1):
        tables["linedata_candidate"]["Cost (M$)"] = cost_m_usd
        (candidate,) = results_of(tables, inv_dcs_bin=1, **DC).tables["candidates"].itertuples()
        assert candidate.built_mw == 100 * (cost_m_usd < 1)
        assert candidate.revenue_per_mw_yr == approx(24 * 40 * 50 / 100)


def test_targets_and_the_carbon_price_are_markets_in_each_year():
    new = generator("A", 80, 20, invest=1000, EF=0.5, Type="CCGT")
    tables = make_tables({"A": 100}, [GAS, new, new | {"Type": "Late", "First year": 2031}])
    tables["planning_years"] = pd.DataFrame({"Year": [2030, 2031]})
    target = {"Name": "CCGT", "Type": "CCGT", "Min (MW)": 10, "Min (MW) [2031]": 30}
    tables["capacity_targets"] = pd.DataFrame([target])
    case, settings = case_from_tables(tables), make_settings(POLICIES_OFF | EXACT | {"carbon_price": 10})
    horizon, periods = make_horizon(case, settings), select_horizon_periods(case, settings)
    program = build_horizon(horizon, periods, settings)
    of_year = year_solutions(horizon, settings, program, solve(program, settings), Resources())
    years = map(of_year, range(len(horizon.years)))
    for number, (solved, in_service_mw) in enumerate(zip(years, ([10], [30, 0]), strict=True)):
        candidates = collect_year(horizon, number, full_year(), settings, *solved).tables["candidates"]
        assert list(candidates["in_service_mw"]) == approx(in_service_mw)
        earned = candidates.iloc[0][
            [f"{name}_per_mw_yr" for name in ("energy", "carbon", "targets", "profit")]
        ]
        assert list(earned) == approx([24 * 30, -24 * 5, 1000 - 24 * 25, 0], abs=1e-6)
