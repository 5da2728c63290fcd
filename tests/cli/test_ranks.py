"""A solve on MPI ranks, through the real command."""

import os
import re
import shutil
import signal
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import psutil
import pytest

from gtep.errors import InputError
from gtep.pipeline.jobs import mpi_launch
from gtep.pipeline.jobs.mpi_launch import RankRequest
from tests.cases import POLICIES_OFF, generator, make_tables, store, write_case
from tests.cli.test_interruptions import is_alive, wait_until
from tests.commands import GTEP, ROOT, TIMEOUT_S, environment, gtep, jobs_run, run, summary_of, write_study
from tests.model.pathways import with_horizon

needs_mpi = pytest.mark.skipif(
    not (find_spec("mpi4py") and shutil.which("mpiexec")), reason="needs mpi4py, and MPICH or Open MPI"
)
GAP = 1e-6
SETTINGS = POLICIES_OFF | {"gap": GAP, "memory_gb": 1e-6, "inv_dcs_bin": 0}

# Has a small horizon solved by years, with a checkpoint at each step.
BY_YEARS = """
from gtep.solve.options import DEFAULTS

object.__setattr__(DEFAULTS.parts, "always_fits_bytes", 0)
object.__setattr__(DEFAULTS.runtime, "min_checkpoint_interval_s", 0)
object.__setattr__(DEFAULTS.runtime, "checkpoint_interval_over_write_time", 0)
"""
# Holds the first rank once it has a checkpoint, until it is asked to stop, so that no test depends on timing.
HOLD = """
import pathlib, sys, time

if "gtep.pipeline.jobs.mpi_rank" in sys.orig_argv:
    from gtep.pipeline.jobs.run_job import Job

    def report(job, progress, report=Job.report):
        report(job, progress)
        if (job.cache.root / job.planned.checkpoint).exists():
            pathlib.Path(__file__).with_name("held").touch()
            while not job.should_stop():
                time.sleep(0.05)

    Job.report = report
"""


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    """Four futures of two days, with storage."""
    tables = make_tables(
        {"A": 100 + 30 * np.sin(np.arange(48) * np.pi / 12)},
        [generator("A", 60, 40), generator("A", 200, 70, invest=900), generator("A", 90, 5, invest=2500)],
        storage=[store("A", 80, 400, invest=100, efficiency=(0.9, 0.9))],
    )
    futures = dict.fromkeys("abcd", 0.25)
    demand_mw = {f"Demand (MW) [{name}]": 130 + 15 * number for number, name in enumerate(futures)}
    tables["zonedata"] = tables["zonedata"].assign(**demand_mw)
    folder = tmp_path_factory.mktemp("ranks")
    (folder / "sitecustomize.py").write_text(BY_YEARS)
    return write_case(folder / "case", with_horizon(tables, futures=futures), SETTINGS)


@pytest.fixture(scope="module")
def on_one_rank(case):
    """With an mpi4py that fails if it is imported."""
    (without_mpi := case.parent / "without_mpi").mkdir()
    (without_mpi / "mpi4py.py").write_text("raise SystemExit('mpi4py was imported')")
    gtep("run", case, "--out", case.parent / "one", env=environment(case.parent, without_mpi))
    return summary_of(case.parent / "one")


def solve_log(out):
    return (out / ".gtep" / "logs" / "solve" / "base.log").read_text(encoding="utf-8")


def assert_same_answer(found, expected):
    assert (found["status"], found["audit"]["passed"]) == ("optimal", True)
    assert found["objective"] == pytest.approx(expected["objective"], rel=GAP)
    assert found["built_mw"] == pytest.approx(expected["built_mw"], abs=0.01)


