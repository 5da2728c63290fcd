"""Planning years, targets and storage sizing: optima worked out on paper. A year here is one day."""

import numpy as np
import pytest

from gtep.errors import InputError
from gtep.model.joined_years import year_weights
from gtep.model.size import YearSizes
from gtep.model.vintages import SharesInService
from tests.cases import generator, make_tables, store
from tests.model.pathways import evaluate, least_cost, plan, state, with_horizon

approx = pytest.approx


def by_year(column, years, values):
    return {f"{column} [{year}]": value for year, value in zip(years[1:], values[1:], strict=True)}


def town(years, load_mw, generators, last_length=None, targets=(), **more):
    tables = make_tables({"A": load_mw[0]}, generators, **more)
    tables["zonedata"] = tables["zonedata"].assign(**by_year("Demand (MW)", years, load_mw))
    return with_horizon(tables, years, targets=targets, last_length=last_length)


def new_unit(years, costs, size_mw=1000, **columns):
    columns |= by_year("Cost ($/MW/yr)", years, costs)
    return generator("A", size_mw, 0, invest=costs[0], **{"Name": "New"} | columns)


def lasting(years):
    return {"Lifetime (years)": years}


def shares(*by_planning_year):
    return [SharesInService(np.array(own), np.zeros(0), np.zeros(0)) for own in by_planning_year]


def test_periods_of_unequal_length_are_discounted_year_by_year():
    years = [2030, 2031, 2034]
    tables = town(years, [100, 150, 150], [new_unit(years, [1000, 800, 500])], last_length=2)
    stated, weights = state(tables, discount_rate=0.25), [1, 0.8 + 0.64 + 0.512, 0.4096 + 0.32768]
    assert year_weights(stated.horizon, stated.settings) == approx(weights)
    planned = plan(tables, discount_rate=0.25)
    # Each vintage pays the cost of the year in which it was built, however cheap later ones are.
    assert planned.column("generators", "investment_usd") == approx([100_000, 140_000, 140_000])
    assert planned.objective == approx(np.dot(weights, [100_000, 140_000, 140_000]))
    assert planned.column("generators", "built_mw") == approx([100, 50, 0])
    vintages = planned.years[-1].tables["vintages"][["vintage", "in_service", "cost_per_unit_yr"]]
    assert vintages.to_numpy() == approx(np.array([[2030, 100, 1000], [2031, 50, 800]]))


@pytest.mark.parametrize(
    ("lifetime", "built_mw", "cost_per_mw"),
    [
        (5, [100, 100, 100], [1000, 800, 500]),
        (6, [100, 0, 100], [1000, 1000, 500]),  # Ends in 2036, but serves and pays for all of its period.
        (11, [100, 0, 0], [1000, 1000, 1000]),
    ],
)
def test_a_site_is_rebuilt_when_its_lifetime_ends(lifetime, built_mw, cost_per_mw):
    years = [2030, 2035, 2040]
    planned = plan(town(years, [100] * 3, [new_unit(years, [1000, 800, 500], 100, **lasting(lifetime))]))
    assert planned.column("generators", "built_mw") == approx(built_mw)
    assert planned.column("generators", "end_of_life_mw") == approx([0, *built_mw[1:]])
    assert planned.objective == approx(5 * 100 * sum(cost_per_mw))


def test_what_was_just_built_cannot_be_retired_and_goes_on_paying():
    years = [2030, 2031, 2032]
    planned = plan(town(years, [100, 10, 10], [new_unit(years, [1000, 1, 1], FOM=70, **lasting(2))]))
    assert planned.column("generators", "in_service_mw") == approx([100, 100, 10])
    assert planned.objective == approx(2 * 107_000 + 710)


def test_a_unit_retires_for_good():
    years, old = [2030, 2031, 2032], generator("A", 100, 0, FOM=600, Flag_RET=1)
    planned = plan(town(years, [100, 20, 60], [old, new_unit(years, [1500] * 3)]))
    # Keeping 40 MW idle for a year costs 1,200 a MW until 2032, which beats building for 1,500.
    assert planned.column("generators", "in_service_mw") == approx([100, 60, 60])
    assert planned.column("generators", "retired_early_mw") == approx([0, 40, 0])
    assert planned.objective == approx(600 * 220)


