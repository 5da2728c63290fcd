"""Each asset's accounts, and the average cost."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gtep
from gtep.results.arrays import hour_weights, hourly
from gtep.results.collect import collect_results
from gtep.results.horizon.operating_years import operating_year, operating_years
from tests import horizons
from tests.cases import POLICIES_OFF, flexible_load, generator, line, make_tables, operated_case, store
from tests.commands import CLUSTERED
from tests.results.filing.pathways import pathway_results
from tests.results.runs import EXACT, random_results, results_of, solve_case
from tests.target_search.test_on_paper import model as target_model

NIGHT_AND_DAY = np.repeat([50, 150], 12)
COSTS = ["fuel_usd", "other_running_usd", "carbon_usd", "fixed_om_usd", "investment_usd"]


def accounts_of(tables, **settings):
    return (
        gtep.from_tables(tables, **POLICIES_OFF | EXACT | settings)
        .solve()
        .tables["accounts"]
        .set_index("name")
    )


def figures(accounts, name):
    """Those that are not 0."""
    usd = accounts.loc[name].filter(regex="_usd$").astype(float)
    return usd[usd.abs() > 1e-6].to_dict()


def test_each_kind_of_asset_earns_the_prices_where_it_is():
    """Power in A costs $20 at night and $50 by day, and in B always $10."""
    coal = generator("A", 100, 5, Name="Coal", FOM=30, Fuel="Coal", **{"Heat rate (MMBtu/MWh)": 10})
    tables = make_tables(
        {"A": NIGHT_AND_DAY, "B": 0},
        [coal, generator("A", 100, 50, Name="Gas"), generator("B", 100, 10, Name="Dam")],
        storage=[store("A", 10, 20, Name="Cell", invest=25)],
        lines=[line("B", "A", 10, 10, Name="Tie")],
    )
    tables["fuels"] = pd.DataFrame([{"Fuel": "Coal", "Price ($/MMBtu)": 1.5}])
    tables["markets"] = pd.DataFrame(
        [{"Name": "Pool", "Zone": "A", "Import limit (MW)": 5, "Price ($/MWh)": 40}]
    )
    accounts = accounts_of(tables)
    night_mwh, day_mwh = 12 * 40 + 20, 12 * 100
    assert figures(accounts, "Coal") == approx(
        {
            "energy_revenue_usd": 20 * night_mwh + 50 * day_mwh,
            "fuel_usd": 15 * (night_mwh + day_mwh),
            "other_running_usd": 5 * (night_mwh + day_mwh),
            "fixed_om_usd": 3000,
            "margin_usd": 30 * day_mwh - 3000,
        }
    )
    assert figures(accounts, "Cell") == approx(
        {"energy_revenue_usd": 600, "investment_usd": 250, "margin_usd": 350}
    )
    margins = {"Tie": 120 * (10 + 40), "Pool": 60 * 10, "Gas": 0, "Dam": 0}
    assert accounts["margin_usd"][list(margins)].to_dict() == approx(margins, abs=1e-6)


@pytest.mark.parametrize("formulation", ["corrected", "hope"])
def test_all_firm_capacity_earns_the_price_of_the_reserve_margin(formulation):
    units = [generator("A", 100, 10, Name="Old", CC=0.9), generator("A", 100, 90, Name="Peaker", invest=700)]
    tables = make_tables({"A": 100}, units, flexible=[flexible_load("A", 10, 500, CC=0.5)])
    settings = {"planning_reserve_mode": 1, "planning_reserve_margin": 0.2, "flexible_demand": 1}
    accounts = accounts_of(tables, **settings, formulation=formulation)
    assert list(accounts["capacity_revenue_usd"]) == approx([90 * 700, 25 * 700, 5 * 700])
    assert accounts["margin_usd"]["Peaker"] == approx(0, abs=1e-6)


def test_a_reliability_target_pays_for_capacity_too():
    """The last firm MW costs $1,250, and saves $6 of shed load."""
    tables = target_model(reliability_target="20 MWh").solve().tables
    accounts = tables["accounts"].set_index("name")
    assert list(accounts["capacity_revenue_usd"]) == approx([100 * 1244, 40 * 1244], rel=1e-3)
    assert accounts["margin_usd"]["New"] == approx(0, abs=1)
    assert list(tables["break_even"]["reason"]) == ["Breaks even"]


def test_a_cap_charges_emitters_and_a_standard_pays_renewables():
    coal, gas = generator("A", 100, 10, Name="Coal", EF=1), generator("A", 100, 30, Name="Gas")
    wood = generator("A", 100, 45, Name="Wood", Flag_RPS=1)
    tables = make_tables({"A": 100}, [coal, gas, wood], carbon={"S": 1200}, rps=[("S", "S", 0.25)])
    accounts = accounts_of(tables, carbon_policy=1, clean_energy_policy=1, carbon_price=5, PT_emis=100)
    assert figures(accounts, "Coal") == approx(
        {"energy_revenue_usd": 30 * 1200, "other_running_usd": 10 * 1200, "carbon_usd": (5 + 15) * 1200}
    )
    assert accounts["credit_revenue_usd"]["Wood"] == approx(15 * 600)


def test_merged_units_have_their_own_names_hours_and_costs():
    day = np.repeat([0, 1], 12)
    wind = {"Type": "WindOn", "Flag_VRE": 1, "Flag_thermal": 0}
    units = [
        generator("A", 10, 1, Name="Night wind", FOM=7, **wind),
        generator("A", 10, 3, Name="Day wind", FOM=9, **wind),
        generator("A", 100, 20, Name="Coal", Type="Coal"),
        generator("A", 100, 50, Name="Gas"),
    ]
    tables = make_tables({"A": NIGHT_AND_DAY}, units, availability={"G1": 1 - day, "G2": day})
    merged = gtep.from_tables(tables, **POLICIES_OFF | EXACT, resource_aggregation=1).solve().tables
    assert len(merged["generators"]) == 3
    pd.testing.assert_frame_equal(merged["accounts"].set_index("name"), accounts_of(tables), atol=1e-6)


def test_a_fixed_plan_has_no_price_for_capacity_and_says_so():
    units = [generator("A", 100, 10, Name="Old"), generator("A", 100, 90, Name="Peaker", invest=700)]
    settings = POLICIES_OFF | EXACT | {"planning_reserve_mode": 1, "planning_reserve_margin": 0.2}
    model = gtep.from_tables(make_tables({"A": 90}, units), **settings)
    tables = model.evaluate(model.solve()).tables
    accounts = tables["accounts"]
    assert accounts["capacity_revenue_usd"].isna().all() and tables["break_even"].empty
    assert list(accounts["margin_usd"]) == approx([0, -8 * 700], abs=1e-6)
    assert set(accounts["basis"]) == {"Full year, fixed plan"}


def test_after_a_refinement_the_accounts_are_those_of_every_hour():
    """The day that is chosen needs no peaker. Another has an hour of 150 MW, which pays for 50 MW of it."""
    load_mw = np.where(np.arange(72) == 60, 150, 90)
    units = [generator("A", 100, 10, Name="Old"), generator("A", 100, 90, Name="Peaker", invest=700)]
    settings = POLICIES_OFF | EXACT | CLUSTERED | {"add_extreme_days": 0, "full_year": "refine"}
    results = gtep.from_tables(make_tables({"A": load_mw}, units), **settings).solve(cores=1)
    assert list(results.tables["break_even"]["reason"]) == ["Too costly"]
    year = results.full_year
    accounts = year.tables["accounts"].set_index("name")
    assert set(accounts["basis"]) == {"Full year"}
    assert figures(accounts, "Peaker") == approx(
        {"energy_revenue_usd": 50 * 790, "other_running_usd": 50 * 90, "investment_usd": 50 * 700}
    )
    assert accounts["margin_usd"]["Old"] == approx(100 * 780)
    assert list(year.tables["break_even"]["reason"]) == ["Breaks even"]
    assert_add_up(year)


def test_without_prices_the_costs_are_still_given():
    tables = make_tables({"A": 100}, [generator("A", 100, 10, invest=5, Name="New")])
    row = accounts_of(tables, inv_dcs_bin=1, write_shadow_prices=0).loc["New"]
    assert (row["other_running_usd"], row["investment_usd"], row["carbon_usd"]) == approx((24_000, 500, 0))
    assert row[["energy_revenue_usd", "margin_usd"]].isna().all()


def assert_add_up(results):
    """To the system's costs, and to what load and the requirements pay at the same prices."""
    tables, costs = results.tables, results.summary["costs"]
    total = tables["accounts"].filter(regex="_usd$").sum()
    near = {"abs": 1e-6 * total.abs().max() + 1e-6}

    def paid(table, amount, price):
        return float((amount(tables[table]) * tables[table][price]).sum()) if table in tables else 0.0

    allowances = paid("carbon", lambda rows: rows["covered_t"], "price_per_t")
    allowances += paid("emission_limits", lambda rows: rows["covered_t"], "price_per_t")
    of_assets = (
        sum(usd for name, usd in costs.items() if not name.endswith("_payments"))
        - results.summary["penalties"]
    )
    assert total[COSTS].sum() - total["tax_credits_usd"] - allowances == approx(of_assets, **near)
    load_mw, imported_mw, unserved_mw, price = (
        hourly(tables, "zone_hours", name)
        for name in ("load_mw", "net_import_mw", "unserved_mw", "price_per_mwh")
    )
    bought = np.nansum((load_mw - imported_mw - unserved_mw) * price * hour_weights(tables))
    assert total["energy_revenue_usd"] == approx(bought, **near)
    assert total["capacity_revenue_usd"] == approx(
        paid("adequacy", lambda rows: rows["firm_mw"], "price_per_mw_yr"), **near
    )
    if len(reserve := tables["reserve"]):
        held = np.nansum(reserve["required_mw"] * reserve["price_per_mwh"] * hour_weights(tables))
        assert total["reserve_revenue_usd"] == approx(held, **near)
    needed = paid("rps", lambda rows: rows["target_mwh"] - rows["shortfall_mwh"], "price_per_mwh")
    needed += paid("energy_standards", lambda rows: rows["earned_mwh"], "price_per_mwh")
    if not results.summary["settings"]["rps_net_of_losses"]:
        assert total["credit_revenue_usd"] == approx(needed, **near)


