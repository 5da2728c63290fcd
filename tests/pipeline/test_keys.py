import grimp
import pytest

from gtep.pipeline import sizing
from gtep.pipeline.digests import dependencies
from gtep.pipeline.plan import PlannedJob
from tests.commands import ROOT

STAGES = sorted(path.stem for path in (ROOT / "scripts").glob("*.py"))


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph("gtep", cache_dir=None)


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_is_keyed_by_every_module_that_a_real_parser_finds_it_to_import(stage, graph):
    module = f"gtep.pipeline.stages.{stage}"
    imported = {ROOT.joinpath(*name.split(".")) for name in graph.find_upstream_modules(module)}
    assert {path.with_suffix(".py") for path in imported if not path.is_dir()} <= dependencies(module)[0]


def test_the_report_is_keyed_by_its_templates_and_the_solve_is_not():
    assets = {path for path in (ROOT / "gtep" / "report" / "assets").rglob("*") if path.is_file()}
    assert assets
    assert assets <= dependencies("gtep.pipeline.stages.report")[0]
    assert not assets & dependencies("gtep.pipeline.stages.solve")[0]


def test_a_larger_model_and_a_retry_ask_for_more_and_a_job_outlasts_its_time_limit():
    def solve(columns, time_limit=None):
        return PlannedJob("solve/0", {}, {"settings": {"time_limit": time_limit}}, columns, [])

    small, large = solve(10_000), solve(5_000_000)
    assert sizing.cluster_threads(small) == 1 < sizing.cluster_threads(large)
    for request in (sizing.memory_mb, sizing.runtime_minutes):
        assert request(small, 1) < request(large, 1) < request(large, 2)
    assert sizing.runtime_minutes(solve(10_000, time_limit=7200), 1) > 120