@pytest.mark.parametrize(("formulation", "new_mw"), [("corrected", [150, 150, 150]), ("hope", [50, 50, 90])])
def test_units_out_of_service_give_no_firm_capacity(formulation, new_mw):
    """HOPE goes on counting a unit that retires early, but not beyond its Retirement year."""
    years = [2030, 2035, 2040]
    old = generator("A", 100, 0, FOM=9000, Flag_RET=1, **{"Retirement year": 2040})
    late = generator("A", 60, 0, Name="Late", **{"First year": 2036})
    tables = town(years, [50] * 3, [old, late, new_unit(years, [1000] * 3)])
    planned = plan(tables, planning_reserve_mode=1, planning_reserve_margin=2, formulation=formulation)
    assert planned.column("generators", "in_service_mw", "New") == approx(new_mw)
    assert planned.column("generators", "built_mw", "Late") == approx([0, 0, 60])
    assert planned.column("generators", "retired_mw", "Late") == approx([0, 0, 0])


def test_retirement_by_age_is_told_from_retirement_by_choice():
    years, old = [2030, 2035], generator("A", 100, 0, FOM=100, Flag_RET=1, **{"Retirement year": 2033})
    planned = plan(town(years, [70, 70], [old, new_unit(years, [1000] * 2)]))
    assert planned.column("generators", "retired_early_mw") == approx([30, 0])
    assert planned.column("generators", "retired_by_age_mw") == approx([0, 70])


def test_a_myopic_plan_builds_what_it_will_regret():
    years = [2030, 2031]
    gas = new_unit(years, [1000] * 2, Name="Gas", **{"Cost ($/MWh) [2031]": 100})
    wind = new_unit(years, [1500] * 2, Name="Wind", **{"Cost ($/MWh) [2031]": 0})
    tables = town(years, [1, 1], [gas, wind])
    assert least_cost(tables) == approx(3000)
    assert least_cost(tables, foresight="myopic") == approx(1000 + 2500)


def test_a_myopic_plan_retires_nothing_for_nothing():
    years = [2030, 2031]
    units = [generator("A", 100, 10), generator("A", 100, 20, Flag_RET=1), new_unit(years, [9000] * 2)]
    planned = plan(town(years, [50, 150], units), foresight="myopic", method="decompose", gap=1e-6)
    assert planned.objective == approx(24 * (150 * 10 + 50 * 20))


@pytest.mark.parametrize("foresight", ["perfect", "myopic"])
def test_prices_are_in_their_own_years_money(foresight):
    years = [2030, 2033, 2040]
    unit = generator("A", 200, 20, **by_year("Cost ($/MWh)", years, [20, 30, 55]))
    planned = plan(town(years, [100] * 3, [unit]), discount_rate=0.1, foresight=foresight)
    assert planned.column("zone_hours", "price_per_mwh") == approx([20, 30, 55])


def test_a_budget_limits_each_years_new_vintage():
    years = [2030, 2031]
    tables = town(years, [100, 100], [generator("A", 100, 100), new_unit(years, [1000, 500])])
    planned = plan(tables, Inv_bugt_gen=30_000)
    assert planned.column("generators", "built_mw", "New") == approx([30, 60])
    assert planned.column("budgets", "spent_usd") == approx([30_000, 30_000])
    assert planned.column("budgets", "price_per_usd") == approx([2 * 1400 / 1000, 1900 / 500])


def test_whole_steps_are_built_in_each_year():
    years = [2030, 2031, 2032]
    unit = new_unit(years, [1000] * 3, 200, **lasting(2), **{"Build step (MW)": 40})
    planned = plan(town(years, [50, 130, 70], [unit]), inv_dcs_bin=1)
    assert planned.column("generators", "built_mw") == approx([80, 80, 0])


def test_max_build_is_for_each_year_of_a_period_and_makes_building_start_early():
    years, pace = [2030, 2032], {"Name": "Pace", "Type": "WindOn", "Max build (MW/yr)": 20}
    units = [generator("A", 200, 1000), new_unit(years, [1000] * 2, Type="WindOn")]
    planned = plan(town(years, [10, 90], units, last_length=3, targets=[pace]))
    assert planned.column("generators", "built_mw", "New") == approx([30, 60])
    # One more MW in 2032 saves two idle years, which is 2,000 over its three.
    assert planned.column("capacity_targets", "max_build_price_per_mw_yr") == approx([0, 2000 / 3])


