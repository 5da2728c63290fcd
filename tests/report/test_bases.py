"""Every figure says which hours it is for, and the full year comes first."""

import re
from dataclasses import replace

import pytest
from pytest import approx

from gtep.components import registry
from gtep.pipeline.study.comparison import Finished, compare_scenarios
from gtep.report.part import ReportPart, Verdict
from gtep.report.run_page import write_report
from gtep.report.study_page import write_study_report
from gtep.results.collect import collect_results
from gtep.results.writers.folder import write_results
from gtep.solve.solution import moved_to
from tests.cases import generator, make_tables
from tests.report.pages import (
    assert_every_chart_is_drawn_with_units,
    assert_nothing_is_covered_or_cut_off,
    bases_of,
    rows_of,
    text_of,
    traces,
    wait_for_detail,
)
from tests.report.runs import one_year, pathway
from tests.results.runs import results_of
from tests.results.test_misses import capped

OF_THE_PLAN_ALONE = re.compile(r"plan|retirements|projects|capacity|pathway-changes")
NAME_BOTH_BASES = re.compile(r"comparison|fidelity")


def test_a_pathway_that_fails_on_the_full_year_shows_that_first_and_everywhere(report, opened):
    with opened(report(pathway())) as page:
        verdict = (
            "Fails on the full year. The plan misses its RPS by 360 MWh and exceeds its carbon limits by"
        )
        assert page.inner_text(".verdict").startswith(verdict)
        assert "in 2031 9,600 t from 9,600 t in 2030 Full year" in " ".join(
            page.inner_text("#key-figures").split()
        )
        assert traces(page, "pathway-emissions")["Expected"] == approx([9600, 9600])
        assert [row["Emissions"] for row in rows_of(page, "years")] == ["9,600", "9,600"]

        for table, missed, by in (("carbon", "Excess", "1,100"), ("rps", "Shortfall", "0.36")):
            (year,), (days,) = rows_of(page, table), rows_of(page, f"{table}-days")
            assert (year["Result"], year[missed], days["Result"]) == ("Missed", by, "Met")
        assert traces(page, "carbon-chart")["Excess"] == approx([1100])
        page.click("#carbon-section summary")
        page.wait_for_selector("#carbon-days-chart .bars")
        assert "Excess" not in traces(page, "carbon-days-chart")

        tags = bases_of(page)
        on_days = {name for name, tag in tags.items() if tag == "Representative days"}
        assert {"carbon-days", "rps-days", "unbuilt", "candidate-table", "accounts"} <= on_days
        assert {tags[name] for name in ("costs", "years", "carbon", "dispatch", "future-table")} == {
            "Full year"
        }
        bare = [name for name, tag in tags.items() if not tag]
        assert [
            name for name in bare if not OF_THE_PLAN_ALONE.search(name) and not NAME_BOTH_BASES.search(name)
        ] == []
        page.select_option("#view", label="Representative days")
        assert bases_of(page)["price"] == "Representative days"


@pytest.mark.thorough
def test_a_refined_plan_is_shown_throughout(report, opened):
    """A MW of sun saves 120 x 20 $ of fuel and, until the carbon limit is met, 120 x 100 $ of penalty."""
    with opened(report(one_year(full_year="refine")), 390) as page:
        assert "Build 9.17\u00a0MW of generation" in page.inner_text("h1")
        assert page.locator(".verdict").count() == 0
        assert [row["Refined plan"] for row in rows_of(page, "changes")] == ["9.17"]
        assert [row["Name"] for row in rows_of(page, "built")] == ["Sun"]
        assert rows_of(page, "carbon")[0]["Emitted"] == "8,500"
        assert set(bases_of(page).values()) == {"", "Full year"}
        assert_nothing_is_covered_or_cut_off(page)


def test_a_plan_that_was_not_checked_says_so(report):
    text = text_of(report(one_year(full_year="off")))
    assert "have not been confirmed on every hour" in text and "8,400 t a year Representative days" in text
    assert "Full year" not in text.partition("Terms")[0]


@pytest.mark.thorough
def test_a_failed_audit_of_the_full_year_leads_the_page_and_is_listed(report, opened):
    results = one_year()
    year = results.full_year
    audit = year.tables["audit"].copy()
    audit.loc[0, ["passed", "violation", "where"]] = False, 7.0, "A, hour 3"
    summary = year.summary | {"audit": {"passed": False, "failed": [audit["check"][0]]}}
    broken = replace(year, summary=summary, tables=year.tables | {"audit": audit})
    with opened(report(replace(results, full_year=broken))) as page:
        assert page.locator(".verdict").first.inner_text().startswith("Do not use this plan")
        page.locator(".verdict a").first.click()
        assert 0 <= page.locator("#audit").bounding_box()["y"] < 900
        assert page.inner_text("#audit-section summary").startswith("The results FAIL 1 of")
        worst = rows_of(page, "audit")[0]
        assert (worst["Result"], worst["Where"]) == ("FAILED", "[Full year] A, hour 3")


