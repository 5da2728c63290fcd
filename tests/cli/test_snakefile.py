"""The Snakefile as a Snakemake user runs and extends it."""

import os
import shutil
import sys
import time

import pandas as pd
import pytest

import gtep
from tests.commands import GTEP, ROOT, TINY_OBJECTIVE, count_jobs, run, summary_of, tiny_case, write_study

OWN_RULE = """
onstart:
    print("the user's own handler")

rule built:
    input: "results/scenarios/{scenario}/tables/generators.parquet"
    output: "results/scenarios/{scenario}/built.txt"
    params: digits=config.get("user", {}).get("digits", 0)
    script: "built.py"

rule all_built:
    input: expand("results/scenarios/{scenario}/built.txt", scenario=SCENARIOS)
"""
OWN_SCRIPT = """
import pathlib
import pandas as pd

assert pathlib.Path("mine.yaml").exists(), "the working directory is not the user's"
built_mw = pd.read_parquet(snakemake.input[0])["built_mw"].sum()
pathlib.Path(snakemake.output[0]).write_text(f"{built_mw:.{snakemake.params.digits}f}")
print("the user's own script")
"""
LOW = "results/scenarios/low"
STAGES = ["clean", "aggregate", "cluster", "build", "solve", "results", "report", "write"]


def write_home(home, wind_cost=1):
    edit = {"table": "gendata_candidate", "column": "Cost ($/MW/yr)"}
    scenarios = {
        "low": {"edits": [edit | {"scale": wind_cost}]},
        "very high": {"edits": [edit | {"scale": 9}]},
    }
    write_study(home / "mine.yaml", case="case", scenarios=scenarios)


def snakemake(home, *arguments, config=(), **options):
    command = [sys.executable, "-m", "snakemake", *arguments, "--config", "study=mine.yaml", *config]
    return run(command, cwd=home, **options).stdout


def files(home):
    """But for those that Snakemake keeps for itself."""
    paths = (path for path in home.rglob("*") if path.is_file() and ".snakemake" not in path.parts)
    return {path: path.stat().st_mtime_ns for path in paths}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    home = tmp_path_factory.mktemp("snakefile") / "home"
    tiny_case(home / "case")
    write_home(home)
    shutil.copytree(ROOT / "profiles", home / "profiles")
    (home / "Snakefile").write_text((ROOT / "Snakefile").read_text() + OWN_RULE)
    (home / "built.py").write_text(OWN_SCRIPT)
    before = files(home)
    foreseen = snakemake(home, f"{LOW}/built.txt", "-n")
    assert files(home) == before
    assert not (home / "results").exists()
    printed = snakemake(home, f"{LOW}/built.txt")
    return home, shutil.copytree(home, home.with_name("saved")), foreseen, printed


@pytest.fixture
def home(first_run):
    home, saved, *_ = first_run
    shutil.rmtree(home)
    return shutil.copytree(saved, home)


def test_a_rule_of_the_user_s_builds_the_one_scenario_that_it_needs(first_run, home):
    *_, foreseen, printed = first_run
    assert (
        count_jobs(foreseen) == count_jobs(printed) == dict.fromkeys([*STAGES, "scenario_file", "built"], 1)
    )
    assert (home / LOW / "built.txt").read_text() == "120"
    assert summary_of(home / LOW)["objective"] == pytest.approx(TINY_OBJECTIVE)
    assert [path.name for path in (home / "results" / "scenarios").iterdir()] == ["low"]
    assert "the user's own handler" in printed
    assert "the user's own script" in printed
    assert "Warning" not in printed
    assert count_jobs(snakemake(home, f"{LOW}/built.txt", f"{LOW}/summary.json")) == {}


def test_a_stage_is_found_by_scenario_and_its_solution_has_labels(home):
    stages = home / "results" / ".gtep" / "stages"
    values = pd.read_parquet(stages / "low" / "solve" / "values.parquet").set_index(
        ["variable", "label", "step"]
    )
    assert values.loc[("generator_in_service", "Wind", 0), "value"] == pytest.approx(120 / 400)
    assert values.loc[("output", "Gas", 48), "value"] == pytest.approx(40)
    duals = pd.read_parquet(stages / "low" / "solve" / "duals.parquet")
    assert list(duals.query("constraint == 'power_balance' and label == 'North'")["value"]) == pytest.approx(
        [50] * 48
    )
    assert list(pd.read_parquet(stages / "very high" / "clean" / "zones.parquet")["zone"]) == [
        "North",
        "South",
    ]


