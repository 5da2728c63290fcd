"""Each test changes one thing about a finished study, and counts the jobs that then run."""

import os
import shutil
from dataclasses import replace

import pandas as pd
import pytest

from gtep import read_results
from gtep.pipeline.cache import prune
from gtep.pipeline.cache.store import Cache
from gtep.pipeline.jobs.planner import plan_jobs
from gtep.pipeline.study.definition import single_run
from gtep.pipeline.study.validate_study import validate_study
from tests.commands import (
    CLUSTERED,
    ROOT,
    TINY_OBJECTIVE,
    environment,
    gtep,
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


def test_a_change_in_code_reruns_every_stage(first_run, home, tmp_path):
    for name in ("gtep", "scripts", "workflow"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "Snakefile", tmp_path)
    assert rerun(home, env=environment(tmp_path)) == {}
    with (tmp_path / "gtep" / "components" / "storage" / "outputs.py").open("a") as source:
        source.write("CHANGED = True\n")
    assert rerun(home, env=environment(tmp_path)) == first_run[2]


@pytest.mark.thorough
def test_a_new_solver_version_solves_again(tmp_path):
    command = ("run", tiny_case(tmp_path / "case"))
    jobs_run(tmp_path / "out", *command)
    (tmp_path / "site" / "highspy-99.0.dist-info").mkdir(parents=True)
    (tmp_path / "site" / "highspy-99.0.dist-info" / "METADATA").write_text("Name: highspy\nVersion: 99.0\n")
    jobs = jobs_run(tmp_path / "out", *command, env=environment(tmp_path / "site"))
    assert jobs == each(1, "clean aggregate cluster build solve results report write")


def test_damaged_files_are_made_again(home):
    cache = home / "out" / ".gtep"
    cost = next(cache.glob("build/*/fields.json"))
    for path in [*cache.glob("aggregate/*/units.parquet"), *cache.glob("validated/*"), *cache.glob("*.json")]:
        path.write_bytes(path.read_bytes()[:20])
    # The same size and time, as after a fault of the disk.
    before = cost.stat()
    cost.write_bytes(cost.read_bytes().replace(b"100.0", b"999.0"))
    os.utime(cost, ns=(before.st_atime_ns, before.st_mtime_ns))

    write_study(home / "study.yaml", case="case", scenarios=SCENARIOS, settings={"gap": 0.01})
    assert rerun(home) == {"build": 1} | each(2, "aggregate solve results report write") | COMPARISON
    assert summary_of(home / "out" / "scenarios" / "base")["objective"] == pytest.approx(TINY_OBJECTIVE)


@pytest.mark.thorough
def test_clean_keeps_the_last_run_or_nothing_and_leaves_the_results(home):
    write_study(home / "study.yaml", case="case", scenarios={"base": {}})
    rerun(home)
    cache = home / "out" / ".gtep"
    assert len(list(cache.glob("solve/*"))) == 2
    assert "Freed" in gtep("clean", home / "out")
    assert len(list(cache.glob("solve/*"))) == 1
    assert rerun(home) == {}
    gtep("clean", home / "out", "--all")
    assert [path.name for path in cache.iterdir() if path.name != "lock"] == []
    assert read_results(home / "out" / "scenarios" / "cheap_wind").summary["status"] == "optimal"
    assert "holds no cache" in gtep("clean", home / "case", status=1)


def test_the_cache_keeps_only_the_last_few_runs(tmp_path):
    cache, names = Cache(tmp_path), [f"solve/{number}" for number in range(prune.RUNS_KEPT + 2)]
    (tmp_path / "notes.txt").touch()
    for name in (*names[:2], names[0], *names[2:-1], names[-2]):
        (tmp_path / name).mkdir(parents=True, exist_ok=True)
        prune.remember_run(cache, [name])
    kept = {path.relative_to(tmp_path).as_posix() for path in tmp_path.glob("solve/*")}
    assert kept == {names[0], *names[2:-1]}
    assert (tmp_path / "notes.txt").exists()


def test_a_solve_with_another_time_limit_is_handed_the_same_checkpoint(tmp_path):
    case, cache = tiny_case(tmp_path / "case", **CLUSTERED), Cache(tmp_path / "cache")

    def solves(**settings):
        study = single_run(case, settings)
        jobs = plan_jobs(study, validate_study(study, cache), cache).jobs.values()
        return {job.entry for job in jobs if job.stage.solves}, {
            job.checkpoint for job in jobs if job.stage.solves
        }

    (short, kept), (long, found), (_, other) = solves(time_limit=1), solves(time_limit=9), solves(VOLL=5)
    assert short.isdisjoint(long)
    assert kept == found
    assert len(kept) == 2 and kept.isdisjoint(other)


def test_memory_gb_reaches_every_job_and_is_in_no_key(tmp_path):
    case, cache = tiny_case(tmp_path / "case", **CLUSTERED), Cache(tmp_path / "cache")

    def jobs(**settings):
        study = single_run(case, settings)
        return plan_jobs(study, validate_study(study, cache), cache).jobs

    plain, limited = jobs(), jobs(memory_gb=3)
    assert {entry: replace(job, memory_gb=3) for entry, job in plain.items()} == limited
