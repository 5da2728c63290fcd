"""Ctrl-C, kill -9, a second run and a full disk. None may lose work or leave a half-written result."""

import os
import signal
import subprocess
import time

import psutil
import pytest

from tests.commands import (
    GTEP,
    ROOT,
    TIMEOUT_S,
    TINY_OBJECTIVE,
    environment,
    gtep,
    jobs_run,
    summary_of,
    tiny_case,
)

resource = pytest.importorskip("resource", reason="these tests use POSIX signals and limits")

SETTINGS = ("representative_days_per_period=1", "add_extreme_days=0", "method=decompose", "full_year=off")
SOLVE = ("run", ROOT / "resources" / "example", *(f"--set={setting}" for setting in SETTINGS))

# Holds the real solve at its first plan until it is asked to stop, so that no test depends on timing.
HOLD = """
import math, os, pathlib, time
from gtep.pipeline.jobs.run_job import Job

def report(job, progress, report=Job.report):
    report(job, progress)
    if job.planned.stage.name == "solve" and math.isfinite(progress.upper_bound):
        pathlib.Path(__file__).with_name("held").touch()
        while not job.should_stop():
            time.sleep(0.05)

Job.report = report
"""


def wait_until(condition):
    deadline = time.monotonic() + TIMEOUT_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def solving(tmp_path):
    """A run, in a process group of its own as in a terminal, that is part way through its solve."""
    (tmp_path / "sitecustomize.py").write_text(HOLD)
    command = list(map(str, [*GTEP, *SOLVE, "--out", tmp_path / "out"]))
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, env=environment(tmp_path), start_new_session=True, **output) as process:
        try:
            wait_until(lambda: (tmp_path / "held").exists() or process.poll() is not None)
            assert process.poll() is None, process.stdout.read()
            yield process
        finally:
            process.kill()


def test_ctrl_c_writes_the_best_plan_and_the_same_command_carries_on(solving, tmp_path):
    out = tmp_path / "out"
    os.killpg(solving.pid, signal.SIGINT)
    printed, _ = solving.communicate(timeout=TIMEOUT_S)
    assert solving.returncode == 0, printed
    early = summary_of(out)
    assert early["status"] == "time_limit"
    assert early["audit"]["passed"]
    assert "WARNING: Ctrl-C stopped the solve at a gap of" in printed
    assert list((out / ".gtep" / "checkpoints").rglob("*.npz"))

    assert jobs_run(out, *SOLVE).keys() == {"solve", "prices", "results", "report", "write"}
    final = summary_of(out)
    assert final["status"] == "optimal"
    assert early["lower_bound"] <= final["objective"] <= early["objective"] * (1 + 1e-9)
    assert not any("Ctrl-C" in warning for warning in final["warnings"])
    assert not list((out / ".gtep" / "checkpoints").rglob("*.npz"))


def test_a_second_run_is_refused_and_after_kill_9_the_same_command_carries_on(solving, tmp_path):
    out = tmp_path / "out"
    assert "Another run is writing" in gtep(*SOLVE, "--out", out, status=1)

    family = psutil.Process(solving.pid).children(recursive=True)
    solving.kill()
    solving.communicate(timeout=TIMEOUT_S)  # Returns when no process holds its output open.
    wait_until(lambda: not any(map(is_alive, family)))
    assert not (out / "summary.json").exists()
    assert jobs_run(out, *SOLVE).keys() == {"solve", "prices", "results", "report", "write"}
    assert summary_of(out)["status"] == "optimal"


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_write_that_fails_keeps_the_earlier_result_and_the_same_command_carries_on(tmp_path):
    case, out = tiny_case(tmp_path / "case"), tmp_path / "out"
    gtep("run", case, "--out", out)

    def no_room_for_a_report():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    command = ("run", case, "--set", "VOLL=1")
    printed = gtep(*command, "--out", out, status=1, preexec_fn=no_room_for_a_report)
    assert "File too large" in printed
    assert "still holds the results of an earlier run" in printed
    assert summary_of(out)["objective"] == pytest.approx(TINY_OBJECTIVE)
    assert jobs_run(out, *command) == {"report": 1, "write": 1}
    assert summary_of(out)["objective"] == pytest.approx(100 * 48)
