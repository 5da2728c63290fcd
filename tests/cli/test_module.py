"""gtep's rules as a module of another workflow."""

import sys

import pytest

from tests.commands import TINY_OBJECTIVE, count_jobs, run, summary_of, tiny_case, write_study

SNAKEFILE = """
import gtep

module planning:
    snakefile: str(gtep.WORKFLOW)
    config: {{"study": "study.yaml", "out": "plans", "VOLL": 7000}}
    {more}

use rule * from planning as gtep_*

rule solve:
    input: expand("plans/scenarios/{{name}}/summary.json", name=planning.SCENARIOS), planning.ALL_RESULTS
    default_target: True
"""


def snakemake(home, *arguments, more="", status=0):
    (home / "Snakefile").write_text(SNAKEFILE.format(more=more))
    write_study(home / "study.yaml", case="case", scenarios={"only": {}})
    command = [sys.executable, "-m", "snakemake", "--cores", 1, *arguments]
    return run(command, cwd=home, status=status).stdout


def test_renamed_rules_run_with_the_module_s_config(tmp_path):
    tiny_case(tmp_path / "case")
    printed = snakemake(tmp_path, "--config", "colour=red")
    assert count_jobs(printed)["gtep_solve"] == count_jobs(printed)["gtep_scenario_file"] == 1
    summary = summary_of(tmp_path / "plans" / "scenarios" / "only")
    assert summary["objective"] == pytest.approx(TINY_OBJECTIVE) and summary["settings"]["VOLL"] == 7000
    assert (tmp_path / "plans" / "report.html").exists()

    forced = count_jobs(snakemake(tmp_path, "-n", "--forcerun", "gtep_solve"))
    assert "gtep_results" in forced and "gtep_build" not in forced
    assert "gtep_solve" not in count_jobs(snakemake(tmp_path, "-n", "--forcerun", "solve"))


@pytest.mark.thorough
def test_a_prefix_is_refused_with_the_remedy(tmp_path):
    tiny_case(tmp_path / "case")
    assert "`out` in its config" in snakemake(tmp_path, "-n", more='prefix: "sub"', status=1)
