"""The report of a study."""

import itertools

import pytest
from pytest import approx

import gtep
from gtep.pipeline.study.comparison import Finished, compare_scenarios
from gtep.report.study_page import write_study_report
from gtep.results.writers.folder import write_results
from tests.cases import POLICIES_OFF, generator, make_tables
from tests.horizons import with_both
from tests.report.pages import (
    MARKUP,
    SCRIPT,
    assert_every_chart_is_drawn_with_units,
    assert_nothing_was_injected,
    data_of,
    text_of,
    traces,
)
from tests.results.runs import results_of


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """Results that cost 1,000 + 24 x `fuel` dollars for each 10 MW of load."""
    made = {}
    for load_mw, fuel in itertools.product((20, 10), (100, 200)):
        tables = make_tables(
            {MARKUP: load_mw}, [generator(MARKUP, 50, fuel / 10, invest=100, EF=1, Type=MARKUP)]
        )
        made[load_mw, fuel] = tmp_path_factory.mktemp("scenario")
        write_results(results_of(tables), made[load_mw, fuel])
    return made


def study_report(scenarios, folder):
    write_study_report(compare_scenarios(scenarios), list(scenarios[0].swept), folder / "report.html")
    return folder / "report.html"


def test_outcomes_are_plotted_against_the_swept_value_that_is_picked(folders, tmp_path, opened):
    scenarios = [
        Finished(f"{load_mw}__{fuel}", {"load": load_mw, MARKUP: fuel}, folder)
        for (load_mw, fuel), folder in folders.items()
    ]
    scenarios.append(
        Finished(SCRIPT, {"load": 30, MARKUP: 100}, tmp_path, f"Short: {SCRIPT}", is_infeasible=True)
    )
    with opened(study_report(scenarios, tmp_path)) as page:
        assert list(traces(page, "sweep-cost").values()) == [[3.4, 6.8, None], [5.8, 11.6]]
        assert f"{MARKUP} = 100" in page.locator("#sweep-cost .legendtext").all_text_contents()
        page.select_option("#across", label=MARKUP)
        assert traces(page, "sweep-emissions_tons")["load = 20"] == approx([480, 480])
        assert page.locator("#sweep-cost .xtitle").text_content() == MARKUP
        assert f"window.ran 1> has no plan (infeasible). Short: {SCRIPT}" in page.inner_text("#warnings")
        assert_every_chart_is_drawn_with_units(page)
        assert_nothing_was_injected(page)


def test_each_named_scenario_has_its_own_line(folders, tmp_path):
    names = {10: "low", 20: "high"}
    scenarios = [
        Finished(f"{names[mw]}__{fuel}", {"fuel": fuel}, folder) for (mw, fuel), folder in folders.items()
    ]
    (chart,) = data_of(study_report(scenarios, tmp_path), 'data-figures="sweep-generator"')
    assert {trace["name"]: trace["y"] for trace in chart["data"]} == {"high": [20, 20], "low": [10, 10]}


def test_a_study_without_sweeps_sets_its_scenarios_side_by_side(folders, tmp_path):
    scenarios = [Finished("small", {}, folders[10, 100]), Finished("large", {}, folders[20, 200])]
    text = text_of(study_report(scenarios, tmp_path))
    assert "Plans cost from $3,400 to $11,600 a year" in text
    assert "side by side" in text and "against the swept values" not in text


def test_a_study_in_which_nothing_solved_says_why(tmp_path):
    scenarios = [Finished(name, {"mode": name}, tmp_path, "Out of memory.") for name in ("a", "b")]
    text = text_of(study_report(scenarios, tmp_path))
    assert "No scenario has a plan" in text and "b has no plan (failed). Out of memory." in text


def test_a_failed_audit_leads_the_page(folders, tmp_path):
    tables = compare_scenarios(
        [Finished("lost", {}, tmp_path, "Out of memory."), Finished("odd", {}, folders[10, 100])]
    )
    tables["scenarios"]["audit_passed"] = [float("nan"), 0.0]
    write_study_report(tables, [], tmp_path / "report.html")
    assert "Do not use odd. The results failed their audit" in text_of(tmp_path / "report.html")


def test_a_missed_reliability_target_leads_the_page(tmp_path):
    tables = make_tables({"A": 100}, [generator("A", 90, 1)])
    scenarios = [Finished(name, {}, tmp_path / name) for name in ("loose", "strict")]
    for own, target in zip(scenarios, ("500 MWh", "100 MWh"), strict=True):
        own.folder.mkdir()
        model = gtep.from_tables(tables, **POLICIES_OFF, reliability_target=target, outage_samples=2)
        write_results(model.evaluate(), own.folder)
    assert compare_scenarios(scenarios)["scenarios"]["misses_target"].tolist() == [0, 1]
    text = text_of(study_report(scenarios, tmp_path))
    assert "The reliability target is missed in strict." in text and "Highest LOLE" in text
    assert "The plan meets its reliability target" in text_of(study_report(scenarios[:1], tmp_path))


def test_a_study_of_pathways_compares_present_values_years_and_futures(tmp_path):
    """The plan is 100 MW and then 150, and in 2032 the boom sheds 1,200 MWh. Only the weights differ."""
    scenarios = []
    for rate in (0.0, 0.25):
        write_results(with_both(discount_rate=rate).solve(cores=1), tmp_path / str(rate))
        scenarios.append(Finished(f"base__{rate}", {"rate": rate}, tmp_path / str(rate)))
    path = study_report(scenarios, tmp_path)

    def first_traces(chart):
        return [figure["data"][0] for figure in data_of(path, f'data-figures="{chart}"')]

    assert "Plans cost from $437,472 to $620,000 in present value, before penalties" in text_of(path)
    assert first_traces("sweep-cost")[0]["y"] == approx([620, 437.472])
    assert first_traces("year-cost-chart")[0]["y"] == approx([124, 216])
    assert first_traces("future-cost-chart")[0]["z"] == [approx([620, 860]), approx([437.472, 575.712])]
    assert [built["x"][0] for built in first_traces("built-chart")] == approx([150, 100, 50])
    assert [emitted["z"][0] for emitted in first_traces("emissions-chart")] == [[1200], [1800]]
    assert "Unserved energy a year, in each future, 2032" in text_of(path)
