"""The penalties and budgets of real cases, which dwarf every other number, and solves that are cut short."""

import pandas as pd
import pytest
from pytest import approx

import gtep
from gtep.errors import InfeasibleError, SolveError
from gtep.solve.optimise import solve
from gtep.solve.resources import Resources
from tests.cases import POLICIES_OFF, generator, make_tables, random_case
from tests.model.solving import program_of, solve_program, solve_tables

HUGE = [1e10, 1e16]
METHODS = ["direct", "decompose"]


DECOYS = [generator("A", 500, 9, invest=2e5), generator("A", 70, 5, invest=3e5)]
"""They do not pay, but a relaxed or careless plan builds a little of them."""


def green(capacity_mw):
    return generator("A", capacity_mw, 0, invest=5e5, Flag_RPS=1, Flag_thermal=0)


def assert_splits(solved, penalties, other_cost, *blocks):
    """Each part is checked by itself, since the other cost is lost in the rounding of their sum."""
    solution, is_penalty = solved.solution, solved.program.is_penalty
    gap = 1e-3 if solved.program.is_integer.any() else 1e-4
    assert solved.program.cost[~is_penalty] @ solution.values[~is_penalty] == approx(other_cost, rel=gap)
    assert (solution.objective, solution.split.penalties) == approx((penalties + other_cost, penalties))
    assert solution.split.avoidable_cost == approx(other_cost, rel=gap)
    assert other_cost * (1 - gap) <= solution.split.avoidable_lower_bound <= other_cost * (1 + 1e-6)
    assert solution.lower_bound <= (penalties + other_cost) * (1 + 1e-9)
    assert set(solution.split.blocks) == set(blocks)


def green_and_gas(green_mw, decoys=False):
    units = [generator("A", 100, 10, EF=0.5), green(green_mw), *DECOYS * decoys]
    return make_tables({"A": 100}, units, weights=[365], rps=[("S", "S", 0.6)], carbon={"S": 8760 * 40 * 0.5})


def cost_with(green_mw):
    return green_mw * 5e5 + 8760 * (100 - green_mw) * 10


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("huge", HUGE)
def test_a_huge_penalty_that_is_not_paid_leaves_cost_and_prices_exact(huge, method):
    budgets = dict.fromkeys(["Inv_bugt_gen", "Inv_bugt_line", "Inv_bugt_storage"], huge)
    solved = solve_tables(
        green_and_gas(80), clean_energy_policy=1, PT_RPS=huge, method=method, gap=1e-8, **budgets
    )
    assert solved.cost == approx(cost_with(60), rel=1e-7)
    assert solved.dual("rps_target") == approx([5e5 / 8760 - 10], rel=1e-4)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize("huge", HUGE)
def test_an_unavoidable_shortfall_is_charged_in_full_and_the_plan_is_still_the_best(huge, binary, method):
    solved = solve_tables(
        green_and_gas(50, decoys=True),
        clean_energy_policy=1,
        PT_RPS=huge,
        inv_dcs_bin=binary,
        method=method,
        gap=None,
    )
    assert solved.value("rps_shortfall") == approx([8760 * 10])
    assert solved.value("generator_in_service")[2:] == approx(0, abs=1e-4)
    assert_splits(solved, 8760 * 10 * huge, cost_with(50), "rps_shortfall")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize(("rps_price", "carbon_price"), [(1e13, 1e13), (1e16, 1e8), (1e7, 1e13), (5e5, 2e5)])
def test_an_rps_and_a_carbon_limit_are_both_out_of_reach(rps_price, carbon_price, binary, method):
    units = [generator("A", 30, 10, EF=1, Flag_mustrun=1), generator("A", 100, 20), green(50), *DECOYS]
    tables = make_tables({"A": 100}, units, weights=[365], rps=[("S", "S", 0.6)], carbon={"S": 8760 * 25})
    policies = {"clean_energy_policy": 1, "carbon_policy": 1, "PT_RPS": rps_price, "PT_emis": carbon_price}
    solved = solve_tables(tables, **policies, inv_dcs_bin=binary, method=method, gap=None)
    penalties = 8760 * (10 * rps_price + 5 * carbon_price)
    assert_splits(solved, penalties, 50 * 5e5 + 8760 * (30 * 10 + 20 * 20), "rps_shortfall", "carbon_excess")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("rps_price", "carbon_price", "burnt_mw"), [(1e13, 1e10, 40), (1e10, 1e13, 10)])
