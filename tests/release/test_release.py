"""What was written against a release, or stored by it, still works. Only public interfaces are used.

stored/ is from release ed1bc2b, with one year. stored_format_2/ is from release e1041d8, with planning years
and futures. Nothing in them is ever made again: a failure here is a break, to be fixed or migrated in gtep.

- study.yaml, rules.py and case/ are a study. scenarios.csv is its comparison, as the release wrote it.
- results.zip is the folder of its one scenario, without report.html, and with the two paths in
  provenance.json made relative.
- manual.py is the code of the release's docs/python.md, and of the page on constraints that continues it.
- interface.json is what interface.py found in the release, with the columns and objectives of manual.py.
- From e1041d8 on: Snakefile and profiles/ are as `gtep init` wrote them, and manual.smk is the Snakefile of
  docs/snakemake.md.
"""

import json
import runpy
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

import gtep
from tests.commands import count_jobs, run
from tests.commands import gtep as command
from tests.release import interface

FORMAT_1, FORMAT_2 = (Path(__file__).with_name(name) for name in ("stored", "stored_format_2"))
SAME_OPTIMUM = 2e-7
"""Twice the study's gap"""


@pytest.fixture(params=[FORMAT_1, FORMAT_2], ids=["ed1bc2b", "e1041d8"])
def stored(request):
    return request.param


@pytest.fixture
def released(stored):
    return interface_of(stored)


@pytest.fixture
def folder(stored, tmp_path):
    shutil.copytree(stored, tmp_path, dirs_exist_ok=True)
    shutil.unpack_archive(stored / "results.zip", tmp_path / "released")
    return tmp_path


def interface_of(stored):
    return json.loads((stored / "interface.json").read_text("utf-8"))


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


def test_stored_results_open_whole(stored, folder):
    results = gtep.read_results(folder / "released")
    assert_contains(results.summary, stored_summary(folder))
    places = {
        "tables": results.tables,
        "tables/audit_csv": results.audit_csv,
        "full_year/tables": results.full_year.tables,
    }
    if stored == FORMAT_1:  # The other's full year has no such tables.
        places["full_year/tables/audit_csv"] = results.full_year.audit_csv
    for place, tables in places.items():
        paths = list((folder / "released" / place).glob("*.parquet"))
        assert paths
        for path in paths:
            table = pd.read_parquet(path)
            pd.testing.assert_frame_equal(tables[path.stem][table.columns], table)


def test_stored_results_are_saved_again_with_a_report(stored, folder):
    gtep.save_results(gtep.read_results(folder / "released"), folder / "again")
    assert_same_layout(folder / "again", folder / "released")
    page = (folder / "again/report.html").read_text("utf-8")
    assert "New battery" in page and "full year" in page
    assert stored != FORMAT_1 or "did not record why each candidate was built" in page
    assert (
        "cavern_mandate" if stored == FORMAT_1 else "high gas"
    ) in page  # A year's details are compressed.


def test_a_stored_plan_costs_what_it_did(folder):
    study = json.loads((folder / "released/provenance.json").read_text("utf-8"))["study"]
    model = gtep.load(folder / "case", **study["settings"]).with_constraints(folder / "rules.py")
    for edit in study["edits"]:
        model = model.edit(**edit)
    for plan in ("released", "released/output/plan.csv"):
        cost = model.evaluate(folder / plan, cores=1).summary["objective"]
        assert cost == pytest.approx(stored_summary(folder)["full_year"]["objective"], rel=SAME_OPTIMUM)


@pytest.mark.sampled(every=2)
def test_a_stored_study_and_its_provenance_give_the_same_answers(folder):
    command("study", folder / "study.yaml")
    then, now = (pd.read_csv(folder / name) for name in ("scenarios.csv", "results/comparison/scenarios.csv"))
    assert set(now) >= set(then)
    then = then.drop(columns="warnings", errors="ignore")  # They quote amounts in which equal optima differ.
    pd.testing.assert_frame_equal(now[then.columns], then, check_dtype=False, rtol=1e-5, atol=1e-6)
    (scenario,) = then["scenario"]
    assert_same_layout(folder / "results/scenarios" / scenario, folder / "released")

    command("study", folder / "released/provenance.json", "--out", folder / "again")
    summary, stored = gtep.read_results(folder / "again").summary, stored_summary(folder)
    assert summary.keys() >= stored.keys() and summary["costs"].keys() >= stored["costs"].keys()
    assert summary["objective"] == pytest.approx(stored["objective"], rel=SAME_OPTIMUM)