@pytest.mark.thorough
def test_a_change_in_the_study_reaches_the_user_s_rule_and_going_back_solves_nothing(home):
    write_home(home, wind_cost=5)
    before = files(home)
    foreseen = count_jobs(snakemake(home, f"{LOW}/built.txt", "-n"))
    assert files(home) == before
    assert count_jobs(snakemake(home, f"{LOW}/built.txt")) == foreseen
    assert foreseen.keys() == {*STAGES, "scenario_file", "built"} - {"clean", "cluster"}
    assert (home / LOW / "built.txt").read_text() == "0"

    write_home(home)
    assert count_jobs(snakemake(home, f"{LOW}/built.txt")).keys() == {"write", "scenario_file", "built"}
    assert (home / LOW / "built.txt").read_text() == "120"


@pytest.mark.thorough
def test_a_stale_file_is_made_again_whatever_its_date_and_with_no_records_of_snakemake_s(home):
    shutil.rmtree(home / ".snakemake")  # As if the gtep command had made the results.
    summary = f"{LOW}/summary.json"
    stale = dict.fromkeys({*STAGES, "scenario_file"} - {"clean", "cluster", "aggregate"}, 1)
    assert count_jobs(snakemake(home, summary, "-n", config=["VOLL=10"])) == stale
    os.utime(home / summary, (time.time() + 3600,) * 2)
    assert count_jobs(snakemake(home, summary, config=["VOLL=10"])) == stale
    assert summary_of(home / LOW)["objective"] == pytest.approx(100 * 48 * 10)
    assert count_jobs(snakemake(home, summary, config=["VOLL=10"])) == {}


def test_the_user_s_rule_keeps_snakemake_s_own_reasons_to_run_again(home):
    assert count_jobs(snakemake(home, f"{LOW}/built.txt", config=["user={digits: 1}"])) == {"built": 1}
    assert (home / LOW / "built.txt").read_text() == "120.0"


def test_an_unknown_key_or_scenario_is_refused(home):
    unknown_key = snakemake(home, config=["VOL=10"], status=1)
    unknown_scenario = snakemake(home, "results/scenarios/lo/summary.json", status=1)
    assert "Did you mean 'VOLL'" in unknown_key
    assert "Did you mean 'low'" in unknown_scenario.splitlines()[-1]
    assert "Traceback" not in unknown_key + unknown_scenario


@pytest.mark.thorough
def test_a_scenario_that_now_has_no_plan_fails_the_user_s_rule_and_keeps_its_earlier_result(home):
    too_safe = ["planning_reserve_mode=1", "planning_reserve_margin=1"]
    for _ in range(2):
        printed = snakemake(home, f"{LOW}/built.txt", config=too_safe, status=1)
        assert "50 MW short" in printed
        assert "built" not in count_jobs(printed)
    assert gtep.read_results(home / LOW).summary["objective"] == pytest.approx(TINY_OBJECTIVE)


@pytest.mark.thorough
def test_forcerun_solves_again(home):
    log = home / "results" / ".gtep" / "logs" / "solve" / "low.log"
    log.unlink()
    jobs = count_jobs(snakemake(home, f"{LOW}/summary.json", "--forcerun", "solve"))
    assert jobs == dict.fromkeys(["solve", "results", "report", "write", "scenario_file"], 1)
    assert "lower_bound=" in log.read_text()


@pytest.mark.thorough
def test_until_then_the_rest_then_a_graph_and_a_report(home):
    printed = snakemake(home, "--until", "solve")
    assert count_jobs(printed) == dict.fromkeys(["aggregate", "build", "solve"], 1)
    assert "Error" not in printed
    assert "solve" not in count_jobs(snakemake(home, "all", "all_built"))
    assert list(pd.read_csv(home / "results" / "comparison" / "scenarios.csv")["status"]) == ["optimal"] * 2
    assert (home / "results" / "scenarios" / "very high" / "built.txt").read_text() == "0"
    assert "Nothing to run" in run([*GTEP, "study", "mine.yaml"], cwd=home).stdout

    before = files(home / "results")
    assert r"aggregate\nscenario: low" in snakemake(home, "--dag", "dot")
    assert "Adding scenarios.csv" in snakemake(home, "--report", "workflow.html")
    assert files(home / "results") == before


def test_a_study_may_be_the_configfile(tmp_path):
    tiny_case(tmp_path / "case")
    write_study(tmp_path / "study.yaml", case="case", scenarios={"only": {}})
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "-s",
        ROOT / "Snakefile",
        "-n",
        "--configfile",
        "study.yaml",
    ]
    assert (
        "elsewhere/.gtep/stages/only/solve"
        in run([*command, "--config", "out=elsewhere"], cwd=tmp_path).stdout
    )
