"""A case for each block, small enough to solve on paper. Unless weights are given, the year is one day."""

import numpy as np
import pytest
from pytest import approx

from tests.cases import flexible_load, generator, line, make_tables, store
from tests.model.solving import solve_tables

NIGHT_THEN_DAY = np.repeat([50.0, 150.0], 12)
CHEAP_AND_DEAR = [generator("A", 100, 10), generator("A", 100, 100)]
WITHOUT_SHIFTING = 12 * 50 * 10 + 12 * (100 * 10 + 50 * 100)
"""The cost of NIGHT_THEN_DAY on CHEAP_AND_DEAR: 50 cheap MW are spare at night, and 50 dear MW run by day."""


def test_units_run_in_merit_order_and_the_rest_is_shed():
    solved = solve_tables(make_tables({"A": np.repeat([50, 150, 230], 8)}, CHEAP_AND_DEAR), VOLL=1000)
    assert solved.cost == approx(8 * (500 + (1000 + 5000) + (1000 + 10_000 + 30 * 1000)))
    assert solved.price_per_mwh[0] == approx(np.repeat([10, 100, 1000], 8))


def test_periods_count_by_their_weight():
    tables = make_tables({"A": np.repeat([50, 150], 24)}, CHEAP_AND_DEAR, weights=[300.5, 64.5])
    solved = solve_tables(tables)
    assert solved.cost == approx(24 * (300.5 * 500 + 64.5 * 6000))
    assert solved.price_per_mwh[0] == approx(np.repeat([10, 100], 24))


def test_net_imports_are_shared_by_demand():
    units = [generator("A", 500, 10), generator("B", 500, 20)]
    solved = solve_tables(make_tables({"A": 100, "B": 300}, units, net_import_mw=40))
    assert solved.cost == approx(24 * (90 * 10 + 270 * 20))


def test_availability_is_net_of_outages_and_clipped():
    units = [generator("A", 100, 0, FOR=0.2), generator("A", 500, 10)]
    tables = make_tables({"A": 200}, units, availability={"G1": np.repeat([0.5, 1.3], 12)})
    assert solve_tables(tables).cost == approx(12 * 10 * ((200 - 40) + (200 - 100)))


def test_a_must_run_unit_produces_what_is_available_and_cannot_retire():
    dear = generator("A", 50, 200, AF=0.8, Pmin=45, FOM=10, Flag_mustrun=1, Flag_RET=1)
    solved = solve_tables(make_tables({"A": 100}, [dear, generator("A", 100, 10)]))
    assert solved.cost == approx(50 * 10 + 24 * (40 * 200 + 60 * 10))


@pytest.mark.parametrize(
    ("can_retire", "binary", "cost"),
    [
        (0, 0, 100 * 500 + 24 * (60 * 30 + 40 * 10)),  # held at its minimum
        (1, 0, 20 * 500 + 24 * (20 * 30 + 80 * 10)),  # the fifth of it that is needed stays
        (1, 1, 24 * (20 * 100 + 80 * 10)),  # whole, it costs more than the peaker
    ],
)
def test_retiring_saves_upkeep_and_minimum_output(can_retire, binary, cost):
    coal = generator("A", 100, 30, Pmin=60, FOM=500, Flag_RET=can_retire)
    tables = make_tables({"A": 100}, [coal, generator("A", 80, 10), generator("A", 100, 100)])
    assert solve_tables(tables, inv_dcs_bin=binary).cost == approx(cost)


@pytest.mark.parametrize(
    ("settings", "cost"),
    [
        ({}, 100 * 1100 + 24 * 100 * 10),  # a MW costs 1,100 and saves 24 x 90
        ({"inv_dcs_bin": 1}, 160 * 1100 + 24 * 100 * 10),  # all 160 MW still beat the 240,000 of none
        ({"Inv_bugt_gen": 40_000}, 40 * 1100 + 24 * (40 * 10 + 60 * 100)),  # upkeep is outside the budget
        ({"Inv_bugt_gen": 150_000, "inv_dcs_bin": 1}, 24 * 100 * 100),
    ],
)
def test_generators_are_built_within_their_budget(settings, cost):
    units = [generator("A", 100, 100), generator("A", 160, 10, invest=1000, FOM=100)]
    assert solve_tables(make_tables({"A": 100}, units), **settings).cost == approx(cost)


