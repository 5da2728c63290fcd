from dataclasses import replace
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from threadpoolctl import threadpool_limits

from gtep import parquet
from gtep.case.load import case_from_tables, read_case
from gtep.case.read.settings_files import read_settings
from gtep.errors import InputError
from gtep.periods.periods import Periods, modelled_hours
from gtep.periods.select import select_periods
from gtep.settings import ExtremeDayMetric, PeriodSettings
from tests.cases import flexible_load, generator, make_tables
from tests.periods.years import cluster, clusters, days_case, weather_case

METHODS = ["kmedoids", "kmeans", "hierarchical"]
SEASONS = PeriodSettings().time_periods
EVERY_EXTRA = {
    "add_extreme_days": 1,
    "extreme_day_metrics": get_args(ExtremeDayMetric),
    "iterative_refinement": 1,
    "iterative_refinement_days_per_period": 2,
}


@pytest.fixture(scope="module")
def year():
    return weather_case(365)


def metadata(periods):
    return periods.audit["representative_period_metadata"]


def days_by_season(periods):
    return periods.audit["representative_period_weight_check"]["RepresentativeWeightDays"].tolist()


def test_without_a_switch_every_hour_is_modelled(year):
    assert_frame_equal(
        modelled_hours(year, select_periods(year, PeriodSettings())).load_share, year.load_share
    )


def test_external_days_take_the_weight_of_their_own_number():
    case = days_case([100, 200, 400], weights=[1, 1, 1])
    case = replace(
        case,
        hours=case.hours.assign(period=np.repeat([7, 2, 5], 24)),
        period_weights=pd.DataFrame({"period": [5, 7, 2], "weight_days": [100.5, 64.5, 200.0]}),
    )
    periods = select_periods(case, PeriodSettings(external_rep_day=1))
    modelled = modelled_hours(case, periods)
    assert modelled.load_mw[0, ::24].tolist() == [200, 400, 100]
    assert modelled.hours["weight"][::24].tolist() == [200, 100.5, 64.5]
    assert metadata(periods)["TimePeriod"].tolist() == [2, 5, 7]


def test_the_switch_alone_gives_four_real_days_a_season(year):
    periods = select_periods(year, PeriodSettings(endogenous_rep_day=1))
    assert len(periods.weights) == len(periods.sources) == 16
    assert days_by_season(periods) == [93, 93, 90, 89]


@pytest.mark.parametrize("method", METHODS)
def test_like_days_share_a_cluster(method):
    periods = cluster(days_case([100, 300, 101, 302, 105, 310]), 2, clustering_method=method)
    assert clusters(periods) == [[0, 2, 4], [1, 3, 5]]
    assert periods.sources["day"].tolist() == ([0, 2, 4, 1, 3, 5] if method == "kmeans" else [2, 3])


@pytest.mark.parametrize("mode", ["joint_daily", "planning_features"])
@pytest.mark.parametrize("method", METHODS)
def test_each_day_is_represented_once_from_its_own_season(year, method, mode, tmp_path):
    settings = {"time_periods": SEASONS, "clustering_method": method, "feature_mode": mode} | EVERY_EXTRA
    periods = cluster(year, 3, **settings)
    period_of_day = periods.calendar["period"].to_numpy()
    assert np.bincount(period_of_day)[1:].tolist() == periods.weights["weight_days"].tolist()
    assert days_by_season(periods) == [93, 93, 90, 89]
    assert (period_of_day[periods.sources["day"]] == periods.sources["period"]).all()
    assert periods.sources.groupby("period")["share"].sum().to_numpy() == pytest.approx(1)
    # Seasons and their representatives follow the calendar from 20 March.
    assert ((metadata(periods)["SelectedDayOfYear"] - 79) % 365).is_monotonic_increasing

    with threadpool_limits(4):
        parquet.save(cluster(year, 3, **settings), tmp_path / "again")
    again = parquet.load(Periods, tmp_path / "again")
    assert_frame_equal(again.calendar, periods.calendar)
    assert_frame_equal(again.sources, periods.sources)


