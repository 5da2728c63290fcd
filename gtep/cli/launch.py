"""Running a study through Snakemake, with Snakemake's own output kept in a log."""

import sys
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from importlib.util import find_spec
from pathlib import Path
from shutil import which

from gtep.case.formats.yaml_file import read_yaml
from gtep.cli.failures import record_crashes
from gtep.cli.session import Session
from gtep.errors import InputError
from gtep.pipeline import bundle
from gtep.pipeline.jobs.sizing import available_cores
from gtep.pipeline.study.data import Study

INTERRUPTED = 130
_OPTIONS = [
    *("--rerun-triggers=mtime", "--drop-metadata", "--ignore-incomplete"),  # The cache says what is stale.
    *("--workflow-profile=none", "--nolock", "--keep-going", "--scheduler=greedy"),
]


def launch(study: Study, out: Path, cores: int | None, profile: str | None = None) -> int:
    """Return the exit status."""
    folder = _find_profile(profile) if profile else None
    session = Session(study, out, sys.argv[1:])
    plan = session.make_plan(locks=True)
    session.prepare_cache()
    session.print_notes()
    session.print_pending()
    if plan.pending():
        from gtep.cli.snakefile import LAUNCHED

        session.begin(is_alone=True)
        arguments = ["--snakefile", str(bundle.SNAKEFILE), "--config", f"{LAUNCHED}=True", *_OPTIONS]
        arguments += ["--profile", str(folder)] if folder else []
        arguments += ["--local-cores", str(cores or available_cores())]
        if cores or not folder or "executor" not in read_yaml(folder / "config.yaml"):
            arguments += ["--cores", str(cores or available_cores())]
        session.cache.launch_log.unlink(missing_ok=True)
        _run_snakemake(arguments, session)
        if not session.interrupts.has_given_up and record_crashes(plan, session.cache):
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
        from snakemake.cli import main

        main(arguments)


def _find_profile(name: str) -> Path:
    folder = next(
        (path for path in (Path(name), bundle.PROFILES / name) if (path / "config.yaml").is_file()), None
    )
    if folder is None:
        raise InputError(f"There is no profile {name}. Give `slurm`, or a folder that holds a config.yaml.")
    if read_yaml(folder / "config.yaml").get("executor") == "slurm":
        if not find_spec("snakemake_executor_plugin_slurm"):
            raise InputError("Slurm needs gtep's slurm extra: pip install snakemake-executor-plugin-slurm")
        if not which("sbatch"):
            raise InputError("sbatch was not found. Run this command on a login node of the cluster.")
    return folder.resolve()
