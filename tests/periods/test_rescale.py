"""Representative days that lose energy say so, and can be scaled to keep it."""

import numpy as np
import pandas as pd
import pytest
import tsam
from pytest import approx

import gtep
from gtep.cli.commands.example_study import write_example_study
from gtep.periods.periods import modelled_hours
from gtep.pipeline import bundle
from tests.cases import POLICIES_OFF, WHOLE_YEAR_SEASON, generator, make_tables, store
from tests.periods.years import cluster, days_case, weather_case

ONE_DAY = {"endogenous_rep_day": 1, "time_periods": WHOLE_YEAR_SEASON, "representative_days_per_period": 1}
ONE_DAY |= POLICIES_OFF | {"add_extreme_days": 0, "gap": 1e-7}
WINDY_DAY = np.repeat([0.2, 0.2, 0.2, 0.6], 24)


def rescaled(case, count, **settings):
    return modelled_hours(case, cluster(case, count, rescale_rep_days=1, **settings))


def energy_warnings(results):
    return [text for text in results.summary["warnings"] if "rescale_rep_days=1" in text]


def windy_tables(wind=WINDY_DAY):
    units = [generator("A", 100, 0, Type="WindOff"), generator("A", 200, 50)]
    return make_tables({"A": np.full(96, 100)}, units, availability={"G1": wind})


@pytest.mark.parametrize("method", ["kmedoids", "kmeans"])
@pytest.mark.parametrize("seed", range(3))
def test_every_series_keeps_its_energy_and_its_range_and_extreme_days_their_values(seed, method):
    case, settings = weather_case(60, seed), {"add_extreme_days": 1, "clustering_method": method}
    days, plain = rescaled(case, 3, **settings), modelled_hours(case, cluster(case, 3, **settings))
    weight = days.hours["weight"].to_numpy()
    for name in ("load_share", "profiles", "demand_response_share"):
        real, new, old = (getattr(each, name).to_numpy() for each in (case, days, plain))
        assert weight @ new == approx(real.sum(axis=0), rel=1e-10)
        assert (new <= real.max(axis=0)).all() and (new >= real.min(axis=0)).all()
        assert (weight == 1).any() and (new[weight == 1] == old[weight == 1]).all()
        assert (new[old == 0] == 0).all()
    assert weight @ days.hours["net_import_mw"] == approx(case.hours["net_import_mw"].sum())
    fidelity = cluster(case, 3, rescale_rep_days=1, **settings).fidelity
    assert list(fidelity["energy_error"]) == approx([0] * 4, abs=1e-9)


def test_the_days_are_those_of_tsam_where_no_limit_binds():
    rng = np.random.default_rng(0)
    wind = np.minimum(rng.lognormal(-2, 0.5, (60, 1)), 0.8) * rng.uniform(0.8, 1.2, (60, 24))
    wind[0, 0] = 0  # tsam scales from a series' lowest value.
    real = pd.DataFrame({"wind": wind.ravel()})
    config = tsam.ClusterConfig(method="hierarchical", representation="medoid")
    theirs = tsam.aggregate(real, 2, period_duration=24, temporal_resolution=1.0, cluster=config)
    case, settings = days_case([100] * 60, wind=wind), {"clustering_method": "hierarchical"}
    ours = rescaled(case, 2, feature_mode="joint_daily", **settings).profiles["G1"]
    assert sorted(ours) == approx(sorted(theirs.cluster_representatives["wind"]), rel=1e-6)
    plain = modelled_hours(case, cluster(case, 2, feature_mode="joint_daily", **settings)).profiles["G1"]
    assert sorted(ours) != approx(sorted(plain), rel=1e-3)


def test_what_full_availability_cuts_off_goes_to_the_other_hours():
    usual = np.repeat([0.9, 0.3, 0], 8)
    case = days_case([100] * 3, wind=[usual, usual, np.ones(24)])
    assert list(rescaled(case, 1).profiles["G1"]) == approx(np.repeat([1, 0.8, 0], 8))


def test_a_series_that_the_days_lack_takes_its_clusters_means():
    case = days_case([100] * 4, wind=[0, 0, 0, 0.8])
    assert list(rescaled(case, 1).profiles["G1"]) == approx([0.2] * 24)