@pytest.mark.parametrize("count", [9, 50])
@pytest.mark.parametrize("method", METHODS)
def test_as_many_clusters_as_days_leave_the_data_untouched(method, count):
    case = weather_case(9)
    periods = cluster(case, count, clustering_method=method, **EVERY_EXTRA)
    modelled = modelled_hours(case, periods)
    for table in ("load_share", "profiles", "demand_response_share"):
        assert_frame_equal(getattr(modelled, table), getattr(case, table), check_exact=True)
    assert modelled.hours["net_import_mw"].equals(case.hours["net_import_mw"])
    assert len(periods.fidelity) and (periods.fidelity.drop(columns="series") == 0).all(axis=None)


@pytest.mark.parametrize("load_mw", [0, 100])
@pytest.mark.parametrize("method", METHODS)
def test_days_that_are_all_alike_make_one_period(method, load_mw):
    case = days_case([load_mw] * 10, wind=[0] * 10, solar=[0.3] * 10)
    periods = cluster(case, 3, clustering_method=method, **EVERY_EXTRA)
    assert periods.weights["weight_days"].tolist() == [10]
    assert periods.fidelity.drop(columns="series").to_numpy() == pytest.approx(np.zeros((4, 3)))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("count", "periods"), [(2, 2), (3, 3), (5, 3)])
def test_repeated_days_never_leave_a_cluster_empty(method, count, periods):
    weights = cluster(days_case([100, 110, 300] * 3), count, clustering_method=method).weights["weight_days"]
    assert sorted(weights) == ([3, 6] if periods == 2 else [3, 3, 3])


def test_a_season_may_hold_one_day_or_none():
    seasons = {3: (1, 1, 1, 1), 1: (1, 2, 5, 31), 2: (6, 1, 12, 31)}
    periods = cluster(weather_case(20), 2, time_periods=seasons, **EVERY_EXTRA)
    assert days_by_season(periods) == [19, 1]
    assert periods.calendar["period"][0] == len(periods.weights)


@pytest.mark.parametrize(
    ("winter_ends", "spring_starts", "days"),
    [((2, 28), (3, 1), [275, 91]), ((2, 29), (3, 1), [275, 91]), ((2, 28), (2, 29), [276, 90])],
)
def test_a_leap_day_joins_a_season(winter_ends, spring_starts, days):
    seasons = {1: (*spring_starts, 11, 30), 2: (12, 1, *winter_ends)}
    assert days_by_season(cluster(weather_case(366, start="2036-01-01"), 1, time_periods=seasons)) == days


@pytest.mark.parametrize("second_starts", [5, 7])
def test_seasons_that_overlap_or_leave_a_gap_are_refused(second_starts):
    with pytest.raises(InputError, match=r"month 1 day (5 is in 2|6 is in 0) seasons"):
        cluster(weather_case(9), 1, time_periods={1: (1, 1, 1, 5), 2: (1, second_starts, 12, 31)})


def test_seasons_gather_days_from_ten_years():
    case = weather_case(3653, start="2032-01-01")
    periods = cluster(case, 2, time_periods=SEASONS, add_extreme_days=1, extreme_day_metrics=["peak_load"])
    modelled = modelled_hours(case, periods)
    assert days_by_season(periods) == [930, 930, 900, 893]
    assert modelled.hours["weight"].sum() == pytest.approx(24 * 365.3)
    assert modelled.load_mw.max() == case.load_mw.max()


