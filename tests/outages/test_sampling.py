"""Sampled risk against exact figures, and what makes it repeat."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

from gtep import parquet
from gtep.outages import sample as sampling
from gtep.outages.grid import make_grid
from gtep.outages.risk import estimate, risk_tables
from gtep.outages.runs import Workers, run, whole_years
from gtep.outages.sample import Samples, sample
from gtep.solve.solution import OutOfTimeError
from tests.cases import line, make_tables, store
from tests.outages.systems import (
    LOAD_MW,
    UNITS,
    assert_honest,
    capacity_table,
    exact,
    plant,
    random_system,
    small_fleet,
    system_of,
    systems_of,
)


@pytest.fixture(scope="module")
def small():
    return system_of(make_tables({"A": LOAD_MW}, small_fleet()))


def assert_near(samples, **expected):
    for metric, truth in expected.items():
        value, error = estimate([samples], metric)
        assert abs(value - truth) < 4 * error < 0.15 * truth, metric


def assert_same(one, other):
    for field in fields(Samples):
        np.testing.assert_array_equal(getattr(one, field.name), getattr(other, field.name), field.name)


def test_standard_errors_cover_the_exact_figures(small):
    records = [sample(small, seed, 1000) for seed in range(300)]
    for metric, truth in zip(("lolh", "eue_mwh"), exact(UNITS, LOAD_MW), strict=True):
        assert_honest([estimate([own], metric) for own in records], truth)


@pytest.mark.thorough
def test_they_still_do_when_sampling_stops_at_a_precision(small):
    records = [sample(small, seed, precision=0.04) for seed in range(150)]
    found = [estimate([own], "eue_mwh") for own in records]
    assert_honest(found, exact(UNITS, LOAD_MW)[1])
    assert all(0.03 < error / value <= 0.04 for value, error in found)
    assert_same(records[0], sample(small, 0, records[0].count, precision=0.04))


def test_futures_are_weighted_and_their_errors_are_independent():
    case = make_tables({"A": LOAD_MW}, small_fleet())
    case["futures"] = pd.DataFrame({"Name": ["low", "high"], "Probability": [0.7, 0.3]})
    case["zonedata"]["Demand (MW) [high]"] = 1.05 * LOAD_MW.max()
    systems = systems_of(case)
    years = [[sample(systems[0], seed, 1000), sample(systems[1], seed, 600)] for seed in range(200)]
    mwh = 0.7 * exact(UNITS, LOAD_MW)[1] + 0.3 * exact(UNITS, 1.05 * LOAD_MW)[1]
    assert_honest([estimate(year, "eue_ppm") for year in years], 1e6 * mwh / (1.015 * LOAD_MW.sum()))

    tables = risk_tables(years[0])
    whole, each = tables["outage_risk"].iloc[0], tables["outage_risk_by_future"].query("zone == 'system'")
    assert each["lole_days"] @ each["probability"] == pytest.approx(whole["lole_days"])
    assert tables["outage_risk_by_hour"][["lolh", "eue_mwh"]].sum().tolist() == pytest.approx(
        whole[["lolh", "eue_mwh"]].tolist()
    )
    assert tables["outage_events"].groupby("measure")["events"].sum().tolist() == pytest.approx(
        [whole["events"]] * 3
    )


@pytest.mark.parametrize(("rate", "repair_hours"), [(0.2, 30), (0.1, 1), (0.45, 1)])
def test_one_unit_fails_as_often_and_as_long_as_its_chain_says(rate, repair_hours):
    system = system_of(make_tables({"A": np.full(72, 50)}, [plant("A", 100, rate, repair_hours)]))
    samples, failing = sample(system, count=20_000), rate / (1 - rate) / repair_hours
    assert_near(samples, lolh=72 * rate, events=rate + 71 * (1 - rate) * failing, eue_mwh=72 * 50 * rate)
    days = 3 * (1 - (1 - rate) * (1 - failing) ** 23)
    assert estimate([samples], "lole_days").value == pytest.approx(days, rel=0.03)


def test_hourly_rates_move_failures_into_their_hours():
    rate = np.where((np.arange(48) >= 10) & (np.arange(48) < 16), 0.6, 0.0)
    rate[0] = 0.1
    case = make_tables({"A": np.full(48, 50)}, [plant("A", 100, 0.3, 5, Name="Gas")])
    case["outage_rate_timeseries"] = case["load_timeseries_regional"][["Month", "Day", "Hours"]].assign(
        NGCT=rate
    )
    down = rate.copy()
    for hour in range(1, 48):
        down[hour] = down[hour - 1] * 0.8 + (1 - down[hour - 1]) * rate[hour] / (1 - rate[hour]) / 5
    by_hour = risk_tables([sample(system_of(case), count=40_000)])["outage_risk_by_hour"]
    assert by_hour["lolh"][:24].tolist() == pytest.approx(down[:24] + down[24:], abs=0.01)


def test_two_areas_help_each_other_over_a_line_that_fails():
    other_mw = np.roll(LOAD_MW, 30)
    case = make_tables(
        {"A": LOAD_MW, "B": other_mw},
        small_fleet() + small_fleet("B"),
        lines=[line("A", "B", 30, 50, FOR=0.3)],
    )
    chances = capacity_table(UNITS)
    mw, chances, expected = np.flatnonzero(chances), chances[chances > 0], 0
    for a, b in zip(LOAD_MW[:, None, None] - mw[:, None], other_mw[:, None, None] - mw, strict=True):
        helped = np.minimum(np.minimum(a, -b).clip(0), 50) + np.minimum(np.minimum(b, -a).clip(0), 30)
        expected += chances @ (a.clip(0) + b.clip(0) - 0.7 * helped) @ chances
    assert_near(sample(system_of(case), count=40_000), eue_mwh=expected)


def test_storage_fails_unit_by_unit():
    battery = store("A", 60, 6000, FOR=0.2, Units=3)
    case = make_tables({"A": 130}, [plant("A", 100)], storage=[battery])
    hours, mwh = exact([(20, 0.2)] * 3, np.full(24, 30))
    assert_near(sample(system_of(case), count=20_000), lolh=hours, eue_mwh=mwh)


def test_a_part_of_a_candidate_is_whole_units_and_a_remainder():
    new = plant("A", 1000, 0.2, invest=1, Name="New", **{"Unit size (MW)": 100})
    system = system_of(make_tables({"A": 180}, [new]), {"New": 0.25})
    hours, mwh = exact([(100, 0.2), (100, 0.2), (50, 0.2)], np.full(24, 180))
    assert_near(sample(system, count=20_000), lolh=hours, eue_mwh=mwh)


def test_figures_repeat_on_any_cores_and_with_any_aggregation(small):
    samples = sample(small, 3, 5200)
    assert_same(samples, sample(small, 3, 5200, workers=Workers(3)))
    assert estimate([samples], "eue_mwh") != estimate([sample(small, 4, 5200)], "eue_mwh")
    later = sample(small, 3, 200, first=5000).short
    pd.testing.assert_frame_equal(later, samples.short.query("sample >= 5000").reset_index(drop=True))

    case = make_tables({"A": LOAD_MW}, [plant("A", 130, 0.1, Name=name) for name in "PQRS"])
    merged = system_of(case, resource_aggregation=1)
    assert len(set(merged.resource)) == 1
    assert_same(sample(merged, count=200), sample(system_of(case), count=200))


def test_a_larger_plan_meets_the_same_outages(small):
    case = make_tables({"A": LOAD_MW}, [plant("A", 20, 0.1, Name="First"), *small_fleet()])
    before, after = (
        sample(own, count=2000).short.set_index("sample")["eue_mwh"] for own in (small, system_of(case))
    )
    assert len(after) < len(before) and (after <= before.reindex(after.index) + 1e-9).all()


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("seed", range(6))
def test_skipping_safe_days_and_hours_changes_nothing(seed):
    system = random_system(seed)
    system = replace(system, scheduled_mw=system.scheduled_mw + 40 * (np.arange(96) // 24 % 2 == 0)[:, None])
    grid, years = make_grid(system), whole_years(system, 0, 300)
    zones = grid.zones.copy()
    zones["top_up_mw"] = 1e6
    (narrowed, quick, effort), (_, slow, full_effort) = (
        run(own, system.month, 1, years, by_zone=True) for own in (grid, grid._replace(zones=zones))
    )
    assert quick.measures.any() and effort < full_effort and narrowed["first_day"].any()
    np.testing.assert_allclose(quick.measures, slow.measures, atol=1e-6)
    np.testing.assert_allclose(
        run(grid, system.month, 1, narrowed, by_zone=True)[1].measures, slow.measures, atol=1e-6
    )


def test_with_no_shortfall_there_is_an_upper_limit():
    samples = sample(system_of(make_tables({"A": 10}, small_fleet())))
    risk = risk_tables([samples])["outage_risk"].iloc[0]
    assert samples.is_precise and risk["lolh"] == 0
    assert (1 - risk["short_years_upper"]) ** samples.count == pytest.approx(0.05, rel=0.01)


def test_sampling_ends_at_its_limit_and_can_be_stopped(small, monkeypatch):
    monkeypatch.setattr(sampling, "MOST_OUTAGE_SAMPLES", 4000)
    samples = sample(small, precision=1e-4)
    assert (samples.count, samples.is_precise) == (4000, False)

    seen = []
    with pytest.raises(OutOfTimeError):
        sample(small, count=10**6, workers=Workers(2, lambda: len(seen) == 2, seen.append))
    assert len(seen) == 2


def test_samples_are_stored_whole(small, tmp_path):
    samples = sample(small, count=500)
    parquet.save(samples, tmp_path)
    assert_same(parquet.load(Samples, tmp_path), samples)


@pytest.mark.parametrize(
    ("name", "known"),
    [
        (
            "rts79",
            {
                "lolh": (9.39418, 0),
                "eue_mwh": (1176.30, 0),
                "lole_days": (1.587, 0.01),
                "events": (1.909, 0.012),
            },
        ),
        ("rts79_store", {"lole_days": (0.471, 0.005), "lolh": (3.218, 0.04), "eue_mwh": (596, 9)}),
        ("rts79_two_areas", {"eue_mwh": (320.29, 0)}),
    ],
)
def test_the_ieee_reliability_test_system(shared_case, name, known):
    samples = sample(system_of(shared_case(f"adequacy/{name}")), count=30_000)
    for metric, (truth, own_error) in known.items():
        value, error = estimate([samples], metric)
        assert abs(value - truth) < 4 * np.hypot(error, own_error), metric