def two_zones(*lines):
    return make_tables({"A": 100, "B": 100}, [generator("A", 300, 10), generator("B", 300, 50)], lines=lines)


def test_a_line_has_a_limit_in_each_direction():
    solved = solve_tables(two_zones(line("A", "B", 30, 5), line("B", "A", 70, 20)))
    assert solved.cost == approx(24 * (150 * 10 + 50 * 50))
    assert solved.value("flow")[:, 0] == approx([30, -20])


def test_each_end_of_a_line_pays_half_its_loss():
    solved = solve_tables(two_zones(line("B", "A", 10, 50, loss_percent=4)), transmission_loss=1)
    assert solved.cost == approx(24 * ((100 + 51) * 10 + (100 - 49) * 50))


@pytest.mark.parametrize(
    ("settings", "share"), [({}, 1), ({"Inv_bugt_line": 5000}, 0.25), ({"transmission_expansion": 0}, 0)]
)
def test_lines_are_built_within_their_budget(settings, share):
    solved = solve_tables(two_zones(line("A", "B", 80, 10, invest=20_000)), **settings)
    assert solved.cost == approx(24 * 6000 + share * (20_000 - 24 * 80 * 40))


@pytest.mark.parametrize(
    ("power_mw", "energy_mwh", "rate", "stored_mwh"),
    [(40, 90, (1, 1), 90), (10, 500, (0.5, 1), 12 * 5 * 0.9), (10, 500, (1, 0.2), 12 * 2 / 0.8)],
)
def test_a_store_moves_what_its_tightest_limit_allows(power_mw, energy_mwh, rate, stored_mwh):
    battery = store("A", power_mw, energy_mwh, efficiency=(0.9, 0.8), rate=rate, cost_per_mwh=1)
    solved = solve_tables(make_tables({"A": NIGHT_THEN_DAY}, CHEAP_AND_DEAR, storage=[battery]))
    assert solved.cost == approx(WITHOUT_SHIFTING + stored_mwh / 0.9 * 11 - stored_mwh * 0.8 * 99)


def test_a_full_year_wraps_around():
    tables = make_tables({"A": NIGHT_THEN_DAY[::-1]}, CHEAP_AND_DEAR, storage=[store("A", 20, 80)])
    assert solve_tables(tables).cost == approx(WITHOUT_SHIFTING - 80 * 90)


def test_storage_is_built_within_its_budget_with_power_and_energy_in_step():
    tables = make_tables(
        {"A": NIGHT_THEN_DAY}, CHEAP_AND_DEAR, storage=[store("A", 40, 160, invest=100, FOM=5)]
    )
    solved = solve_tables(tables, Inv_bugt_storage=1000)
    assert solved.cost == approx(WITHOUT_SHIFTING + 10 * 105 - 40 * 90)


def test_a_short_store_starts_and_ends_a_representative_day_at_its_anchor():
    tables = make_tables({"A": NIGHT_THEN_DAY}, CHEAP_AND_DEAR, storage=[store("A", 20, 80)], weights=[365])
    solved = solve_tables(tables, alpha_storage_anchor=0.25)
    assert solved.cost == approx(365 * (WITHOUT_SHIFTING - (80 - 20) * 90))


CHEAP_DAY, DEAR_DAY = 24 * 50 * 10, 24 * (100 * 10 + 50 * 100)


def seasons(day_periods, **extras):
    load_mw = np.repeat([{1: 50, 2: 150}[period] for period in day_periods], 24)
    return make_tables({"A": load_mw}, CHEAP_AND_DEAR, **extras)


