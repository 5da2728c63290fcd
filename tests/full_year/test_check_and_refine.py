"""A plan made on few days, on every day."""

from dataclasses import replace

import numpy as np
import pytest

import gtep
from gtep.model.vintages import SharesInService
from gtep.results.collect import collect_results
from gtep.solve.resources import Start
from tests.cases import POLICIES_OFF, WHOLE_YEAR_SEASON, generator, make_tables, random_tables
from tests.results.runs import solve_tables
from tests.solve.problems import assert_brackets, decompose, known

ONE_DAY = {"endogenous_rep_day": 1, "time_periods": WHOLE_YEAR_SEASON, "representative_days_per_period": 1}
VOLL = 1000
method = pytest.mark.parametrize("method", ["direct", "decompose"])


def solve_days(day_loads_mw, generators, tables=None, **settings):
    """The typical day stands for all of these flat days."""
    tables = make_tables({"A": np.repeat(day_loads_mw, 24)}, generators, **tables or {})
    settings = POLICIES_OFF | ONE_DAY | {"add_extreme_days": 0, "VOLL": VOLL, "gap": 1e-7} | settings
    return gtep.from_tables(tables, **settings).solve(cores=1)


def hot_spell(**settings):
    return solve_days([100, 100, 130, 100, 100], [generator("A", 200, 10, invest=500, EF=0.5)], **settings)


@method
def test_the_check_finds_the_day_that_the_plan_cannot_serve(method):
    results = hot_spell(method=method)
    assert results.summary["objective"] == pytest.approx(100 * 500 + 100 * 120 * 10)
    year = results.full_year
    assert year.summary["plan_is_fixed"] and year.summary["audit"]["passed"]
    assert year.summary["cost_without_penalties"] == pytest.approx(results.summary["objective"])
    assert year.summary["penalties"] == pytest.approx(30 * 24 * VOLL, rel=1e-6)
    assert year.summary["emissions_tons"] == pytest.approx(100 * 120 * 0.5)
    short = year.tables["zone_hours"].query("unserved_mw > 0.01")
    assert list(short["hour"]) == list(range(49, 73))
    assert list(short["price_per_mwh"]) == pytest.approx([VOLL] * 24, rel=1e-4)
    assert any(text.startswith("On the full year") and "720" in text for text in results.summary["warnings"])
    beside = year.tables["comparison"].set_index("measure").loc["Unserved energy"]
    assert (beside["clustered"], beside["full_year"]) == pytest.approx((0, 720), abs=1e-3)


@method
def test_the_check_holds_the_plan_to_the_rps_of_the_whole_year(method):
    wind = generator("A", 500, 0, invest=9000, Type="WindOn")
    calm_day = {"availability": {"G2": np.repeat([0.5, 0.5, 0, 0.5], 24)}, "rps": [("S", "S", 0.4)]}
    results = solve_days(
        [100] * 4,
        [generator("A", 200, 10), wind],
        calm_day,
        clean_energy_policy=1,
        PT_RPS=1e10,
        method=method,
    )
    year = results.summary["full_year"]
    assert results.summary["built_mw"]["generators"] == pytest.approx(80)
    assert year["rps_attainment"] == pytest.approx(0.75)
    assert year["penalties"] == pytest.approx(40 * 24 * 1e10, rel=1e-6)
    assert year["cost_without_penalties"] == pytest.approx(80 * 9000 + (400 - 120) * 24 * 10, rel=1e-5)
    assert year["status"] == "optimal"
    assert (year["unavoidable_penalties"], year["avoidable_cost"]) == pytest.approx(
        (year["penalties"], year["cost_without_penalties"])
    )
    (warning,) = [text for text in results.summary["warnings"] if text.startswith("On the full year: RPS")]
    assert "S 960 MWh" in warning and "no dispatch of this plan comes closer" in warning


@method
@pytest.mark.parametrize("binary", [0, 1])
def test_refining_meets_its_gap_beside_a_target_that_is_out_of_reach(method, binary):
    units = [generator("A", 100, 10), generator("A", 20, 0, invest=9000, Type="WindOn")]
    units += [generator("A", mw, 60, invest=cost) for mw, cost in [(10, 500), (200, 600), (40, 700)]]
    settings = {
        "clean_energy_policy": 1,
        "PT_RPS": 1e13,
        "inv_dcs_bin": binary,
        "gap": 1e-4,
        "method": method,
    }
    rps = {"rps": [("S", "S", 0.5)]}
    year = solve_days([100, 100, 130, 100], units, rps, full_year="refine", **settings).summary["full_year"]
    assert year["status"] == "optimal" and year["rps_shortfall_mwh"] == pytest.approx(24 * (215 - 80))
    optimum = 20 * 9000 + 340 * 24 * 10 + 10 * (500 + 24 * 60)
    assert (year["cost_without_penalties"], year["avoidable_cost"]) == pytest.approx([optimum] * 2, rel=1e-4)