@pytest.mark.parametrize(("passes", "style"), [(True, "pass"), (False, "fail"), (None, "close")])
def test_a_components_verdict_comes_before_the_headline(report, monkeypatch, passes, style):
    results, released = one_year(), registry._parts
    part = ReportPart(verdicts=(lambda _: Verdict(passes, "<Judged>"), lambda _: None))
    monkeypatch.setattr(registry, "_parts", lambda name: (*released(name), *[part] * (name == "report")))
    page = report(results).read_text("utf-8")
    assert (
        page.index(f'"verdict {style}"><strong>&lt;Judged')
        < page.index("Fails on the full")
        < page.index("<h1")
    )


@pytest.mark.parametrize(("excess_t", "is_real"), [(0.75, False), (100, True)])
def test_a_penalty_that_is_solver_tolerance_is_no_penalty(tmp_path, excess_t, is_real):
    stages = capped(10_000, 250)
    values, variables = stages.solution.values.copy(), stages.program.variables
    variables["carbon_excess"].of(values)[:] = excess_t
    output_mw = variables["output"].of(values)
    output_mw[:, output_mw[0].argmin()] += [excess_t, -excess_t]
    results = collect_results(*stages._replace(solution=moved_to(stages.program, stages.solution, values)))
    write_report(results, tmp_path / "run.html")
    write_results(results, tmp_path / "run")
    write_study_report(
        compare_scenarios([Finished("base", {}, tmp_path / "run")]), [], tmp_path / "study.html"
    )

    run, study = text_of(tmp_path / "run.html"), text_of(tmp_path / "study.html")
    assert ("Penalty: excess" in run, "S Missed" in run, "Penalties" in study) == (is_real,) * 3
    assert ("of which $188 is the solver's tolerance" in run) != is_real


def test_an_event_on_a_representative_day_counts_as_often_as_the_day(report):
    tables = make_tables({"A": [90] * 23 + [110]}, [generator("A", 100, 10)], weights=[9])
    text = text_of(report(results_of(tables, external_rep_day=1)))
    assert "Falls short on the representative days. The plan sheds 90 MWh of load." in text
    assert "9 h a year, in 9 events" in text and "Day 1, hour 24 1 9 10 90" in text


@pytest.mark.thorough
def test_a_study_with_years_and_futures_agrees_with_its_scenarios_pages(tmp_path, opened):
    scenarios = []
    for name, results in (
        ("as_planned", pathway()),
        ("improved_over_every_hour_of_the_year", pathway(full_year="refine")),
    ):
        folder = tmp_path / "scenarios" / name
        write_results(results, folder)
        write_report(results, folder / "report.html", "../../report.html")
        scenarios.append(Finished(name, {}, folder))
    write_study_report(compare_scenarios(scenarios), [], tmp_path / "report.html")

    with opened(tmp_path / "report.html", 390) as page:
        assert_every_chart_is_drawn_with_units(page)
        assert_nothing_is_covered_or_cut_off(page)
    with opened(tmp_path / "report.html") as page:
        assert page.inner_text(".verdict").startswith("1 of 2 plans fails on the full year.")
        assert (
            page.inner_text("h1")
            == "Plans cost from $384,000 to $505,000 in present value, before penalties."
        )
        checked, refined = rows_of(page, "scenarios")
        assert (checked["Scenario"], checked["Result"]) == ("as planned", "Fails on the full year")
        assert [row["Emissions in the mean year"] for row in (checked, refined)] == ["9,600", "8,500"]
        assert traces(page, "year-emissions-chart") == {
            "as planned": [9600] * 2,
            "improved over every hour of the year": approx([8500] * 2),
        }
        assert page.evaluate("document.getElementById('built-chart').data[0].x") == approx(
            [0, 9.1667], abs=1e-3
        )
        assert set(bases_of(page).values()) == {"Full year"}
        assert_every_chart_is_drawn_with_units(page)
        assert_nothing_is_covered_or_cut_off(page)

        page.click("#scenarios a:text('improved')")
        page.wait_for_url("**/improved_*/report.html")
        wait_for_detail(page)
        assert "$505,000" in page.inner_text("#key-figures") and "8,500 t" in page.inner_text("#key-figures")
        page.click(".back a")
        page.wait_for_selector("#scenarios")
