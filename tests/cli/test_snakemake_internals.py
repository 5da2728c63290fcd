"""gtep still runs when a name that Snakemake does not make public is missing, and says what is lost."""

import sys

import pytest

from tests.commands import (
    ROOT,
    TINY_OBJECTIVE,
    count_jobs,
    environment,
    gtep,
    run,
    summary_of,
    tiny_case,
    write_study,
)

# Snakemake needs these names itself, so they are hidden from gtep alone.
HIDE = """
import builtins, importlib
from gtep.cli.workflow import snakemake_internals

def hiding(find, error):
    def find_unless_hidden(*arguments):
        if arguments[-1] in {names!r}:
            raise error(arguments[-1])
        return find(*arguments)
    return find_unless_hidden

snakemake_internals.getattr = hiding(builtins.getattr, AttributeError)
snakemake_internals.import_module = hiding(importlib.import_module, ImportError)
"""
LOSSES = {
    **dict.fromkeys(["snakemake.script", "PythonScript", "execute_script"], "starts a new Python"),
    **dict.fromkeys(["params", "log", "threads"], "starts a new Python"),
    **dict.fromkeys(["snakemake.benchmark", "benchmarked", "bench_record"], "starts a new Python"),
    **dict.fromkeys(["config_settings", "config", "configfiles", "overwrite_config"], "--config study=FILE"),
    **dict.fromkeys(["rule", "dag", "forcerules", "forcefiles"], "a forced job reuses"),
    "is_main_process": "goes by its command line",
}


def without(folder, *names):
    (folder / "sitecustomize.py").write_text(HIDE.format(names=names))
    return environment(folder)


@pytest.mark.sampled(every=4)
@pytest.mark.parametrize(("name", "loss"), LOSSES.items())
def test_snakemake_runs_a_stage_without(name, loss, tmp_path):
    tiny_case(tmp_path / "case")
    write_study(tmp_path / "study.yaml", case="case", scenarios={"only": {}})
    stage = "results/.gtep/stages/only/clean"
    command = [sys.executable, "-m", "snakemake", stage, "-s", ROOT / "Snakefile", "--cores", 1]
    printed = run(
        [*command, "--config", "study=study.yaml"], cwd=tmp_path, env=without(tmp_path, name)
    ).stdout
    assert printed.count(loss) == 1
    assert count_jobs(printed) == {"clean": 1}
    assert (tmp_path / stage / "zones.parquet").exists()


def test_the_command_finds_the_plan_without_any_of_them(tmp_path):
    case, out = tiny_case(tmp_path / "case"), tmp_path / "out"
    assert "starts a new Python" in gtep("run", case, "--out", out, env=without(tmp_path, *LOSSES))
    assert summary_of(out)["objective"] == pytest.approx(TINY_OBJECTIVE)
