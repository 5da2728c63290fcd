"""A component that no stage has heard of gets its section, bands and costs from its declarations alone."""

from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

from gtep.components import registry
from gtep.pipeline.study.comparison import Finished, compare_scenarios
from gtep.report.drawing.table import make_table
from gtep.report.part import Band, ReportPart, Section
from gtep.report.study_page import write_study_report
from gtep.results.outputs import Cost, Injection, Outputs
from gtep.results.writers.folder import write_results
from tests.cases import generator, make_tables
from tests.report.pages import data_of, text_of
from tests.results.runs import results_of

COSTS = (
    Cost("heat_sales", "Heat sold", "boilers", "sales_usd"),
    Cost("grant", "Grant", "grants", "paid_usd"),
)
PARTS = {
    "outputs": Outputs(costs=COSTS),
    "report": ReportPart(
        sections=(
            Section(
                "system", "heat", "Heat", "boilers", lambda own: make_table({"Name": own["boilers"]["name"]})
            ),
        ),
        bands=(Band("Boilers", "#123456", Injection("boilers", "boiler_hours", "used_mw", -1), "used_mwh"),),
        cost_colours={"heat_sales": "#654321"},
    ),
}


@pytest.fixture
def results(monkeypatch):
    """Generation costs 24,000 $. A boiler in the zone earns 6,000 $, and a grant to no zone 2,000 $."""
    solved = results_of(make_tables({"A": 100}, [generator("A", 100, 10)]))
    released = registry._parts
    monkeypatch.setattr(registry, "_parts", lambda name: (*released(name), *filter(None, [PARTS.get(name)])))
    costs = solved.summary["costs"] | {"heat_sales": -6000.0, "grant": -2000.0}
    tables = {
        "boilers": pd.DataFrame([{"name": "Kettle", "zone": "A", "used_mwh": 120.0, "sales_usd": -6000.0}]),
        "boiler_hours": pd.DataFrame({"name": "Kettle", "hour": range(1, 25), "used_mw": 5.0}),
        "grants": pd.DataFrame({"paid_usd": [-2000.0]}),
        "costs": pd.DataFrame(costs.items(), columns=["component", "cost_usd"]),
    }
    summary = solved.summary | {"costs": costs, "objective": 16_000.0, "cost_without_penalties": 16_000.0}
    return replace(solved, summary=summary, tables=solved.tables | tables)


def bars(path, chart, along):
    drawn = data_of(path, f'data-figures="{chart}"')[0]["data"]
    return {trace["name"]: (trace[along], trace["marker"]["color"]) for trace in drawn}


def test_it_has_its_section_costs_and_bands_in_the_report_of_a_run(results, report):
    path = report(results)
    text = text_of(path)
    assert "Heat Name Kettle Hour by hour" in text and "Energy by zone" in text
    assert "Heat sold \u2212$6,000 \u221237.5% Grant \u2212$2,000 \u221212.5% Total $16,000" in text
    assert bars(path, "energy-by-zone", "y")["Boilers"] == ([-120], "#123456")
    assert bars(path, "energy-by-technology", "x")["Boilers"] == ([0, -120], "#123456")
    (view,) = data_of(path, 'id="views"')
    number = view["series"].index({"chart": "use", "name": "Boilers", "colour": "#123456"})
    assert [one["hours"] for one in view["areas"][1]["series"] if one["of"] == number] == [[-5]]


def test_its_costs_are_in_hopes_file_and_in_the_report_of_a_study(results, tmp_path):
    write_results(results, tmp_path)
    costs = pd.read_csv(tmp_path / "output" / "system_cost.csv", keep_default_na=False)
    assert dict(zip(costs["Zone"], costs["Total_cost ($)"], strict=True)) == approx({"A": 18_000, "": -2000})
    write_study_report(compare_scenarios([Finished("base", {}, tmp_path)]), [], tmp_path / "study.html")
    drawn = bars(tmp_path / "study.html", "costs-chart", "x")
    assert drawn["Heat sold"] == ([-6], "#654321") and drawn["Grant"][0] == [-2]
