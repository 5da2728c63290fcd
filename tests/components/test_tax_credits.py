"""Tax credits and the Last year, on paper. Gas costs 50 $/MWh, and wind 60 before any credit."""

import pandas as pd
import pytest
from pytest import approx

from gtep.errors import InfeasibleError, InputError
from gtep.results.audit.rules import audit
from gtep.results.horizon.operating_years import operating_year
from tests.cases import generator, store
from tests.components.policies import PTC, YEAR_HOURS, gas, model_of, of, solve, system, wind

LOAD_MWH = 100 * YEAR_HOURS
method = pytest.mark.parametrize("method", ["decompose", pytest.param("direct", marks=pytest.mark.thorough)])


def per_mwh(results):
    return [own["cost"] / LOAD_MWH for own in results.summary["years"].values()]


def test_an_investment_credit_is_a_negative_cost_and_a_budget_counts_the_cost_before_it():
    summary = solve(system(gas(), wind(ITC=0.3)), Inv_bugt_gen=30 * LOAD_MWH).summary
    costs = {name: usd / LOAD_MWH for name, usd in summary["costs"].items() if usd}
    assert costs == approx(
        {"generator_investment": 30, "investment_tax_credits": -9, "generator_operation": 25}
    )


def test_the_investment_credit_covers_storage_energy_and_charging_that_are_sized_separately():
    sizing = {"Energy cost ($/MWh/yr)": 100, "Charge cost ($/MW/yr)": 500, "ITC": 0.5}
    load_mw, units = {"A": [0] * 20 + [50] * 4}, [generator("A", 10, 0)]
    costs = solve(
        system(*units, load_mw=load_mw, storage=[store("A", 100, 400, invest=1000, **sizing)]),
        alpha_storage_anchor=0,
    ).summary["costs"]
    due = 40 * 1000 + 160 * 100 + 8 * 500
    assert (costs["storage_investment"], costs["investment_tax_credits"]) == approx((due, -due / 2))


@method
def test_a_production_credit_is_earned_on_output_and_not_on_what_is_curtailed(method):
    load_mw = {"A": [100] * 18 + [20] * 6}
    results = solve(system(gas(), wind(mw=400, usd_per_mwh=50, **{PTC: 25}), load_mw=load_mw), method=method)
    assert of(results, "generators", "in_service_mw", "Wind A") == approx([200], rel=1e-5)
    assert results.summary["costs"]["production_tax_credits"] == approx(-25 * 80 * YEAR_HOURS)
    assert results.tables["zone_hours"]["price_per_mwh"].iloc[-1] == approx(-25, abs=1e-3)


def test_energy_that_is_burnt_for_the_production_credit_is_explained():
    unit, battery = wind(mw=400, usd_per_mwh=5, **{PTC: 25}), store("A", 50, 50, efficiency=(0.5, 1))
    warnings = solve(system(gas(), unit, storage=[battery])).summary["warnings"]
    assert any("Energy burnt" in text and "production tax credit can pay" in text for text in warnings)


def test_a_vintage_keeps_the_investment_credit_of_its_own_year():
    unit = wind(ITC=0.5, **{"ITC [2031]": 0.25, "Last credit year": 2031, "Lifetime (years)": 2})
    results = solve(system(gas(), unit, years=range(2030, 2034)), foresight="myopic")
    assert per_mwh(results) == approx([30, 30, 50, 50])
    assert of(results, "vintages", "itc_share", "Wind A") == [0.5, 0.5]


def test_an_investment_credit_that_is_given_only_for_a_later_year_begins_then():
    results = solve(system(gas(), wind(**{"ITC [2031]": 0.5}), years=[2030, 2031]))
    assert per_mwh(results) == approx([50, 30])


