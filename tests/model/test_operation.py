"""Ramps, commitment, hydro, storage sizes and the carbon price, against optima worked out on paper."""

import numpy as np
import pytest
from pytest import approx

from tests.cases import generator, make_tables, store
from tests.model.solving import paper_problem, solve_tables

NIGHT_AND_DAY = np.repeat([20, 100], 12)
ALL_COAL = 10 * NIGHT_AND_DAY.sum()
GAS = generator("A", 100, 50)
"""Costs 40 $/MWh more than the coal unit"""


def coal(capacity_mw=100, Start=np.nan, **columns):
    return generator("A", capacity_mw, 10, **columns, **{"Start_up_cost ($/MW)": Start})


def only(hour, value, hours=24):
    return value * (np.arange(hours) == hour)


@pytest.mark.parametrize(
    ("unit", "gas_mwh"),
    [
        (coal(RU=0.25), 55 + 30 + 5),
        (coal(RD=0.5), 30),
        (coal(RU=0.25, RD=0.5), 120),
        (coal(200, RU=0.25, RD=0.5, FOR=0.5), 120),
        (coal(RU=0, RD=1), 12 * 80),
        (coal(RU=0.25, RD=0.5, Flag_UC=1, Start=99, Min_up_time=24), 120),
    ],
)
def test_gas_fills_in_while_coal_ramps(unit, gas_mwh):
    tables = make_tables({"A": NIGHT_AND_DAY}, [unit, GAS])
    assert solve_tables(tables, ramping=1, commitment=1).cost == approx(ALL_COAL + 40 * gas_mwh)
    assert solve_tables(tables).cost == approx(ALL_COAL)


def test_ramps_wrap_round_each_representative_day_or_the_year():
    load_mw, units = {"A": np.repeat([20, 100], 24)}, [coal(RU=0.25, RD=0.5), GAS]
    assert solve_tables(make_tables(load_mw, units, weights=[1, 1]), ramping=1).cost == approx(2 * ALL_COAL)
    assert solve_tables(make_tables(load_mw, units), ramping=1).cost == approx(2 * ALL_COAL + 40 * 120)


def test_a_candidate_is_built_larger_for_its_ramp():
    tables = make_tables({"A": NIGHT_AND_DAY}, [coal(1000, RU=0.25, invest=1), GAS])
    assert solve_tables(tables, ramping=1).cost == approx(ALL_COAL + 80 / 0.25)


def test_a_must_run_unit_is_neither_ramped_nor_committed():
    unit = coal(Flag_mustrun=1, RU=0, RD=0, Flag_UC=1, Pmin=90, Start=99)
    tables = make_tables({"A": NIGHT_AND_DAY}, [unit], availability={"G1": NIGHT_AND_DAY / 100})
    assert solve_tables(tables, ramping=1, commitment=1).cost == approx(ALL_COAL)


@pytest.mark.parametrize(
    ("columns", "gas_mwh", "started_mw"),
    [
        ({}, 0, 60),
        ({"Min_up_time": 12, "Min_down_time": 12}, 0, 60),
        # What started in the day must fit within the 40 MW that the night allows online.
        ({"Min_up_time": 13}, 12 * 20, 40),
        ({"Min_up_time": 12.5}, 12 * 20, 40),
        ({"Min_up_time": 500}, 12 * 20, 40),
        # The 60 MW that stop for the night miss an hour of the day.
        ({"Min_down_time": 13}, 60, 60),
        # Output above the minimum falls by at most the 40 MW that stay online, so the day ends at 90 MW.
        ({"RD": 1}, 10, 60),
    ],
)
def test_a_committed_unit_stops_in_part_for_the_night(columns, gas_mwh, started_mw):
    tables = make_tables(
        {"A": NIGHT_AND_DAY}, [coal(Pmin=50, Flag_UC=1, Start=7, **columns), GAS], weights=[3]
    )
    solved = solve_tables(tables, commitment=1, ramping=1)
    assert solved.cost == approx(3 * (ALL_COAL + 40 * gas_mwh + 7 * started_mw))


def test_a_dear_start_is_left_to_gas():
    tables = make_tables({"A": NIGHT_AND_DAY}, [coal(Pmin=50, Flag_UC=1, Start=12 * 40 + 1), GAS])
    assert solve_tables(tables, commitment=1).cost == approx(ALL_COAL + 40 * 12 * 60)


def test_a_committed_unit_stops_when_it_cannot_reach_its_minimum():
    tables = make_tables({"A": 100}, [coal(Pmin=50, Flag_UC=1), GAS], availability={"G1": 1 - only(5, 0.6)})
    assert solve_tables(tables, commitment=1).cost == approx(24_000 + 40 * 100)


@pytest.mark.parametrize("formulation", ["corrected", "hope"])
def test_only_what_is_online_holds_reserve(formulation):
    # 20 MW of load keeps 25 MW online, so 5 MW of the reserve must be built.
    tables = make_tables({"A": 20}, [coal(Pmin=80, Flag_UC=1), generator("A", 100, 50, invest=1000)])
    switches = {"commitment": 1, "operation_reserve_mode": 1, "formulation": formulation}
    assert solve_tables(tables, spin_requirement=0.5, **switches).cost == approx(4800 + 5 * 1000)


