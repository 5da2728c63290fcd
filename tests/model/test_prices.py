"""Duals against finite differences in the case's own data.

Cost is convex in a limit, so a true dual lies between the slopes on either side, unique or not.
"""

from dataclasses import replace

import numpy as np
import pytest

from gtep.periods.select import select_periods
from gtep.solve.optimise import solve
from tests.cases import POLICIES_OFF, generator, make_tables, random_case
from tests.model.solving import program_of, solve_program, solve_tables

EXACT = {"gap": 1e-9, "method": "direct"}


def assert_between_slopes(dual, cost_at, step):
    below, here, above = cost_at(-step), cost_at(0), cost_at(step)
    tolerance = 1e-4 * abs(dual) + 1e-11 * here / step
    assert (here - below) / step - tolerance <= dual <= (above - here) / step + tolerance


@pytest.mark.parametrize(("seed", "binary"), [(0, 0), (1, 0), (6, 0), (5, 1), (11, 1)])
@pytest.mark.sampled(every=3)
def test_a_price_is_the_cost_of_one_more_mwh(seed, binary):
    # Policies that scale with load are off: they would add their own shadow prices to the difference.
    alone = {"planning_reserve_mode": 0, "operation_reserve_mode": 0, "clean_energy_policy": 0}
    case, settings = random_case(seed, **EXACT, **alone, inv_dcs_bin=binary)
    periods = select_periods(case, settings)
    solved = solve_program(program_of(case, settings, periods), settings)
    is_integer, plan = solved.program.is_integer, solved.solution.values
    assert is_integer.any() == bool(binary)

    zone = len(case.zones) - 1
    for hour in (solved.price_per_mwh[zone].argmax(), 30):

        def cost_at(extra_mw, hour=hour):
            load_share = case.load_share.copy()
            load_share.iloc[hour, zone] += extra_mw / case.zones["demand_mw"][zone]
            program = program_of(replace(case, load_share=load_share), settings, periods)
            fixed = replace(
                program,
                lower=np.where(is_integer, plan, program.lower),
                upper=np.where(is_integer, plan, program.upper),
                is_integer=np.zeros_like(is_integer),
            )
            return solve(fixed, settings).objective / program.hour_weight[hour]

        assert_between_slopes(solved.price_per_mwh[zone, hour], cost_at, step=0.01)


def solved_with(**switches):
    case, settings = random_case(16, **EXACT, **POLICIES_OFF | switches)
    case = replace(
        case,
        rps_targets=case.rps_targets.assign(target_share=0.75),
        carbon_limits=case.carbon_limits.assign(limit_t=case.carbon_limits["limit_t"] / 4),
    )
    return case, settings, solve_program(program_of(case, settings), settings)


def cost_of(case, settings, **changes):
    settings = settings.model_copy(update=changes)
    return solve(program_of(case, settings), settings).objective


def test_the_adequacy_price_is_per_mw_and_year():
    case, settings, solved = solved_with(planning_reserve_mode=1, planning_reserve_margin=0.6)
    peak_mw, (dual,) = case.load_mw.sum(axis=0).max(), solved.dual("adequacy")
    assert dual > 1
    assert_between_slopes(
        dual, lambda mw: cost_of(case, settings, planning_reserve_margin=0.6 + mw / peak_mw), 0.1
    )


def test_the_credit_price_is_per_mwh():
    case, settings, solved = solved_with(clean_energy_policy=1)
    state = solved.dual("rps_target").argmax()
    name = solved.program.constraints["rps_target"].labels[state]
    load_mwh = (case.load_mw[case.zones["state"] == name] @ solved.program.hour_weight).sum()

    def cost_at(extra_mwh):
        shares = 0.75 + (case.rps_targets["state"] == name) * extra_mwh / load_mwh
        return cost_of(replace(case, rps_targets=case.rps_targets.assign(target_share=shares)), settings)

    assert solved.dual("rps_target")[state] > 1
    assert_between_slopes(solved.dual("rps_target")[state], cost_at, 100)


@pytest.mark.parametrize("mode", [1, 2])
def test_the_carbon_price_is_per_tonne(mode):
    case, settings, solved = solved_with(carbon_policy=mode)
    duals = solved.dual("carbon_limit")

    def cost_at(extra_t):
        limits = case.carbon_limits.copy()
        limits.loc[duals.argmin(), "limit_t"] += extra_t
        return cost_of(replace(case, carbon_limits=limits), settings)

    assert duals.min() < -1
    assert_between_slopes(duals.min(), cost_at, 100)


def test_reserve_prices_add_up_to_the_cost_of_a_higher_requirement():
    case, settings, solved = solved_with(operation_reserve_mode=1, spin_requirement=0.6)
    per_share = solved.dual("spinning_reserve") @ case.load_mw.sum(axis=0)
    assert per_share[0] > 1
    assert_between_slopes(
        per_share[0], lambda more: cost_of(case, settings, spin_requirement=0.6 + more), 1e-4
    )


def test_a_relaxed_plan_prices_its_investment_and_a_whole_one_does_not():
    tables = make_tables({"A": np.repeat([100, 50], [1, 23])}, [generator("A", 160, 10, invest=1000)])
    assert solve_tables(tables).price_per_mwh[0, :2] == pytest.approx([1010, 10])
    assert solve_tables(tables, inv_dcs_bin=1).price_per_mwh[0, :2] == pytest.approx([10, 10])
    assert solve_tables(tables, inv_dcs_bin=1, write_shadow_prices=0).solution.duals is None
