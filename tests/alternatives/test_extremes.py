"""The least and the most of a Type, on paper and against a plain statement of the problem."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gtep
from gtep.alternatives.capacity import decided_types
from gtep.solve.resources import Resources
from tests import horizons
from tests.alternatives.finding import Solved
from tests.cases import POLICIES_OFF, generator, make_tables, random_tables
from tests.commands import TINY_OBJECTIVE, tiny_tables
from tests.known.objectives import as_settings
from tests.model.pathways import random_pathway

METHODS = ["direct", "decompose"]
# In the tiny case, 120 MW of wind fill the line. A MW less saves 500 $ and burns 1,200 $ of gas, and a MW
# more is idle. The slack is 2% of 156,000 $.
SLACK_USD = 0.02 * TINY_OBJECTIVE


def tiny(**settings):
    return gtep.from_tables(tiny_tables(), **POLICIES_OFF | settings)


def solved(generators, load_mw=100, *, tables=None, **settings):
    made = make_tables({"A": load_mw}, generators, **(tables or {}))
    return Solved(gtep.from_tables(made, **POLICIES_OFF | settings))


def prices(results):
    return results.tables["zones"].set_index("zone")["mean_price_per_mwh"].to_dict()


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("extreme", "mw", "price_per_mw"),
    [("least", 120 - SLACK_USD / 700, 700), ("most", 120 + SLACK_USD / 500, 500)],
)
def test_an_extreme_spends_the_slack_at_its_true_cost_and_prices(method, extreme, mw, price_per_mw):
    results = Solved(tiny(method=method)).proven(extreme, "WindOn")
    found, wind = results.summary["alternative"], results.tables["generators"].set_index("name").loc["Wind"]
    assert [found["mw"], found["bound_mw"], wind["in_service_mw"]] == approx([mw] * 3, abs=0.01)
    assert (found["optimal_mw"], found["price_per_mw"]) == approx((120, price_per_mw), rel=1e-3)
    assert results.summary["objective"] == approx(TINY_OBJECTIVE + SLACK_USD)
    assert prices(results)["North"] == approx(50, rel=1e-3)


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("method", METHODS)
def test_a_plan_that_reaches_its_end_with_slack_to_spare_is_still_the_cheapest(method):
    results = Solved(tiny(method=method)).proven("least", "WindOn", slack=0.9)
    assert results.summary["alternative"]["mw"] == results.summary["alternative"]["bound_mw"] == 0
    assert results.summary["objective"] == approx(100 * 2400, rel=1e-4)
    assert prices(results)["North"] == approx(50, rel=1e-3)


def test_an_end_whose_last_mw_is_very_costly_still_spends_the_slack():
    # A MW less saves 1,240 $ and sheds load for 120,000 $.
    optimum = solved([generator("A", 500, 10, invest=1000)], VOLL=5000)
    found = optimum.proven("least", "NGCT", 0.5).summary["alternative"]
    assert [found["mw"], found["bound_mw"]] == approx([100 - 62_000 / 118_760] * 2, abs=0.01)


def test_an_optimum_that_is_at_the_end_already_needs_no_solve():
    optimum, calls = Solved(tiny()), []
    results = optimum.find("least", "Line", resources=Resources(on_progress=calls.append))
    assert (results.summary["alternative"]["mw"], calls) == (60, [])
    assert results.summary["objective"] == approx(TINY_OBJECTIVE)


@pytest.mark.thorough
def test_lines_have_a_range_too():
    # A MW of the new line costs 25,000 $, and with 2 MW of wind saves 1,400 $.
    assert Solved(tiny()).mw("most", "Line") == approx(60 + SLACK_USD / (25_000 - 1400), abs=1e-3)


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("method", METHODS)
def test_a_margin_that_stops_the_range_keeps_a_finite_price(method):
    # The margin needs 120 MW, of which the dearer plant can give only 30. Each MW of that adds 10 $.
    plants = [generator("A", 500, 10, invest=1000), generator("A", 30, 10, invest=1010, Type="Other")]
    optimum = solved(plants, planning_reserve_mode=1, planning_reserve_margin=0.2, method=method)
    results = optimum.proven("least", "NGCT")
    found = results.summary["alternative"]
    assert (found["mw"], found["bound_mw"]) == approx((90, 90), abs=0.011)
    assert found["price_per_mw"] == approx(10, rel=0.05)
    assert results.summary["objective"] == approx(optimum.solution.objective + 300, abs=1)


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("penalty", [1e7, 1e13])
def test_a_prohibitive_penalty_stops_the_range_and_is_not_paid(method, penalty):
    # Half the load must be renewable, which takes 100 MW of wind. The optimum has 200, each saving 100 $.
    wind = generator("A", 400, 0, invest=500, Type="WindOn", Flag_RPS=1, Flag_thermal=0)
    tables = {"availability": {"G2": 0.5}, "rps": [("S", "S", 0.5)]}
    settings = {"clean_energy_policy": 1, "PT_RPS": penalty, "method": method}
    results = solved([generator("A", 150, 50), wind], tables=tables, **settings).proven(
        "least", "WindOn", 0.5
    )
    assert results.summary["alternative"]["mw"] == approx(100, abs=0.02)
    assert results.summary["alternative"]["bound_mw"] == approx(100, abs=0.05)
    assert (results.summary["objective"], results.summary["penalties"]) == approx((110_000, 0), abs=5)
    assert results.summary["alternative"]["price_per_mw"] == approx(100, rel=0.05)


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("method", METHODS)
def test_the_slack_leaves_out_a_prohibitive_penalty_that_every_plan_pays(method):
    plants, tables = [generator("A", 500, 10, invest=1000)], {"rps": [("S", "S", 0.5)]}
    optimum = solved(plants, tables=tables, clean_energy_policy=1, PT_RPS=1e10, method=method)
    results = optimum.proven("most", "NGCT")
    assert results.summary["alternative"]["mw"] == approx(100 + 0.02 * 124, abs=0.02)
    assert results.summary["avoidable_cost"] == approx(1.02 * 124_000, abs=20)
    assert results.summary["unavoidable_penalties"] == approx(1200 * 1e10)


def test_a_penalty_below_that_of_lost_load_is_part_of_the_cost():
    plants, tables = [generator("A", 500, 10, invest=1000)], {"rps": [("S", "S", 0.5)]}
    optimum = solved(plants, tables=tables, clean_energy_policy=1, PT_RPS=400)
    assert optimum.optimum.summary["unavoidable_penalties"] == approx(480_000)
    assert optimum.mw("most", "NGCT") == approx(100 + 0.02 * (124 + 480), abs=0.02)


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("method", METHODS)
def test_whole_projects_give_the_cheapest_plan_at_the_extreme(method):
    # The optimum is one 100 MW plant, at 124,000 $. 10% more buys one of the small ones, but not both.
    small = [generator("A", 10, 10, invest=cost, Type="Small", Name=f"At {cost}") for cost in (1200, 700)]
    optimum = solved([generator("A", 100, 10, invest=1000), *small], inv_dcs_bin=1, method=method)
    results = optimum.proven("most", "Small", 0.1)
    found = results.summary["alternative"]
    assert (found["mw"], results.summary["objective"]) == approx((10, 131_000))
    assert 10 <= found["bound_mw"] < 10.2
    assert optimum.mw("least", "NGCT", 0.1) == 100


@pytest.mark.thorough
def test_the_range_is_that_of_the_last_planning_year():
    # An idle MW that is built in 2032 is paid for only then.
    optimum = Solved(horizons.with_both())
    results = optimum.proven("most", "NGCT")
    weight = horizons.WEIGHTS[2032]
    extra_mw = 0.02 * optimum.solution.objective / (weight * (1000 - 0.25 * 2160))
    sizes = results.tables["generators"].groupby("year")["in_service_mw"].mean()
    assert sizes.to_dict() == approx({2030: 100, 2032: 150 + extra_mw}, abs=0.01)
    assert results.summary["alternative"]["price_per_mw"] == approx(weight * (1000 - 0.25 * 2160), rel=1e-3)


@pytest.mark.thorough
@pytest.mark.parametrize("method", METHODS)
def test_the_limit_is_on_the_cost_with_its_risk_premium(method):
    # The boom is the whole tail, so it counts for 0.9 x 0.25 + 0.1. A MW for it saves that share of 2,160 $.
    optimum = Solved(horizons.with_futures(risk_weight=0.1, risk_level=0.75, method=method, gap=1e-6))
    expected_mw = 100 + 0.02 * optimum.solution.objective / (1000 - 0.325 * 2160)
    assert optimum.mw("most", "NGCT") == approx(expected_mw, abs=0.01)


@pytest.mark.thorough
def test_only_a_merged_units_own_type_counts():
    plants = [
        generator("A", mw, 10, Type=kind, FOM=100, Flag_RET=1) for mw, kind in ((150, "NGCT"), (50, "Oil"))
    ]
    optimum = solved(plants, resource_aggregation=1, grouping_keys=["Zone"])
    assert len(optimum.horizon.years[0].fleet.case.generators) == 1
    # Half of the merged unit retires. The slack of 680 $ keeps 6.8 MW more, of which a quarter is oil.
    assert optimum.mw("most", "Oil") == approx(25 + 6.8 / 4, abs=0.01)


@pytest.mark.thorough
def test_an_alternative_keeps_the_users_constraints():
    def at_most_122_mw(model, case):
        import pyomo.environ as pyo

        model.cap = pyo.Constraint(expr=400 * model.generator_in_service["Wind"] <= 122)

    assert Solved(tiny().with_constraints(at_most_122_mw)).mw("most", "WindOn") == approx(122, abs=0.011)


@pytest.mark.thorough
def test_tax_credits_count_in_the_cost():
    plant = generator("A", 500, 10, invest=1000, ITC=0.3)
    assert solved([plant]).mw("most", "NGCT") == approx(100 + 0.02 * 94_000 / 700, abs=0.01)


def test_a_candidate_that_an_alternative_requires_or_rules_out_is_held():
    optimum = Solved(tiny())
    for extreme, built_mw, why in (("least", 0, "rules it out"), ("most", 400, "requires all of it")):
        wind = optimum.proven(extreme, "WindOn", 0.95).tables["break_even"].set_index("name").loc["Wind"]
        assert (wind["built_mw"], wind["reason"]) == (approx(built_mw), "Held") and why in wind["explanation"]


@pytest.mark.parametrize(("is_binary", "extreme", "slack"), [(0, "least", 0.01), (1, "most", 0.1)])
def test_a_search_that_is_stopped_stays_within_the_slack_and_claims_no_proof(is_binary, extreme, slack):
    plants = [generator("A", 100, 10, invest=1000), generator("A", 10, 10, invest=700, Type="Small")]
    optimum, reports = solved(plants, inv_dcs_bin=is_binary, method="decompose"), []
    resources = Resources(on_progress=reports.append, should_stop=lambda: len(reports) > 2)
    summary = optimum.find(extreme, "Small", slack, resources).summary
    found = summary["alternative"]
    assert found["bound_mw"] == approx(10 * is_binary, abs=0.01)
    assert summary["avoidable_cost"] <= found["cost_limit"] * (1 + 1e-6) and summary["audit"]["passed"]
    assert summary["status"] == "time_limit"
    assert "range_not_proven" in [finding["code"] for finding in summary["findings"]]


@pytest.mark.thorough
def test_a_rough_optimum_is_warned_of():
    optimum = Solved(tiny())
    rough = replace(optimum.solution, lower_bound=0.99 * optimum.solution.objective)
    optimum.stated = (*optimum.stated[:-1], rough)
    assert "may cost 1.00% more than the optimum" in optimum.find("most", "WindOn").summary["warnings"][-1]


def assert_matches_the_plain_statement(model, seed):
    optimum, rng = Solved(model), np.random.default_rng(seed)
    types = decided_types(model.case, model.settings)
    kind = rng.choice([name for name, is_decided in types.items() if is_decided])
    system_mw = optimum.optimum.tables["generators"]["in_service_mw"].sum()
    for extreme, sign in (("least", 1), ("most", -1)):
        summary = optimum.proven(extreme, kind, 0.03).summary
        found = summary["alternative"]
        most_usd = optimum.solution.objective + found["cost_limit"] - optimum.solution.split.avoidable_cost
        plain_mw = optimum.plain_extreme_mw(extreme, kind, most_usd)
        assert sign * (found["bound_mw"] - plain_mw) <= 1e-3
        gap = 1e-3 if optimum.program.is_integer.any() else 1e-4
        assert found["mw"] == approx(plain_mw, abs=0.02 + 2 * gap * system_mw)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [0, 1, 4])
def test_random_systems_match_the_plain_statement(seed):
    tables, settings = random_tables(seed)
    settings |= {"method": METHODS[seed % 3 != 1], "gap": None}
    assert_matches_the_plain_statement(gtep.from_tables(tables, **settings), seed)


@pytest.mark.thorough
def test_a_random_pathway_matches_the_plain_statement():
    tables, settings = random_pathway(0)
    settings |= {"method": "direct", "gap": None, "foresight": "perfect"}
    assert_matches_the_plain_statement(gtep.from_tables(tables, **settings), 0)


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("name", ["costs", "years-markets-policies"])
def test_the_known_ranges(shared_case, name):
    folder = shared_case("planning")
    changes = pd.read_csv(folder / "expected_objective.csv").groupby("case")["settings"].first()[name]
    optimum = Solved(gtep.load(folder / name, **as_settings(changes), method="decompose"))
    expected = pd.read_csv(folder / "expected_ranges.csv").query("case == @name")
    assert len(expected)
    for row in expected.itertuples():
        found = [optimum.mw(extreme, row.type, row.slack) for extreme in ("least", "most")]
        assert found == approx([row.least_mw, row.most_mw], abs=1)
