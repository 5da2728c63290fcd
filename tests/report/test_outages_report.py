"""The report's verdict on a reliability target, and its section on sampled outages."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gtep
from tests.cases import POLICIES_OFF, line, make_tables, store
from tests.outages.systems import LOAD_MW, plant, small_fleet
from tests.report.pages import (
    MARKUP,
    SCRIPT,
    assert_every_chart_is_drawn_with_units,
    assert_nothing_is_covered_or_cut_off,
    assert_nothing_was_injected,
    text_of,
    traces,
)


def evaluated(case, **settings):
    return gtep.from_tables(case, **POLICIES_OFF, outage_samples=300, **settings).evaluate(cores=1)


@pytest.fixture(scope="module")
def pathway():
    """Never short in 2030, within its target in 2035 and far beyond it in 2040."""
    plants = [*small_fleet(), plant(SCRIPT, 20, Type=MARKUP), plant("A", 200, 0.05, invest=1e6, Name=MARKUP)]
    case = make_tables(
        {"A": LOAD_MW[:48], SCRIPT: 20}, plants, storage=[store("A", 20, 60)], lines=[line("A", SCRIPT, 5, 5)]
    )
    case["zonedata"]["Demand (MW)"] = [60, 20]
    case["zonedata"]["Demand (MW) [2035]"] = [380, 20]
    case["zonedata"]["Demand (MW) [2040]"] = [500, 20]
    case["planning_years"] = pd.DataFrame({"Year": [2030, 2035, 2040]})
    case["futures"] = pd.DataFrame({"Name": ["calm", SCRIPT], "Probability": [0.5, 0.5]})
    return evaluated(case, reliability_target="2 hours")


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("width_px", [1100, 390])
def test_a_missed_target_leads_the_page_and_the_risk_follows(pathway, report, opened, width_px):
    risk, elcc = pathway.tables["outage_risk"].query("zone == 'system'"), pathway.tables["elcc"]
    with opened(report(pathway), width_px) as page:
        verdict = page.locator(".verdict").first
        assert "fail" in verdict.get_attribute("class")
        assert verdict.inner_text().startswith(
            "Misses the reliability target in 2040. In 2040, the worst year"
        )
        assert page.locator("#outages-target td:nth-child(3)").all_inner_texts() == ["Met", "Met", "Missed"]
        shown = [
            float(text.split()[0]) for text in page.locator("#outages td:nth-child(3)").all_inner_texts()
        ]
        assert shown == pytest.approx(risk["lolh"].tolist(), abs=0.06)
        assert "No sampled year of 2030 has a shortfall" in page.locator("#outages-section").inner_text()

        page.select_option("#outages-year", label="2040")
        hours = pathway.tables["outage_risk_by_hour"].query("year == 2040 and month == 1")["eue_mwh"]
        drawn = page.locator("#outages-when").evaluate("chart => chart.data[0].z[0]")
        assert drawn == pytest.approx((100 * hours / hours.sum()).tolist(), abs=1e-3)
        battery = elcc.query("name == 'Battery' and year > 2030")["marginal_share"]
        assert traces(page, "outages-marginal_share")["Battery"] == pytest.approx((100 * battery).tolist())
        assert_every_chart_is_drawn_with_units(page)
        assert_nothing_is_covered_or_cut_off(page)
        assert_nothing_was_injected(page)


@pytest.mark.parametrize(
    ("errors_above", "headline"),
    [
        (-0.1, "Meets the reliability target in every year."),
        (1.9, "At the reliability target, within the error of sampling."),
        (2.1, "Misses the reliability target in 2035 and 2040."),
    ],
)
def test_a_miss_within_two_standard_errors_is_too_close_to_call(pathway, report, errors_above, headline):
    targets = pathway.tables["reliability_target"]
    limit = (targets["value"] - errors_above * targets["value_se"]).replace(0, 1)
    targets = targets.assign(target=limit, is_met=targets["value"] <= limit)
    assert headline in text_of(
        report(replace(pathway, tables=pathway.tables | {"reliability_target": targets}))
    )


def test_one_year_without_a_target_has_no_verdict(report, opened):
    results = evaluated(make_tables({"A": LOAD_MW[:48]}, small_fleet()), outages="sampled")
    with opened(report(results)) as page:
        assert page.locator(".verdict, #outages-zones, #outages-futures, #outages-target").count() == 0
        drawn = page.locator("#outages-average_share").evaluate("chart => chart.data[0].x")
        assert sorted(drawn) == pytest.approx(np.sort(100 * results.tables["elcc"]["average_share"]))
        assert_nothing_is_covered_or_cut_off(page)


def test_a_plan_that_is_never_short_gets_an_upper_limit(report):
    text = text_of(report(evaluated(make_tables({"A": 10}, small_fleet()), reliability_target="0.1 days")))
    assert "Meets the reliability target. With random outages, no sampled year is short" in text
    assert "fewer than one year in 100 would have one" in text and "When load goes unserved" not in text
