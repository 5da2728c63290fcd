"""Plans through years and futures: checked, refined, evaluated, and set against each future's own."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gtep
from gtep.case.operating_years.make_horizon import make_horizon
from gtep.full_year.dispatch import dispatch_horizon, every_hour
from gtep.full_year.fixed_plan import read_plan
from gtep.solve.resources import Resources
from tests.cases import WHOLE_YEAR_SEASON, generator, make_tables, store
from tests.horizons import SETTINGS, WEIGHTS, cost_of, horizon_tables, with_both, with_futures, with_years


def plan_file(folder, *rows, header="Year,Kind,Name,Capacity (MW)"):
    (folder / "plan.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    return folder / "plan.csv"


def horizon_of(model):
    return make_horizon(model.case, model.settings)


def clustered(full_year):
    """Two days of half load stand for a third of full load too."""
    load_mw = np.repeat([50.0, 100.0, 50.0], 24)
    tables = horizon_tables(
        {2032: 150, "2032, boom": 200},
        futures={"calm": 0.75, "boom": 0.25},
        years=[2030, 2032],
        load_mw=load_mw,
    )
    days = {"endogenous_rep_day": 1, "time_periods": WHOLE_YEAR_SEASON, "representative_days_per_period": 1}
    return gtep.from_tables(tables, **SETTINGS, **days, full_year=full_year)


def three_days(plant_mw, peak_mw):
    return cost_of(plant_mw, peak_mw) + 2 * (cost_of(plant_mw, peak_mw / 2) - 1000 * plant_mw)


def present_value(first_mw, second_mw):
    later = 0.75 * three_days(second_mw, 150) + 0.25 * three_days(second_mw, 200)
    return WEIGHTS[2030] * three_days(first_mw, 100) + WEIGHTS[2032] * later


def test_the_check_runs_every_operating_year():
    results = clustered("check").solve(cores=1)
    year = results.full_year.summary
    assert [year["objective"], year["lower_bound"]] == approx([present_value(50, 100)] * 2)
    assert year["reliability"]["loss_of_load_days"] == 1 and year["audit"]["passed"]
    assert "reliability" not in results.summary
    boom = gtep.operating_year(results, 2032, "boom").full_year.tables["comparison"].set_index("measure")
    assert boom.loc["Unserved energy", ["clustered", "full_year"]].tolist() == approx([0, 2400], abs=1e-3)
    assert results.full_year.tables["horizon_comparison"]["full_year"][0] == approx(year["objective"])


def test_refinement_optimises_the_whole_horizon():
    refined = clustered("refine").solve(cores=1).full_year
    assert refined.summary["objective"] == approx(present_value(100, 150))
    changes = refined.tables["plan_changes"].query("future == 'calm'")
    assert changes[["year", "clustered_mw", "refined_mw"]].to_numpy() == approx(
        np.array([[2030, 50, 100], [2032, 100, 150]])
    )


def test_a_stop_or_the_time_limit_holds_across_the_operating_years(monkeypatch):
    model, limits = with_both(time_limit=1000), []
    horizon = horizon_of(model)

    def take_400_seconds(horizon, n, periods, settings, *others):
        limits.append(settings.time_limit)
        return gtep.Results({"objective": 0, "settings": {}, "warnings": ["Short."] * (n == 1)}, {})

    monkeypatch.setattr("gtep.full_year.dispatch.dispatch_year", take_400_seconds)
    monkeypatch.setattr(
        "gtep.solve.runtime.time_limit.Clock.elapsed_s", property(lambda _: 400.0 * len(limits))
    )
    given = horizon, every_hour(horizon), model.settings, []
    with pytest.raises(gtep.SolveError, match=r"after 3 of 4.*Those showed: \[2030, boom\] Short"):
        dispatch_horizon(*given, Resources())
    assert limits == [1000, 600, 200]
    with pytest.raises(gtep.SolveError, match="after 1 of 4"):
        dispatch_horizon(*given, Resources(should_stop=lambda: True))


def test_a_saved_pathway_costs_what_it_did(tmp_path):
    model = with_years()
    gtep.save_results(model.solve(cores=1), tmp_path, report=False)
    for form in (tmp_path, tmp_path / "output/plan.csv"):
        summary = model.evaluate(form, cores=1).summary
        assert summary["objective"] == approx(
            WEIGHTS[2030] * cost_of(100, 100) + WEIGHTS[2032] * cost_of(150, 150)
        )
        assert summary["audit"]["passed"]


def test_a_one_year_plan_runs_through_futures(tmp_path):
    """With this aversion to risk, the boom counts for 62.5%."""
    plan = plan_file(tmp_path, "generator,Plant,120", header="Kind,Name,Capacity (MW)")
    summary = with_futures(risk_weight=0.5, risk_level=0.75).evaluate(plan, cores=1).summary
    objective = 0.375 * cost_of(120, 100) + 0.625 * cost_of(120, 160)
    assert [summary["objective"], summary["lower_bound"]] == approx([objective] * 2)
    assert summary["reliability"]["loss_of_load_hours"] == approx(6)


@pytest.mark.parametrize(("lifetime", "later_mw"), [(3, 120), (2, 0)])
def test_what_a_plan_built_stays_for_its_lifetime_in_years_that_it_leaves_out(tmp_path, lifetime, later_mw):
    tables = horizon_tables({2032: 150}, years=[2030, 2032], **{"Lifetime (years)": lifetime})
    plans = read_plan(plan_file(tmp_path, "2030,generator,Plant,120"), horizon_of(gtep.from_tables(tables)))
    assert [500 * plan.generators.item() for plan in plans] == approx([120, later_mw])


@pytest.mark.parametrize(
    ("model", "rows", "message"),
    [
        (with_years, ["Kind,Name,Capacity (MW)", "generator,Plant,1"], "for one year.*add a column Year"),
        (with_years, ["2031,generator,Plant,1"], "Year 2031.*2030, 2032"),
        (with_years, ["soon,generator,Plant,1"], "row 2, column Year"),
        (with_years, ["2030,generator,Plant,1", "2030,generator,Plant,2"], "row 3.*twice for 2030"),
        (with_futures, ["2030,generator,Plant,1", "2032,generator,Plant,2"], "no planning_years"),
    ],
)
def test_a_plan_whose_years_do_not_fit_is_refused(tmp_path, model, rows, message):
    header = {"header": rows[0]} if rows[0].startswith("Kind") else {}
    with pytest.raises(gtep.InputError, match=message):
        read_plan(plan_file(tmp_path, *rows[len(header) :], **header), horizon_of(model()))


def test_a_store_that_is_sized_apart_keeps_its_sizes_in_a_plan(tmp_path):
    """A store levels the load at 55 MW: it takes 5 MW for 22 hours, and gives 55 MW for 2."""
    costs = {"Energy cost ($/MWh/yr)": 1, "Charge cost ($/MW/yr)": 1}
    battery = store("A", 200, 2000, invest=1, Name="Battery", **costs)
    model = gtep.from_tables(
        horizon_tables({}, load_mw=np.repeat([50.0, 110.0], [22, 2]), storage=[battery]), **SETTINGS
    )
    gtep.save_results(results := model.solve(cores=1), tmp_path, report=False)
    plan = pd.read_csv(tmp_path / "output/plan.csv").set_index("Name")
    assert plan.loc["Battery", ["Capacity (MW)", "Energy (MWh)", "Charging (MW)"]].tolist() == approx(
        [55, 110, 5]
    )
    for form in (results, tmp_path / "output/plan.csv"):
        assert model.evaluate(form, cores=1).summary["objective"] == approx(cost_of(55, 55) + 55 + 110 + 5)
    with pytest.raises(gtep.InputError, match=r"row 2.*sized separately.*Energy \(MWh\)"):
        model.evaluate(plan_file(tmp_path, "storage,Battery,5", header="Kind,Name,Capacity (MW)"))


def test_calendar_years_are_run_alone_beside_the_mean_year(tmp_path):
    hours = pd.date_range("2011-01-01", "2013-01-10 23:00", freq="h")
    is_cold = (hours >= "2012-02-29 17:00") & (hours < "2012-02-29 20:00")
    tables = horizon_tables({}) | {
        "load_timeseries_regional": pd.DataFrame({"A": 0.5 + 0.5 * is_cold}, index=hours)
    }
    plan = plan_file(tmp_path, "generator,Plant,60", header="Kind,Name,Capacity (MW)")
    results = gtep.from_tables(tables, **SETTINGS).evaluate(plan, cores=1)
    summary = results.summary
    assert summary["format_version"] == 1 and len(results.tables["zone_hours"]) == len(hours)
    assert summary["unserved_mwh"] == approx(120 / 2)
    assert results.tables["weather_years"]["unserved_mwh"].tolist() == approx([0, 120])
    assert summary["reliability"]["worst_event"]["start"] == "29 February 2012 17:00"
    assert any("leave out 2013" in warning for warning in summary["warnings"])


def test_evaluation_says_what_limits_of_operation_cost():
    """Coal may move by 50 MW an hour, so gas at 30 $/MWh more fills 30 MW for an hour at each end."""
    units = [generator("A", 100, 10, RU=0.5, RD=0.5), generator("A", 100, 40)]
    tables = make_tables({"A": np.repeat([20.0, 100.0], 12)}, units)
    tables["futures"] = pd.DataFrame({"Name": ["sure"], "Probability": 1})
    model = gtep.from_tables(tables, **SETTINGS)
    limited = model.with_settings(ramping=1)
    results = limited.evaluate(model.solve(cores=1), cores=1)
    assert results.summary["cost_of_limits"] == {
        "limits": {"ramping": 1},
        "cost_without": approx(14_400),
        "cost_with": approx(14_400 + 1800),
        "cost": approx(1800),
    }
    assert "cost_of_limits" not in limited.evaluate(results, cores=1).summary


def test_each_futures_own_plan_is_run_through_the_others():
    results = with_futures(value_of_planning=1).solve(cores=1)
    expected = {mw: 0.75 * cost_of(mw, 100) + 0.25 * cost_of(mw, 160) for mw in (100, 160)}
    value = results.summary["value_of_planning"]
    assert {name: own["expected_cost"] for name, own in value["own_plans"].items()} == approx(
        {"calm": expected[100], "boom": expected[160]}
    )
    assert value["saving"] == approx(0.25 * (expected[160] - expected[100]))
    assert value["least_saving"] == approx(0, abs=1e-3)
    assert value["perfect_information"] == approx(0.25 * (cost_of(100, 160) - cost_of(160, 160)))
    table = results.tables["value_of_planning"].set_index(["planned_for", "future"])
    assert table.loc[("calm", "boom"), "unserved_mwh"] == approx(60 * 24)


def test_an_own_plan_that_misses_another_futures_margin_is_marked():
    value = (
        with_futures(value_of_planning=1, planning_reserve_mode=1).solve(cores=1).summary["value_of_planning"]
    )
    assert {name: own["meets_margin"] for name, own in value["own_plans"].items()} == {
        "calm": False,
        "boom": True,
    }