@pytest.mark.sampled(every=5)
@pytest.mark.parametrize("seed", range(10))
def test_all_accounts_add_up_to_the_systems(seed):
    assert_add_up(random_results(seed, resource_aggregation=seed % 2))


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [0, 16])
def test_they_do_so_with_limits_of_operation(seed):
    assert_add_up(collect_results(*solve_case(*operated_case(seed, **EXACT))))


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("seed", [101, 0, 100])
def test_they_do_so_in_each_year_and_future(seed):
    results = pathway_results(seed)
    for label in operating_years(results):
        assert_add_up(operating_year(results, *label))


def test_tax_credits_are_income_to_a_plant_and_no_saving_to_society():
    credits = {"ITC": 0.3, "PTC ($/MWh)": 5, "Last credit year": 2030}
    tables = horizons.horizon_tables({2032: 150}, years=[2030, 2032], **credits)
    results = gtep.from_tables(tables, **horizons.SETTINGS | {"VOLL": 1000, "Inv_bugt_gen": 1e5}).solve()
    assert list(results.tables["accounts"]["tax_credits_usd"]) == approx([100 * (300 + 24 * 5)] * 2)
    assert results.summary["cost_to_society"] == approx(
        1240 * np.dot([100, 150], list(horizons.WEIGHTS.values()))
    )