@method
def test_only_young_vintages_that_qualify_earn_the_production_credit(method):
    """100 MW are built in each of three years. The first two vintages earn it, for two years each."""
    unit = wind(mw=300, usd_per_mwh=40, **{PTC: 20, "PTC years": 2, "Last credit year": 2031})
    tables = system(gas(), unit, load_mw={"A": 150}, years=range(2030, 2034))
    tables["capacity_targets"] = pd.DataFrame([{"Name": "Pace", "Type": "WindOn", "Max build (MW/yr)": 100}])
    results = solve(tables, method=method)
    assert of(results, "generators", "in_service_mw", "Wind A") == approx([100, 200, 300, 300], abs=1e-2)
    assert of(results, "generators", "ptc_mw", "Wind A") == approx([100, 200, 100, 0], abs=1e-2)
    assert of(results, "generators", "ptc_usd", "Wind A") == approx(
        [-n * 10 * LOAD_MWH for n in (1, 2, 1, 0)], rel=1e-4
    )


@method
def test_nothing_is_built_after_the_last_year_and_what_stands_stays_for_its_life(method):
    unit = wind(usd_per_mwh=55, **{"Cost ($/MW/yr) [2031]": 1e4, "Last year": 2030, "Lifetime (years)": 2})
    tables = system(gas(**{"Cost ($/MWh) [2031]": 70}), unit, years=[2030, 2031, 2032])
    assert per_mwh(solve(tables, method=method)) == approx([55, 55, 70])
    assert per_mwh(solve(tables, method=method, foresight="myopic")) == approx([50, 70, 70])


def test_a_given_plan_earns_its_credits_and_may_not_build_after_the_last_year(tmp_path):
    unit = wind(ITC=0.1, **{PTC: 20, "PTC years": 1, "Last year": 2031})
    model = model_of(system(gas(), unit, years=[2030, 2031, 2032], weights=None))
    plan, day_mwh = tmp_path / "plan.csv", 24 * 50
    plan.write_text("Year,Kind,Name,Capacity (MW)\n2030,generator,Wind A,50\n2031,generator,Wind A,150\n")
    results = model.evaluate(plan)
    assert results.summary["audit"]["passed"]
    assert of(results, "generators", "ptc_mwh", "Wind A") == approx([day_mwh / 2, day_mwh, 0])
    plan.write_text(plan.read_text() + "2032,generator,Wind A,160\n")
    with pytest.raises(InputError, match="builds 10 MW of 'Wind A' in 2032, after its Last year, 2031"):
        model.evaluate(plan)


def test_infeasibility_names_the_last_year():
    tables = system(gas(), wind(**{"Last year": 2030}), years=[2030, 2031])
    tables["capacity_targets"] = pd.DataFrame(
        [{"Name": "Goal", "Type": "WindOn", "Max (MW)": 40, "Max (MW) [2031]": 200, "Min (MW) [2031]": 100}]
    )
    with pytest.raises(InfeasibleError, match="60 MW of Wind A would have to be built after its Last year"):
        solve(tables)


@pytest.mark.parametrize(
    ("changes", "check"),
    [
        ({"last_credit_year": 2020}, "investment tax credits"),
        ({"last_credit_year": 2020}, "output that earns tax credits"),
        ({"ptc_per_mwh": 1.0}, "cost components"),
        ({"last_year": 2020}, "build and retirement decisions"),
    ],
)
@pytest.mark.sampled(every=2)
def test_the_audit_finds_a_credit_that_is_not_due(changes, check):
    year = operating_year(solve(system(gas(), wind(ITC=0.1, **{PTC: 20}), years=[2030])), 2030)
    checks = audit(year.tables | {"generators": year.tables["generators"].assign(**changes)}, year.summary)
    assert check in set(checks["check"][~checks["passed"]])


@pytest.mark.parametrize(("cost_per_mwh", "burns"), [(2.2, True), (2.3, False)])
def test_a_running_cost_keeps_storage_from_burning_credited_energy(cost_per_mwh, burns):
    """Each MWh that is charged loses 0.15, which earns 4.2 $. With its discharge it makes 1.85 MWh."""
    losses = {"Charging efficiency": 0.85, "Discharging efficiency": 1, "Cost ($/MWh)": cost_per_mwh}
    tables = system(wind(mw=400, usd_per_mwh=0.1, **{PTC: 28}), storage=[store("A", 10, 40, **losses)])
    findings = solve(tables).summary["findings"]
    assert ("energy_burnt" in [finding["code"] for finding in findings]) == burns
