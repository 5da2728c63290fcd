"""Start jobs from a process that has already imported the libraries.

A fresh interpreter spends about a second on pandas and its kin, which is longer than most stages take.
Each job still has a process of its own. Where forking is not possible, that process is a fresh one.
"""

import contextlib
import gc
import multiprocessing.connection
import os
import runpy
import signal
import sys
import tempfile
import threading
from functools import cache
from pathlib import Path
from subprocess import CalledProcessError
from typing import Any

import psutil

from gtep.files import send_output_to
from gtep.pipeline import bundle
from gtep.pipeline.stages import SCENARIO_STAGES

_PRELOADED = [
    "gtep.cli.fewer_collections",
    *(stage.function.partition(":")[0] for stage in SCENARIO_STAGES),
    *(
        f"gtep.components.{path.parent.name}.{path.stem}"
        for path in sorted((Path(__file__).parents[1] / "components").glob("*/[!_.]*.py"))
    ),
    "gtep.cli.warm_report",
    "gtep.cli.warm_start",
    "pandas.core.arrays.arrow.extension_types",
    "pyarrow.pandas_compat",
    "snakemake.io",
    "snakemake.iocontainers",
    "snakemake.logging",
    "threadpoolctl",
]
"""About as much as can be imported while the launcher validates the study and loads Snakemake."""
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_OUR_SCRIPTS = (bundle.SCRIPTS / "run_stage.py", bundle.SCRIPTS / "check_file.py")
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
    is_ours = "gtep.cli.main" in sys.modules
    modules = [*_PRELOADED, "gtep.cli.main" if is_ours else "snakemake.cli"]
    forkserver.set_forkserver_preload(modules + ["gtep.cli.warm_barrier"] * (case_bytes > _SMALL_CASE_BYTES))
    # Jobs inherit this deafness to Ctrl-C, and are told of it through the cache.
    handler, temporary = signal.signal(signal.SIGINT, signal.SIG_IGN), tempfile.gettempdir()
    tempfile.tempdir = temporary if len(os.fsencode(temporary)) <= _LONGEST_TEMPORARY_FOLDER else "/tmp"
    try:
        # The server looks for modules in its working folder first, which must not be the user's.
        with contextlib.chdir(Path(__file__).resolve().parents[2]), contextlib.suppress(OSError):
            forkserver.ensure_running()
            _start_method = "forkserver"
    finally:
        signal.signal(signal.SIGINT, handler)
        tempfile.tempdir = temporary


@cache
def use_for_our_scripts() -> None:
    """Have Snakemake run gtep's own scripts in a warm process. Any other goes its usual way."""
    from snakemake.script import PythonScript

    usual = PythonScript.execute_script

    def execute_script(script: Any, fname: str, edit: bool = False) -> None:
        if Path(script.path.get_path_or_uri(secret_free=True)).resolve() in _OUR_SCRIPTS:
            _execute(script, fname)
        else:
            usual(script, fname, edit)

    PythonScript.execute_script = execute_script


def kill_jobs() -> None:
    for pid in list(_running):
        with contextlib.suppress(psutil.Error):
            _kill_with_solvers(psutil.Process(pid))


def _kill_with_solvers(job: psutil.Process) -> None:
    for process in [*job.children(recursive=True), job]:
        with contextlib.suppress(psutil.Error):
            process.kill()


def _execute(script: Any, fname: str) -> None:
    from snakemake.benchmark import benchmarked

    context: Any = multiprocessing.get_context(_start_method)
    job = context.Process(target=_run, args=(fname, list(map(str, script.log)), script.threads))
    with _polling:
        job.start()
        _running.add(job.pid)
    with benchmarked(job.pid, script.bench_record) if script.bench_record else contextlib.nullcontext():
        multiprocessing.connection.wait([job.sentinel])
    with _polling:
        _running.remove(job.pid)
        job.join()
    if job.exitcode:
        script.params.cache.status_file(script.params.job.entry).unlink(missing_ok=True)
        raise CalledProcessError(job.exitcode, fname)


def _run(script: str, logs: list[str], threads: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, str(threads)))
    from threadpoolctl import threadpool_limits

    from gtep.cli.fewer_collections import USUAL

    gc.freeze()  # Collecting among the libraries' objects would copy their pages.
    gc.set_threshold(*USUAL)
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