def test_average_cost_leaves_out_penalties_and_the_load_that_is_shed():
    summary = results_of(make_tables({"A": 100}, [generator("A", 80, 10, FOM=48)])).summary
    assert summary["penalties"] > 0 and summary["average_cost_per_mwh"] == approx(12)
    assert results_of(make_tables({"A": 100}, [])).summary["average_cost_per_mwh"] is None


def test_average_cost_over_a_horizon_is_levelised():
    tables = horizons.horizon_tables(
        {2032: 150, "2032, slump": 50}, futures={"calm": 0.75, "slump": 0.25}, years=[2030, 2032]
    )
    results = gtep.from_tables(tables, **horizons.SETTINGS).solve()
    cost_usd = np.array([100 * 1240, 150 * 1000 + 125 * 240])
    served_mwh, weights = 24 * np.array([100, 125]), np.array(list(horizons.WEIGHTS.values()))
    by_year = [own["average_cost_per_mwh"] for own in results.summary["years"].values()]
    assert by_year == approx(cost_usd / served_mwh)
    assert results.summary["average_cost_per_mwh"] == approx(weights @ cost_usd / (weights @ served_mwh))
    assert results.tables["operating_years"]["average_cost_per_mwh"].iloc[-1] == approx(10 + 150_000 / 1200)