def test_limits_that_cannot_bind_are_not_stated():
    units = [coal(RU=1, RD=1, Flag_UC=1, Start=9, Min_up_time=6, **{"Max capacity factor": 1})]
    tables = make_tables({"A": 50}, units)
    plain, limited = paper_problem(tables)[0], paper_problem(tables, ramping=1, commitment=1)[0]
    assert limited.matrix.shape == plain.matrix.shape and "capacity_factor" not in plain.constraints


def test_a_long_window_costs_few_terms():
    tables = make_tables({"A": np.ones(240)}, [coal(Pmin=50, Flag_UC=1, Min_up_time=48)])
    program = paper_problem(tables, commitment=1)[0]
    assert program.matrix[program.constraints["min_up_time"].span].nnz < 6 * 240


def test_a_capacity_factor_limits_weighted_energy():
    hydro = generator("A", 100, 0, FOR=0.2, **{"Max capacity factor": 0.25})
    tables = make_tables({"A": np.repeat([100, 10], 24)}, [hydro, GAS], weights=[3, 1])
    assert solve_tables(tables).cost == approx(50 * 24 * (310 - 4 * 25))


def test_the_carbon_price_falls_on_thermal_units_in_any_state():
    units = [coal(EF=1), generator("A", 60, 50, EF=0.4), generator("A", 10, 55, EF=9, Flag_thermal=0)]
    solved = solve_tables(make_tables({"A": 100}, units), carbon_price=100)
    assert solved.cost == approx(24 * (10 * 55 + 60 * 90 + 30 * 110))


@pytest.mark.parametrize(("inflow_mw", "gas_mw", "spilt_mw"), [(50, 60, 0), (200, 0, 75)])
@pytest.mark.parametrize("weights", [None, [365]])
def test_a_reservoir_spills_what_it_cannot_use(inflow_mw, gas_mw, spilt_mw, weights):
    dam = store("A", 100, 2400, rate=(0, 1), efficiency=(0.5, 0.8), Name="Dam")
    inflow = {"Dam": np.repeat([2 * inflow_mw, 0], 12)}
    solved = solve_tables(make_tables({"A": 100}, [GAS], storage=[dam], inflow_mw=inflow, weights=weights))
    assert solved.cost == approx(24 * 50 * gas_mw * sum(weights or [1]))
    assert solved.value("spill").mean() == approx(spilt_mw)


def test_water_is_not_set_against_losses_in_an_rps():
    dam = store("A", 50, 1200, rate=(0, 1), Name="Dam")
    units = [coal(), generator("A", 100, 30, Flag_RPS=1)]
    tables = make_tables({"A": 100}, units, storage=[dam], inflow_mw={"Dam": 50}, rps=[("S", "S", 0.4)])
    assert solve_tables(tables, clean_energy_policy=2, rps_net_of_losses=1).cost == approx(
        24 * (40 * 30 + 100)
    )


def leaking(days, energy_mwh, share):
    """Cheap power in the first day's last hour only, and 10 MW of load in the last day's."""
    hours = 24 * days
    return make_tables(
        {"A": only(hours - 1, 10, hours)},
        [coal(), GAS],
        storage=[store("A", 100, energy_mwh, **{"Self discharge": share})],
        availability={"G1": only(23, 1.0, hours)},
    )


@pytest.mark.parametrize("days", [None, [1, 2, 2, 3]])
def test_a_store_leaks_through_every_real_hour(days):
    needed_mwh, linkage = 10 / 0.99**72, {"storage_linkage": "chronological"}
    assert solve_tables(leaking(4, needed_mwh, 0.01), days, **linkage).cost == approx(10 * needed_mwh)
    # With a fifth of the room, gas serves the rest.
    assert solve_tables(leaking(4, needed_mwh / 5, 0.01), days, **linkage).cost == approx(
        2 * needed_mwh + 400
    )


def test_an_anchored_store_makes_up_its_leak():
    # It gives up its 50 MWh, less an hour's leak, at once, and is refilled in the last hour.
    cell = store("A", 100, 100, **{"Self discharge": 0.1})
    tables = make_tables({"A": 60}, [coal(200)], storage=[cell], weights=[1])
    assert solve_tables(tables).cost == approx(10 * (24 * 60 + 5))


@pytest.mark.parametrize(
    ("columns", "power_mw", "energy_mwh"),
    [({}, 60, 360), ({"Min duration (h)": 10}, 60, 600), ({"Max duration (h)": 4}, 90, 360)],
)
def test_power_energy_and_charging_are_sized_apart(columns, power_mw, energy_mwh):
    evening = np.arange(24) >= 18
    costs = {"Energy cost ($/MWh/yr)": 1, "Charge cost ($/MW/yr)": 2}
    cell = store("A", 500, 900, invest=3, rate=(0.5, 1), **costs, **columns)
    units = [generator("A", 100, 0), GAS]
    tables = make_tables({"A": 60 * evening}, units, storage=[cell], availability={"G1": 1.0 - evening})
    assert solve_tables(tables).cost == approx(3 * power_mw + energy_mwh + 2 * 20)
