"""The reports of pathways and futures. tests/horizons.py works their answers out."""

import base64
import gzip
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gtep
from gtep.report import year_details
from gtep.report.sections import hourly_charts
from gtep.report.sections.builds_and_retirements import plan_content
from gtep.report.sections.future_costs import value_content
from gtep.report.sections.weekly_rent import week_content
from tests.cases import WHOLE_YEAR_SEASON, generator, make_tables
from tests.horizons import SETTINGS, horizon_tables, with_futures, with_years
from tests.report.pages import (
    MARKUP,
    SCRIPT,
    assert_every_chart_is_drawn_with_units,
    assert_nothing_is_covered_or_cut_off,
    assert_nothing_was_injected,
    data_of,
    show,
    text_of,
    traces,
)

SPIKY_MW = np.where(np.isin(np.arange(21 * 24), [9 * 24 + 17, 9 * 24 + 18]), 100.0, 50.0)
"""Three weeks, with a peak on the evening of 10 January"""


@cache
def both():
    """As `with_both`, with users' names, and a target that forces 20 MW more in the first year."""
    tables = horizon_tables(
        {2032: 150, "2032, boom": 200}, futures={SCRIPT: 0.75, "boom": 0.25}, years=[2030, 2032]
    )
    tables["capacity_targets"] = pd.DataFrame([{"Name": MARKUP, "Type": "NGCT", "Min (MW)": 120}])
    return gtep.from_tables(tables, **SETTINGS).solve(cores=1)


@cache
def spiky(**settings):
    """One unit carries the base load. A peaker runs only in the peak, which is 20 MW higher when cold."""
    tables = horizon_tables({"cold": 120}, futures={"mild": 0.9, "cold": 0.1}, load_mw=SPIKY_MW)
    units = [generator("A", 60, 20), generator("A", 100, 30, invest=100, Name="Peaker")]
    tables |= {
        name: table for name, table in make_tables({"A": SPIKY_MW}, units).items() if "gendata" in name
    }
    if settings:
        settings |= {"endogenous_rep_day": 1, "time_periods": WHOLE_YEAR_SEASON}
        settings |= {"representative_days_per_period": 2, "clustering_method": "hierarchical"}
    return gtep.from_tables(tables, **SETTINGS | settings).solve(cores=1)


def detail_texts(path):
    for number, packed in enumerate(re.findall("data-detail>(.*?)<", path.read_text("utf-8"))):
        (part := path.with_name(f"{number}.html")).write_bytes(gzip.decompress(base64.b64decode(packed)))
        yield text_of(part)


def series(path, chart):
    return {trace["name"]: trace["y"] for trace in data_of(path, f'data-figures="{chart}"')[0]["data"]}


def test_a_pathway_opens_with_its_years_each_in_its_own_money(report):
    """100 MW cost 124,000 $ a year, and 150 MW 186,000 $. Their weights are 1.8 and 1.152."""
    path = report(with_years().solve(cores=1))
    text = text_of(path)
    parts = [
        "Build 150 MW of generation by 2032",
        "Present value of cost $437,472",
        "The pathway",
        "One year in detail",
    ]
    places = [text.index(part) for part in parts]
    assert places == sorted(places)
    assert series(path, "pathway-capacity")["NGCT"] == approx([100, 150])
    assert series(path, "pathway-changes")["NGCT"] == approx([100, 50])
    assert series(path, "pathway-energy")["NGCT"] == approx([2400, 3600])
    assert series(path, "pathway-cost") == {"New generators": [100, 150], "Running generators": [24, 36]}
    assert series(path, "pathway-emissions")["Emissions"] == approx([1200, 1800])
    assert series(path, "pathway-price")["Price"] == approx([10 + 1000 / 24] * 2)
    first, second = detail_texts(path)
    assert "2030: Build 100 MW" in first and "2032: Build 50.0 MW" in second and "$186,000" in second


def test_a_project_that_is_rebuilt_shows_its_end_and_the_cost_of_each_vintage():
    tables = horizon_tables({2032: 300}, years=[2030, 2032, 2034], **{"Lifetime (years)": 4})
    projects = plan_content(gtep.from_tables(tables, **SETTINGS).solve(cores=1))["projects"]
    assert [(*row[1:3], *row[-2:]) for row in projects.rows] == [
        ("2030", "Build", "100.0", "0.1"),
        ("2032", "Build", "200.0", "0.2"),
        ("2034", "Build", "100.0", "0.1"),
        ("2034", "Life ends", "100.0", "\u2013"),
    ]


def test_futures_show_their_costs_shortfalls_risk_and_the_value_of_planning(report):
    """The boom sheds 60 MW all day. Its own plan costs 160,000 + 0.75 x 24,000 + 0.25 x 38,400."""
    text = text_of(report(with_futures(value_of_planning=1).solve(cores=1)))
    for told in (
        "from $124,000 a year (calm) to $268,000 (boom), with any penalties. It sheds load in 1 of 2",
        "Loss of load 6.00 h a year on 0.25 days a year",
        "Expected unserved energy 360 MWh a year",
        "Worst event 1,440 MWh 24 h from 1 January 00:00",
        "Outages are derated, not sampled",
        "Conditional value at risk $168,000 the mean of the most costly 10%",
        "Saving on the own plans $6,900",
    ):
        assert told in text


