"""Derivatives against finite differences, and ELCCs and firm MW against convolution."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gtep.outages import replay
from gtep.outages import sample as sampling
from gtep.outages.elcc import elcc_table
from gtep.outages.firm import FirmCurve, firm_mw_to_target
from gtep.outages.gradient import gradient, gradient_of_count
from gtep.outages.risk import estimate
from gtep.outages.runs import Workers
from gtep.outages.sample import sample
from tests.cases import line, make_tables
from tests.outages.systems import (
    LOAD_MW,
    UNITS,
    assert_honest,
    exact,
    exact_firm_mw,
    plant,
    random_system,
    sampled,
    small_fleet,
    system_of,
    systems_of,
    with_firm_mw,
)

SUN = np.tile(np.sin(np.arange(24) * np.pi / 12).clip(0) * 0.8, 7)
PROBABILITIES, LOADS_MW = (0.6, 0.4), (LOAD_MW, 1.06 * LOAD_MW)


@pytest.fixture(scope="module")
def futures():
    candidates = [
        plant("A", 600, 0.1, 30, invest=1, Name="Large", **{"Unit size (MW)": 120}),
        plant("A", 100, invest=1, Name="Sun", Type="SolarPV"),
    ]
    case = make_tables({"A": LOAD_MW}, small_fleet() + candidates, availability={"Sun": SUN})
    case["futures"] = pd.DataFrame({"Name": ["low", "high"], "Probability": PROBABILITIES})
    case["zonedata"]["Demand (MW) [high]"] = LOADS_MW[1].max()
    return systems_of(case)


def slopes_of(year):
    replays = replay.Replays(year, Workers())
    return gradient(replays, replay.from_new_year(replays.planned))


def mean_mwh(units, less_mw=0.0):
    return np.dot(PROBABILITIES, [exact(units, load_mw - less_mw)[1] for load_mw in LOADS_MW])


def firm_mw(units, unserved_mwh):
    return exact_firm_mw(units, LOADS_MW, unserved_mwh, PROBABILITIES)


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("seed", range(9))
def test_the_gradient_is_that_of_finite_differences(seed):
    system, step = random_system(seed), 2e-6
    year = sampled([system], 60)
    slopes = slopes_of(year)
    eue_mwh = with_firm_mw(year, "eue_mwh", 0).value
    assert slopes.per_firm_mw == pytest.approx(
        (eue_mwh - with_firm_mw(year, "eue_mwh", 1e-3).value) / 1e-3, rel=5e-3
    )
    storage = ("storage", "storage_energy", "storage_charge")
    for name, table, kinds in [
        *((name, "generator", ["generator"]) for name in ("Wind", "Firm")),
        ("Link", "line", ["line"]),
        *((name, "storage", storage) for name in ("Built", "Unbuilt", "Lake")),
        *(("Apart", "storage", [kind]) for kind in storage),
    ]:
        is_own = (system.rows[table].assets["name"] == name).to_numpy()
        more = replace(
            system, shares=system.shares | {kind: system.shares[kind] + step * is_own for kind in kinds}
        )
        saved_mwh = (eue_mwh - estimate([sample(more, count=60)], "eue_mwh").value) / step
        assert slopes.per_share[kinds[0]] @ is_own == pytest.approx(saved_mwh, rel=0.01, abs=0.05), (
            name,
            kinds,
        )


def test_credits_of_whole_units_follow_garvers_formula(futures):
    credits = slopes_of(sampled(futures, 5000)).firm_mw_per_share["generator"]
    fall = 120 * np.log(mean_mwh(UNITS) / mean_mwh(UNITS, 0.01)) / 0.01
    assert credits[3] / 600 == pytest.approx(-np.log(0.1 + 0.9 * np.exp(-fall)) / fall, abs=0.01)


def test_the_credits_for_a_count_weigh_frequent_shortfalls_as_much_as_deep_ones():
    """A lacks up to 20 MW on each day. B lacks 400 MW, but only when its one unit is down."""
    load_mw = {"A": np.repeat(100 + np.linspace(2, 20, 10), 24), "B": np.full(240, 400.0)}
    candidates = [plant(zone, 1, invest=1, Name=f"New {zone}") for zone in "AB"]
    case = make_tables(load_mw, [plant("A", 100), plant("B", 410, 0.05, 5), *candidates])
    year = sampled([system_of(case)], 200)
    replays = replay.Replays(year, Workers())
    curve = FirmCurve(replays, replays.grids, "lolh", replays.planned)
    of_hours = gradient_of_count(curve, 15, 21).firm_mw_per_share["generator"][2:]
    of_energy = gradient(replays, curve.at(21), 21).firm_mw_per_share["generator"][2:]
    assert of_hours[0] == pytest.approx(1) and of_hours[1] < 0.25
    assert of_energy[1] == pytest.approx(1)


def test_only_the_load_that_falls_on_a_zone_at_risk_takes_firm_capacity():
    case = make_tables({"A": 100, "B": 300}, [plant("A", 90), plant("B", 400)])
    assert slopes_of(sampled([system_of(case)], 2)).load_credit == pytest.approx(0.25)


def test_a_unit_that_fails_when_it_is_needed_has_less_credit():
    rate = np.where(LOAD_MW > 330, 0.4, 0.01)
    case = make_tables({"A": LOAD_MW}, [*small_fleet(), plant("A", 1, 0.01, 1, invest=1, Name="Frail")])
    case["outage_rate_timeseries"] = case["load_timeseries_regional"][["Month", "Day", "Hours"]].assign(
        Frail=rate
    )
    down = rate.copy()
    for hour in range(1, len(rate)):
        down[hour] = (1 - down[hour - 1]) * rate[hour] / (1 - rate[hour])
    risk = np.array([exact(UNITS, [mw])[0] for mw in LOAD_MW])
    year, expected = sampled([system_of(case)], 8000), 1 - down @ risk / risk.sum()
    assert slopes_of(year).firm_mw_per_share["generator"][3] == pytest.approx(expected, abs=0.015)
    assert elcc_table(year).set_index("name")["marginal_share"]["Frail"] == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize("seeds", [12, pytest.param(120, marks=pytest.mark.thorough)])
def test_the_errors_of_elccs_cover_the_exact_figures(futures, seeds):
    tables = [elcc_table(sampled(futures, 600, seed)).set_index("name") for seed in range(seeds)]
    planned_mwh = mean_mwh(UNITS)
    for name, column, truth in [
        ("Large", "marginal_share", firm_mw(UNITS, mean_mwh([*UNITS, (120, 0.1)])) / 120),
        ("Coal", "marginal_share", firm_mw(UNITS, mean_mwh([*UNITS, (100, 0.08)])) / 100),
        ("Oil", "marginal_share", firm_mw(UNITS, mean_mwh([*UNITS, (15, 0.1)])) / 15),
        ("Sun", "marginal_share", firm_mw(UNITS, mean_mwh(UNITS, 0.01 * SUN)) / 0.01),
        ("Coal", "average_share", firm_mw(UNITS[3:], planned_mwh) / 300),
        ("NGCT", "average_share", firm_mw(UNITS[:3] + UNITS[8:], planned_mwh) / 200),
    ]:
        assert_honest([table.loc[name, [column, f"{column}_se"]] for table in tables], truth)


@pytest.mark.parametrize("seeds", [15, pytest.param(120, marks=pytest.mark.thorough)])
def test_the_errors_of_firm_capacity_cover_the_exact_figures(futures, seeds):
    years = [sampled(futures, 1000, seed) for seed in range(seeds)]
    for target_mwh in (0.4 * mean_mwh(UNITS), 3 * mean_mwh(UNITS)):
        assert_honest(
            [firm_mw_to_target(year, "eue_mwh", target_mwh) for year in years], firm_mw(UNITS, target_mwh)
        )
    hours = np.dot(PROBABILITIES, [exact(UNITS, load_mw - 20)[0] for load_mw in LOADS_MW])
    assert_honest([firm_mw_to_target(year, "lolh", hours) for year in years], 20)


def test_a_line_that_is_built_whole_is_credited_whole():
    link = line("A", "B", 40, 40, invest=1, Name="Link")
    case = make_tables({"A": 130, "B": 10}, [plant("A", 100), plant("B", 20)], lines=[link])
    for is_binary, share in ((0, 1), (1, 10 / 40)):
        elcc = elcc_table(sampled([system_of(case, inv_dcs_bin=is_binary)], 2)).set_index("name")
        assert elcc["marginal_share"]["Link"] == pytest.approx(share, abs=2e-3)


def test_with_no_shortfall_nothing_has_a_credit_but_the_margin_is_known():
    year = sampled([system_of(make_tables({"A": LOAD_MW - 240}, small_fleet()))], 300)
    assert year[0].samples.short.empty
    assert elcc_table(year).filter(like="share").isna().all(axis=None)
    assert not slopes_of(year).firm_mw_per_share["generator"].any()
    value, error = firm_mw_to_target(year, "eue_mwh", 200)
    assert abs(value - exact_firm_mw(UNITS, [LOAD_MW - 240], 200)) < 4 * error < 20
    assert with_firm_mw(year, "eue_mwh", value).value == pytest.approx(200, rel=0.01)


def test_elccs_repeat_on_any_cores():
    year = sampled([random_system(1)], 40)
    pd.testing.assert_frame_equal(elcc_table(year), elcc_table(year, Workers(3)), check_exact=True)


def test_a_long_study_replays_only_its_first_samples(futures, monkeypatch):
    monkeypatch.setattr(sampling, "_MOST_LISTED", 1000)
    monkeypatch.setattr(replay, "_LEAST_EFFORT", 0)
    year = sampled(futures, 20_000)
    assert all(own.samples.listed < 10_000 for own in year)
    coal = elcc_table(year).set_index("name").loc["Coal"]
    assert (
        abs(coal["average_share"] - firm_mw(UNITS[3:], mean_mwh(UNITS)) / 300) < 4 * coal["average_share_se"]
    )
    value, error = with_firm_mw(year, "eue_mwh", 10)
    assert abs(value - mean_mwh(UNITS, 10)) < 4 * error


def test_the_ieee_reliability_test_system(shared_case):
    elcc = elcc_table(sampled([system_of(shared_case("adequacy/rts79"))], 10_000)).set_index("name")
    for name, truth in (("Large", 0.702), ("Small", 0.975)):
        assert abs(elcc["marginal_share"][name] - truth) < 4 * elcc["marginal_share_se"][name] < 0.06