def test_the_peak_load_is_neither_lowered_nor_passed():
    usual = np.repeat([100, 80], 12)
    lowered = rescaled(days_case([usual, usual, np.full(24, 60)]), 1)
    assert list(lowered.load_mw[0]) == approx(np.repeat([100, 60], 12))

    loads = {"A": [[50, 20], [50, 20], [60, 50]], "B": [[50, 20], [50, 20], [40, 60]]}
    loads = {zone: np.repeat(mw, 12) for zone, mw in loads.items()}
    case = gtep.from_tables(make_tables(loads, [generator("A", 1, 1)]), **POLICIES_OFF).case
    raised = rescaled(case, 1).load_mw
    assert raised.sum(axis=0).max() == approx(110)
    assert raised.mean(axis=1) == approx(case.load_mw.mean(axis=1))


def test_lost_wind_is_warned_of_and_rescaling_gives_the_cost_of_the_real_days():
    model = gtep.from_tables(windy_tables(), **ONE_DAY)
    plain, kept = model.solve(), model.with_settings(rescale_rep_days=1).solve()
    assert plain.summary["objective"] == approx(96 * 80 * 50)
    assert ["33.3% too little WindOff energy" in text for text in energy_warnings(plain)] == [True]
    assert kept.summary["objective"] == approx(96 * 70 * 50)
    assert kept.summary["audit"]["passed"] and not energy_warnings(kept)
    available_mw = kept.full_year.tables["generator_hours"]["available_mw"]
    assert list(available_mw[:96]) == approx(100 * WINDY_DAY)


def test_an_error_under_three_per_cent_is_not_warned_of():
    tables = windy_tables(np.repeat([0.2, 0.2, 0.2, 0.22], 24))
    assert not energy_warnings(gtep.from_tables(tables, **ONE_DAY, full_year="off").solve())


def test_load_and_inflow_are_named_with_the_worst_first():
    tables = make_tables(
        {"A": np.repeat([100, 100, 100, 60], 24)},
        [generator("A", 200, 50)],
        storage=[store("A", 100, 5000, rate=(0, 1), Name="Dam")],
        inflow_mw={"Dam": np.repeat([10, 10, 10, 50], 24)},
    )
    model = gtep.from_tables(tables, **ONE_DAY, full_year="off")
    (warning,) = energy_warnings(model.solve())
    assert "50.0% too little inflow to Dam, 11.1% too much load in A." in warning
    assert model.with_settings(rescale_rep_days=1).solve().summary["objective"] == approx(96 * 70 * 50)


def test_merged_units_each_get_their_own_energy():
    units = [generator("A", 50, 0, Type="WindOn")] * 2 + [generator("A", 200, 50)]
    wind = {"G1": WINDY_DAY, "G2": np.repeat([0.3, 0.3, 0.3, 0.2], 24)}
    tables = make_tables({"A": np.full(96, 100)}, units, availability=wind)
    results = gtep.from_tables(tables, **ONE_DAY, resource_aggregation=1, rescale_rep_days=1).solve()
    assert list(results.tables["units"]["energy_mwh"][:2]) == approx([96 * 15, 96 * 13.75])


def test_each_planning_year_is_judged_and_rescaled_on_its_own_series():
    tables = windy_tables(np.repeat([0.2, 0.2, 0.2, 0.21], 24))
    tables["gen_availability_timeseries [2040]"] = windy_tables()["gen_availability_timeseries"]
    tables["planning_years"] = pd.DataFrame({"Year": [2030, 2040]})
    model = gtep.from_tables(tables, **ONE_DAY, full_year="off")
    (warning,) = energy_warnings(model.solve())
    assert "33.3% too little WindOff energy [2040]." in warning
    years = model.with_settings(rescale_rep_days=1).solve().tables["operating_years"]
    assert list(years["cost_usd"]) == approx([96 * 79.75 * 50, 96 * 70 * 50])


def test_init_turns_rescaling_on_and_the_examples_leave_it_off(tmp_path):
    write_example_study(tmp_path)
    assert [gtep.load(tmp_path / name).settings.rescale_rep_days for name in ("case", "pathway")] == [1, 1]
    assert gtep.load(bundle.EXAMPLE_CASE).settings.rescale_rep_days == 0