@pytest.mark.parametrize(
    ("settings", "moved_mwh"),
    [
        # A dear day ends empty and a cheap one full. 2/3 of cheap days follow a cheap day, so they start
        # at 160 and take in 80: 3 x 80 in all.
        ({}, 240),
        # In plain order each cheap day is followed by a dear one, and the store cycles three times.
        ({"link_storage_rep_days": 0}, 3 * 240),
        ({"storage_linkage": "chronological"}, 240),
        ({"storage_ld_duration_hours": 25}, 0),
        ({"storage_ld_duration_hours": 24}, 240),
        ({"storage_ld_duration_hours": 25, "storage_linkage": "chronological", "formulation": "hope"}, 240),
    ],
)
def test_a_long_store_links_clustered_days(settings, moved_mwh):
    days = [1, 1, 1, 2, 2, 2]
    solved = solve_tables(seasons(days, storage=[store("A", 10, 240)]), days, **settings)
    assert solved.cost == approx(3 * (CHEAP_DAY + DEAR_DAY) - moved_mwh * 90)


def test_chronological_linkage_heeds_the_longest_run_of_days():
    # Four cheap days in a row fill 240 MWh, so a cheap day adds 60, and there are five of them.
    # Predecessor weights see only that cheap turns to dear twice, and move 2 x 240.
    days = [1, 1, 1, 1, 2, 2, 1, 2, 2, 2]
    tables, plain = seasons(days, storage=[store("A", 10, 240)]), 5 * (CHEAP_DAY + DEAR_DAY)
    assert solve_tables(tables, days, storage_linkage="chronological").cost == approx(plain - 5 * 60 * 90)
    assert solve_tables(tables, days).cost == approx(plain - 2 * 240 * 90)


@pytest.mark.parametrize(("days", "moved_mwh"), [([2, 2, 1, 1], 10 * 6), ([1, 1, 2, 2], 0)])
def test_a_chronological_backlog_crosses_days_but_not_the_new_year(days, moved_mwh):
    tables = seasons(days, flexible=[flexible_load("A", 10, 0, Max_Defer_Hours=6)])
    solved = solve_tables(tables, days, flexible_demand=1, storage_linkage="chronological")
    assert solved.cost == approx(2 * (CHEAP_DAY + DEAR_DAY) - moved_mwh * 90)


@pytest.mark.parametrize(("hours", "deferred_mwh"), [(3, 3 * 10), (24, 12 * 10 * 0.8)])
def test_deferred_load_is_paid_back_with_its_loss(hours, deferred_mwh):
    flexible = [flexible_load("A", 20, 2, Shift_Efficiency=0.8, Max_Defer_Hours=hours)]
    tables = make_tables({"A": NIGHT_THEN_DAY[::-1]}, CHEAP_AND_DEAR, flexible=flexible, flexible_share=0.5)
    solved = solve_tables(tables, flexible_demand=1)
    assert solved.cost == approx(WITHOUT_SHIFTING - deferred_mwh * 98 + deferred_mwh / 0.8 * 12)


@pytest.mark.parametrize(
    ("settings", "built_mw"),
    [
        # The zones peak apart, at 150 MW together. Firm already: 2 x 50 of plant and 5 of storage.
        ({"planning_reserve_mode": 1}, (1.2 * 150 - 105) / 0.8),
        ({"planning_reserve_mode": 1, "flexible_demand": 1}, (1.2 * 150 - 105 - 0.5 * 20 * 0.6) / 0.8),
        ({"planning_reserve_mode": 2}, (1.1 * 100 - 55) / 0.8 + (1.3 * 100 - 50) / 0.8),
    ],
)
def test_adequacy_builds_firm_capacity(settings, built_mw):
    units = [generator(zone, 100, 0, CC=0.5) for zone in "AB"]
    units += [generator(zone, 200, 99, invest=1000, CC=0.8) for zone in "AB"]
    tables = make_tables(
        {"A": np.repeat([100, 50], 12), "B": np.repeat([50, 100], 12)},
        units,
        storage=[store("A", 10, 40, CC=0.5)],
        flexible=[flexible_load("A", 20, 0, CC=0.5)],
        flexible_share=np.repeat([0.2, 0.6], 12),
        zonal_margins={"A": 0.1, "B": 0.3},
    )
    solved = solve_tables(tables, planning_reserve_margin=0.2, **settings)
    assert solved.cost == approx(built_mw * 1000)
    assert solved.dual("adequacy") == approx(1000 / 0.8)


