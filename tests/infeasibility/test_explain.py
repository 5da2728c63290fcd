"""Infeasible cases, and what a planner is told about each."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from gtep.case.load import case_from_tables
from gtep.case.operating_years.make_horizon import make_horizon
from gtep.case.read.settings_files import make_settings
from gtep.errors import InfeasibleError, SolveError
from gtep.infeasibility.explain import explain_infeasibility, solve_or_explain
from gtep.model.joined_years import build_horizon
from gtep.model.user_constraints import add_user_constraints
from gtep.periods.select import select_horizon_periods
from tests.cases import POLICIES_OFF, generator, line, make_tables, store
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


def test_a_capacity_factor_is_below_what_must_run(why):
    unit = generator("A", 100, 5, Pmin=60, **{"Max capacity factor": 0.5})
    assert "G1 has to produce 240 MWh a year more than its Max capacity" in why(
        make_tables({"A": 100}, [unit])
    )


def test_a_store_that_cannot_charge_leaks_below_its_anchor(why):
    cell = store("A", 10, 100, rate=(0, 1), Name="Cell", **{"Self discharge": 0.01})
    message = why(make_tables({"A": 10}, [generator("A", 50, 5)], storage=[cell], weights=[365]))
    assert "Storage unit Cell cannot make up its Self discharge" in message
    assert f"below its anchor by {50 - 50 * 0.99**24:.3g} MWh in hour 24" in message


def test_commitment_can_be_what_leaves_reserve_short(why):
    tables = make_tables({"A": dips(80, (6, 20))}, [generator("A", 100, 5, Pmin=80, Flag_UC=1)])
    message = why(tables, commitment=1, operation_reserve_mode=1, spin_requirement=0.5, VOLL=1)
    assert "Spinning reserve is short by" in message and "stay online below its Pmin" in message


def test_a_loop_can_be_what_traps_a_surplus(why):
    lines = [line("A", "B", 10, 10, X=0.1), line("A", "B", 100, 100, X=0.1)]
    tables = make_tables({"A": 0, "B": 50}, [generator("A", 50, 5, Flag_mustrun=1)], lines=lines)
    message = why(tables, power_flow="dc")
    assert "up to 30 MW in 24 hours" in message and "Line L2 would have to carry other than DC" in message


def why_not(tables, **settings):
    case, settings = case_from_tables(tables), make_settings(POLICIES_OFF | settings)
    program = build_horizon(make_horizon(case, settings), select_horizon_periods(case, settings), settings)
    with pytest.raises(InfeasibleError) as failure:
        solve_or_explain(program, settings)
    return str(failure.value)


def with_target(tables, years=(2030, 2035), **columns):
    target = {"Name": "Gas", "Type": "NGCT"} | columns
    return tables | {
        "capacity_targets": pd.DataFrame([target]),
        "planning_years": pd.DataFrame({"Year": years}),
    }


def test_a_surplus_is_placed_in_its_year_and_future():
    tables = make_tables({"A": dips(100, (30, 50))}, [generator("A", 100, 5, Pmin=40)])
    tables["zonedata"]["Demand (MW) [2035, slump]"] = 60
    tables["planning_years"] = pd.DataFrame({"Year": [2030, 2035]})
    tables["futures"] = pd.DataFrame({"Name": ["boom", "slump"], "Probability": 0.5})
    (miss,) = why_not(tables, risk_weight=0.5).splitlines()[1:]
    assert (
        miss.startswith("  - In 2035, slump: Zone A has more power") and "by 10 MW in hour 7 of day 2" in miss
    )
    assert "G1 (40 MW)" in miss


def test_targets_name_the_limits_that_stand_in_their_way():
    units = [generator("A", 100, 5), generator("A", 100, 5, invest=1)]
    tables = make_tables({"A": 10}, units)
    assert "In 2030; 2035: Capacity target Gas is 50 MW short of its Min with every" in why_not(
        with_target(tables, **{"Min (MW)": 250})
    )
    assert "Gas is 20 MW above its Max with only what cannot" in why_not(
        with_target(tables, **{"Max (MW)": 80})
    )

    tables["futures"] = pd.DataFrame({"Name": ["boom", "slump"], "Probability": 0.5})
    message = why_not(with_target(tables, **{"Min (MW)": 160, "Max build (MW/yr)": 10}))
    assert "In 2030: Capacity target Gas is 10 MW short of its Min." in message
    assert "In 2030: Capacity target Gas would have to build 10 MW more than its Max build." in message

    cell = store("A", 100, 100, invest=1, Name="Cell", **{"Energy cost ($/MWh/yr)": 1, "Min duration (h)": 2})
    tables = with_target(
        make_tables({"A": 10}, units, storage=[cell]), [2030], Type="Battery", **{"Min (MW)": 60}
    )
    assert "Storage unit Cell would be 20 MWh short of its Min duration." in why_not(tables)


def test_a_myopic_plan_is_told_what_it_built_too_much_of():
    units = [generator("A", 100, 90, Type="Oil"), generator("A", 100, 5, invest=1)]
    tables = with_target(make_tables({"A": 80}, units), **{"Max (MW)": 100, "Max (MW) [2035]": 30})
    message = why_not(tables, foresight="myopic")
    assert "In 2035: Capacity target Gas is 50 MW above its Max." in message
    assert "50 MW of G2 would have to go before the end of its Lifetime" in message
    assert "foresight=perfect" in message
