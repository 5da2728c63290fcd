import sys
from dataclasses import replace
from importlib.metadata import packages_distributions

from gtep.pipeline.cache.digests import LIBRARIES, source_digests
from gtep.pipeline.jobs import sizing
from gtep.pipeline.jobs.graph import PlannedJob
from gtep.pipeline.jobs.memory_limit import SharedMachine
from gtep.pipeline.stages import STAGES
from gtep.settings import Settings
from tests.commands import ROOT


def test_the_key_has_every_module_and_template_and_nothing_compiled():
    package = ROOT / "gtep"
    keyed = {package / name for name, _ in source_digests()}
    for ending in ("py", "html", "js", "css"):
        assert set() < set(package.rglob(f"*.{ending}")) <= keyed
    assert not [path for path in keyed if "__pycache__" in path.parts]


def test_the_key_has_every_library_that_a_stage_may_import():
    import grimp

    graph = grimp.build_graph("gtep", cache_dir=None, include_external_packages=True)
    uncached = ("gtep.cli", "gtep.adapters", "gtep.workbook")
    ours = [name for name in graph.modules if name.startswith("gtep.") and not name.startswith(uncached)]
    imported = {
        name.partition(".")[0] for own in ours for name in graph.find_modules_directly_imported_by(own)
    }
    installed = packages_distributions()
    for name in imported - {"gtep", "mpi4py", *sys.stdlib_module_names}:  # Ranks change no answer.
        assert {each.lower().replace("_", "-") for each in installed.get(name, [name])} & set(LIBRARIES), name


def test_every_setting_is_read_by_some_stage():
    settings = Settings(resource_aggregation=1, endogenous_rep_day=1)
    assert {key for stage in STAGES.values() for key in stage.settings_read(settings)} == set(
        Settings.model_fields
    ) - {"memory_gb"}


def test_a_larger_model_and_a_retry_ask_for_more_and_a_job_outlasts_its_time_limit():
    def solve(columns, time_limit=None):
        return PlannedJob("solve/0", {}, {"settings": {"time_limit": time_limit}}, columns=columns)

    small, large = solve(10_000), solve(5_000_000)
    assert sizing.cluster_threads(small) == 1 < sizing.cluster_threads(large)
    for request in (sizing.memory_mb, sizing.runtime_minutes):
        assert request(small, 1) < request(large, 1) < request(large, 2)
    sampling = replace(small, entry="sample/0")
    assert sizing.cluster_threads(sampling) > 1
    assert sizing.runtime_minutes(sampling, 1) > sizing.runtime_minutes(small, 1)
    in_turn = replace(large, turns=10)
    assert sizing.memory_mb(in_turn, 1) < sizing.memory_mb(large, 1)
    assert sizing.runtime_minutes(in_turn, 1) == sizing.runtime_minutes(large, 1)
    assert sizing.runtime_minutes(solve(10_000, time_limit=7200), 1) > 120


def test_a_cluster_is_asked_for_memory_gb_or_for_what_a_node_has():
    one_year = PlannedJob("solve/0", {}, {}, columns=60_000_000)
    many_years = replace(one_year, operating_years=60)
    assert sizing.memory_mb(many_years, 1) <= 32_000 < sizing.memory_mb(one_year, 1)
    assert [sizing.memory_mb(replace(many_years, memory_gb=gb), 1) for gb in (8, 100)] == [8_000, 100_000]


def test_jobs_side_by_side_share_the_memory_as_they_do_the_cores():
    machine = SharedMachine(cores=4, memory_bytes=4e7)
    assert [machine.share_bytes(None, cores) for cores in (1, 4)] == [1e7, 4e7]
    assert machine.share_bytes(0.02, 2) == 1e7
    assert SharedMachine().share_bytes(0.02, 2) == 2e7
    assert SharedMachine().share_bytes(1e9, 2) < 1e15