@pytest.mark.parametrize(
    ("storage", "shed_mw"),
    [([], 20 - 5), ([store("A", 4, 100)], 15 - 4), ([store("A", 50, 3)], 15 - 3 / 0.5)],
)
def test_spinning_reserve_comes_from_headroom_and_stored_energy(storage, shed_mw):
    tables = make_tables({"A": 100}, [generator("A", 105, 10)], storage=storage)
    solved = solve_tables(tables, operation_reserve_mode=1, spin_requirement=0.2, delta_spin=0.5, VOLL=1000)
    assert solved.cost == approx(24 * ((100 - shed_mw) * 10 + shed_mw * 1000))
    assert solved.dual("spinning_reserve") == approx(1000 - 10)


def two_states(rps):
    """Only zone B has green power: 70 MW, at 30 $/MWh more than gas."""
    units = [generator("A", 100, 10), generator("B", 100, 10), generator("B", 70, 40, Type="WindOn")]
    states = {"A": "X", "B": "Y"}
    return make_tables({"A": 100, "B": 100}, units, availability={"G3": 1.0}, states=states, rps=rps)


@pytest.mark.parametrize(
    ("mode", "rps", "green_mw", "short_mw", "credit_prices"),
    [
        (1, [("X", "X", 0.3), ("Y", "X", 0.2)], 50, 0, [30, 30]),
        (2, [("X", "X", 0.3), ("Y", "X", 0.2)], 20, 30, [200, 30]),
        (1, [("X", "Y", 0.3), ("Y", "Y", 0.2)], 20, 30, [200, 30]),  # the pair only lets X sell
        (1, [("X", "X", 0.6), ("Y", "X", 0.2)], 70, 10, [200, 200]),
    ],
)
def test_an_rps_is_met_by_own_and_bought_credits(mode, rps, green_mw, short_mw, credit_prices):
    solved = solve_tables(two_states(rps), clean_energy_policy=mode, PT_RPS=200)
    assert solved.cost == approx(24 * (200 * 10 + green_mw * 30 + short_mw * 200))
    assert solved.dual("rps_target") == approx(credit_prices)


def test_bought_credits_cannot_be_sold_on():
    units = [generator("A", 100, 0, Flag_RPS=1), generator("B", 100, 0), generator("C", 100, 0)]
    rps = [("A", "B", 0), ("B", "C", 0), ("C", "C", 0.5)]
    tables = make_tables(dict.fromkeys("ABC", 100), units, states={zone: zone for zone in "ABC"}, rps=rps)
    assert solve_tables(tables, clean_energy_policy=1, PT_RPS=7).cost == approx(24 * 50 * 7)


@pytest.mark.parametrize("mode", [1, 2])
@pytest.mark.parametrize(
    ("penalty", "cost", "price"),
    [
        # 90 MW of coal emit 2,160 t. Gas saves 0.6 t for 30 $, or 50 $/t, and 720 t must go.
        (1000, 24 * 90 * 10 + 720 * 50, 50),
        (20, 24 * 90 * 10 + 720 * 20, 20),
    ],
)
def test_a_carbon_limit_counts_thermal_units_only(mode, penalty, cost, price):
    units = [generator("A", 100, 10, EF=1), generator("A", 100, 40, EF=0.4)]
    units.append(generator("A", 10, 0, EF=5, Flag_thermal=0))
    solved = solve_tables(
        make_tables({"A": 100}, units, carbon={"S": 1440}), carbon_policy=mode, PT_emis=penalty
    )
    assert solved.cost == approx(cost)
    assert solved.dual("carbon_limit") == approx([-price])
