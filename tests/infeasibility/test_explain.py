"""Infeasible cases, and what a planner is told about each."""

import numpy as np
import pyomo.environ as pyo
import pytest

from gtep.case.load import case_from_tables
from gtep.errors import InfeasibleError, SolveError
from gtep.infeasibility.explain import explain_infeasibility, solve_or_explain
from gtep.model.user_constraints import add_user_constraints
from tests.cases import generator, line, make_tables, store
from tests.model.solving import paper_problem


@pytest.fixture(params=["direct", "decompose"])
def why(request):
    def explain(tables, constraints=None, **settings):
        program, settings = paper_problem(tables, method=request.param, gap=None, **settings)
        if constraints:
            program = add_user_constraints(program, case_from_tables(tables), constraints)
        with pytest.raises(InfeasibleError) as failure:
            solve_or_explain(program, settings)
        return str(failure.value)

    return explain


def dips(level_mw, *lows):
    """Two days of flat load, but for these (hour from 0, MW)."""
    load_mw = np.full(48, float(level_mw))
    for hour, mw in lows:
        load_mw[hour] = mw
    return load_mw


def test_a_zone_is_short_of_its_margin_with_every_candidate_built(why):
    units = [
        generator("North", 500, 10),
        generator("North", 376, 10, invest=1, CC=0.5),
        generator("South", 200, 10),
    ]
    tables = make_tables({"North": 1000, "South": 100}, units, zonal_margins={"North": 0.1, "South": 0.1})
    message = why(tables, planning_reserve_mode=2)
    assert "Zone North is 412 MW short of its reserve margin with every candidate built" in message
    assert "South" not in message and "budget" not in message
    assert "The system is 234 MW short" in why(tables, planning_reserve_mode=1, planning_reserve_margin=0.02)


def test_many_zones_are_summed_up(why):
    loads = {f"Z{number}": 100 + number for number in range(12)}
    message = why(
        make_tables(loads, [generator("Z0", 1, 1)]), planning_reserve_mode=2, planning_reserve_margin=0
    )
    assert message.splitlines()[1].startswith("  - Zone Z11 is 111 MW short")
    assert "for 4 more: Z3, Z2, Z1, Z0." in message


def test_a_budget_is_named_with_the_amount_that_would_do(why):
    tables = make_tables({"A": 100}, [generator("A", 60, 10), generator("A", 100, 10, invest=1000)])
    message = why(tables, planning_reserve_mode=1, planning_reserve_margin=0.1, Inv_bugt_gen=20_000)
    assert "The system is 30 MW short of its reserve margin." in message
    assert "(Inv_bugt_gen) would have to rise from 20,000 to 50,000 $ a year" in message


def test_whole_projects_are_named_as_the_cause(why):
    tables = make_tables({"A": 100}, [generator("A", 60, 10), generator("A", 100, 10, invest=1000)])
    message = why(
        tables, planning_reserve_mode=1, planning_reserve_margin=0.1, Inv_bugt_gen=80_000, inv_dcs_bin=1
    )
    assert "inv_dcs_bin=0" in message and "50 MW short" in message and "to 100,000 $" in message


def test_a_surplus_is_placed_in_its_zone_and_hour_with_its_sources(why):
    units = [generator("A", 50, 5, Flag_mustrun=1), generator("A", 100, 30, Pmin=40), generator("B", 300, 10)]
    lines = [line("A", "B", 10, 10, loss_percent=2)]
    tables = make_tables(
        {"A": dips(100, (3, 70), (28, 55)), "B": dips(100)}, units, lines=lines, weights=[300, 65]
    )
    message = why(tables)
    assert "Zone A has more power than it can use, store or send away" in message
    assert "up to 25 MW in 2 hours (most in hour 5 of period 2)" in message
    assert "G1 (50 MW), G2 (40 MW)" in message
    assert "Zone B" not in message


