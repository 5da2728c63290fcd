"""Running a study through Snakemake, with Snakemake's own output kept in a log."""

import os
import sys
import tempfile
import threading
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from pathlib import Path

from platformdirs import user_cache_path

from gtep.cli.terminal.job_failures import record_crashes
from gtep.cli.workflow.find_profile import executor_of, find_profile
from gtep.cli.workflow.session import Session
from gtep.machine import available_cores
from gtep.pipeline import bundle
from gtep.pipeline.cache.store import Cache
from gtep.pipeline.jobs.mpi_launch import RankRequest
from gtep.pipeline.study.definition import Study

INTERRUPTED = 130
_OPTIONS = [
    *("--rerun-triggers=mtime", "--drop-metadata", "--ignore-incomplete"),  # The cache says what is stale.
    *("--workflow-profile=none", "--nolock", "--keep-going", "--scheduler=greedy"),
]


def launch(study: Study, out: Path, cores: int | None, profile: str | None = None, ranks: int = 1) -> int:
    """Return the exit status."""
    profile_file = find_profile(profile) if profile else None
    executor = executor_of(profile_file) if profile_file else None
    launcher = "srun" if executor == "slurm" else "mpiexec"
    if ranks > 1 and not profile_file:  # A profile may name another launcher, or another machine's.
        RankRequest(ranks, launcher).command()
    session = Session(study, out, sys.argv[1:])
    graph = session.make_graph(locks=True)
    session.prepare_cache()
    session.print_notes()
    session.print_pending()
    if graph.pending():
        _set_snakemake_environment(session.cache)
        from gtep.cli.workflow.snakefile import LAUNCHED, LAUNCHER, RANKS

        session.begin(is_alone=True)
        config = [f"{LAUNCHED}=True", *[f"{RANKS}={ranks}", f"{LAUNCHER}={launcher}"] * (ranks > 1)]
        arguments = ["--snakefile", str(bundle.SNAKEFILE), "--config", *config, *_OPTIONS]
        arguments += ["--profile", str(profile_file)] if profile_file else []
        arguments += ["--local-cores", str(cores or available_cores())]
        if cores or not executor:
            arguments += ["--cores", str(cores or available_cores())]
        session.cache.launch_log.unlink(missing_ok=True)
        _run_snakemake(arguments, session)
        if not session.interrupts.has_given_up and record_crashes(graph, session.cache):
            _run_snakemake(arguments, session)
    is_complete = session.end()
    return 0 if is_complete else INTERRUPTED if session.interrupts.has_given_up else 1


def _run_snakemake(arguments: list[str], session: Session) -> None:
    # In the cache, every path that Snakemake sees is short and plain, whatever the user's folders are called.
    with (
        chdir(session.cache.root),
        session.cache.launch_log.open("a", encoding="utf-8") as log,
        redirect_stdout(log),
        redirect_stderr(log),
        suppress(SystemExit, KeyboardInterrupt),  # The cache tells how each job ended.
    ):
        from snakemake.cli import main  # The `snakemake` command. The Python API reads no profiles.

        main(arguments)
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):  # Snakemake leaves some, and Python would wait for them.
            thread.cancel()


def _set_snakemake_environment(cache: Cache) -> None:
    os.environ.pop("SNAKEMAKE_PROFILE", None)  # Only --profile sends jobs elsewhere.
    if not _can_write(user_cache_path("snakemake", "snakemake")):
        # Snakemake does not start without a cache of sources, which jobs on a cluster must see too.
        os.environ["XDG_CACHE_HOME"] = str(cache.root / "user-cache")


def _can_write(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
            return bool(file.write(b"A full quota may still allow an empty file."))
    return False
