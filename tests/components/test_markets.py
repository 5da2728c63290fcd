"""Markets, fuel price series and large loads: on paper, against the naive model, and end to end."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pytest import approx

import gtep
from gtep.case.read.settings_files import parse_assignments
from gtep.results.audit.rules import audit
from tests.cases import POLICIES_OFF, generator, make_tables, random_tables
from tests.commands import gtep as run_command
from tests.commands import write_study
from tests.model.pathways import random_pathway
from tests.reference.horizon import present_value
from tests.reference.model import optimum

ROOT = Path(__file__).parents[2]
TIME = ["Time Period", "Month", "Day", "Hours"]
NIGHT_AND_DAY = np.repeat([-10.0, 90.0], 12)
method = pytest.mark.parametrize("method", ["direct", "decompose"])


def market(name="Pool", zone="A", import_mw=60, **columns):
    return {"Name": name, "Zone": zone, "Import limit (MW)": import_mw, **columns}


def series(tables, **columns):
    return tables["load_timeseries_regional"][TIME].assign(**columns)


def with_markets(*markets, units=None, prices=None, **more):
    """100 MW of load on one day of weight 365, and a plant of 150 MW at 50 $/MWh."""
    tables = make_tables({"A": 100}, units or [generator("A", 150, 50, EF=1)], weights=[365], **more)
    tables["markets"] = pd.DataFrame(markets)
    return tables | ({"market_price_timeseries": series(tables, **prices)} if prices else {})


def solve(tables, **settings):
    results = gtep.from_tables(
        tables, **POLICIES_OFF | {"external_rep_day": 1, "gap": 1e-8} | settings
    ).solve()
    assert results.summary["audit"]["failed"] == []
    return results


@method
def test_a_zone_buys_when_power_is_cheap_and_sells_when_it_is_expensive(method):
    pool = market(**{"Export limit (MW)": 30, "Wheeling ($/MWh)": 2, "Price factor": 1.5})
    results = solve(with_markets(pool, prices={"Pool": NIGHT_AND_DAY}), method=method)
    summary, hours = results.summary, 365 * 12
    assert summary["costs"]["market_purchases"] == approx(hours * 60 * (-15 + 2))
    assert summary["costs"]["market_sales"] == approx(-hours * 30 * (135 - 2))
    assert summary["costs"]["generator_operation"] == approx(hours * (40 + 130) * 50)
    assert sum(summary["costs"].values()) == approx(summary["objective"])
    assert (summary["purchased_mwh"], summary["sold_mwh"]) == approx((hours * 60, hours * 30))
    assert summary["load_mwh"] == approx(876_000)
    assert results.tables["generators"]["energy_mwh"].item() == approx(hours * 170)


@method
def test_several_rows_make_a_supply_curve_and_a_yearly_limit_has_its_price(method):
    cheap = market("Contract", **{"Price ($/MWh)": 20, "Max import (MWh/yr)": 100_000})
    results = solve(with_markets(cheap, market("Spot", import_mw=10, **{"Price ($/MWh)": 45})), method=method)
    assert results.summary["objective"] == approx(100_000 * 20 + 87_600 * 45 + (876_000 - 187_600) * 50)
    assert list(results.tables["markets"]["max_import_price_per_mwh"]) == approx(
        [30, np.nan], nan_ok=True, rel=1e-4
    )


def test_purchases_emit_pay_the_carbon_price_and_sales_offset_nothing():
    pool = market(EF=0.5, **{"Export limit (MW)": 30})
    results = solve(with_markets(pool, prices={"Pool": NIGHT_AND_DAY}), carbon_price=10)
    emitted_t = 365 * 12 * (60 * 0.5 + 170)
    assert results.summary["emissions_tons"] == approx(emitted_t)
    assert results.summary["costs"]["carbon_price"] == approx(10 * emitted_t)
    assert results.tables["carbon"]["covered_t"].item() == approx(emitted_t)


def test_a_carbon_limit_holds_back_purchases():
    tables = with_markets(
        market(EF=1, **{"Price ($/MWh)": 20}), units=[generator("A", 150, 50)], carbon={"S": 1e5}
    )
    results = solve(tables, carbon_policy=1)
    assert results.summary["purchased_mwh"] == approx(1e5)
    assert results.tables["carbon"]["price_per_t"].item() == approx(30)


def test_firm_imports_count_toward_the_margin():
    units = [generator("A", 70, 50), generator("A", 100, 500, invest=1e5)]
    tables = with_markets(market(**{"Price ($/MWh)": 60, "Firm (MW)": 25}), units=units)
    results = solve(tables, planning_reserve_mode=1, planning_reserve_margin=0.1)
    assert results.summary["built_mw"]["generators"] == approx(110 - 70 - 25)
    assert results.tables["adequacy"]["firm_mw"].item() == approx(110)


def test_without_wheeling_nothing_is_bought_and_sold_in_one_hour():
    pool = market(import_mw=500, EF=0.5, **{"Export limit (MW)": 500, "Price ($/MWh)": 40})
    summary = solve(with_markets(pool), method="decompose").summary
    assert (summary["purchased_mwh"], summary["sold_mwh"]) == approx((876_000, 0), abs=1e-2)


def test_a_large_load_is_load_in_peaks_policies_and_shedding():
    units = [generator("A", 110, 50), generator("A", 30, 80, Flag_RPS=1)]
    tables = make_tables({"A": 100}, units, weights=[365], rps=[("S", "S", 0.2)])
    tables["loads"] = pd.DataFrame([{"Name": "Data centre", "Zone": "A", "Load (MW)": 50}])
    results = solve(tables, clean_energy_policy=1, VOLL=1000)
    assert results.tables["zones"]["peak_load_mw"].item() == 150
    assert results.tables["rps"]["target_mwh"].item() == approx(0.2 * 150 * 8760)
    assert results.summary["unserved_mwh"] == approx(10 * 8760)
    assert results.tables["loads"]["load_mwh"].item() == approx(50 * 8760)


@pytest.mark.parametrize("is_merged", [0, 1])
def test_a_fuels_hourly_price_changes_the_merit_order(is_merged):
    """Gas costs 2 + 10 × 2 × (1 or 4) $/MWh, against coal at 50."""
    burning = {"Fuel": "gas", "Heat rate (MMBtu/MWh)": 10}
    units = [
        generator("A", 50, 2, **burning),
        generator("A", 50, 2, **burning),
        generator("A", 100, 50, Type="Coal"),
    ]
    tables = make_tables({"A": 100}, units, weights=[365])
    tables["fuels"] = pd.DataFrame([{"Fuel": "gas", "Price factor": 2, "CO2 (t/MMBtu)": 0.05}])
    tables["fuel_price_timeseries"] = series(tables, gas=np.repeat([1.0, 4.0], 12))
    summary = solve(tables, resource_aggregation=is_merged).summary
    assert summary["costs"]["generator_operation"] == approx(365 * 12 * 100 * (22 + 50))


def test_the_full_year_check_pays_each_real_hours_price():
    tables = make_tables({"A": np.full(8760, 100.0)}, [generator("A", 150, 50)])
    price = np.random.default_rng(0).uniform(10, 90, 365).repeat(24)
    tables |= {"markets": pd.DataFrame([market()]), "market_price_timeseries": series(tables, Pool=price)}
    results = solve(tables, external_rep_day=0, endogenous_rep_day=1)
    least = (40 * 50 + 60 * np.minimum(price, 50)).sum()
    assert results.summary["full_year"]["objective"] == approx(least)
    assert results.summary["objective"] == approx(least, rel=0.02)  # The days differ by their prices alone.


def test_a_user_can_limit_trade():
    def add_constraints(model, case):
        model.noon = pyo.Constraint(expr=model.market_purchase["Pool", 12] <= 0)

    model = gtep.from_tables(
        with_markets(market(**{"Price ($/MWh)": 20})), **POLICIES_OFF, external_rep_day=1
    )
    assert model.with_constraints(add_constraints).solve().summary["purchased_mwh"] == approx(365 * 23 * 60)


@pytest.mark.parametrize(
    ("column", "factor", "check"),
    [
        ("purchase_mw", 1.1, "market purchases"),
        ("sale_mw", 0.5, "power balance"),
        ("price_per_mwh", 2, "cost components"),
    ],
)
def test_the_audit_notices_a_wrong_trade(column, factor, check):
    results = solve(with_markets(market(**{"Export limit (MW)": 30}), prices={"Pool": NIGHT_AND_DAY}))
    hours = results.tables["market_hours"]
    checks = audit(
        results.tables | {"market_hours": hours.assign(**{column: factor * hours[column]})}, results.summary
    )
    assert check in set(checks["check"][~checks["passed"]])


def with_random_trade(tables, seed):
    rng, zones = np.random.default_rng(seed), list(tables["zonedata"]["Zone_id"])
    hours = len(tables["load_timeseries_regional"])
    pool = {"Export limit (MW)": 40, "Wheeling ($/MWh)": 1.5, "EF": 0.4, "Firm (MW)": 20, "Price factor": 1.2}
    contract = {"Price ($/MWh)": 15, "Max import (MWh/yr)": 10 * hours}
    burning = {"Fuel": "gas", "Heat rate (MMBtu/MWh)": 4}
    return tables | {
        "markets": pd.DataFrame(
            [market("Pool", zones[0], 50, **pool), market("Contract", zones[-1], 30, **contract)]
        ),
        "market_price_timeseries": series(tables, Pool=rng.uniform(-20, 90, hours)),
        "loads": pd.DataFrame([{"Name": "Data centre", "Zone": zones[-1], "Load (MW)": 12}]),
        "fuels": pd.DataFrame([{"Fuel": "gas", "Price factor": 0.8, "CO2 (t/MMBtu)": 0.01}]),
        "fuel_price_timeseries": series(tables, gas=rng.uniform(1, 6, hours)),
        "gendata_candidate": tables["gendata_candidate"].assign(**burning),
    }


@pytest.mark.parametrize("seed", [0, 1, 4, 5, 8, 9, 12, 13, 16, 17])
@pytest.mark.sampled(every=4)
def test_a_random_year_agrees_with_the_naive_model(seed):
    tables, settings = random_tables(seed)
    tables, settings = with_random_trade(tables, seed), settings | {"carbon_price": 20 * (seed % 2)}
    results = gtep.from_tables(tables, **settings | {"gap": 1e-8, "full_year": "off"}).solve()
    calendar = results.tables["calendar"]
    period_days = [  # A period is one real day, or else the mean of all its days.
        list((days[days["is_representative"]] if days["is_representative"].any() else days)["day"] - 1)
        for _, days in calendar.groupby("period")
    ]
    expected = optimum(tables, settings, list(calendar["period"] - 1), period_days)
    assert (results.summary["objective"], results.summary["audit"]["failed"]) == (
        approx(expected, rel=1e-6),
        [],
    )


@pytest.mark.parametrize("seed", [1, 3, 5, 7])
@pytest.mark.sampled(every=4)
def test_a_random_pathway_with_futures_agrees_with_the_naive_model(seed):
    tables, settings = random_pathway(seed)
    tables, rng = with_random_trade(tables, seed), np.random.default_rng(seed)
    for year in tables["planning_years"]["Year"]:
        for future in tables["futures"]["Name"]:
            for table, column in (
                ("markets", "Price factor"),
                ("fuels", "Price factor"),
                ("loads", "Load (MW)"),
            ):
                own = tables[table]
                own[f"{column} [{year}, {future}]"] = own[column].fillna(1) * rng.uniform(0.5, 1.5)
    summary = gtep.from_tables(tables, **settings | {"gap": 1e-8}).solve().summary
    assert (summary["objective"], summary["audit"]["failed"]) == (
        approx(present_value(tables, settings), rel=1e-6),
        [],
    )


@method
@pytest.mark.parametrize("row", [0, 1])
def test_the_markets_case_has_its_known_objective(row, method, shared_case):
    folder = shared_case("planning")
    expected = pd.read_csv(folder / "expected_objective.csv").query("case == 'markets'").iloc[row]
    settings = parse_assignments(expected["settings"].split()) | {"gap": 1e-7, "method": method}
    summary = gtep.load(folder / "markets", **settings).solve(cores=1).summary
    assert (summary["objective"], summary["method"]) == (approx(expected["objective"], rel=1e-6), method)
    assert summary["audit"]["passed"]


def test_the_manuals_case_runs_as_a_study_that_edits_its_market(tmp_path):
    shutil.copytree(ROOT / "resources" / "example", tmp_path / "case")
    page = (ROOT / "docs" / "markets.md").read_text("utf-8")
    for name, text in re.findall(r"^`(Data/\w+\.csv)`:\n\n`{3}csv\n(.*?)`{3}", page, re.S | re.M):
        (tmp_path / "case" / name).write_text(text, "utf-8")
    edit = {"table": "markets", "where": {"Name": "PJM"}, "column": "Price factor", "set": 3}
    scenarios = {"base": {}, "high": {"edits": [edit]}}
    write_study(tmp_path / "study.yaml", case="case", settings={"full_year": "off"}, scenarios=scenarios)
    run_command("study", "study.yaml", "--out", "out", cwd=tmp_path)
    base, high = (
        gtep.read_results(tmp_path / "out" / "scenarios" / name).summary for name in ("base", "high")
    )
    assert base["audit"]["passed"] and high["audit"]["passed"]
    assert high["purchased_mwh"] < base["purchased_mwh"] and high["sold_mwh"] > base["sold_mwh"]
    assert "Market purchases" in (tmp_path / "out" / "report.html").read_text("utf-8")