def test_a_surplus_is_not_blamed_on_a_neighbour(why):
    units = [generator("A", 200, 5, Flag_mustrun=1), generator("B", 100, 5, Pmin=60, Flag_RET=1)]
    message = why(make_tables({"A": 100, "B": 40}, units, lines=[line("A", "B", 90, 90, loss_percent=2)]))
    assert "up to 60 MW in 24 hours" in message and "Zone B" not in message


def test_a_store_takes_what_it_can_of_a_surplus(why):
    tables = make_tables(
        {"A": dips(100, (30, 20))}, [generator("A", 100, 5, Pmin=60)], storage=[store("A", 15, 60)]
    )
    assert "by 25 MW in hour 7 of day 2" in why(tables)


def test_a_line_budget_can_be_what_traps_a_surplus(why):
    units = [generator("A", 130, 5, Flag_mustrun=1), generator("B", 100, 10)]
    tables = make_tables({"A": 100, "B": 100}, units, lines=[line("A", "B", 100, 100, invest=1e6)])
    message = why(tables, Inv_bugt_line=1e5)
    assert (
        "up to 20 MW in 24 hours" in message
        and "(Inv_bugt_line) would have to rise from 100,000 to 300,0" in message
    )


def test_both_sides_of_a_conflict_are_given(why):
    # The margin needs the whole unit, and the night cannot take its minimum.
    tables = make_tables({"A": dips(100, (2, 50))}, [generator("A", 100, 5, Pmin=60, Flag_RET=1)])
    message = why(tables, planning_reserve_mode=1, planning_reserve_margin=0)
    assert "by 10 MW in hour 3 of day 1" in message
    assert "The system is 16.7 MW short of its reserve margin." in message


def test_a_whole_unit_floods_the_night(why):
    tables = make_tables({"A": dips(100, (2, 50))}, [generator("A", 200, 5, Pmin=60, invest=1)])
    message = why(tables, planning_reserve_mode=1, planning_reserve_margin=0, inv_dcs_bin=1)
    assert "inv_dcs_bin=0" in message and "by 10 MW in hour 3 of day 1" in message


def test_spinning_reserve_is_short(why):
    tables = make_tables(
        {"A": dips(100, (17, 180))}, [generator("A", 50, 5, Flag_mustrun=1), generator("A", 12, 50)]
    )
    message = why(tables, operation_reserve_mode=1, spin_requirement=0.1)
    assert "Spinning reserve is short by 6 MW in hour 18 of day 1" in message


def test_exports_cannot_be_supplied(why):
    message = why(make_tables({"A": 100}, [generator("A", 50, 5)], net_import_mw=-80))
    assert "Zone A cannot supply its share of net exports (NI), by up to 30 MW in 24 hours" in message


def test_a_unit_cannot_reach_its_minimum(why):
    message = why(make_tables({"A": 100}, [generator("A", 100, 5, Pmin=60, AF=0.45)]))
    assert "Generator G1 has to be in service, but its Pmin is 15 MW above" in message


def test_a_users_constraint_is_blamed_before_the_model(why):
    def add_constraints(model, case):
        model.big_store = pyo.Constraint(expr=200 * model.storage_in_service[case.storage["name"][0]] >= 3000)

    tables = make_tables({"A": 100}, [generator("A", 100, 5)], storage=[store("A", 200, 800, invest=1)])
    assert "Your constraint big_store is below its lower limit by 2,800." in why(tables, add_constraints)


def test_a_users_hourly_constraint_conflicts_with_the_balance(why):
    def add_constraints(model, case):
        model.floor = pyo.Constraint(["G1"], model.hours, rule=lambda m, unit, h: m.output[unit, h] >= 70)

    message = why(make_tables({"A": dips(100, (40, 45))}, [generator("A", 100, 5)]), add_constraints)
    assert "Your constraint floor[G1] is below its lower limit by 25 in hour 17 of day 2." in message


def test_a_search_that_is_cut_short_says_so():
    def stopped(program):
        raise SolveError("Raise time_limit.")

    program, _ = paper_problem(make_tables({"A": 10}, [generator("A", 50, 5, Flag_mustrun=1)]))
    assert explain_infeasibility(program, stopped).endswith("did not finish. Raise time_limit.")
