"""A user's constraint that a fixed plan cannot meet is reported, and the rest of the year is kept."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pytest import approx

import gtep
from gtep.full_year.plan_failures import full_year_failures
from gtep.results.audit.rules import audit
from tests.cases import POLICIES_OFF, generator, make_tables
from tests.full_year.test_check_and_refine import ONE_DAY, method


def calm_day_model(constraints, more_tables=None, **settings):
    """Wind gives half its size, and nothing on the third of four days."""
    units = [
        generator("A", 200, 10, Name="Gas"),
        generator("A", 500, 0, invest=9000, Type="WindOn", Name="Wind"),
    ]
    wind = {"Wind": np.repeat([0.5, 0.5, 0, 0.5], 24)}
    tables = make_tables({"A": np.full(96, 100)}, units, availability=wind) | (more_tables or {})
    settings = POLICIES_OFF | ONE_DAY | {"add_extreme_days": 0, "gap": 1e-7} | settings
    return gtep.from_tables(tables, **settings).with_constraints(constraints)


def wind_energy(model, case):
    energy_mwh = sum(model.hour_weight[hour] * model.output["Wind", hour] for hour in model.hours)
    model.wind_energy = pyo.Constraint(expr=energy_mwh >= 96 * 40)
    model.gas_stays_on = pyo.Constraint(model.hours, rule=lambda _, hour: model.output["Gas", hour] >= 60)


@method
def test_a_yearly_total_is_missed_by_the_least_amount_and_other_constraints_hold(method):
    results = calm_day_model(wind_energy, method=method).solve(cores=1)
    year = results.full_year
    assert year.summary["status"] == "optimal" and year.summary["audit"]["passed"]
    assert year.summary["objective"] == approx(80 * 9000 + (96 * 100 - 72 * 40) * 10)
    assert audit(year.tables, year.summary)["passed"].all()
    rows = year.tables["user_constraints"]
    assert rows.query("missed > 0")[["value", "lower", "missed"]].to_numpy() == approx(
        np.array([[2880, 3840, 960]])
    )
    assert any("wind_energy is below its lower limit by 960." in text for text in results.summary["warnings"])
    assert full_year_failures(results.summary) == "misses your constraint wind_energy"


@method
def test_an_hourly_constraint_is_missed_only_in_the_hours_that_cannot_meet_it(method):
    def floor(model, case):
        model.floor = pyo.Constraint(model.hours, rule=lambda _, hour: model.output["Wind", hour] >= 40)

    year = calm_day_model(floor, method=method).solve(cores=1).full_year
    assert list(year.tables["user_constraints"]["missed"]) == approx(np.repeat([0, 0, 40, 0], 24))
    assert any("up to 40 in 24 hours" in text for text in year.summary["warnings"])


def test_an_evaluated_plan_may_miss_a_constraint_on_capacity(tmp_path):
    def mandate(model, case):
        model.mandate = pyo.Constraint(expr=500 * model.generator_in_service["Wind"] >= 300)

    (tmp_path / "plan.csv").write_text("Kind,Name,Capacity (MW)\ngenerator,Wind,100\n")
    results = calm_day_model(mandate).evaluate(tmp_path / "plan.csv")
    assert results.summary["objective"] == approx(100 * 9000 + (96 * 100 - 72 * 50) * 10)
    assert results.tables["user_constraints"]["missed"].item() == approx(200)


def test_a_miss_in_one_planning_year_keeps_the_check_of_all():
    def from_2040(model, case):
        if model.year == 2040:
            wind_energy(model, case)

    years = {"planning_years": pd.DataFrame({"Year": [2030, 2040]})}
    results = calm_day_model(from_2040, years).solve(cores=1)
    assert len(results.full_year.tables["operating_years"]) == 2
    assert any("[2040] The plan cannot meet wind_energy" in text for text in results.summary["warnings"])
    assert full_year_failures(results.summary) == "misses your constraint wind_energy"


def test_refining_meets_the_constraint():
    def only_energy(model, case):
        wind_energy(model, case)
        del model.gas_stays_on

    refined = calm_day_model(only_energy, full_year="refine").solve(cores=1).full_year
    assert refined.summary["built_mw"]["generators"] == approx(3840 / 36)