def test_each_metric_finds_its_own_extreme_day():
    load_mw, wind, solar = np.full((8, 24), 300.0), np.full((8, 24), 0.5), np.full((8, 24), 0.5)
    load_mw[1], wind[1] = 360, 1  # net load 210, against the usual 200
    load_mw[2] = 340
    wind[3] = 0.3
    solar[4] = 0.3
    load_mw[5, :6] = 220
    load_mw[6, 6:] = 150  # a larger step, but downward
    periods = cluster(days_case(load_mw, wind, solar), 1, **EVERY_EXTRA | {"iterative_refinement": 0})
    extremes = metadata(periods).query("SelectionType == 'extreme_day'")
    assert extremes["ExtremeMetric"].tolist() == list(get_args(ExtremeDayMetric))
    assert clusters(periods) == [[0, 6, 7], [1], [2], [3], [4], [5]]


def test_net_load_counts_imports_and_existing_units_only():
    units = [generator("A", 100, 0, Type="WindOn", FOR=0.5), generator("A", 1e6, 0, Type="WindOn", invest=1)]
    tables = make_tables(
        {"A": np.repeat([300, 290, 280, 200], 24)},
        units,
        availability={"G1": np.repeat([0, 0, 0.2, 0], 24), "G2": np.repeat([0, 0, 1, 0], 24)},
        net_import_mw=np.repeat([35, 25, 0, 0], 24),
    )
    periods = cluster(case_from_tables(tables), 1, add_extreme_days=1, extreme_day_metrics=["peak_net_load"])
    assert clusters(periods) == [[0, 1, 3], [2]]


def test_an_extreme_medoid_stands_alone_once_and_its_cluster_chooses_another():
    load_mw = np.repeat([[100.0], [104], [110], [118], [121]], 24, axis=1)
    load_mw[2, 12] = 125
    case = days_case(load_mw)
    assert cluster(case, 1, planning_feature_set=["system_load"]).sources["day"].tolist() == [2]
    periods = cluster(case, 1, planning_feature_set=["system_load"], add_extreme_days=1)
    assert periods.sources["day"].tolist() == [1, 2]
    assert periods.weights["weight_days"].tolist() == [4, 1]
    assert metadata(periods)["ExtremeMetric"].tolist() == ["", "peak_load;peak_net_load;max_ramp"]


def test_refinement_adds_the_farthest_day_one_at_a_time():
    case = days_case([100, 101, 102, 103, 200, 199, 60])
    periods = cluster(case, 1, iterative_refinement=1, iterative_refinement_days_per_period=2)
    assert clusters(periods) == [[0, 1, 2, 3, 5], [4], [6]]


def test_mean_days_keep_the_energy_of_the_year_beside_extreme_days(year):
    periods = cluster(year, 2, clustering_method="kmeans", **EVERY_EXTRA)
    modelled = modelled_hours(year, periods)
    assert modelled.hours["weight"] @ modelled.profiles.to_numpy() == pytest.approx(
        year.profiles.sum().to_numpy()
    )
    assert periods.fidelity["energy_error"].tolist() == pytest.approx([0] * 4, abs=1e-12)


LOAD, WIND, OTHER = [[0, 1], [2, 3]], [[0, 2], [1, 3]], [[0, 3], [1, 2]]


@pytest.mark.parametrize(
    ("feature", "expected"),
    [
        *((feature, LOAD) for feature in ("zonal_load", "zonal_net_load", "system_load", "system_net_load")),
        *((feature, WIND) for feature in ("zonal_wind_cf", "ni")),
        *((feature, OTHER) for feature in ("zonal_solar_cf", "zonal_ramp", "system_ramp")),
    ],
)
def test_each_planning_feature_compares_its_own_signal(feature, expected):
    solar = np.outer([0, 1, 1, 0], np.arange(24) == 12)
    case = days_case([100, 100, 900, 900], [0, 1, 0, 1], solar, net_import_mw=np.repeat([0, 5, 0, 5], 24))
    assert clusters(cluster(case, 2, planning_feature_set=[feature])) == expected