@pytest.mark.parametrize("stored", [FORMAT_2], ids=["e1041d8"])
def test_each_stored_operating_year_is_taken_out_with_its_summary(folder):
    results, summary = gtep.read_results(folder / "released"), stored_summary(folder)
    assert summary["format_version"] == 2 and len(summary["operating_years"]) == 4
    for then in summary["operating_years"]:
        year = gtep.operating_year(results, then["year"], then["future"])
        assert (year.summary["objective"], year.summary["costs"]) == (then["objective"], then["costs"])
        assert year.tables["zones"]["load_mwh"].sum() == pytest.approx(then["load_mwh"])


@pytest.mark.thorough
@pytest.mark.parametrize("stored", [FORMAT_2], ids=["e1041d8"])
def test_the_stored_snakefiles_find_their_rules(folder):
    snakemake = [sys.executable, "-m", "snakemake", "--dry-run"]
    jobs = count_jobs(run(snakemake, cwd=folder).stdout)
    assert jobs.keys() >= {"clean", "build", "solve", "full_year", "write", "compare", "study_file"}
    (folder / "my_plot.py").touch()
    with_plot = count_jobs(run([*snakemake, "--snakefile", "manual.smk"], cwd=folder).stdout)
    assert with_plot == jobs | {"scenario_file": 1, "my_plot": 1}


@pytest.mark.sampled(every=2)
def test_the_program_of_the_manual_gives_the_same_answers(stored, released, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(stored / "manual.py"))
    objectives = {name: names[name].summary["objective"] for name in released["manual_objectives"]}
    assert objectives == pytest.approx(released["manual_objectives"], rel=1e-4)  # The default gap.
    for table, columns in released["case_columns"].items():
        assert set(getattr(names["model"].case, table)) >= set(columns), table
    assert "output(Old_gas,1)" in (tmp_path / "model.lp").read_text("utf-8")


def test_every_public_name_takes_the_arguments_that_it_did(released):
    assert set(gtep.__all__) >= set(released["names"])
    for name, bases in released["classes"].items():
        assert set(interface.classes()[name]) >= set(bases), name
    for name, then in released["signatures"].items():
        # A call that gave a required argument still works once that has a default.
        was_required = {own for own, _, default in then if default == interface.REQUIRED}
        now = [
            [own, kind, interface.REQUIRED if own in was_required else default]
            for own, kind, default in interface.signatures()[name]
        ]
        positional = [parameter for parameter in then if parameter[1].startswith("POSITIONAL")]
        assert now[: len(positional)] == positional and all(parameter in now for parameter in then), name
        added = [parameter for parameter in now if parameter not in then]
        assert all(default != interface.REQUIRED or "VAR" in kind for _, kind, default in added), name


def test_every_setting_has_its_default_and_its_choices(released):
    now = interface.defaults()
    assert {name: now[name] for name in released["defaults"]} == released["defaults"]
    for name, choices in released["choices"].items():
        assert [getattr(gtep.Settings(**{name: choice}), name) for choice in choices] == choices


@pytest.mark.parametrize(
    ("name", "then"),
    [each for path in (FORMAT_1, FORMAT_2) for each in interface_of(path)["commands"].items()],
)
def test_every_command_has_its_flags_and_needs_no_more(name, then):
    now = interface.arguments(*name.split())
    assert now.keys() >= then.keys()
    assert_contains(now, {flag: default for flag, default in then.items() if default != interface.REQUIRED})
    assert interface.REQUIRED not in [now[added] for added in now.keys() - then.keys()]