def test_a_check_that_is_cut_short_does_not_blame_the_plan():
    """The plan complies, but the dispatch in hand leaves its wind and half of the load unused."""
    units = [generator("A", 200, 10), generator("A", 100, 0, Type="WindOn")]
    plan = SharesInService(np.ones(2), np.zeros(0), np.zeros(0))
    stages = solve_tables(make_tables({"A": 100}, units, rps=[("S", "S", 0.4)]), plan, clean_energy_policy=2)
    program, values = stages.program, stages.solution.values
    for name, value in {"output": [[50], [0]], "load_shed": 50, "credits": 0, "rps_shortfall": 960}.items():
        program.variables[name].of(values)[:] = value
    stopped = replace(stages.solution, status="time_limit", objective=program.cost @ values, duals=None)
    (warning,) = collect_results(*stages._replace(solution=stopped), plan_is_fixed=True).summary["warnings"]
    assert "Whether the plan can serve all load and meet its policies is not known" in warning


@method
def test_a_plan_that_cannot_run_on_some_day_is_kept_with_the_reason(method):
    units = [generator("A", 200, 50), generator("A", 100, 0, invest=1, Flag_mustrun=1)]
    results = solve_days([100, 100, 40, 100], units, method=method)
    assert results.full_year is None and results.summary["full_year"]["status"] == "infeasible"
    assert "cannot run through the full year" in results.summary["warnings"][0]
    assert "60 MW" in results.summary["warnings"][0]

    refined = solve_days([100, 100, 40, 100], units, method=method, full_year="refine").full_year
    assert results.summary["full_year"]["avoidable_gap"] is None
    assert refined.summary["objective"] == pytest.approx(40 + 60 * 72 * 50)


@method
@pytest.mark.parametrize(("binary", "built_mw"), [(0, 130), (1, 200)])
def test_refining_builds_for_the_hot_day(method, binary, built_mw):
    refined = hot_spell(method=method, full_year="refine", inv_dcs_bin=binary).full_year
    assert refined.summary["objective"] == pytest.approx(built_mw * 500 + 530 * 24 * 10)
    assert refined.summary["status"] == "optimal" and refined.summary["has_prices"]
    changes = refined.tables["plan_changes"][["clustered_mw", "refined_mw"]].to_numpy()
    assert changes.ravel() == pytest.approx([] if binary else [100, 130])


def test_refining_builds_a_candidate_that_earned_nothing_on_the_typical_day():
    units = [generator("A", 110, 10), generator("A", 200, 60, invest=500)]
    refined = solve_days([100, 100, 130, 100], units, method="decompose", full_year="refine").full_year
    assert refined.summary["objective"] == pytest.approx(410 * 24 * 10 + 20 * (500 + 24 * 60))


@pytest.mark.parametrize("seed", [0, 1, 5])
def test_any_start_leads_to_the_optimum_even_with_every_candidate_left_out(seed):
    program, exact = known(seed, inv_dcs_bin=0)
    start = Start(np.full(len(program.cost), np.nan), np.zeros(len(program.cost), dtype=bool))
    for kind in ("generator", "storage", "line"):
        columns = program.variables[f"{kind}_in_service"].span
        start.values[columns], start.is_unpromising[columns] = program.lower[columns], True
    for route in ("barrier", "cuts_only"):
        assert_brackets(program, decompose(program, 1e-4, route, start), exact.objective, 1e-4)


@pytest.mark.parametrize("seed", [2, 4, 8, 13])
@pytest.mark.sampled(every=3)
def test_on_a_random_case_refining_reaches_the_full_year_optimum_and_the_check_does_not_beat_it(seed):
    tables, settings = random_tables(seed)
    model = gtep.from_tables(tables, **settings | {"method": "decompose", "planning_reserve_mode": 0})
    optimum = (
        model.with_settings(endogenous_rep_day=0, method="direct", gap=1e-9).solve().summary["objective"]
    )
    refined = model.with_settings(full_year="refine").solve(cores=1).summary["full_year"]
    assert refined["status"] == "optimal" and refined["audit"]["passed"]
    assert refined["lower_bound"] * (1 - 1e-7) <= optimum <= refined["objective"] * (1 + 1e-7)
    checked = model.with_settings(full_year="check").solve(cores=1).summary["full_year"]
    assert checked["status"] == "optimal" and checked["objective"] >= optimum * (1 - 1e-7)


@pytest.mark.parametrize(("mode", "is_warned"), [("off", True), ("check", True), ("refine", False)])
def test_energy_that_the_days_lose_is_no_concern_after_a_refinement(mode, is_warned):
    codes = [finding["code"] for finding in hot_spell(full_year=mode).summary["findings"]]
    assert ("days_misstate_energy" in codes) == is_warned
