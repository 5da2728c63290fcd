"""Plans to a target among units that fail, judged by exact convolution."""

import os
import signal
from itertools import product

import pytest
from pytest import approx

import gtep
from tests.commands import CLUSTERED
from tests.target_search import systems
from tests.target_search.systems import (
    EXISTING,
    LARGE,
    SMALL,
    exact_risk,
    exact_risk_of,
    in_service_mw,
    model,
)


def cheapest_whole_plan(limit_mwh):
    def cost(counts):
        return counts[0] * LARGE[0] * systems.LARGE_USD + counts[1] * SMALL[0] * systems.SMALL_USD

    plans = sorted(product(range(3), range(8)), key=cost)
    large, small = next(
        (large, small)
        for large, small in plans
        if exact_risk(EXISTING + [LARGE] * large + [SMALL] * small)["eue_mwh"] <= limit_mwh
    )
    return [large * LARGE[0], small * SMALL[0]]


@pytest.mark.sampled(every=4)
@pytest.mark.parametrize(("seed", "limit_mwh"), list(enumerate([80, 96, 51, 20])))
def test_the_cheapest_plan_of_whole_units_is_found(seed, limit_mwh):
    results = model(inv_dcs_bin=1, reliability_target=f"{limit_mwh} MWh", outage_seed=seed).solve()
    assert in_service_mw(results)[["Large", "Small"]].tolist() == approx(cheapest_whole_plan(limit_mwh))
    assert results.summary["status"] == "optimal" and results.summary["has_prices"]


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize(("seed", "target"), list(enumerate([("eue_mwh", 40, "MWh"), ("lolh", 1, "hours")])))
def test_a_priced_target_is_met_with_little_to_spare(seed, target):
    metric, limit, unit = target
    results = model(reliability_target=f"{limit} {unit}", outage_seed=seed).solve()
    assert 0.85 * limit < exact_risk_of(results)[metric] < 1.02 * limit
    assert results.summary["status"] == "optimal" and results.summary["audit"]["passed"]
    assert results.tables["reliability_target"]["price_per_mw_yr"].item() > systems.LARGE_USD


@pytest.mark.thorough
@pytest.mark.parametrize("full_year", ["check", "refine"])
def test_a_plan_on_one_day_of_merged_units_meets_the_target_on_the_real_hours(full_year):
    settings = CLUSTERED | {"full_year": full_year, "resource_aggregation": 1}
    results = model(reliability_target="40 MWh", **settings).solve()
    exact_mwh = exact_risk_of(results.full_year)["eue_mwh"]
    assert 34 < exact_mwh < 41
    (found,) = results.summary["outages"]["years"]
    assert found["eue_mwh"] == approx(exact_mwh, abs=4 * found["eue_mwh_se"])
    assert results.summary["outages"]["plan"] == {"check": "planned", "refine": "refined"}[full_year]


@pytest.mark.thorough
def test_a_plan_that_retires_one_of_the_merged_units_is_sampled_without_that_unit(tmp_path):
    plan = tmp_path / "plan.csv"
    plan.write_text("Kind,Name,Capacity (MW)\ngenerator,Big,0\ngenerator,Small,400\n")
    (found,) = model(outages="sampled", resource_aggregation=1).evaluate(plan).summary["outages"]["years"]
    exact_mwh = exact_risk(EXISTING[:8] + [SMALL] * 10)["eue_mwh"]
    assert found["eue_mwh"] == approx(exact_mwh, abs=4 * found["eue_mwh_se"])


def test_the_sum_over_futures_has_the_precision_and_a_safe_future_is_sampled_least():
    tables = systems.tables(futures={"Name": ["mild", "hot"], "Probability": [0.5, 0.5]})
    tables["zonedata"][["Demand (MW) [mild]", "Demand (MW) [hot]"]] = 600, 800
    results = model(tables, outages="sampled").evaluate()
    (found,) = results.summary["outages"]["years"]
    exact_mwh = sum(exact_risk(EXISTING, systems.LOAD_MW * own)["eue_mwh"] for own in (0.6, 0.8)) / 2
    assert found["eue_mwh"] == approx(exact_mwh, abs=4 * found["eue_mwh_se"])
    assert 0.04 < found["eue_mwh_se"] / found["eue_mwh"] <= 0.05
    counts = results.tables["outage_risk_by_future"].query("zone == 'system'").set_index("future")["samples"]
    assert counts["mild"] < counts["hot"]


def test_ctrl_c_in_the_search_keeps_the_plain_plan_and_says_so():
    def press(progress):
        if progress.phase == "sampling outages" and not pressed:
            pressed.append(os.kill(os.getpid(), signal.SIGINT))

    pressed = []
    results = model(reliability_target="40 MWh").solve(on_progress=press)
    warning = "The plan was not made to meet its reliability target. Ctrl-C stopped it."
    assert warning in results.summary["warnings"]
    assert "outages" not in results.summary and in_service_mw(results)["Small"] == 0


@pytest.mark.thorough
def test_a_search_that_runs_out_of_time_still_ends_with_a_safe_plan(monkeypatch):
    from gtep.target_search import search

    monkeypatch.setattr(search, "Clock", lambda _, resources, clock=search.Clock: clock(1e-9, resources))
    results = model(reliability_target="40 MWh").solve()
    assert results.summary["status"] == "time_limit" and results.summary["audit"]["passed"]
    assert results.summary["lower_bound"] < results.summary["objective"]
    assert exact_risk_of(results)["eue_mwh"] < 41


@pytest.mark.thorough
@pytest.mark.parametrize(("target", "built_mw"), [("15 ppm", [300, 0]), ("8 ppm", [300, 60])])
def test_the_ieee_reliability_test_system(shared_case, target, built_mw):
    case = shared_case("adequacy") / "rts79"
    results = gtep.load(case, planning_reserve_mode=0, inv_dcs_bin=1, reliability_target=target).solve()
    assert in_service_mw(results)[["Large", "Small"]].tolist() == approx(built_mw)
