"""The penalties and budgets of real cases, which dwarf every other number, and solves that are cut short."""

import pytest
from pytest import approx

from gtep.errors import InfeasibleError, SolveError
from gtep.solve.data import Resources
from gtep.solve.run import solve
from tests.cases import generator, make_tables, random_case
from tests.model.solving import program_of, solve_program, solve_tables

HUGE = [1e10, 1e16]
METHODS = ["direct", "decompose"]


def green_and_gas(green_mw):
    units = [
        generator("A", 100, 10, EF=0.5),
        generator("A", green_mw, 0, invest=5e5, Flag_RPS=1, Flag_thermal=0),
    ]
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
    settings = {
        "clean_energy_policy": 1,
        "PT_RPS": huge,
        "inv_dcs_bin": binary,
        "method": method,
        "gap": 1e-6,
    }
    solved = solve_tables(green_and_gas(50), **settings)
    assert solved.value("rps_shortfall") == approx([8760 * 10])
    assert solved.cost == approx(cost_with(50) + 8760 * 10 * huge)
    assert solved.value("load_shed") == approx(0, abs=1e-4)
    assert solved.solution.lower_bound <= (cost_with(50) + 8760 * 10 * huge) * (1 + 1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("mode", [1, 2])
@pytest.mark.parametrize("huge", HUGE)
def test_load_is_shed_before_a_huge_carbon_penalty_is_paid(huge, mode, method):
    solved = solve_tables(green_and_gas(50), carbon_policy=mode, PT_emis=huge, method=method, gap=1e-8)
    assert solved.cost == approx(50 * 5e5 + 8760 * (40 * 10 + 10 * 1e5), rel=1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_a_huge_penalty_is_avoided_even_at_an_enormous_cost(method):
    # Each credit costs 1e12 / 8,760 $, far above any price that the solver first tries, yet below 1e13.
    units = [generator("A", 100, 10), generator("A", 2, 10, invest=1e12, Flag_RPS=1)]
    tables = make_tables({"A": 100}, units, weights=[365], rps=[("S", "S", 0.01)])
    solved = solve_tables(tables, clean_energy_policy=1, PT_RPS=1e13, method=method, gap=1e-8)
    assert solved.cost == approx(1e12 + 8760 * 100 * 10, rel=1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_a_huge_value_of_lost_load_is_charged_in_full(method):
    tables = make_tables({"A": [120] + 23 * [80]}, [generator("A", 100, 10)], weights=[365])
    solved = solve_tables(tables, VOLL=1e10, method=method, gap=1e-8)
    assert solved.cost == approx(365 * (20 * 1e10 + (100 + 23 * 80) * 10), rel=1e-7)


@pytest.mark.parametrize("seed", [0, 1, 4, 8])
def test_an_unpaid_penalty_may_be_any_size(seed):
    costs = []
    for penalty in (1e6, 1e16):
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