@pytest.fixture
def solving(case, tmp_path):
    """The command, in a process group of its own as in a terminal, and its two ranks part way through."""
    (tmp_path / "sitecustomize.py").write_text(BY_YEARS + HOLD)
    command = list(map(str, [*GTEP, "run", case, "--ranks", 2, "--out", tmp_path / "out"]))
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, env=environment(tmp_path), start_new_session=True, **output) as process:
        try:
            wait_until(lambda: (tmp_path / "held").exists() or process.poll() is not None)
            assert process.poll() is None, process.stdout.read()
            family = psutil.Process(process.pid).children(recursive=True)
            ranks = [own for own in family if own.cmdline()[1:3] == ["-m", "gtep.pipeline.jobs.mpi_rank"]]
            assert len(ranks) == 2
            yield process, ranks
        finally:
            process.kill()
    wait_until(lambda: not any(map(is_alive, family)))


@needs_mpi
def test_a_killed_rank_ends_the_job_and_the_same_command_resumes_to_the_same_answer(
    solving, case, on_one_rank, tmp_path
):
    (command, ranks), out = solving, tmp_path / "out"
    ranks[-1].kill()
    printed, _ = command.communicate(timeout=TIMEOUT_S)
    assert command.returncode == 1
    assert "One of its MPI ranks was killed" in printed and "resumes from the checkpoint" in printed

    again = jobs_run(out, "run", case, "--ranks", 2, env=environment(case.parent))
    assert again.keys() == {"solve", "results", "report", "write"}
    assert "phase=resuming" in solve_log(out)
    assert "ranks=2 " in solve_log(out)
    assert_same_answer(summary_of(out), on_one_rank)
    assert not jobs_run(out, "run", case, "--ranks", 3, "--set", "memory_gb=5")


@needs_mpi
@pytest.mark.thorough
def test_four_ranks_by_snakemakes_resources_give_the_same_answer(case, on_one_rank, tmp_path):
    study = write_study(tmp_path / "study.yaml", case=str(case))
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile", "--cores", 2]
    options = ["--config", f"study={study}", "--set-resources", "solve:mpi=mpiexec", "solve:tasks=4"]
    run([*snakemake, *options], cwd=tmp_path, env=environment(case.parent))
    log = solve_log(tmp_path / "results")
    sent, serial_share = re.search(r"ranks=4 bytes_sent_in_a_step=(\d+) serial_share=(\S+)", log).groups()
    assert int(sent) > 0 and 0 < float(serial_share) < 1
    assert_same_answer(summary_of(tmp_path / "results" / "scenarios" / "base"), on_one_rank)


@needs_mpi
@pytest.mark.thorough
def test_ctrl_c_leaves_the_ranks_to_finish_a_plan(solving, tmp_path):
    command, _ = solving
    os.killpg(command.pid, signal.SIGINT)
    printed, _ = command.communicate(timeout=TIMEOUT_S)
    assert command.returncode == 0, printed
    assert "Ctrl-C stopped the solve" in printed
    assert summary_of(tmp_path / "out")["audit"]["passed"]


@pytest.mark.parametrize(
    ("resources", "has_mpi4py", "words"),
    [
        ({"tasks": 2}, True, "Set the resource mpi"),
        ({"tasks": "many", "mpi": "mpiexec"}, True, "whole number of ranks"),
        ({"tasks": 2, "mpi": "mpiexec"}, False, r"\.\[mpi\]"),
        ({"tasks_per_node": 2, "nodes": 2, "mpi": "no-launcher -x"}, True, "no-launcher was not found"),
    ],
)
def test_what_ranks_lack_is_named(resources, has_mpi4py, words, monkeypatch):
    monkeypatch.setattr(mpi_launch, "find_spec", lambda name: has_mpi4py)
    with pytest.raises(InputError, match=words):
        RankRequest.of(resources).command()


@needs_mpi
def test_a_launcher_of_another_mpi_is_refused(tmp_path, monkeypatch):
    """Each process that it starts takes itself for the only rank."""
    monkeypatch.setattr(RankRequest, "command", lambda _: [shutil.which("mpiexec"), "-n", "1"])
    task = {"cache": str(tmp_path), "folder": str(tmp_path), "ranks": 2}
    with pytest.raises(InputError, match="started 2 ranks, but mpi4py sees 1"):
        mpi_launch.run_ranks(RankRequest(2, "mpiexec"), task, tmp_path, tmp_path)
