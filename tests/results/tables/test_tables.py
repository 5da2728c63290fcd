"""Result tables of cases that can be worked out on paper."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from gtep.case.load import case_from_tables
from gtep.case.read.settings_files import make_settings
from gtep.findings import Finding
from gtep.model.user_constraints import add_user_constraints
from gtep.model.vintages import SharesInService
from gtep.results.arrays import hourly
from gtep.results.collect import collect_results
from tests.cases import POLICIES_OFF, generator, line, make_tables, store
from tests.results.runs import EXACT, random_results, results_of, solve_case, solve_tables

HALF_DAYS = np.repeat([0.0, 1.0], 12)


def wind(zone, capacity_mw, cost_per_mwh=0, **columns):
    return generator(zone, capacity_mw, cost_per_mwh, Type="WindOn", Flag_thermal=0, Flag_VRE=1, **columns)


def test_prices_are_per_megawatt_hour_and_yearly_sums_are_weighted():
    tables = make_tables(
        {"A": np.repeat([50, 150], 24)},
        [generator("A", 100, 10, EF=1), generator("A", 100, 40)],
        weights=[300, 65],
    )
    results = results_of(tables, external_rep_day=1)

    cheap_mwh, dear_mwh = 24 * (300 * 50 + 65 * 100), 24 * 65 * 50
    assert hourly(results.tables, "zone_hours", "price_per_mwh")[0] == approx(np.repeat([10, 40], 24))
    assert list(results.tables["generators"]["energy_mwh"]) == approx([cheap_mwh, dear_mwh])
    assert results.tables["zones"]["mean_price_per_mwh"][0] == approx((15000 * 10 + 9750 * 40) / 24750)
    assert results.summary["emissions_tons"] == approx(cheap_mwh)
    assert results.summary["costs"]["generator_operation"] == approx(10 * cheap_mwh + 40 * dear_mwh)
    assert results.summary["warnings"] == []


def test_curtailment_is_unused_wind_and_not_idle_thermal_capacity():
    results = results_of(make_tables({"A": 60}, [wind("A", 100), generator("A", 100, 10)]))
    assert results.summary["curtailed_mwh"] == approx(40 * 24)


def test_rps_price_and_trades():
    tables = make_tables(
        {"A": 100, "B": 100},
        [generator("A", 100, 10), generator("B", 100, 10), wind("B", 100, 35)],
        states={"A": "X", "B": "Y"},
        rps=[("X", "Y", 0.2), ("Y", "X", 0.3)],
    )
    results = results_of(tables, clean_energy_policy=1)

    rps = results.tables["rps"]
    assert list(rps["price_per_mwh"]) == approx([25, 25])
    assert list(rps["earned_mwh"]) == approx([0, 1200])
    trades = results.tables["credit_trades"].set_index(["seller", "buyer"])["credits_mwh"]
    assert trades.to_dict() == approx({("X", "Y"): 0, ("Y", "X"): 480})
    assert results.summary["rps_attainment"] == 1


def test_credits_that_only_run_in_a_circle_are_not_reported_as_trades():
    tables = make_tables(
        {"A": 100, "B": 100},
        [wind("A", 100), wind("B", 100)],
        states={"A": "X", "B": "Y"},
        rps=[("X", "Y", 0.5), ("Y", "X", 0.5)],
    )
    stages = solve_tables(tables, clean_energy_policy=1)
    stages.program.variables["credits_sold"].of(stages.solution.values)[:] = 700
    assert list(collect_results(*stages).tables["credit_trades"]["credits_mwh"]) == [0, 0]


@pytest.mark.parametrize("penalty", [0, 40, 1e13])
def test_an_rps_shortfall_is_priced_at_the_users_penalty(penalty):
    tables = make_tables({"A": 100}, [generator("A", 100, 10), wind("A", 10)], rps=[("S", "S", 0.5)])
    results = results_of(tables, clean_energy_policy=1, PT_RPS=penalty)

    summary = results.summary
    assert results.tables["rps"]["price_per_mwh"][0] == penalty
    assert (summary["rps_shortfall_mwh"], summary["rps_attainment"]) == approx((960, 0.2))
    assert (summary["penalties"], summary["cost_without_penalties"]) == approx((960 * penalty, 21600))
    assert summary["warnings"][0].startswith("RPS shortfall: S 960 MWh")


def test_allowances_follow_the_emissions_of_thermal_units():
    units = [
        generator("A", 20, 5, EF=0.5),
        generator("A", 100, 10, EF=1),
        generator("A", 100, 40),
        generator("A", 10, 1, EF=2, Flag_thermal=0),
    ]
    results = results_of(make_tables({"A": 100}, units, carbon={"S": 960}), carbon_policy=2)

    carbon = results.tables["carbon"].iloc[0]
    assert (carbon["price_per_t"], carbon["covered_t"], carbon["emissions_t"]) == approx((30, 960, 1440))
    assert list(results.tables["generators"]["allowances_t"]) == approx([240, 720, 0, 0])


def test_excess_emissions_warn_and_are_priced_at_the_penalty():
    tables = make_tables({"A": 100}, [generator("A", 100, 10, EF=1, Flag_mustrun=1)], carbon={"S": 2000})
    results = results_of(tables, carbon_policy=1)
    assert results.tables["carbon"]["price_per_t"][0] == 1e13
    assert results.summary["warnings"][0].startswith("Carbon limit exceeded: S 400 t")


def test_adequacy_and_budget_prices():
    units = [
        generator("A", 100, 10),
        generator("A", 100, 90, invest=500, CC=0.5),
        wind("A", 50, invest=120, CC=0),
    ]
    settings = {"planning_reserve_mode": 1, "planning_reserve_margin": 0.1, "Inv_bugt_gen": 11200}
    tables = results_of(make_tables({"A": 100}, units), **settings).tables

    # The margin takes $10,000 of the budget. Each further dollar buys wind that saves two.
    assert tables["budgets"].iloc[0].to_dict() == approx(
        {"kind": "generator", "budget_usd": 11200, "spent_usd": 11200, "price_per_usd": 1}
    )
    assert tables["adequacy"].iloc[0].to_dict() == approx(
        {"area": "system", "required_mw": 110, "firm_mw": 110, "price_per_mw_yr": 2000}
    )


def test_reserve_is_priced_for_one_hour():
    tables = make_tables(
        {"A": 100}, [generator("A", 100, 10), generator("A", 50, 90, invest=8760)], weights=[365]
    )
    reserve = results_of(tables, external_rep_day=1, operation_reserve_mode=1, spin_requirement=0.1).tables[
        "reserve"
    ]
    assert reserve["generator_mw"].to_numpy() == approx(10)
    assert reserve["price_per_mwh"].mean() == approx(1)


def test_a_users_constraint_gets_its_shadow_price():
    def at_least_half_built(model, case):
        import pyomo.environ as pyo

        model.floor = pyo.Constraint(expr=100 * model.generator_in_service["G2"] >= 50)

    case = case_from_tables(
        make_tables({"A": 50}, [generator("A", 100, 10), generator("A", 100, 90, invest=700)])
    )
    stages = solve_case(
        case,
        make_settings(POLICIES_OFF | EXACT),
        extend=lambda program, case: add_user_constraints(program, case, at_least_half_built),
    )
    tables = collect_results(*stages).tables
    row = tables["user_constraints"].iloc[0]
    assert (row["constraint"], row["value"], row["shadow_price"]) == ("floor", approx(50), approx(700))
    assert tables["candidates"]["other_per_mw_yr"][0] == approx(700)


def test_hours_that_a_users_constraint_skips_have_no_row():
    def cap_first_hours(model, case):
        import pyomo.environ as pyo

        model.cap = pyo.Constraint(
            ["G1", "G2"],
            [1, 2],
            rule=lambda model, name, hour: (
                pyo.Constraint.Skip if (name, hour) == ("G2", 2) else model.output[name, hour] <= 40
            ),
        )

    case = case_from_tables(make_tables({"A": 50}, [generator("A", 100, 10), generator("A", 100, 30)]))
    stages = solve_case(
        case,
        make_settings(POLICIES_OFF | EXACT),
        extend=lambda program, case: add_user_constraints(program, case, cap_first_hours),
    )
    rows = collect_results(*stages).tables["user_constraints"].set_index(["label", "hour"])
    assert rows["shadow_price"].to_dict() == approx({("G1", 1): -20, ("G1", 2): -20, ("G2", 1): 0})


def test_a_plan_without_duals_has_no_prices_but_all_else():
    tables = make_tables({"A": 50}, [generator("A", 100, 10, invest=5)])
    results = results_of(tables, inv_dcs_bin=1, write_shadow_prices=0, planning_reserve_mode=1)
    assert not results.summary["has_prices"]
    assert results.tables["zone_hours"]["price_per_mwh"].isna().all()
    assert results.tables["adequacy"]["price_per_mw_yr"].isna().all()
    assert results.summary["built_mw"]["generators"] == 100


def test_unserved_energy_is_the_first_warning_and_says_where_and_when():
    load_mw = np.full(48, 80.0)
    load_mw[[41, 42]] = 110, 130
    stages = solve_tables(make_tables({"North": load_mw}, [generator("North", 100, 10)]))
    first, *others = collect_results(*stages, findings=[Finding.saying("read", "From the reader.")]).summary[
        "warnings"
    ]
    assert all(part in first for part in ("40 MWh", "in 2 h", "North", "30 MW, in hour 19 of 2 January"))
    assert others == ["From the reader."]


def test_energy_burnt_in_storage_is_a_warning():
    battery = store("A", 100, 100, efficiency=(0.8, 1))
    results = results_of(make_tables({"A": 95}, [generator("A", 100, 0, Flag_mustrun=1)], storage=[battery]))
    assert "charging and discharging in the same hour" in results.summary["warnings"][0]


def test_energy_burnt_in_lines_is_a_warning():
    units = [generator("A", 100, 0, Flag_mustrun=1), generator("B", 10, 0, Flag_mustrun=1)]
    tables = make_tables({"A": 99, "B": 9}, units, lines=[line("A", "B", 50, 50, loss_percent=10)])
    assert (
        "48 MWh a year is lost by line losses"
        in results_of(tables, transmission_loss=1).summary["warnings"][0]
    )


@pytest.mark.parametrize(("bound_share", "told"), [(0.9, "up to 10% more"), (-np.inf, "no proven bound")])
def test_a_gap_that_was_not_met_is_a_warning(bound_share, told):
    stages = solve_tables(make_tables({"A": 50}, [generator("A", 100, 10)]))
    stopped = replace(
        stages.solution, status="time_limit", lower_bound=bound_share * stages.solution.objective
    )
    summary = collect_results(*stages._replace(solution=stopped)).summary
    assert told in summary["warnings"][0]
    assert json.loads(json.dumps(summary, allow_nan=False)) == summary


def test_a_fixed_plan_that_misses_its_margin_and_budget_warns_but_passes_the_audit():
    tables = make_tables({"A": 100}, [generator("A", 100, 10), generator("A", 100, 90, invest=500)])
    plan = SharesInService(np.array([1, 0.05]), np.zeros(0), np.zeros(0))
    settings = {
        "planning_reserve_mode": 2,
        "planning_reserve_margin": 0.2,
        "Inv_bugt_gen": 2000,
        "inv_dcs_bin": 1,
    }
    summary = results_of(tables, plan, **settings).summary
    assert summary["audit"]["passed"]
    assert summary["warnings"] == [
        "The plan is short of its planning reserve margin: A 15 MW.",
        "The plan is $500 a year over its generator budget.",
    ]


def test_merged_output_goes_to_the_unit_that_was_available():
    tables = make_tables(
        {"A": 20 + 40 * HALF_DAYS},
        [generator("A", 100, 10, EF=1), generator("A", 100, 10, EF=0.5), generator("A", 100, 99, invest=1)],
        availability={"G1": HALF_DAYS, "G2": 1 - HALF_DAYS},
    )
    results = results_of(tables, resource_aggregation=1)

    units = results.tables["units"]
    assert len(results.tables["generators"]) == 2
    assert list(units["energy_mwh"]) == approx([720, 240, 0])
    # The model emits 0.75 t/MWh of 960 MWh, shared 720 to 120 by the units' own factors.
    assert list(units["emissions_t"]) == approx([720 * 6 / 7, 720 / 7, 0])


def test_merged_units_retire_in_proportion():
    units = [generator("A", mw, 10, Flag_RET=1, FOM=5) for mw in (100, 300)]
    results = results_of(make_tables({"A": 100}, units), resource_aggregation=1)
    assert list(results.tables["units"]["retired_mw"]) == approx([75, 225])


def test_unbuilt_candidates_earn_what_they_would_at_these_prices():
    tables = make_tables(
        {"A": 50 + 100 * HALF_DAYS, "B": 10},
        [
            generator("A", 100, 10),
            generator("A", 100, 50),
            generator("B", 100, 20),
            generator("A", 40, 30, invest=1000, Pmin=10),
        ],
        storage=[store("A", 10, 40, invest=1000, efficiency=(0.8, 1))],
        lines=[line("A", "B", 5, 10, invest=1e5)],
    )
    candidates = results_of(tables).tables["candidates"].set_index("kind")
    assert candidates["built_mw"].sum() == 0
    assert candidates["revenue_per_mw_yr"].to_dict() == approx(
        {"generator": 12 * 20 - 12 * 20 / 4, "storage": 4 * 50 - 5 * 10, "line": 12 * 30 + 12 * 10 / 2}
    )
    assert candidates["cost_per_mw_yr"].to_dict() == approx({"generator": 1000, "storage": 1000, "line": 1e4})


@pytest.mark.parametrize("seed", [seed for seed in range(20) if seed // 2 % 2 == 0])
def test_candidates_of_a_relaxed_plan_are_built_as_far_as_they_pay(seed):
    candidates = random_results(seed, transmission_expansion=1).tables["candidates"]
    share = candidates["built_mw"] / candidates["capacity_mw"]
    margin = candidates["profit_per_mw_yr"] / candidates["cost_per_mw_yr"]
    assert len(margin) and margin.notna().all()
    assert (margin[share > 1e-6] > -1e-5).all()
    assert (margin[share < 1 - 1e-6] < 1e-5).all()


@pytest.mark.parametrize("seed", [4, 9])
def test_chronological_linkage_gives_a_level_for_every_real_hour(seed):
    tables = random_results(seed, flexible_demand=1).tables
    days = len(tables["calendar"])
    assert len(tables["storage_year"]) == len(tables["storage"]) * days * 24 > 0
    assert len(tables["demand_response_year"]) == len(tables["demand_response"]) * days * 24 > 0
    mean_mwh = np.average(
        hourly(tables, "storage_hours", "level_mwh"), axis=1, weights=tables["hours"]["weight_hours"]
    )
    assert tables["storage_year"].groupby("name")["level_mwh"].mean().to_numpy() == approx(mean_mwh)
