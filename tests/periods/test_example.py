"""The example case is what its script makes, and shows what it is meant to."""

import runpy
from pathlib import Path

import pytest

from gtep.case.aggregate.merge import aggregate_fleet
from gtep.case.load import read_case
from gtep.case.operating_years.make_horizon import make_horizon
from gtep.case.read.settings_files import read_settings
from gtep.case.validate import check_folder
from gtep.components.lines.report import network_content
from gtep.full_year.check_or_refine import run_full_year
from gtep.model.build import build_model
from gtep.periods.select import select_periods
from gtep.results.collect import collect_results
from gtep.solve.integer_prices import recover_prices
from gtep.solve.optimise import solve
from gtep.solve.resources import Resources

EXAMPLE = Path(__file__).resolve().parents[2] / "resources" / "example"


@pytest.fixture(scope="module")
def planned():
    case, settings = read_case(EXAMPLE), read_settings(EXAMPLE)
    fleet, periods = aggregate_fleet(case, settings), select_periods(case, settings)
    program = build_model(fleet.case, periods, settings)
    solution = recover_prices(program, solve(program, settings), settings)
    clustered = collect_results(fleet, periods, settings, program, solution)
    return run_full_year(make_horizon(case, settings), settings, clustered, Resources())


@pytest.fixture(params=["clustered days", "full year"])
def results(request, planned):
    return planned.full_year if request.param == "full year" else planned


@pytest.mark.parametrize(
    ("name", "writer"), [("example", "write_example"), ("example_pathway", "write_pathway")]
)
def test_the_script_makes_the_committed_files(tmp_path, name, writer):
    def contents(folder):
        return {path.relative_to(folder): path.read_text() for path in folder.glob("*/*.*")}

    runpy.run_path(str(EXAMPLE.parent / "make_example.py"))[writer](tmp_path)
    made, committed = contents(tmp_path), contents(EXAMPLE.with_name(name))
    assert made.keys() == committed.keys()
    assert [path for path in made if made[path] != committed[path]] == []


@pytest.mark.parametrize("name", ["example", "example_pathway"])
def test_the_check_finds_nothing_to_remark(name):
    report = check_folder(EXAMPLE.with_name(name))
    assert report.errors + report.warnings + report.unused == ()


def test_the_year_is_believable():
    case = read_case(EXAMPLE)
    load_mw, month = case.load_mw.sum(axis=0), case.hours["month"]
    wind, solar = case.profiles.filter(like="wind:"), case.profiles.filter(like="solar:")
    assert (len(case.zones), case.zones["state"].nunique(), len(case.hours)) == (6, 3, 8760)
    assert 0.5 < load_mw.mean() / load_mw.max() < 0.7
    assert month[load_mw.argmax()] in (6, 7, 8)
    assert (wind.shape[1], solar.shape[1]) == (4, 3)
    assert wind.mean().between(0.3, 0.5).all() and solar.mean().between(0.15, 0.25).all()
    assert (wind[month == 1].mean() > wind[month == 7].mean()).all()
    assert (solar[case.hours["hour"] <= 4] == 0).all(axis=None)


def test_the_plan_takes_whole_projects_leaves_some_and_retires_the_old_coal_unit(planned):
    generators, lines = planned.tables["generators"], planned.tables["lines"]
    assert generators.query("retired_mw > 0")["name"].tolist() == ["Old Quarry Coal"]
    for assets in (generators, lines):
        assert set(assets.query("is_candidate")["in_service_share"].round(9)) == {0, 1}


def test_long_duration_storage_is_built_and_cycled(results):
    long = results.tables["storage"].query("energy_mwh >= 12 * power_mw")
    assert long["built_mw"].sum() > 0
    assert long["discharged_mwh"].sum() > 5 * long["in_service_mwh"].sum()


def test_congestion_keeps_the_windy_plains_cheap_and_pays_for_the_link_to_the_capital(results):
    price = results.tables["zones"].set_index("zone")["mean_price_per_mwh"]
    assert price["Plains"] + 10 < price["Capital"] < price["Harbor"]
    corridors = {edge["name"]: edge for edge in network_content(results.tables)["edges"]}
    link = corridors["Plains \u2013 Capital"]
    assert link["is_new"] and link["is_congested"]
    assert not all(edge["is_congested"] for edge in corridors.values())


def test_policies_bind_and_are_met(results):
    rps, carbon = results.tables["rps"], results.tables["carbon"]
    assert len(rps) == len(carbon) == 3
    assert (rps["price_per_mwh"] > 1).all() and (carbon["price_per_t"] > 1).all()
    assert rps["shortfall_mwh"].sum() < 1 and carbon["excess_t"].sum() < 1
    assert results.tables["credit_trades"]["credits_mwh"].sum() > 0


def test_all_load_is_served_without_a_warning(results):
    assert results.summary["unserved_mwh"] < 1
    assert results.summary["warnings"] == []
