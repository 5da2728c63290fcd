"""Nothing fails here, so the risk of any plan can be read off the load."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gtep
from tests.cases import POLICIES_OFF, generator, line, make_tables, store
from tests.target_search.systems import in_service_mw

LOAD_MW = np.array([150] * 2 + [130] * 4 + [80] * 42, float)
CLOSE_MW = 0.02


def model(*candidates, tables=None, **settings):
    """100 MW exist, and shedding is cheaper than any candidate."""
    candidates = candidates or [generator("A", 60, 2, invest=1000, Name="New", AF=0.8)]
    tables = tables or make_tables({"A": LOAD_MW}, [generator("A", 100, 1, Name="Old"), *candidates])
    return gtep.from_tables(tables, **POLICIES_OFF | {"VOLL": 5} | settings)


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize(
    ("target", "firm_mw"),
    [("60 MWh", 160 / 6), ("20 MWh", 40), (f"{20 / LOAD_MW.sum() * 1e6} ppm", 40), ("3 hours", 30)],
)
def test_the_firm_capacity_that_a_target_needs_is_built_and_earns_its_cost(target, firm_mw):
    results = model(reliability_target=target).solve()
    assert in_service_mw(results)["New"] == approx(firm_mw / 0.8, abs=CLOSE_MW)
    assert results.summary["status"] == "optimal" and results.summary["audit"]["passed"]
    (found,) = results.tables["reliability_target"].to_dict("records")
    assert found["is_met"] and found["firm_mw_short"] == approx(0, abs=CLOSE_MW)
    assert found["reserve_margin"] == approx((100 + firm_mw) / 150 - 1, abs=1e-3)
    assert results.tables["capacity_credits"]["capacity_credit"].tolist() == approx([1, 0.8])
    (earned,) = results.tables["candidates"].to_dict("records")
    assert earned["capacity_per_mw_yr"] == approx(0.8 * found["price_per_mw_yr"])
    assert earned["profit_per_mw_yr"] == approx(0, abs=0.1)


@pytest.mark.thorough
def test_the_price_is_what_a_firm_mw_costs_less_the_shedding_that_it_saves():
    results = model(reliability_target="20 MWh").solve()
    assert results.tables["reliability_target"]["price_per_mw_yr"].item() == approx(1000 / 0.8 - 2 * (5 - 2))


@pytest.mark.thorough
def test_a_target_that_is_met_anyway_costs_nothing():
    results = model(reliability_target="300 MWh").solve()
    assert results.summary["objective"] == approx(model().solve().summary["objective"])
    (found,) = results.tables["reliability_target"].to_dict("records")
    assert found["price_per_mw_yr"] == 0 and found["firm_mw_short"] == approx(-80 / 6, abs=CLOSE_MW)


def test_a_battery_is_credited_for_its_energy():
    """A MW of it gives 1 MWh at 100 $, and a MW of plant 6 MWh at 1,000 $, so the battery goes first."""
    plant = generator("A", 60, 2, invest=1000, Name="New")
    battery = store("A", 200, 200, invest=100, Name="Battery")
    tables = make_tables({"A": LOAD_MW}, [generator("A", 100, 1, Name="Old"), plant], storage=[battery])
    results = model(tables=tables, reliability_target="10 MWh").solve()
    # 220 MWh are short. The battery's 200 at most leave 10 more to the plant.
    assert results.tables["storage"]["in_service_mw"].item() == approx(200, abs=0.1)
    assert in_service_mw(results)["New"] == approx(10 / 6, abs=CLOSE_MW)


@pytest.mark.thorough
def test_a_line_is_built_with_the_cheap_plant_behind_it():
    rows = [
        generator("A", 100, 1, Name="Old"),
        generator("A", 60, 2, invest=1000, Name="Near"),
        generator("B", 60, 2, invest=300, Name="Far"),
    ]
    lines = [line("B", "A", 10, 10), line("B", "A", 20, 20, invest=20 * 400)]
    tables = make_tables({"A": LOAD_MW, "B": 0 * LOAD_MW}, rows, lines=lines)
    results = model(tables=tables, reliability_target="20 MWh").solve()
    assert in_service_mw(results)[["Near", "Far"]].tolist() == approx([10, 30], abs=5 * CLOSE_MW)


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("foresight", ["perfect", "myopic"])
def test_each_planning_year_meets_its_own_target_at_its_own_price(foresight):
    plants = [generator("A", 100, 1, Name="Old"), generator("A", 60, 2, invest=1000, Name="New")]
    tables = make_tables({"A": LOAD_MW}, plants) | {
        "planning_years": pd.DataFrame({"Year": [2030, 2035, 2040]})
    }
    targets = {"reliability_target [2035]": "60 MWh", "reliability_target [2040]": "20 MWh"}
    results = model(tables=tables, foresight=foresight, **targets).solve()
    built_mw = [in_service_mw(results, year)["New"] for year in (2030, 2035, 2040)]
    assert built_mw == approx([0, 160 / 6, 40], abs=CLOSE_MW)
    found = results.tables["reliability_target"]
    assert found["year"].tolist() == [2035, 2040]
    assert found["price_per_mw_yr"].tolist() == approx([1000 - 6 * 3, 1000 - 2 * 3], rel=1e-3)


@pytest.mark.thorough
def test_futures_count_by_their_probability():
    plants = [generator("A", 100, 1, Name="Old"), generator("A", 60, 2, invest=1000, Name="New")]
    tables = make_tables({"A": LOAD_MW}, plants)
    tables["futures"] = pd.DataFrame({"Name": ["mild", "hot"], "Probability": [0.75, 0.25]})
    tables["zonedata"]["Demand (MW) [mild]"] = 100
    results = model(tables=tables, reliability_target="5 MWh", value_of_planning=1).solve()
    assert in_service_mw(results)["New"] == approx(40, abs=CLOSE_MW)
    assert results.summary["value_of_planning"]["saving"] == approx(0, abs=30)


def test_a_horizon_that_is_solved_a_year_at_a_time_keeps_the_capacity_that_its_dispatch_uses():
    """Base is worth building for its energy. Moving the plan alone must not swap it for Peaker."""
    plants = [generator("A", 90, 1, invest=100, Name="Base"), generator("A", 90, 9, invest=50, Name="Peaker")]
    tables = make_tables({"A": LOAD_MW}, plants) | {"planning_years": pd.DataFrame({"Year": [2030, 2035]})}
    results = model(tables=tables, reliability_target="20 MWh", memory_gb=1e-6).solve()
    assert in_service_mw(results, 2035)[["Base", "Peaker"]].tolist() == approx([80, 60], abs=CLOSE_MW)
    assert results.summary["audit"]["passed"] and results.summary["status"] == "optimal"


@pytest.mark.thorough
def test_a_users_constraint_holds_beside_the_target():
    def at_most_a_quarter(pyomo_model, case):
        import pyomo.environ as pyo

        pyomo_model.few = pyo.Constraint(expr=pyomo_model.generator_in_service["Cheap"] <= 0.25)

    candidates = [
        generator("A", 60, 2, invest=usd, Name=name) for name, usd in (("Cheap", 500), ("Dear", 900))
    ]
    results = model(*candidates, reliability_target="20 MWh").with_constraints(at_most_a_quarter).solve()
    assert in_service_mw(results)[["Cheap", "Dear"]].tolist() == approx([15, 25], abs=CLOSE_MW)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"reliability_target": "1 MWh"}, "With every candidate built .* 1.5.* firm MW short of 1 MWh"),
        ({"reliability_target": "20 MWh", "Inv_bugt_gen": 35_000}, "budgets.* is 12 firm MW short"),
    ],
)
def test_a_target_out_of_reach_says_by_how_many_firm_mw(settings, words):
    with pytest.raises(gtep.InfeasibleError, match=words):
        model(**settings).solve()


def test_a_target_out_of_reach_names_the_zone_that_no_candidate_can_help():
    rows = [generator("A", 200, 1), generator("A", 60, 2, invest=1000, Name="New")]
    tables = make_tables({"A": 0 * LOAD_MW + 10, "B": LOAD_MW}, rows, lines=[line("A", "B", 100, 100)])
    with pytest.raises(gtep.InfeasibleError, match=r"40 firm MW short .* most load is lost in B\."):
        model(tables=tables, reliability_target="20 MWh").solve()


def test_a_given_plan_is_only_measured_against_the_target():
    results = model(reliability_target="20 MWh").evaluate()
    (missed,) = [own for own in results.summary["findings"] if own["code"] == "reliability_target_missed"]
    assert missed["amount"] == approx(40, abs=CLOSE_MW)
    assert not results.tables["reliability_target"]["is_met"].item()
