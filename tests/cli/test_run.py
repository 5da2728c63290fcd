import json
import shutil

import highspy
import pandas as pd
import pytest

from tests.commands import CLUSTERED, TINY_OBJECTIVE, gtep, jobs_run, summary_of, tiny_case


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A clustered run with binary decisions, in awkwardly named folders that hold someone's files."""
    home = tmp_path_factory.mktemp("run") / "Zoë's {plans} $HOME"
    case, out = tiny_case(home / "my [case] {1}", **CLUSTERED), home / "out {é}"
    (out / "output").mkdir(parents=True)
    (out / "output" / "notes.txt").write_text("mine")
    (out / "output" / "capacity.csv").write_text("from HOPE")
    before = sorted(case.rglob("*"))
    printed = gtep("run", case.name, "--out", out.name, "--set", "inv_dcs_bin=1", "--cores", 2, cwd=home)
    assert sorted(case.rglob("*")) == before
    return case, out, printed


def test_a_run_goes_through_every_stage_to_the_plan_worked_out_on_paper(finished):
    _, out, printed = finished
    summary = summary_of(out)
    # All 400 MW of wind would cost 200,000 $ to save 144,000 $, so whole projects leave only gas.
    assert summary["objective"] == pytest.approx(100 * 2400)
    assert summary["full_year"]["objective"] == pytest.approx(100 * 2400)
    assert summary["has_prices"]
    stages = "clean aggregate cluster build solve prices results full_year report write".split()  # noqa: SIM905
    assert set(summary["seconds"]) == set(stages)
    assert all(stage in printed for stage in stages)
    assert "$240,000" in printed
    assert (out / "report.html").stat().st_size > 0


def test_solves_get_the_granted_cores(finished):
    cores = json.loads((finished[1] / "provenance.json").read_text())["cores"]
    assert (cores["solve"], cores["prices"], cores["full_year"], cores["clean"]) == (2, 2, 2, 1)


def test_other_files_in_the_output_folder_are_kept(finished):
    _, out, printed = finished
    assert (out / "output" / "notes.txt").read_text() == "mine"
    assert (out / "before-gtep" / "output" / "capacity.csv").read_text() == "from HOPE"
    assert "WARNING: The output folder already held output/capacity.csv" in printed


def test_a_deleted_result_is_written_again_and_one_that_no_longer_applies_is_removed(finished, tmp_path):
    case, out = finished[0], shutil.copytree(finished[1], tmp_path / "moved")
    command = ("run", case, "--set", "inv_dcs_bin=1")
    (out / "output" / "power.csv").unlink()
    assert jobs_run(out, *command) == {"write": 1}
    assert (out / "output" / "power.csv").exists()
    assert jobs_run(out, *command, "--set", "full_year=off") == {"report": 1, "write": 1}
    assert not (out / "full_year").exists()
    assert (out / "output" / "notes.txt").exists()


def test_an_edited_plan_is_evaluated_and_unserved_energy_is_the_last_thing_said(tmp_path):
    case, plan = tiny_case(tmp_path / "case"), tmp_path / "plan.csv"
    plan.write_text("Kind,Name,Capacity (MW)\ngenerator,Wind,40\n")
    printed = gtep("evaluate", case, "--plan", plan, "--out", tmp_path / "out", "--set", "VOLL=10")
    summary = summary_of(tmp_path / "out")
    assert summary["objective"] == pytest.approx(40 * 500 + 80 * 48 * 10)
    assert summary["unserved_mwh"] == pytest.approx(80 * 48)
    assert printed.splitlines()[-len(summary["warnings"]) :] == [f"WARNING: {w}" for w in summary["warnings"]]
    assert "3,840" in summary["warnings"][0]


def test_with_no_plan_the_existing_fleet_is_evaluated(tmp_path):
    printed = gtep("evaluate", tiny_case(tmp_path / "case"), "--out", tmp_path / "out")
    assert "The existing fleet on the full year" in printed
    assert summary_of(tmp_path / "out")["objective"] == pytest.approx(100 * 48 * 50)


@pytest.mark.parametrize(
    "plan", [".", "output/plan.csv", "full_year/output/plan.csv", "full_year/output/capacity.csv"]
)
def test_no_plan_is_evaluated_into_the_results_that_hold_it(plan, finished):
    case, out, _ = finished
    assert "would replace the plan" in gtep("evaluate", case, "--plan", out / plan, "--out", out, status=1)
    assert (out / plan).exists()


def test_a_result_is_not_made_again_over_its_own_provenance(finished):
    out = finished[1]
    assert "would replace" in gtep("study", out / "provenance.json", "--out", out, status=1)


def test_an_edited_result_is_set_aside_by_the_next_run(finished, tmp_path):
    out = shutil.copytree(finished[1], tmp_path / "moved")
    plan = out / "output" / "plan.csv"
    written = plan.read_text()
    plan.write_text("mine")
    printed = gtep("run", finished[0], "--set", "inv_dcs_bin=1", "--out", out)
    assert "WARNING: Changes had been made to output/plan.csv" in printed
    assert (plan.read_text(), (out / "before-gtep" / "output" / "plan.csv").read_text()) == (written, "mine")


def test_an_exported_model_has_the_same_optimum(tmp_path):
    (tmp_path / "model.mps").write_text("mine")
    assert "already held model.mps" in gtep(
        "export", tiny_case(tmp_path / "case"), "--out", tmp_path / "model.mps"
    )
    assert (tmp_path / "before-gtep" / "model.mps").read_text() == "mine"
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / "model.mps"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(TINY_OBJECTIVE)


@pytest.mark.parametrize("command", ["check", "run"])
def test_every_mistake_is_listed_at_once_and_nothing_is_written(command, tmp_path):
    case = tiny_case(tmp_path / "case")
    path = case / "Data" / "gendata.csv"
    pd.read_csv(path).assign(Zone="Nrth[red]").to_csv(path, index=False)
    out = ["--out", tmp_path / "out"] if command == "run" else []
    printed = gtep(command, case, "--set", "carbon_polcy=1", *out, status=1)
    assert "gendata.csv, row 2, column Zone: 'Nrth[red]'" in printed
    assert "Did you mean 'carbon_policy'?" in printed
    assert not (tmp_path / "out").exists()


def test_a_sound_case_passes_the_check(tmp_path):
    assert "ready to run" in gtep("check", tiny_case(tmp_path))


def test_an_infeasible_model_is_explained_and_not_solved_twice(tmp_path):
    case, out = (
        tiny_case(tmp_path / "case", planning_reserve_mode=1, planning_reserve_margin=1),
        tmp_path / "out",
    )
    assert "50 MW short" in gtep("run", case, "--out", out, status=1)
    assert not (out / "summary.json").exists()
    assert jobs_run(out, "run", case, status=1) == {}
