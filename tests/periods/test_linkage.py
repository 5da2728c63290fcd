"""Chronological linkage, from the choice of days to the year-long level."""

import numpy as np
import pytest

from gtep.case.aggregate.merge import aggregate_fleet
from gtep.case.load import case_from_tables
from gtep.case.read.settings_files import make_settings
from gtep.model.build import build_model
from gtep.periods.select import select_periods
from gtep.results.collect import collect_results
from gtep.solve.optimise import solve
from tests.cases import POLICIES_OFF, WHOLE_YEAR_SEASON, generator, make_tables, random_case, store

CHRONOLOGICAL = {
    "endogenous_rep_day": 1,
    "external_rep_day": 0,
    "storage_linkage": "chronological",
    "time_periods": WHOLE_YEAR_SEASON,
}
FULL_YEAR = {"endogenous_rep_day": 0, "external_rep_day": 0}
SEEDS = [4, 19, 24, 29]


def run(case, settings):
    fleet, periods = aggregate_fleet(case, settings), select_periods(case, settings)
    program = build_model(fleet.case, periods, settings)
    return collect_results(fleet, periods, settings, program, solve(program, settings))


@pytest.mark.parametrize("method", ["direct", "decompose"])
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.sampled(every=3)
def test_with_every_day_its_own_representative_the_cost_is_the_full_year_s(seed, method):
    shared = {"formulation": "corrected", "inv_dcs_bin": 0, "flexible_demand": seed % 2, "gap": 1e-7}
    # With these seasons the periods are not in the order of the days.
    days = {"representative_days_per_period": 7, "time_periods": {1: [1, 3, 1, 4], 2: [1, 5, 1, 2]}}
    linked = run(*random_case(seed, method=method, **shared, **CHRONOLOGICAL | days))
    whole = run(*random_case(seed, method="direct", **shared, **FULL_YEAR))
    assert linked.summary["objective"] == pytest.approx(whole.summary["objective"], rel=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_levels_follow_from_the_dispatch_and_stay_within_bounds_in_every_hour(seed):
    settings = {"representative_days_per_period": 2, "inv_dcs_bin": 0, "flexible_demand": 1}
    tables = run(*random_case(seed, **settings, **CHRONOLOGICAL)).tables
    hours = ((tables["calendar"]["period"].to_numpy()[:, None] - 1) * 24 + np.arange(24)).ravel()

    def of(table, asset, column):
        return tables[table].loc[tables[table]["name"] == asset.name, column].to_numpy()

    for asset in tables["storage"].itertuples():
        level = of("storage_year", asset, "level_mwh")
        stored = of("storage_hours", asset, "charge_mw") * asset.charge_efficiency
        stored -= of("storage_hours", asset, "discharge_mw") / asset.discharge_efficiency
        assert level - np.roll(level, 1) == pytest.approx(stored[hours], abs=1e-4)
        assert level.min() >= -1e-4 and level.max() <= asset.in_service_mwh + 1e-4
    for asset in tables["demand_response"].itertuples():
        backlog = of("demand_response_year", asset, "backlog_mwh")
        owed = of("demand_response_hours", asset, "deferred_mw").copy()
        owed -= of("demand_response_hours", asset, "payback_mw") * asset.shift_efficiency
        assert backlog == pytest.approx(owed[hours].cumsum(), abs=1e-4)
        assert backlog.min() >= -1e-4 and backlog[-1] <= 1e-4
        assert backlog.max() <= asset.max_defer_hours * asset.peak_available_mw + 1e-4
    assert tables["storage"]["discharged_mwh"].sum() + tables["demand_response"]["deferred_mwh"].sum() > 1


@pytest.mark.parametrize(
    ("windy", "shifted_mwh"), [([1, 1, 1, 0, 0, 0], 3000), ([1, 1, 0, 0, 1, 0], 5400), ([1, 0] * 3, 7200)]
)
def test_the_order_of_the_days_sets_what_a_store_can_carry(windy, shifted_mwh):
    """A windy day has 2,400 MWh to spare and a calm day lacks as much. The store holds 3,000 MWh."""
    tables = make_tables(
        {"A": np.full(6 * 24, 100)},
        [generator("A", 200, 0, Type="WindOn"), generator("A", 100, 50)],
        storage=[store("A", 100, 3000)],
        availability={"G1": np.repeat(windy, 24)},
    )
    case = case_from_tables(tables)
    whole = run(case, make_settings(POLICIES_OFF))
    linked = run(case, make_settings(POLICIES_OFF | CHRONOLOGICAL | {"representative_days_per_period": 2}))
    assert whole.summary["objective"] == pytest.approx(50 * (7200 - shifted_mwh), abs=1e-3)
    # Like days must act alike, so the longest calm spell limits all three.
    longest = max(map(len, "".join(map(str, windy)).split("1")))
    assert linked.summary["objective"] == pytest.approx(50 * (7200 - 3 * min(2400, 3000 / longest)), abs=1e-3)
