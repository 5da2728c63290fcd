"""Start jobs from a process that has already imported the libraries.

A fresh interpreter spends about a second on pandas and its kin, which is longer than most stages take.
Each job still has a process of its own. Where forking is not possible, Snakemake starts scripts as usual.
"""

import contextlib
import multiprocessing
import os
import runpy
import signal
import sys
import threading
from pathlib import Path
from subprocess import CalledProcessError
from typing import Any

import psutil

from gtep.pipeline.cache import Cache

_STAGES = ("clean", "aggregate", "cluster", "build", "solve", "results", "write")
_PRELOADED = [
    *(f"gtep.pipeline.stages.{stage}" for stage in _STAGES),
    "gtep.cli.warm_start",
    "gtep.report.run",
    "pandas.core.arrays.arrow.extension_types",
    "snakemake.iocontainers",
    "snakemake.logging",
    "threadpoolctl",
]
"""About as much as can be imported while the launcher validates the study and loads Snakemake."""
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_CAN_FORK = "forkserver" in multiprocessing.get_all_start_methods()


def warm_up() -> None:
    """Begin the imports in the background."""
    if not _CAN_FORK:
        return
    from multiprocessing import forkserver

    # A job first runs the top of the program that launched it, so that has to be loaded too.
    is_ours = "gtep.cli.main" in sys.modules
    forkserver.set_forkserver_preload([*_PRELOADED, "gtep.cli.main" if is_ours else "snakemake.cli"])
    # Jobs inherit this deafness to Ctrl-C, and are told of it through the cache.
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        # The server looks for modules in its working folder first, which must not be the user's.
        with contextlib.chdir(Path(__file__).resolve().parents[2]):
            forkserver.ensure_running()
    finally:
        signal.signal(signal.SIGINT, handler)


def use_for_scripts() -> None:
    """Have Snakemake run the `script:` of each local job in a warm process."""
    if _CAN_FORK:
        from snakemake.script import PythonScript

        warm_up()
        PythonScript.execute_script = _execute_script


def kill_jobs() -> None:
    for job in multiprocessing.active_children():
        with contextlib.suppress(psutil.Error):
            _kill_with_solvers(psutil.Process(job.pid))


def _kill_with_solvers(job: psutil.Process) -> None:
    for process in [*job.children(recursive=True), job]:
        with contextlib.suppress(psutil.Error):
            process.kill()


def _execute_script(script: Any, fname: str, edit: bool = False) -> None:
    from snakemake.benchmark import benchmarked

    arguments = (fname, str(script.log[0]), script.threads)
    job = multiprocessing.get_context("forkserver").Process(target=_run, args=arguments)
    job.start()
    with benchmarked(job.pid, script.bench_record) if script.bench_record else contextlib.nullcontext():
        job.join()
    if job.exitcode:
        Cache(Path.cwd()).status_file(script.output[0]).unlink(missing_ok=True)
        raise CalledProcessError(job.exitcode, fname)


def _run(script: str, log: str, threads: int) -> None:
    from threadpoolctl import threadpool_limits

    from gtep.pipeline.job import send_output_to

    send_output_to(Path(log))  # Before the script's imports, which may fail or warn.
    threading.Thread(target=_end_with_launcher, daemon=True).start()
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, str(threads)))
    threadpool_limits(threads)
    runpy.run_path(script, run_name="__main__")


def _end_with_launcher() -> None:
    """After kill -9 of the command, no job may go on writing beside the next run."""
    launcher = multiprocessing.parent_process()
    assert launcher
    launcher.join()
    _kill_with_solvers(psutil.Process())