def test_targets_count_generators_and_stores_in_their_place_and_have_prices():
    units = [
        generator("A", 100, 100),
        generator("A", 5, 0, Type="WindOn"),
        generator("B", 9, 0, Type="WindOn"),
    ]
    units.append(generator("A", 500, 0, invest=1000, Type="WindOn"))
    stores = [store("A", 4, 4), store("A", 50, 50, invest=300), store("B", 50, 50, invest=1)]
    targets = [
        {"Name": "Wind", "Type": "WindOn", "Zone": "A", "Max (MW)": 30},
        {"Name": "Clean", "Type": "WindOn+Battery", "State": "X", "Min (MW)": 54},
    ]
    tables = make_tables({"A": 100, "B": 9}, units, storage=stores, states={"A": "X", "B": "Y"})
    planned = plan(with_horizon(tables, targets=targets))
    assert planned.objective == approx(25 * 1000 + 20 * 300 + 70 * 2400)
    table = planned.years[0].tables["capacity_targets"]
    assert list(table["in_service_mw"]) == approx([30, 54])
    assert list(table["max_price_per_mw_yr"]) == approx([1400 + 300, np.nan], nan_ok=True)
    assert list(table["min_price_per_mw_yr"]) == approx([np.nan, 300], nan_ok=True)


@pytest.mark.parametrize(
    ("limits", "power_mw", "energy_mwh"),
    [({}, 60, 240), ({"Min duration (h)": 5}, 60, 300), ({"Max duration (h)": 2}, 120, 240)],
)
def test_a_store_is_sized_in_power_energy_and_charging(limits, power_mw, energy_mwh):
    sizing = {"Energy cost ($/MWh/yr)": 7, "Charge cost ($/MW/yr)": 30} | limits
    stores = [store("A", 500, 5000, invest=100, rate=(0.5, 1), **sizing)]
    planned = plan(make_tables({"A": [0] * 20 + [80] * 4}, [generator("A", 20, 0)], storage=stores))
    sizes = planned.years[0].tables["storage"][["in_service_mw", "in_service_mwh", "in_service_charge_mw"]]
    assert list(sizes.iloc[0]) == approx([power_mw, energy_mwh, 12])
    assert planned.objective == approx(100 * power_mw + 7 * energy_mwh + 30 * 12)
    assert planned.column("budgets", "spent_usd") == [0]
    assert planned.years[0].tables["budgets"]["spent_usd"][2] == approx(planned.objective)


def test_a_given_plan_is_costed_by_vintage_and_not_held_to_targets_or_budgets():
    years, cap = [2030, 2031, 2032], {"Name": "Cap", "Type": "NGCT", "Max (MW)": 60}
    tables = town(years, [10] * 3, [new_unit(years, [1000, 800, 500], 100, **lasting(2))], targets=[cap])
    planned = evaluate(tables, shares([0.5], [0.8], [0.4]), Inv_bugt_gen=1)
    assert planned.column("generators", "investment_usd") == approx([50_000, 74_000, 29_000])
    assert planned.column("generators", "built_mw") == approx([50, 30, 10])
    assert planned.column("capacity_targets", "missed_mw") == approx([0, 20, 0])
    assert np.isnan(planned.column("capacity_targets", "max_price_per_mw_yr")).all()

    with pytest.raises(InputError, match="'New' 20 MW in 2032, when 30 MW from earlier years are still"):
        evaluate(tables, shares([0.5], [0.8], [0.2]))


def test_rounding_in_a_plan_is_no_build_and_no_fault():
    years = [2030, 2031, 2032]
    tables = town(years, [10] * 3, [new_unit(years, [1000] * 3, 100)])
    planned = evaluate(tables, shares([0.5], [0.5 + 1e-9], [0.5 - 1e-9]))
    assert planned.column("generators", "built_mw") == [50, 0, 0]
    assert list(planned.years[-1].tables["vintages"]["vintage"]) == [2030]


def test_only_rows_that_can_bind_tie_the_years_together():
    years = [2030, 2035, 2040]
    units = [generator("A", 100, 0), new_unit(years, [9] * 3, Name="Brief", **lasting(5))]
    units.append(new_unit(years, [9] * 3, Name="Late", **{"First year": 2035}))
    blocks = state(town(years, [1] * 3, units)).program.constraints
    assert {
        name: block.labels for name, block in blocks.items() if "_built" in name or "retired" in name
    } == {"generator_built [2040]": ("Late",)}


def test_a_myopic_horizon_needs_less_memory_as_it_solves_one_year_at_a_time():
    tables = town([2030, 2035, 2040], [1] * 3, [generator("A", 100, 0)])
    perfect, myopic = (YearSizes.of(*state(tables, foresight=how)[:3]) for how in ("perfect", "myopic"))
    assert perfect.each == myopic.each == [72] * 3
    assert (perfect.whole_bytes, myopic.whole_bytes) == (216 * 220, 72 * 220 + 144 * 80)
