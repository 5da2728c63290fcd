"""What was written against release ed1bc2b, or stored by it, still works. Only public interfaces are used.

Nothing in stored/ is ever made again: a failure here is a break, to be mended or migrated in gtep.

- study.yaml, rules.py and case/ are a study. scenarios.csv is its comparison, as the release wrote it.
- results.zip is the folder of its one scenario, without report.html, and with the two paths in
  provenance.json made relative.
- manual.py is the code of the release's docs/python.md.
- interface.json is what interface.py found in the release, with the columns and objectives of manual.py.
"""

import json
import runpy
import shutil
from pathlib import Path

import pandas as pd
import pytest

import gtep
from tests.commands import gtep as command
from tests.release import interface

STORED = Path(__file__).with_name("stored")
RELEASED = json.loads((STORED / "interface.json").read_text("utf-8"))
SAME_OPTIMUM = 2e-7
"""Twice the study's gap"""


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    shutil.unpack_archive(STORED / "results.zip", tmp_path / "released")
    return tmp_path


def stored_summary(folder):
    return json.loads((folder / "released/summary.json").read_text("utf-8"))


def assert_contains(now, then):
    """Keys may have been added at any depth, but none lost or changed."""
    for key, value in then.items():
        if isinstance(value, dict):
            assert_contains(now[key], value)
        else:
            assert now[key] == value, key


def assert_same_layout(now, then):
    """Every file is still written, with its columns. Those of a CSV file, read by position, stay in order."""
    for path in then.rglob("*.parquet"):
        types = pd.read_parquet(now / path.relative_to(then)).dtypes
        assert_contains(types.to_dict(), pd.read_parquet(path).dtypes.to_dict())
    for path in then.rglob("*.csv"):
        columns = list(pd.read_csv(path).columns)
        assert [name for name in pd.read_csv(now / path.relative_to(then)) if name in columns] == columns, (
            path
        )


def test_stored_results_open_whole(folder):
    results = gtep.read_results(folder / "released")
    assert_contains(results.summary, stored_summary(folder))
    for part, place in [(results, "released"), (results.full_year, "released/full_year")]:
        for tables, within in [(part.tables, "tables"), (part.audit_csv, "tables/audit_csv")]:
            paths = list((folder / place / within).glob("*.parquet"))
            assert paths
            for path in paths:
                stored = pd.read_parquet(path)
                pd.testing.assert_frame_equal(tables[path.stem][stored.columns], stored)


def test_stored_results_are_saved_again_with_a_report(folder):
    gtep.save_results(gtep.read_results(folder / "released"), folder / "again")
    assert_same_layout(folder / "again", folder / "released")
    page = (folder / "again/report.html").read_text("utf-8")
    assert "cavern_mandate" in page and "New battery" in page and "full year" in page


@pytest.mark.parametrize("plan", ["released", "released/output/plan.csv"])
def test_a_stored_plan_costs_what_it_did(folder, plan):
    study = json.loads((folder / "released/provenance.json").read_text("utf-8"))["study"]
    model = gtep.load(folder / "case", **study["settings"]).with_constraints(folder / "rules.py")
    for edit in study["edits"]:
        model = model.edit(**edit)
    cost = model.evaluate(folder / plan).summary["objective"]
    assert cost == pytest.approx(stored_summary(folder)["full_year"]["objective"], rel=SAME_OPTIMUM)


def test_a_stored_study_and_its_provenance_give_the_same_answers(folder):
    command("study", folder / "study.yaml")
    then, now = (pd.read_csv(folder / name) for name in ("scenarios.csv", "results/comparison/scenarios.csv"))
    pd.testing.assert_frame_equal(now[then.columns], then, check_dtype=False, rtol=1e-5, atol=1e-6)
    (scenario,) = then["scenario"]
    assert_same_layout(folder / "results/scenarios" / scenario, folder / "released")

    command("study", folder / "released/provenance.json", "--out", folder / "again")
    summary, stored = gtep.read_results(folder / "again").summary, stored_summary(folder)
    assert summary.keys() >= stored.keys() and summary["costs"].keys() >= stored["costs"].keys()
    assert summary["objective"] == pytest.approx(stored["objective"], rel=SAME_OPTIMUM)


def test_the_program_of_the_manual_gives_the_same_answers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(STORED / "manual.py"))
    objectives = {name: names[name].summary["objective"] for name in RELEASED["manual_objectives"]}
    assert objectives == pytest.approx(RELEASED["manual_objectives"], rel=1e-4)  # The default gap.
    for table, columns in RELEASED["case_columns"].items():
        assert set(getattr(names["model"].case, table)) >= set(columns), table
    assert "output(Old_gas,1)" in (tmp_path / "model.lp").read_text("utf-8")


def test_every_public_name_takes_the_arguments_that_it_did():
    assert set(gtep.__all__) >= set(RELEASED["names"])
    for name, bases in RELEASED["classes"].items():
        assert set(interface.classes()[name]) >= set(bases), name
    for name, then in RELEASED["signatures"].items():
        now = interface.signatures()[name]
        positional = [parameter for parameter in then if parameter[1].startswith("POSITIONAL")]
        assert now[: len(positional)] == positional and all(parameter in now for parameter in then), name
        added = [parameter for parameter in now if parameter not in then]
        assert all(default != interface.REQUIRED or "VAR" in kind for _, kind, default in added), name


def test_every_setting_has_its_default_and_its_choices():
    now = interface.defaults()
    assert {name: now[name] for name in RELEASED["defaults"]} == RELEASED["defaults"]
    for name, choices in RELEASED["choices"].items():
        assert [getattr(gtep.Settings(**{name: choice}), name) for choice in choices] == choices


@pytest.mark.parametrize(("name", "then"), RELEASED["commands"].items())
def test_every_command_has_its_flags_and_needs_no_more(name, then):
    now = interface.arguments(*name.split())
    assert_contains(now, then)
    assert interface.REQUIRED not in [now[added] for added in now.keys() - then.keys()]
