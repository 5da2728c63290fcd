"""Each test changes one thing about a finished study, and counts the jobs that then run."""

import os
import shutil

import pandas as pd
import pytest

from tests.commands import (
    CLUSTERED,
    ROOT,
    environment,
    jobs_run,
    summary_of,
    tiny_case,
    write_study,
)

CHEAP_WIND = {"edits": [{"table": "gendata_candidate", "column": "Cost ($/MW/yr)", "scale": 0.5}]}
SCENARIOS = {"base": {}, "cheap_wind": CHEAP_WIND}
COMPARISON = {"compare": 1, "study_report": 1}


def each(count, stages):
    return dict.fromkeys(stages.split(), count)


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    home = tmp_path_factory.mktemp("caching") / "home"
    tiny_case(home / "case", **CLUSTERED, carbon_policy=1, full_year="off")
    write_study(home / "study.yaml", case="case", scenarios=SCENARIOS)
    jobs = jobs_run(home / "out", "study", home / "study.yaml")
    return home, shutil.copytree(home, home.with_name("saved")), jobs


@pytest.fixture
def home(first_run):
    home, saved, _ = first_run
    shutil.rmtree(home)
    return shutil.copytree(saved, home)


def rerun(home, **options):
    return jobs_run(home / "out", "study", home / "study.yaml", cwd=home, **options)


def test_scenarios_that_differ_in_cost_share_the_cleaning_and_the_clustering(first_run):
    assert (
        first_run[2]
        == each(1, "clean cluster") | each(2, "aggregate build solve results report write") | COMPARISON
    )


def test_a_repeat_does_nothing_whatever_the_dates_of_the_files(home):
    for path in (home / "case").rglob("*.*"):
        path.touch()
    assert rerun(home) == {}


def test_a_new_policy_scenario_runs_alone(home):
    write_study(
        home / "study.yaml",
        case="case",
        scenarios=SCENARIOS | {"rps": {"settings": {"clean_energy_policy": 1}}},
    )
    assert rerun(home) == each(1, "build solve results report write") | COMPARISON


def test_a_solver_setting_leaves_the_model_alone(home):
    write_study(home / "study.yaml", case="case", scenarios=SCENARIOS | {"base": {"settings": {"gap": 0.01}}})
    assert rerun(home) == each(1, "solve results report write") | COMPARISON


def test_new_content_under_the_old_date_and_size_reruns_what_reads_it(home):
    path = home / "case" / "Data" / "gendata.csv"
    before = path.stat()
    pd.read_csv(path).assign(**{"Cost ($/MWh)": 60}).to_csv(path, index=False)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size
    assert rerun(home) == {"clean": 1} | each(2, "aggregate build solve results report write") | COMPARISON
    assert summary_of(home / "out" / "scenarios" / "base")["objective"] == pytest.approx(
        60 * 1000 + 40 * 60 * 48
    )


def test_a_new_load_is_clustered_again(home):
    edit = {"table": "zonedata", "where": {"Zone_id": "North"}, "column": "Demand (MW)", "scale": 1.2}
    write_study(home / "study.yaml", case="case", scenarios=SCENARIOS | {"growth": {"edits": [edit]}})
    assert rerun(home) == each(1, "aggregate cluster build solve results report write") | COMPARISON


def test_the_same_data_saved_another_way_only_renews_the_provenance(home):
    path = home / "case" / "Data" / "gendata.csv"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert rerun(home) == {"write": 2} | COMPARISON


def test_a_change_in_code_reruns_the_stages_that_import_it(home, tmp_path):
    for name in ("gtep", "scripts", "workflow"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "Snakefile", tmp_path)
    assert rerun(home, env=environment(tmp_path)) == {}
    with (tmp_path / "gtep" / "results" / "collect.py").open("a") as source:
        source.write("CHANGED = True\n")
    assert rerun(home, env=environment(tmp_path)) == each(2, "results report write") | COMPARISON


def test_a_new_solver_version_solves_again(tmp_path):
    command = ("run", tiny_case(tmp_path / "case"))
    jobs_run(tmp_path / "out", *command)
    (tmp_path / "site" / "highspy-99.0.dist-info").mkdir(parents=True)
    (tmp_path / "site" / "highspy-99.0.dist-info" / "METADATA").write_text("Name: highspy\nVersion: 99.0\n")
    jobs = jobs_run(tmp_path / "out", *command, env=environment(tmp_path / "site"))
    # The clustering has HiGHS among its libraries, for k-medoids, and the model follows from the clustering.
    assert jobs == each(1, "cluster build solve results report write")
