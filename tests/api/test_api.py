"""The public Python API, used as a notebook would."""

import json
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from filelock import FileLock
from pytest import approx

import gtep
from tests.cases import POLICIES_OFF, WHOLE_YEAR_SEASON, generator, make_tables, random_tables, write_case

UNITS = [generator("A", 100, 50), generator("A", 200, 10, invest=500)]
TABLES = make_tables({"A": 100}, UNITS)
BEST = 100 * 500 + 24 * 100 * 10


@pytest.fixture
def model():
    return gtep.from_tables(TABLES, **POLICIES_OFF)


@pytest.fixture
def clustered():
    """Four days of 100, 100, 100 and 180 MW, seen as four of 100."""
    tables = make_tables({"A": np.repeat([100, 100, 100, 180], 24)}, [generator("A", 200, 10, invest=500)])
    days = {"time_periods": WHOLE_YEAR_SEASON, "representative_days_per_period": 1}
    days |= {"add_extreme_days": 0}
    return gtep.from_tables(tables, endogenous_rep_day=1, VOLL=1000, gap=1e-7, **days, **POLICIES_OFF)


def test_importing_gtep_imports_nothing_heavy():
    code = "import gtep, sys; assert not {'numpy', 'pandas', 'pydantic'} & set(sys.modules); gtep.load"
    code += "; assert not {'pyomo', 'tsam', 'plotly', 'snakemake'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
    assert all(hasattr(gtep, name) for name in gtep.__all__) and not hasattr(gtep, "nothing")


def test_changes_make_new_models(model):
    cheaper = model.edit("gendata_candidate", "Cost ($/MW/yr)", where={"Zone": "A"}, scale=0.5)
    larger = model.with_tables(zones=model.case.zones.assign(demand_mw=150))
    whole = model.with_settings(inv_dcs_bin=1)
    costs = [changed.solve().summary["objective"] for changed in (cheaper, larger, whole, model)]
    assert costs == approx([BEST - 100 * 250, 1.5 * BEST, 24 * 100 * 50, BEST])
    assert whole.with_settings(inv_dcs_bin=0).settings == model.settings
    days = {"representative_days_per_period": 2}
    assert model.with_settings(**days).settings == gtep.from_tables(TABLES, **POLICIES_OFF, **days).settings


def test_a_folder_and_its_tables_give_one_answer(tmp_path):
    tables, settings = random_tables(9)
    loaded = gtep.load(str(write_case(tmp_path / "my case", tables, settings)), VOLL=777)
    made = gtep.from_tables(tables | {"single_parameter": pd.DataFrame([{"VOLL": 777, "BigM": 1}])})
    made = made.with_settings(**{key: value for key, value in settings.items() if key != "VOLL"})
    assert made.settings == loaded.settings
    results = loaded.solve(cores=1)
    assert results.summary["objective"] == approx(made.solve(cores=1).summary["objective"])
    assert results.summary["name"] == "my case" and results.summary["audit"]["passed"]


def test_a_clustered_plan_is_checked_or_refined_on_the_full_year(clustered, caplog):
    checked = clustered.solve()
    assert checked.summary["unserved_mwh"] == 0
    assert checked.full_year.summary["unserved_mwh"] == approx(24 * 80, rel=1e-5)
    assert "On the full year" in caplog.text
    assert {"cluster", "build", "solve", "full_year"} <= set(checked.summary["seconds"])
    refined = clustered.with_settings(full_year="refine").solve()
    assert refined.full_year.summary["objective"] == approx(180 * 500 + 24 * 480 * 10)
    assert clustered.with_settings(full_year="off").solve().full_year is None
    assert clustered.evaluate(refined).summary["unserved_mwh"] == approx(0, abs=1e-2)


def test_constraints_hold_in_the_full_year_too(clustered):
    def add_constraints(model, case):
        model.generator_in_service["G1"].setlb(0.9)
        model.cap = pyo.Constraint(model.hours, rule=lambda model, h: model.output["G1", h] <= 170)

    results = clustered.with_constraints(add_constraints).solve()
    assert results.tables["generators"]["built_mw"].item() == approx(180)
    assert results.full_year.summary["unserved_mwh"] == approx(24 * 10, rel=1e-5)
    assert results.summary["audit"]["passed"] and results.full_year.summary["audit"]["passed"]


def test_ctrl_c_keeps_the_plan_and_skips_the_full_year(clustered):
    def interrupt_once_solved(progress):
        if progress.gap < 1e-6 and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    sent = []
    results = clustered.solve(on_progress=interrupt_once_solved)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert results.full_year is None and "Ctrl-C" in results.summary["warnings"][-1]


def test_saving_replaces_a_result_and_keeps_other_files(model, clustered, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "summary.json").write_text("{}")
    gtep.save_results(clustered.solve(), tmp_path, report=False)
    assert gtep.read_results(tmp_path).full_year is not None

    results = model.solve()
    gtep.save_results(results, str(tmp_path), report=False)
    again = gtep.read_results(str(tmp_path))
    assert again.summary["objective"] == approx(BEST) and not (tmp_path / "full_year").exists()
    pd.testing.assert_frame_equal(again.tables["generators"], results.tables["generators"])
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert json.loads((tmp_path / "before-gtep/summary.json").read_text()) == {}
    assert model.evaluate(tmp_path / "output/plan.csv").summary["objective"] == approx(BEST)

    with FileLock(tmp_path / ".gtep/lock"), pytest.raises(gtep.InputError, match="A run is writing"):
        gtep.save_results(results, tmp_path)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda model: model.with_settings(carbon_polcy=1), "carbon_policy"),
        (lambda model: model.edit("gendata", "Pmax (MW)"), "exactly one of scale, set"),
        (lambda model: model.edit("gendata", "Pmax (MW)", where={"Zone": "B"}, scale=2), "matches nothing"),
        (lambda model: model.with_tables(generator=model.case.generators), "generators"),
        (lambda model: model.with_tables(zones=None), "Give a DataFrame"),
        (lambda model: model.with_tables(zones=model.case.zones[["zone"]]).solve(), "column is missing"),
        (lambda model: model.edit("gendata", "Pmax (MW)", set=-5).solve(), "Pmax"),
        (lambda model: model.solve(cores=0), "cores is 0"),
        (lambda model: model.with_constraints("absent.py").solve(), "no such file"),
        (lambda model: gtep.load("no/such/case"), "no/such/case"),
    ],
)
def test_mistakes_are_input_errors(model, mistake, message):
    with pytest.raises(gtep.InputError, match=message):
        mistake(model)


def test_an_infeasible_model_says_why(model):
    with pytest.raises(gtep.InfeasibleError, match="100 MW short of its reserve margin"):
        model.with_settings(planning_reserve_mode=1, planning_reserve_margin=3).solve()
