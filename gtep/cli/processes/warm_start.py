"""Start jobs from a process that has already imported the libraries.

A fresh interpreter spends about a second on pandas and its kin, which is longer than most stages take.
Each job still has a process of its own. Where forking is not possible, that process is a fresh one.
"""

import contextlib
import multiprocessing.connection
import os
import runpy
import signal
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from subprocess import CalledProcessError
from typing import Any

import psutil

from gtep.files import send_output_to

BARRIER_VARIABLE = "GTEP_PRELOAD_BARRIER"
"""Set in the environment of a warm process that is to load the barrier solver too."""
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_LONGEST_TEMPORARY_FOLDER = 60
"""The path of the server's socket, which lies within it, may have about 100 bytes."""
_SMALL_CASE_BYTES = 100_000
_start_method = "spawn"
_running: set[int] = set()
_polling = threading.Lock()
"""Starting a job polls all the others. Of two threads that poll one at once, one would read a failure."""


def warm_up(case_bytes: int = 0) -> None:
    """Begin the imports in the background, once. A case of some size will need the barrier's too."""
    global _start_method
    # By default OpenBLAS's idle threads spin for a tenth of a second in each new process, and take a core.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "18")
    if _start_method == "forkserver" or "forkserver" not in multiprocessing.get_all_start_methods():
        return
    from multiprocessing import forkserver

    # A job first runs the top of the program that launched it, so that has to be loaded too.
    launcher = "gtep.cli.main" if "gtep.cli.main" in sys.modules else "snakemake.cli"
    forkserver.set_forkserver_preload(["gtep.cli.processes.preload", launcher])
    os.environ[BARRIER_VARIABLE] = "1" if case_bytes > _SMALL_CASE_BYTES else ""
    # Jobs inherit this handler, which ignores Ctrl-C. They are told of it through the cache.
    handler, temporary = signal.signal(signal.SIGINT, signal.SIG_IGN), tempfile.gettempdir()
    tempfile.tempdir = temporary if len(os.fsencode(temporary)) <= _LONGEST_TEMPORARY_FOLDER else "/tmp"
    try:
        # The server looks for modules in its working folder first, which must not be the user's.
        with contextlib.chdir(Path(__file__).resolve().parents[3]), contextlib.suppress(OSError):
            forkserver.ensure_running()
            _start_method = "forkserver"
    finally:
        signal.signal(signal.SIGINT, handler)
        tempfile.tempdir = temporary


def kill_jobs() -> None:
    for pid in list(_running):
        with contextlib.suppress(psutil.Error):
            _kill_with_solvers(psutil.Process(pid))


def _kill_with_solvers(job: psutil.Process) -> None:
    for process in [*job.children(recursive=True), job]:
        with contextlib.suppress(psutil.Error):
            process.kill()


def run_script(
    script: str, logs: list[str], threads: int, status: Path, measured: Callable[[int], Any]
) -> None:
    """`status` is removed if the job dies. `measured` makes a context around the run, from its process id."""
    context: Any = multiprocessing.get_context(_start_method)
    job = context.Process(target=_run, args=(script, logs, threads))
    with _polling:
        job.start()
        _running.add(job.pid)
    with measured(job.pid):
        multiprocessing.connection.wait([job.sentinel])
    with _polling:
        _running.remove(job.pid)
        job.join()
    if job.exitcode:
        status.unlink(missing_ok=True)
        raise CalledProcessError(job.exitcode, script)


def _run(script: str, logs: list[str], threads: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, str(threads)))
    from threadpoolctl import threadpool_limits

    for log in logs:
        send_output_to(Path(log))  # Before the stage's imports, which may fail or warn.
    threading.Thread(target=_end_with_launcher, daemon=True).start()
    threadpool_limits(threads)
    runpy.run_path(script, run_name="__main__")


def _end_with_launcher() -> None:
    """After kill -9 of the command, no job may go on writing beside the next run."""
    launcher = multiprocessing.parent_process()
    assert launcher
    launcher.join()
    _kill_with_solvers(psutil.Process())
