import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from gtep.pipeline.cache.digests import dependencies, stage_modules
from gtep.pipeline.jobs import sizing
from gtep.pipeline.jobs.plan import PlannedJob
from gtep.pipeline.stages import STAGES
from gtep.settings import Settings
from tests.commands import ROOT, environment

LOADED = """
import importlib, sys
for name in sys.argv[1:]:
    importlib.import_module(name)
print(*(module.__file__ for name, module in sys.modules.items() if name.split(".")[0] == "gtep"), sep="\\n")
"""


def files_of(stage):
    return dependencies(*stage_modules(STAGES[stage]))[0]


@pytest.mark.parametrize("stage", ["clean", "solve", "study_report"])
def test_a_stage_is_keyed_by_every_file_that_python_loads_for_it(stage):
    command = [sys.executable, "-c", LOADED, *stage_modules(STAGES[stage])]
    loaded = set(map(Path, subprocess.check_output(command, env=environment(), text=True).splitlines()))
    assert ROOT / "gtep" / "__init__.py" in loaded
    assert loaded <= files_of(stage)


def test_a_stage_is_keyed_by_every_module_that_a_real_parser_finds_it_to_import():
    import grimp

    graph = grimp.build_graph("gtep", cache_dir=None, exclude_type_checking_imports=True)
    for name, stage in STAGES.items():
        upstream = set().union(*map(graph.find_upstream_modules, stage_modules(stage)))
        paths = [ROOT.joinpath(*module.split(".")) for module in upstream]
        assert {
            path / "__init__.py" if path.is_dir() else path.with_suffix(".py") for path in paths
        } <= files_of(name)


def test_the_report_is_keyed_by_its_templates_and_the_solve_is_not():
    assets = {path for path in (ROOT / "gtep" / "report" / "assets").rglob("*") if path.is_file()}
    assert assets
    assert assets <= files_of("report")
    assert not assets & files_of("solve")


def test_every_setting_is_read_by_some_stage():
    settings = Settings(resource_aggregation=1, endogenous_rep_day=1)
    assert {key for stage in STAGES.values() for key in stage.settings_read(settings)} == set(
        Settings.model_fields
    )


def test_a_larger_model_and_a_retry_ask_for_more_and_a_job_outlasts_its_time_limit():
    def solve(columns, time_limit=None):
        return PlannedJob("solve/0", {}, {"settings": {"time_limit": time_limit}}, columns=columns)

    small, large = solve(10_000), solve(5_000_000)
    assert sizing.cluster_threads(small) == 1 < sizing.cluster_threads(large)
    for request in (sizing.memory_mb, sizing.runtime_minutes):
        assert request(small, 1) < request(large, 1) < request(large, 2)
    in_turn = replace(large, turns=10)
    assert sizing.memory_mb(in_turn, 1) < sizing.memory_mb(large, 1)
    assert sizing.runtime_minutes(in_turn, 1) == sizing.runtime_minutes(large, 1)
    assert sizing.runtime_minutes(solve(10_000, time_limit=7200), 1) > 120