def test_of_two_policies_that_conflict_the_cheaper_is_missed(rps_price, carbon_price, burnt_mw, method):
    units = [generator("A", 100, 30, EF=2, Flag_RPS=1), generator("A", 100, 20), *DECOYS]
    tables = make_tables({"A": 100}, units, weights=[365], rps=[("S", "S", 0.4)], carbon={"S": 8760 * 20})
    policies = {"clean_energy_policy": 1, "carbon_policy": 1, "PT_RPS": rps_price, "PT_emis": carbon_price}
    solved = solve_tables(tables, **policies, method=method, gap=None)
    missed = ("carbon_excess", 60) if rps_price > carbon_price else ("rps_shortfall", 30)
    assert_splits(solved, 8760 * missed[1] * 1e10, 8760 * (100 * 20 + burnt_mw * 10), missed[0])


def test_a_moderate_penalty_that_is_paid_by_choice_is_not_called_unavoidable():
    solved = solve_tables(green_and_gas(80), clean_energy_policy=1, PT_RPS=40)
    assert solved.value("rps_shortfall") == approx([8760 * 60])
    split = solved.solution.split
    assert (split.penalties, split.avoidable_cost, split.blocks) == (approx(0), approx(solved.cost), ())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("mode", [1, 2])
@pytest.mark.parametrize("huge", HUGE)
def test_load_is_shed_before_a_huge_carbon_penalty_is_paid(huge, mode, method):
    solved = solve_tables(green_and_gas(50), carbon_policy=mode, PT_emis=huge, method=method, gap=1e-8)
    assert_splits(solved, 8760 * 10 * 1e5, 50 * 5e5 + 8760 * 40 * 10, "load_shed")


@pytest.mark.parametrize("method", METHODS)
def test_a_huge_penalty_is_avoided_even_at_an_enormous_cost(method):
    # Each credit costs 1e12 / 8,760 $, far above any price that the solver first tries, yet below 1e13.
    units = [generator("A", 100, 10), generator("A", 2, 10, invest=1e12, Flag_RPS=1)]
    tables = make_tables({"A": 100}, units, weights=[365], rps=[("S", "S", 0.01)])
    solved = solve_tables(tables, clean_energy_policy=1, PT_RPS=1e13, method=method, gap=1e-8)
    assert solved.cost == approx(1e12 + 8760 * 100 * 10, rel=1e-7)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize("voll", [1e5, 1e10])
def test_load_that_no_plan_can_serve_is_charged_in_full_and_the_plan_is_still_the_best(voll, binary, method):
    units = [generator("A", 100, 10), generator("Island", 50, 10), *DECOYS]
    tables = make_tables({"A": 80, "Island": 70}, units, weights=[365])
    solved = solve_tables(tables, VOLL=voll, inv_dcs_bin=binary, method=method, gap=None)
    assert_splits(solved, 8760 * 20 * voll, 8760 * 130 * 10, "load_shed")


@pytest.mark.parametrize("method", METHODS)
def test_three_zones_is_not_overbuilt_beside_a_target_that_is_out_of_reach(shared_case, method):
    tables = {path.stem: pd.read_csv(path) for path in (shared_case("three_zones") / "Data").glob("*.csv")}
    tables["rpspolicies"]["RPS"] = [0.3, 1.0]
    tables["gendata_candidate"].loc[[10, 12, 13], "Pmax (MW)"] = 100
    settings = {"inv_dcs_bin": 1, "clean_energy_policy": 2, "PT_RPS": 1e13, "method": method}
    summary = gtep.from_tables(tables, **POLICIES_OFF | settings, external_rep_day=1).solve().summary
    assert summary["status"] == "optimal" and summary["avoidable_gap"] <= 1e-3
    assert summary["cost_without_penalties"] == approx(694.89e6, rel=1e-3)
    assert (
        "B 3,087,709 MWh" in summary["warnings"][0] and "RPS target is out of reach" in summary["warnings"][0]
    )


@pytest.mark.parametrize("seed", [0, 1, 4, 8])
def test_an_unpaid_penalty_may_be_any_size(seed):
    costs = []
    for penalty in (5e4, 1e16):  # Below the cap, and above it.
        policies = {"clean_energy_policy": 0, "carbon_policy": 1, "PT_emis": penalty, "VOLL": 1e4}
        case, settings = random_case(seed, **policies, gap=1e-8)
        solved = solve_program(program_of(case, settings), settings)
        assert not solved.value("carbon_excess").any()
        costs.append(solved.cost)
    assert costs[0] == approx(costs[1], rel=1e-7)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize("by_signal", [False, True])
def test_stopping_before_any_plan_is_found_is_a_failure(by_signal, binary, method):
    limit = None if by_signal else 1e-9
    case, settings = random_case(16, time_limit=limit, inv_dcs_bin=binary, method=method)
    with pytest.raises(SolveError, match="time_limit") as failure:
        solve(program_of(case, settings), settings, Resources(should_stop=lambda: by_signal))
    assert not isinstance(failure.value, InfeasibleError)
