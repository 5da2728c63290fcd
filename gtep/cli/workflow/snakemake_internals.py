"""Every use of a part of Snakemake that is not public.

A minor release may remove any of them. gtep then does without it, and a note says what is lost.
"""

import logging
import signal
import sys
from collections.abc import Collection
from contextlib import nullcontext
from functools import cache, reduce
from importlib import import_module
from typing import Any

from gtep.cli.processes import warm_start
from gtep.cli.terminal.text import plain, stderr
from gtep.pipeline.cache.store import Cache

_COLD_START = "each job starts a new Python, which is slower, and Ctrl-C keeps no plan"


def is_module(snakefile_name: str | None) -> bool:
    """Whether a Snakefile with this `__name__` is a module of another workflow."""
    return snakefile_name not in (None, "snakemake.workflow")


def is_main_process(workflow: Any) -> bool:
    """False in the Snakemake that runs one job, as on a node of a cluster."""
    found = _find(workflow, "is_main_process", "gtep goes by its command line")
    return "--mode" not in sys.argv if found is None else found[0]


def command_line_config(workflow: Any) -> list[Any] | None:
    """--config, the files of --configfile, and the two merged. `config` also has the Snakefile's keys."""
    names = "config_settings.config config_settings.configfiles config_settings.overwrite_config"
    return _find(workflow, names, "only --config study=FILE names a study, and unknown keys are ignored")


def describe_rule(proxy: Any, description: str) -> None:
    """For `snakemake --list`. A rule's docstring must be a literal, so rules made in a loop have none."""
    if found := _find(proxy, "rule", "--list does not describe the stages"):
        found[0].docstring = description


def is_forced(workflow: Any, proxy: Any, outputs: Collection[str]) -> bool:
    """Whether --force, --forcerun or --forceall names this rule or one of these files."""
    loss = "a forced job reuses what is in the cache"
    rule, forced = _find(proxy, "rule", loss), _find(workflow, "dag.forcerules dag.forcefiles", loss)
    return bool(rule and forced and (rule[0] in forced[0] or not forced[1].isdisjoint(outputs)))


def expect_early(files: Collection[str]) -> None:
    """Drop the warning that one of these files is there before its job: the stage before published it."""

    def is_kept(record: logging.LogRecord) -> bool:
        return record.funcName != "prepare" or not any(repr(file) in str(record.msg) for file in files)

    logging.getLogger("snakemake.logging").addFilter(is_kept)


@cache
def run_our_scripts_warm() -> None:
    """Have Snakemake run gtep's scripts in a warm process. Any other script runs as usual.

    An executor plugin cannot do this: it would have to run the user's rules too, and on a cluster
    Snakemake gives local rules to its own executor.
    """
    scripts = _find("snakemake.script", "PythonScript PythonScript.execute_script", _COLD_START)
    benchmarks = _find("snakemake.benchmark", "benchmarked", _COLD_START)
    if not scripts or not benchmarks:
        return
    (script_class, usual), (benchmarked,) = scripts, benchmarks

    def execute_script(script: Any, fname: str, *others: Any, **options: Any) -> None:
        # Snakemake has just imported any Polars that is installed, whose handler would hide Ctrl-C.
        if hasattr(signal, "siginterrupt"):
            signal.siginterrupt(signal.SIGINT, True)
        found = _find(script, "params log threads bench_record", _COLD_START)
        if not found or not isinstance(found[0].get("cache"), Cache):
            return usual(script, fname, *others, **options)
        params, logs, threads, record = found
        status = params.cache.status_file(params.job.entry)
        measured = (lambda pid: benchmarked(pid, record)) if record else nullcontext
        warm_start.run_script(fname, list(map(str, logs)), threads, status, measured)

    script_class.execute_script = execute_script


def _find(owner: Any, names: str, loss: str) -> list[Any] | None:
    """These attributes of an object, or of a module given by name. None, and a note, if one is missing."""
    try:
        owner = import_module(owner) if isinstance(owner, str) else owner
        return [reduce(getattr, name.split("."), owner) for name in names.split()]
    except (AttributeError, ImportError):
        _note(loss)
        return None


@cache
def _note(loss: str) -> None:
    stderr.print(plain(f"Note: with this version of Snakemake, {loss}.", "dim"))
