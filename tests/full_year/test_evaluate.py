"""Saved and edited plans, in each form that `evaluate` reads."""

import re
import shutil

import pandas as pd
import pytest

import gtep
from tests.cases import POLICIES_OFF, generator, line, make_tables, store

# Wind and the line replace 60 MW of gas. Its two units are merged, and all but 40 MW of them retire.
OPTIMUM = 60 * 100 + 600 + 40 * 24 * 50 + 40 * 7


def model(load_mw=100):
    gas = generator("Town", 60, 50, FOM=7, Flag_RET=1)
    tables = make_tables(
        {"Town": load_mw, "Hill": 0},
        [
            gas | {"Name": "Gas 1"},
            gas | {"Name": "Gas 2"},
            generator("Hill", 90, 0, invest=100, Name="=Wind"),
        ],
        lines=[line("Hill", "Town", 60, 60, invest=600) | {"Name": "Link"}],
        storage=[store("Town", 10, 20, invest=30, Name="Battery")],
    )
    return gtep.from_tables(tables, **POLICIES_OFF, resource_aggregation=1, VOLL=1000)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    gtep.save_results(model().solve(), folder, report=False)
    return folder


def plan_file(folder, text):
    (folder / "plan.csv").write_text(text, encoding="utf-8")
    return folder / "plan.csv"


@pytest.mark.parametrize("form", [".", "output/plan.csv", "output/capacity.csv"])
def test_a_saved_plan_costs_what_it_did(saved, form):
    summary = model().evaluate(saved / form).summary
    assert summary["objective"] == pytest.approx(OPTIMUM)
    assert summary["plan_is_fixed"] and summary["audit"]["passed"]


def test_a_plan_meets_another_years_load(saved):
    summary = model(load_mw=110).evaluate(saved).summary
    assert summary["unserved_mwh"] == pytest.approx(10 * 24)
    assert summary["objective"] == pytest.approx(OPTIMUM + 10 * 24 * 1000)


def test_a_plan_edited_in_a_spreadsheet_with_decimal_commas_is_read(saved, tmp_path):
    plan = pd.read_csv(saved / "output" / "plan.csv", dtype={"Capacity (MW)": float}).set_index("Name")
    plan.loc["Battery", "Capacity (MW)"] = 2.5
    edited = plan_file(tmp_path, plan.to_csv(sep=";", decimal=","))
    assert model().evaluate(edited).summary["objective"] == pytest.approx(OPTIMUM + 2.5 * 30)


@pytest.fixture
def output(saved, tmp_path):
    return shutil.copytree(saved / "output", tmp_path / "output")


def rewrite(path, change):
    change(pd.read_csv(path)).to_csv(path, index=False)


RATINGS = ["Forward Capacity (MW)", "Reverse Capacity (MW)"]


@pytest.mark.parametrize("absent", [RATINGS, ["Capacity (MW)"]], ids=["older", "today's"])
def test_hopes_older_and_newer_line_files_are_read(output, absent):
    rewrite(output / "line.csv", lambda table: table.drop(columns=absent))
    assert model().evaluate(output / "capacity.csv").summary["objective"] == pytest.approx(OPTIMUM)


@pytest.mark.parametrize(
    ("file", "change", "message"),
    [
        (
            "capacity.csv",
            lambda t: t.assign(Zone="Town"),
            "capacity.csv, row 3: this is NGCT, Town, where the case has =Wind (NGCT, Hill)",
        ),
        ("capacity.csv", lambda t: t[:1], "capacity.csv, row 3: the table ends, where the case has =Wind"),
        (
            "es_capacity.csv",
            lambda t: pd.concat([t, t]),
            "row 3: this is Battery, Town, where the case has no",
        ),
        ("line.csv", lambda t: t.assign(**{RATINGS[0]: 30}), "line.csv, row 2: built to 60 MW"),
    ],
)
def test_the_first_row_of_hopes_files_that_differs_is_named(output, file, change, message):
    rewrite(output / file, change)
    with pytest.raises(gtep.InputError, match=re.escape(message)):
        model().evaluate(output / "capacity.csv")


def test_a_plan_may_be_in_another_unit_of_power(tmp_path):
    summary = model().evaluate(plan_file(tmp_path, "Kind,Name,Capacity (GW)\nline,Link,0.03\n")).summary
    assert summary["objective"] == pytest.approx(300 + 100 * 24 * 50 + 120 * 7)
    with pytest.raises(gtep.InputError, match="cannot be converted to MW"):
        model().evaluate(plan_file(tmp_path, "Kind,Name,Capacity (MWh)\nstorage,Battery,3\n"))


def test_assets_that_a_plan_leaves_out_stay_as_they_are_today(tmp_path):
    summary = model().evaluate(plan_file(tmp_path, "Kind,Name,Capacity (MW)\nline,Link,30\n")).summary
    assert summary["objective"] == pytest.approx(300 + 100 * 24 * 50 + 120 * 7)


def test_every_mistake_in_a_plan_is_listed_with_its_place(tmp_path):
    rows = ["line,Lnk,30", "storage,Battery,11", "generator,Gas 1,lots", "cable,Link,1", "generator,Gas 1,5"]
    with pytest.raises(gtep.InputError) as refusal:
        model().evaluate(plan_file(tmp_path, "\n".join(["Kind,Name,Capacity (MW)", *rows])))
    for row, words in enumerate(["Link", "full size, 10", "lots", "no kind of asset", "twice"], 2):
        (message,) = [text for text in str(refusal.value).splitlines() if f"row {row}" in text]
        assert "plan.csv" in message and words in message


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda saved, folder: folder / "missing.csv", "no plan at"),
        (lambda saved, folder: folder, "summary.json"),
        (lambda saved, folder: plan_file(folder, "Kind,Name\nline,Link\n"), "needs one column"),
        (
            lambda saved, folder: plan_file(folder, (saved / "output/capacity.csv").read_text()),
            "es_capacity.csv",
        ),
    ],
)
def test_what_is_no_plan_is_refused(saved, tmp_path, make, message):
    with pytest.raises(gtep.InputError, match=message):
        model().evaluate(make(saved, tmp_path))


def test_a_case_of_representative_days_has_no_year_to_evaluate_on(tmp_path):
    tables = make_tables({"A": 10}, [generator("A", 20, 5)], weights=[365])
    with pytest.raises(gtep.InputError, match="external_rep_day"):
        gtep.from_tables(tables, **POLICIES_OFF, external_rep_day=1).evaluate(
            plan_file(tmp_path, "Kind,Name,Capacity (MW)\ngenerator,G1,20\n")
        )
