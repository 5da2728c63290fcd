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
# A row's names are looked up in turn, so a run can do without only one of them at a time.
LOSSES = {
    "starts a new Python": ["execute_script", "snakemake.benchmark", "bench_record"],
    "--config study=FILE": ["config_settings", "configfiles", "overwrite_config"],
    "a forced job reuses": ["rule", "dag", "forcefiles"],
    "goes by its command line": ["is_main_process"] * 3,
}


def without(folder, *names):
    (folder / "sitecustomize.py").write_text(HIDE.format(names=names))
    return environment(folder)


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("names", list(zip(*LOSSES.values(), strict=True)), ids="-".join)
def test_snakemake_runs_a_stage_without(names, tmp_path):
    tiny_case(tmp_path / "case")
    write_study(tmp_path / "study.yaml", case="case", scenarios={"only": {}})
    stage = "results/.gtep/stages/only/clean"
    command = [sys.executable, "-m", "snakemake", stage, "-s", ROOT / "Snakefile", "--cores", 1]
    printed = run(
        [*command, "--config", "study=study.yaml"], cwd=tmp_path, env=without(tmp_path, *names)
    ).stdout
    assert [printed.count(loss) for loss in LOSSES] == [1] * len(LOSSES)
    assert count_jobs(printed) == {"clean": 1}
    assert (tmp_path / stage / "zones.parquet").exists()


@pytest.mark.thorough
def test_the_command_finds_the_plan_without_any_of_them(tmp_path):
    case, out = tiny_case(tmp_path / "case"), tmp_path / "out"
    hidden = without(tmp_path, "snakemake.script", *(name for names in LOSSES.values() for name in names))
    assert "starts a new Python" in gtep("run", case, "--out", out, env=hidden)
    assert summary_of(out)["objective"] == pytest.approx(TINY_OBJECTIVE)
