import tracemalloc

import numpy as np
import pytest

from gtep.case.aggregate.groups import aggregation_problems
from gtep.case.aggregate.merge import aggregate_fleet
from gtep.case.load import case_from_tables
from gtep.errors import InputError
from gtep.model.build import build_model
from gtep.periods.periods import full_year
from gtep.results.collect import collect_results
from gtep.settings import Settings
from gtep.solve.optimise import solve
from tests.cases import POLICIES_OFF, generator, make_tables
from tests.periods.years import cluster

RISING = np.linspace(0, 1, 24)


def case_of(units, **tables):
    return case_from_tables(make_tables({"A": 150, "B": 0}, units, **tables))


def merge(units, availability=None, **settings):
    return aggregate_fleet(
        case_of(units, availability=availability), Settings(resource_aggregation=1, **settings)
    )


def groups(fleet):
    return sorted(rows.tolist() for rows in fleet.units.groupby("resource").indices.values())


def warnings(units, **settings):
    return " ".join(
        map(str, aggregation_problems(case_of(units), Settings(resource_aggregation=1, **settings)))
    )


def test_nothing_is_merged_unless_asked_for():
    case = case_of([generator("A", 100, 10)] * 2)
    fleet = aggregate_fleet(case, Settings())
    assert fleet.case is case
    assert fleet.units["resource"].tolist() == ["G1", "G2"]
    assert not fleet.audit


def test_sizes_add_and_rates_are_weighted_by_capacity():
    fleet = merge(
        [
            generator("A", 100, 10, Pmin=5, EF=1, CC=0.8, AF=0.6, FOR=0.2, FOM=4000),
            generator("A", 300, 50, Pmin=10, EF=0, CC=1, AF=1, FOR=0, FOM=8000, Flag_RPS=1),
        ]
    )
    expected = {"name": "A NGCT", "capacity_mw": 400, "min_output_mw": 15, "cost_per_mwh": 40, "is_rps": True}
    expected |= {"emission_t_per_mwh": 0.25, "capacity_credit": 0.95, "fom_per_mw_yr": 7000}
    expected |= {"availability_factor": 0.9, "outage_rate": 0.05}
    assert fleet.case.generators[list(expected)].to_dict("records") == [pytest.approx(expected)]
    mapping, summary = fleet.audit.values()
    assert mapping[["OriginalResource", "WeightShare"]].to_numpy().tolist() == [["G1", 0.25], ["G2", 0.75]]
    assert mapping["GroupingKey"][0].startswith("Zone=A; Type=NGCT; Flag_RET=0")
    assert summary[["GroupSize", "OriginalPmaxMW", "AggregatedCostPerMWh"]].to_numpy().tolist() == [
        [2, 400, 40]
    ]


def test_the_audit_can_be_switched_off():
    assert not merge([generator("A", 1, 1)] * 2, write_aggregation_audit=0).audit


def test_any_key_that_differs_keeps_units_apart_and_candidates_always_are():
    changes = [{"Zone": "B"}, {"Type": "Coal"}, {"Flag_RET": 1}, {"Flag_mustrun": 1}, {"Flag_VRE": 1}]
    units = [generator("A", 1, 1) | change for change in [{}, *changes, {"Flag_thermal": 0}, {}]]
    fleet = merge(units + [generator("A", 1, 1, invest=1)] * 2)
    assert groups(fleet) == [[0, 7], [1], [2], [3], [4], [5], [6], [8], [9]]
    assert fleet.case.generators["is_candidate"].tolist() == [False] * 7 + [True] * 2


def test_hourly_availability_is_weighted_with_a_unit_s_own_factor_where_it_has_no_series():
    units = [generator("A", 100, 0), generator("A", 200, 0), generator("A", 100, 0, AF=0.4)]
    fleet = merge(units, {"G1": RISING, "G2": 1 - RISING})
    expected = 0.25 * RISING + 0.5 * (1 - RISING) + 0.25 * 0.4
    assert fleet.case.availability(fleet.case.generators)[0] == pytest.approx(expected)
    assert (fleet.case.profiles.shape[1], fleet.unit_profiles.shape[1]) == (1, 2)


def test_resources_that_follow_one_profile_share_it():
    units = [generator(zone, 100, 0) for zone in "AABB"]
    fleet = merge(units, dict.fromkeys(["G1", "G2", "G3", "G4"], RISING))
    assert fleet.case.generators["profile"].tolist() == ["G1", "G1"]
    assert fleet.case.profiles["G1"].tolist() == RISING.tolist()


def test_a_group_without_capacity_has_plain_means():
    fleet = merge([generator("A", 0, 10), generator("A", 0, 30, AF=0)], {"G1": RISING})
    assert fleet.case.generators[["capacity_mw", "cost_per_mwh"]].to_numpy().tolist() == [[0, 20]]
    assert fleet.case.availability(fleet.case.generators)[0] == pytest.approx(RISING / 2)


@pytest.mark.parametrize("method", ["basic", "feature_based"])
@pytest.mark.parametrize("candidates", [0, 2])
def test_there_may_be_no_existing_fleet(candidates, method):
    fleet = merge([generator("A", 1, 1, invest=1)] * candidates, aggregation_method=method)
    assert len(fleet.case.generators) == candidates
    assert [len(table) for table in fleet.audit.values()] == [0, 0]