@pytest.mark.parametrize(("kept", "expected"), [("load", LOAD), ("af", WIND), ("dr", OTHER)])
def test_joint_daily_compares_the_series_that_are_included(kept, expected):
    response = {"flexible": [flexible_load("A", 10, 1)], "flexible_share": np.repeat([0, 1, 1, 0], 24)}
    case = days_case([100, 100, 900, 900], [0, 1, 0, 1], **response)
    included = {f"include_{name}": int(name == kept) for name in ("load", "af", "dr")}
    assert clusters(cluster(case, 2, feature_mode="joint_daily", **included)) == expected


@pytest.mark.parametrize("method", METHODS)
def test_megawatts_drown_shares_unless_features_are_normalised(method):
    case = days_case([100, 110, 150, 160], wind=[0, 1, 0, 1], solar=[0, 1, 0, 1])
    features = {"planning_feature_set": ["zonal_load", "zonal_wind_cf", "zonal_solar_cf"]}
    assert clusters(cluster(case, 2, normalize_features=0, clustering_method=method, **features)) == LOAD
    assert clusters(cluster(case, 2, normalize_features=1, clustering_method=method, **features)) == WIND


def test_fidelity_worked_on_paper():
    fidelity = cluster(days_case([100, 200, 600], wind=[0.1, 0.2, 0.5]), 1).fidelity.set_index("series")
    assert fidelity.loc["load"].tolist() == pytest.approx([-300 / 900, -400 / 600, 500 / 900])
    assert fidelity.loc["wind"].tolist() == pytest.approx([-0.2 / 0.8, -0.3 / 0.5, 0.4 / 0.8])
    assert fidelity.loc["net_load"].tolist() == pytest.approx([-280 / 820, -370 / 550, 460 / 820])
    assert fidelity.loc["solar"].tolist() == [0, 0, 0]


def test_audit_tables_worked_on_paper():
    periods = cluster(days_case([100, 101, 102, 300, 301, 103, 104, 302]), 2)
    audit = {name.removeprefix("representative_period_"): table for name, table in periods.audit.items()}
    assert audit["weights"].to_numpy().tolist() == [[1, 5], [2, 3]]
    assert audit["metadata"]["SelectedDay"].tolist() == [3, 5]
    assert audit["assignments"]["RepresentativePeriod"].tolist() == [1, 1, 1, 2, 2, 1, 1, 2]
    assert audit["assignments"].query("AssignmentType == 'cluster_medoid'")["DayOfYear"].tolist() == [3, 5]
    # The first day follows the last.
    assert audit["transition_weights"].to_numpy() == pytest.approx(
        np.array([[1, 1, 3, 3 / 5], [2, 1, 2, 2 / 5], [1, 2, 2, 2 / 3], [2, 2, 1, 1 / 3]])
    )
    assert audit["run_stats"].to_numpy().tolist() == [[1, 2, 2.5, 3], [2, 2, 1.5, 2]]
    assert audit["weight_check"].to_numpy().tolist() == [[1, 8, 8, 2, 0]]


def test_maryland_has_its_known_seasons_and_peak_days(shared_case):
    folder = shared_case("maryland")
    periods = select_periods(read_case(folder), read_settings(folder))
    peaks = metadata(periods).loc[lambda table: table["ExtremeMetric"].str.contains("peak_load")]
    assert days_by_season(periods) == [93, 93, 90, 89]
    assert peaks[["SelectedMonth", "SelectedDay", "WeightDays"]].to_numpy().tolist() == [
        [6, 17, 1],
        [8, 9, 1],
        [12, 14, 1],
        [12, 24, 1],
    ]


@pytest.mark.parametrize(("profile", "counts"), [("G1", False), ("wind:A", True), ("fallback wind:A", True)])
def test_another_word_for_wind_sways_the_days_only_with_a_regional_series(profile, counts):
    case = days_case([100] * 3, wind=[0.1, 0.2, 0.5])
    generators = case.generators.replace({"technology": {"WindOn": "Wind"}, "profile": {"G1": profile}})
    case = replace(case, generators=generators, profiles=case.profiles.rename(columns={"G1": profile}))
    assert len(cluster(case, 2).weights) == (2 if counts else 1)
