"""The pages of `gtep compare` and `gtep alternatives`."""

import pandas as pd
import pytest
from pytest import approx

import gtep
from gtep.alternatives.request import Alternative
from gtep.cli.commands.compare_runs import compare_runs
from gtep.pipeline.study.comparison import Finished, compare_scenarios
from gtep.report.sections.near_optimal_ranges import range_content
from gtep.report.study_page import write_study_report
from gtep.results.writers.folder import write_results
from tests import horizons
from tests.alternatives.finding import Solved
from tests.cases import POLICIES_OFF, generator, make_tables
from tests.report.pages import (
    MARKUP,
    SCRIPT,
    assert_every_chart_is_drawn_with_units,
    assert_nothing_is_covered_or_cut_off,
    assert_nothing_was_injected,
)


def drawn(page, chart, *keys):
    script = "(chart, keys) => chart.data.map(trace => keys.map(key => trace[key] ?? null))"
    return page.locator(f"#{chart}").evaluate(script, list(keys))


def assert_is_sound(page):
    assert_every_chart_is_drawn_with_units(page)
    assert_nothing_is_covered_or_cut_off(page)
    assert_nothing_was_injected(page)


@pytest.mark.thorough
def test_each_technology_has_a_range_at_each_slack(tmp_path, opened):
    # The optimum costs 124,000 $. A MW of the other plant in place of the first adds 100 $.
    plants = [
        generator("A", 200, 10, invest=1000, Type=MARKUP),
        generator("A", 200, 10, invest=1100, Type=SCRIPT),
    ]
    optimum = Solved(gtep.from_tables(make_tables({"A": 100}, plants), **POLICIES_OFF))
    write_results(optimum.optimum, tmp_path / "optimum")
    scenarios = [Finished("optimum", {}, tmp_path / "optimum")]
    for kind, slack in ((MARKUP, 0.01), (MARKUP, 0.05), (SCRIPT, 0.01)):
        for extreme in ("least", "most"):
            name = f"{extreme}_{len(scenarios)}"
            write_results(optimum.find(extreme, kind, slack), tmp_path / name)
            wanted = Alternative(extreme, [kind], slack)
            scenarios.append(Finished(name, {}, tmp_path / name, reference="optimum", alternative=wanted))
    for extreme in ("least", "most"):
        wanted = Alternative(extreme, [SCRIPT], 0.05)
        scenarios.append(Finished(extreme, {}, tmp_path, "Stopped.", reference="optimum", alternative=wanted))
    write_study_report(compare_scenarios(scenarios), [], tmp_path / "report.html")

    with opened(tmp_path / "report.html", width_px=390) as page:
        wide, narrow, cheapest = drawn(page, "ranges-chart", "name", "base", "x")
        assert wide == ["Within 5%", approx([38, 0], abs=0.01), approx([62 + 6.2, 0], abs=0.01)]
        assert narrow == ["Within 1%", approx([87.6, 0], abs=0.01), approx([12.4 + 1.24, 12.4], abs=0.01)]
        assert cheapest == ["Cheapest plan", None, [100, 0]]
        readings = page.locator("#ranges-table td:last-child").all_text_contents()
        assert readings == [
            "A must: at least 87 MW",
            "A must: at least 38 MW",
            "A choice: can be left out",
            "No plan was found for one end",
        ]
        assert_is_sound(page)


@pytest.mark.thorough
def test_differences_are_drawn_by_year_with_what_cannot_be_compared(tmp_path, opened):
    tables = horizons.horizon_tables({2032: 180}, years=[2030, 2032])
    tables["zonedata"]["State"] = MARKUP
    models = {
        "base": horizons.with_years(),
        "growth": horizons.with_years().edit("zonedata", "Demand (MW) [2032]", set=180),
        "one year": horizons.with_futures(),
        "renamed": gtep.from_tables(tables, **horizons.SETTINGS),
    }
    for name, model in models.items():
        write_results(model.solve(cores=1), tmp_path / name)
    compare_runs([tmp_path / name for name in models], tmp_path / "out")

    with opened(tmp_path / "out/report.html") as page:
        assert "Differences from base" in page.inner_text("#differences h2")
        assert drawn(page, "difference-built-chart", "name", "x") == [["NGCT", approx([30, -50, 30])]]
        assert page.locator("#difference-cost-year option").all_text_contents() == ["Present value", "2032"]
        (cells,), *_ = drawn(page, "difference-emissions-chart", "z")
        assert cells[0][0] == approx(30 * 24 * 0.5) and pd.isna(cells[1][0])
        totals = [
            row.split("\t")[:2] for row in page.locator("#difference-totals tbody tr").all_inner_texts()
        ]
        extra = f"+${30 * 1240 * horizons.WEIGHTS[2032]:,.0f}"
        assert totals == [["growth", extra], ["one year", "Not comparable"], ["renamed", extra]]
        said = page.inner_text("#cautions")
        assert (
            "one year: Its planning years are not given" in said and f"Only it has the state {MARKUP}" in said
        )
        assert_is_sound(page)


def test_only_what_is_proven_and_could_have_gone_is_called_a_must():
    sizes = [(100, 100, 100, 300), (150, 100, 100, 300), (150, 140, 100, 300), (0, 0, 0, 0)]
    ranges = pd.DataFrame(sizes, columns=["least_mw", "least_bound_mw", "fixed_mw", "most_mw"])
    ranges = ranges.assign(type=list("ABCD"), slack=0.02, time_structure="clustered")
    ranges = ranges.assign(optimal_mw=ranges["most_mw"], most_bound_mw=ranges["most_mw"])
    content = range_content({"alternatives": ranges, "costs": pd.DataFrame()})
    assert [row[-1] for row in content["table"].rows] == [
        "A choice, beyond the 100 MW that stay anyway",
        "Not proven to be needed",
        "A must: at least 140 MW",
        "Ruled out",
    ]
    assert (content["unproven"], content["basis"]) == (["B", "C"], "Representative days")