def test_a_plan_that_misses_a_reserve_margin_is_not_the_best_rival():
    """Only the boom's own plan has its 160 MW, and that is the plan for all."""
    settings = {"planning_reserve_mode": 1, "planning_reserve_margin": 0, "value_of_planning": 1}
    value = value_content(with_futures(**settings).solve(cores=1))
    assert value["saving"] < 0 and value["least_saving"] == approx(0, abs=0.01)
    assert [row[-1] for row in value["table"].rows] == ["", "Misses a reserve margin", ""]


def test_the_risk_premium_is_not_shown_as_money_spent(report):
    """100 MW cost 124,000 $ in either future. The premium is a tenth of 168,000 - 60,000."""
    text = text_of(report(with_futures(risk_weight=0.1).solve(cores=1)))
    assert "Expected cost a year $124,000 plus $36,000 in penalties" in text
    assert "Risk premium $10,800 \u2013 Total $170,800" in text


@pytest.mark.parametrize("settings", [{}, {"full_year": "check"}, {"full_year": "refine"}])
def test_the_week_of_the_peak_drives_the_build(report, settings):
    """The peaker is built to 40 MW, and so earns 4,000 $. When cold, it earns 70 $/MWh for two hours."""
    results = spiky(**settings)
    weeks = week_content(results)
    rows = {row[0]: row[1:4] for row in weeks["table"].rows[:2]}
    week = "8 Jan \u2013 14 Jan"
    assert rows == {"mild": [week, "86.0", "3,822"], "cold": [week, "14.0", "5,600"]}
    assert (weeks["half_count"], weeks["count"]) == (1, 6)
    path = report(results)
    assert "cold 10 January 17:00 10 January 19:00 2 20" in text_of(path)
    mild, cold = detail_texts(path)
    assert "No warnings" in mild and "10 Jan, hour 18" in cold
    assert ("First plan, since refined: [cold] Unserved" in text_of(path)) == ("refine" in settings.values())


def test_an_evaluation_over_weather_years_shows_each_though_the_case_has_no_futures(report):
    years = with_futures().solve(cores=1)
    alone = gtep.operating_year(years, future="calm")
    tables = {name: years.tables[name] for name in ("reliability", "shortfall_events")}
    tables["weather_years"] = years.tables["operating_years"]
    summary = alone.summary | {"reliability": years.summary["reliability"]}
    text = text_of(report(replace(alone, summary=summary, tables=alone.tables | tables)))
    assert "The plan in each weather year" in text and "Loss of load 6.00 h a year" in text
    assert "Hour by hour" in text and "in detail" not in text


def test_a_page_that_cannot_hold_every_detail_keeps_the_worst_and_says_so(report, monkeypatch):
    monkeypatch.setattr(year_details, "MOST_BYTES", 1)
    monkeypatch.setattr(hourly_charts, "MOST_HORIZON_VALUES", 1000)
    path = report(spiky())
    assert "it has the detail of 1 of 2" in text_of(path)
    (cold,) = detail_texts(path)
    assert "10 Jan, hour 18" in cold
    (system,) = data_of(path.with_name("0.html"), 'id="views"')[0]["areas"]
    assert 9 in system["days"] and sum(len(one["hours"]) for one in system["series"]) * 24 <= 500


@pytest.mark.parametrize("width_px", [1100, 390])
@pytest.mark.sampled(every=2)
def test_any_year_and_future_is_drawn_when_chosen_and_names_stay_text(report, opened, width_px):
    with opened(report(both()), width_px) as page:
        show(page, f"2030, {SCRIPT}")
        assert traces(page, "dispatch")["Load"] == [100] * 24
        assert traces(page, "pathway-emissions")["Expected"] == approx([1200, 1800])
        assert MARKUP in page.inner_text("#targets")
        assert page.locator("#all-targets tbody tr").first.inner_text().split("\t")[-3:] == [
            "120",
            "120",
            "1,000",
        ]

        page.select_option("#day", label="1 Jan")
        page.locator("#dispatch").scroll_into_view_if_needed()
        page.evaluate("document.getElementById('hourly').scrollIntoView()")
        show(page, "2032, boom")
        assert traces(page, "dispatch")["Unserved"] == [50] * 24
        assert traces(page, "capacity-by-technology").keys() == {"Built earlier", "New"}
        assert page.input_value("#day") == "0"
        assert page.locator("#hourly").bounding_box()["y"] == approx(52, abs=2)

        ids = page.evaluate("[...document.querySelectorAll('main [id]:not(svg *)')].map(part => part.id)")
        assert len(ids) == len(set(ids))
        assert_every_chart_is_drawn_with_units(page)
        assert_nothing_is_covered_or_cut_off(page)
        page.evaluate("Plotly.Fx.hover('future-cost', [{curveNumber: 0, pointNumber: 0}])")
        assert SCRIPT in page.locator("#future-cost .hoverlayer").text_content()
        assert_nothing_was_injected(page)
