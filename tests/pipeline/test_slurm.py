"""A study on a real Slurm. on_slurm.sh starts one and runs this."""

import os
import subprocess

import pandas as pd
import pytest

from gtep.case.formats.yaml_file import read_yaml
from tests.cli.test_ranks import assert_same_answer, case, on_one_rank, solve_log  # noqa: F401
from tests.commands import ROOT, TINY_OBJECTIVE, environment, gtep, summary_of, tiny_case, write_study

pytestmark = pytest.mark.skipif(
    not os.environ.get("GTEP_TEST_SLURM"), reason="needs root: run tests/pipeline/on_slurm.sh"
)

# Kills the first solve to have a checkpoint, as a node would that ran out of memory.
KILL_ONCE = """
import os, pathlib, signal, sys

if sys.orig_argv[-1].endswith(".run_stage.py"):
    from gtep.solve.runtime import checkpoint

    save, load, here = checkpoint.Checkpoint.save, checkpoint.Checkpoint.load, pathlib.Path(__file__).parent

    def save_and_die(self, *args, **options):
        save(self, *args, now=True)
        if self._path and self._path.exists() and not (here / "killed").exists():
            (here / "killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)

    def load_and_tell(self, *args):
        if (arrays := load(self, *args)) and (here / "killed").exists():
            (here / "resumed").touch()
        return arrays

    checkpoint.Checkpoint.save, checkpoint.Checkpoint.load = save_and_die, load_and_tell
"""


def write_profile(folder, **more):
    # This Slurm keeps no accounts, so sacct knows nothing of its jobs.
    profile = read_yaml(ROOT / "workflow" / "profiles" / "slurm" / "config.yaml")
    profile |= {"slurm-status-command": "squeue", "slurm-init-seconds-before-status-checks": 3}
    write_study(folder / "config.yaml", **profile, **more)


def states():
    return subprocess.check_output(["squeue", "--states=all", "--noheader", "--format=%T"], text=True).split()


def test_a_killed_job_is_retried_with_more_and_resumes_while_an_infeasible_one_is_not(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(KILL_ONCE)
    study = write_study(
        tmp_path / "study.yaml",
        case=str(ROOT / "resources" / "example"),
        settings={"representative_days_per_period": 1, "inv_dcs_bin": 0},
        scenarios={
            "base": {"settings": {"method": "decompose"}},
            "too_safe": {"settings": {"method": "direct", "planning_reserve_margin": 4}},
        },
    )
    out = tmp_path / "my results"
    write_profile(tmp_path)
    print(gtep("study", study, "--out", out, "--profile", tmp_path, env=environment(tmp_path), status=1))

    assert list(pd.read_csv(out / "comparison" / "scenarios.csv")["status"]) == ["optimal", "infeasible"]
    assert summary_of(out / "scenarios" / "base")["full_year"]["status"] == "optimal"
    assert (tmp_path / "resumed").exists()

    listed = subprocess.check_output(
        ["squeue", "--states=all", "--noheader", "--format=%T|%m|%l|%C|%k"], text=True
    )
    print(listed)
    jobs = pd.DataFrame(
        [line.split("|") for line in listed.splitlines()], columns=["state", "memory", "time", "cpus", "rule"]
    )
    # Two groups for each scenario and one retry. The small stages ran outside Slurm.
    assert sorted(jobs["state"]) == ["COMPLETED"] * 4 + ["FAILED"]
    memory_mb = jobs["memory"].str.rstrip("M").astype(int)
    (first_try_mb,) = memory_mb[jobs["state"] == "FAILED"]
    assert 2 * first_try_mb in list(memory_mb)


def test_each_future_of_an_evaluation_is_a_job_of_its_own(tmp_path):
    folder, futures = tiny_case(tmp_path / "case"), {"Name": ["calm", "dear"], "Probability": 0.5}
    gendata = next(folder.rglob("gendata.csv"))
    pd.DataFrame(futures).to_csv(gendata.with_name("futures.csv"), index=False)
    pd.read_csv(gendata).assign(**{"Cost ($/MWh) [dear]": 100}).to_csv(gendata, index=False)
    (tmp_path / "plan.csv").write_text("Kind,Name,Capacity (MW)\ngenerator,Wind,120\n")
    write_profile(tmp_path)

    before = states().count("COMPLETED")
    gtep(
        "evaluate", folder, "--plan", tmp_path / "plan.csv", "--out", tmp_path / "out", "--profile", tmp_path
    )
    assert summary_of(tmp_path / "out")["objective"] == pytest.approx(TINY_OBJECTIVE + 40 * 2400 / 2)
    assert states().count("COMPLETED") - before == len(futures["Name"]) + 1


def test_each_alternative_is_a_job_of_its_own(tmp_path):
    write_profile(tmp_path)
    before = states().count("COMPLETED")
    gtep("alternatives", tiny_case(tmp_path / "case"), "--out", tmp_path / "out", "--profile", tmp_path)
    ends = pd.read_csv(tmp_path / "out/alternatives.csv").iloc[0]
    assert (ends["least_mw"], ends["most_mw"]) == pytest.approx(
        (120 - 3120 / 700, 120 + 3120 / 500), abs=1e-3
    )
    # The solve, the two searches, and the files of each of the three plans.
    assert states().count("COMPLETED") - before == 1 + 2 + 3


@pytest.mark.parametrize(("tasks", "options"), [({}, ["--ranks", 2]), ({"tasks": 2}, [])])
def test_a_solve_runs_on_ranks(case, on_one_rank, tmp_path, tasks, options):  # noqa: F811
    write_profile(tmp_path, **{"set-resources": {"solve": {"mpi": "'srun --mpi=pmi2'"} | tasks}})
    out = tmp_path / "out"
    gtep("run", case, *options, "--out", out, "--profile", tmp_path, env=environment(case.parent))
    assert "ranks=2 " in solve_log(out)
    assert_same_answer(summary_of(out), on_one_rank)