def test_names_are_unique_and_never_those_of_another_unit():
    units = [generator("A", 1, 1, Flag_RET=retires) for retires in (0, 0, 1, 1)]
    fleet = merge([*units, generator("B", 1, 1, Name="A NGCT")])
    assert fleet.case.generators["name"].tolist() == ["A NGCT 2", "A NGCT 3", "A NGCT"]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"aggregate_technologies": ["coal"]}, [[0, 1], [2], [3]]),
        ({"keep_separate_technologies": ["Coal"]}, [[0], [1], [2, 3]]),
        ({"aggregate_technologies": ["Coal"], "keep_separate_technologies": ["Coal"]}, [[0], [1], [2], [3]]),
    ],
)
def test_technology_lists_restrict_merging(settings, expected):
    units = [generator("A", 1, 1, Type=kind) for kind in ("Coal", "Coal", "NGCT", "NGCT")]
    assert groups(merge(units, **settings)) == expected
    assert not warnings(units, **settings)


def test_a_misspelt_technology_is_a_warning():
    assert "Did you mean 'NGCT'?" in warnings([generator("A", 1, 1)], keep_separate_technologies=["NGT"])


def test_a_key_may_be_the_user_s_own_column():
    units = [generator("A", 1, 1, Owner=owner) for owner in ("x", "y", "x", "", "")]
    assert groups(merge(units, grouping_keys=["zone", "owner"])) == [[0, 2], [1], [3, 4]]
    with pytest.raises(
        InputError, match=r"grouping_keys: gendata has no column 'Ownr'. Did you mean 'Owner'"
    ):
        merge(units, grouping_keys=["Ownr"])
    with pytest.raises(InputError, match="'Owner' of gendata holds text"):
        merge(units, aggregation_method="feature_based", clustering_feature_columns=["Owner"])


def test_capacity_never_moves_between_zones():
    units = [generator(zone, 1, 1) for zone in "ABA"]
    assert groups(merge(units, grouping_keys=["Type"])) == [[0, 2], [1]]
    assert "Zone is not listed" in warnings(units, grouping_keys=["Type"])


def test_mixing_flags_or_types_follows_hope_with_a_warning():
    units = [generator("A", 30, 1, Type="WindOn", Flag_RET=1), *[generator("A", 20, 1, Flag_mustrun=1)] * 2]
    resource = merge(units, grouping_keys=["Zone"]).case.generators.iloc[0]
    assert resource[["technology", "can_retire", "is_must_run", "is_rps"]].tolist() == [
        "NGCT",
        True,
        True,
        True,
    ]
    for header in ("Type", "Flag_RET", "Flag_mustrun"):
        assert f"Add {header} to keep them apart" in warnings(units, grouping_keys=["Zone"])


@pytest.mark.parametrize(
    ("size", "most", "expected"),
    [
        (2, 0, [[0, 3], [1, 4], [2, 5]]),
        (2, 2, [[0, 1, 3, 4], [2, 5]]),
        (5, 4, [[0, 1, 3, 4], [2, 5]]),
        (6, 4, [[0, 1, 2, 3, 4, 5]]),
        (0, 4, [[0, 1, 2, 3, 4, 5]]),
        (1, 0, [[0], [1], [2, 5], [3], [4]]),
    ],
)
def test_features_split_a_group_by_the_target_size_up_to_the_limit(size, most, expected):
    units = [generator("A", 100, cost) for cost in (10, 30, 90, 11, 31, 90)]
    limits = {"clustering_target_cluster_size": size, "clustering_max_clusters_per_group": most}
    assert groups(merge(units, aggregation_method="feature_based", **limits)) == expected


def test_features_include_profiles_and_the_user_s_columns_on_one_scale():
    units = [
        generator("A", mw, 1, RU=ramp) for mw, ramp in [(100, 0), (110, 1), (150, 0), (160, 1), (160, np.nan)]
    ]
    profiles = {"G1": RISING, "G2": RISING / 2, "G3": RISING, "G4": RISING / 2, "G5": RISING / 2}
    settings = {"aggregation_method": "feature_based", "clustering_target_cluster_size": 3}
    assert groups(merge(units, profiles, **settings)) == [[0, 2], [1, 3, 4]]
    assert groups(merge(units, profiles, normalize_clustering_features=0, **settings)) == [[0, 1], [2, 3, 4]]
    assert groups(merge(units, profiles, clustering_feature_columns=["absent"], **settings)) == [
        [0, 1, 2, 3, 4]
    ]


def test_merging_like_units_keeps_the_cost_and_each_unit_gets_its_output_back():
    case = case_of(
        [generator("A", 100, 10), generator("A", 40, 10), generator("A", 200, 50, Type="Oil")],
        availability={"G1": RISING},
    )
    for merged in (0, 1):
        settings = Settings(resource_aggregation=merged, **POLICIES_OFF)
        fleet = aggregate_fleet(case, settings)
        program = build_model(fleet.case, full_year(), settings)
        results = collect_results(fleet, full_year(), settings, program, solve(program, settings))
        assert len(fleet.case.generators) == 3 - merged
        assert results.summary["objective"] == pytest.approx(24 * (90 * 10 + 60 * 50))
        assert results.tables["units"]["energy_mwh"].tolist() == pytest.approx([24 * 50, 24 * 40, 24 * 60])


def test_a_large_fleet_is_never_held_for_every_hour():
    rng = np.random.default_rng(0)
    units = [generator("A", 1, 0, Type="WindOn", FOR=outage) for outage in rng.uniform(0, 0.1, 2000)]
    tables = make_tables({"A": rng.uniform(1, 2, 8760)}, units)
    tables["wind_timeseries_regional"] = tables["load_timeseries_regional"].drop(columns="NI")
    case = case_from_tables(tables)
    cluster(case, 1)  # Imports are not to be counted.
    tracemalloc.start()
    aggregate_fleet(case, Settings(resource_aggregation=1))
    cluster(case, 1)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 2000 * 8760 * 8 / 5
