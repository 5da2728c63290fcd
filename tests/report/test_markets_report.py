"""Markets, large loads and hourly fuel prices in the report and in HOPE's files."""

from functools import cache

import numpy as np
import pandas as pd
from pytest import approx

import gtep
from gtep.report.sections.weekly_rent import week_content
from tests.cases import generator
from tests.components.test_markets import market, series, solve, with_markets
from tests.report.pages import (
    SCRIPT,
    assert_every_chart_is_drawn_with_units,
    assert_nothing_is_covered_or_cut_off,
    assert_nothing_was_injected,
    data_of,
    text_of,
    traces,
)


def trading_tables():
    """With 110 MW of load, the zone buys 60 MW at 12 $/MWh by night, and sells 30 MW at 88 $/MWh by day."""
    pool = market(SCRIPT, EF=0.5, **{"Export limit (MW)": 30, "Wheeling ($/MWh)": 2})
    tables = with_markets(pool, prices={SCRIPT: np.repeat([10.0, 90.0], 12)}, carbon={"S": 1e7})
    return tables | {"loads": pd.DataFrame([{"Name": "Servers", "Zone": "A", "Load (MW)": 10}])}


@cache
def trading():
    return solve(trading_tables(), carbon_price=10, carbon_policy=1)


def test_purchases_and_sales_are_rows_and_bands_of_their_own(report, opened):
    path = report(trading())
    text = text_of(path)
    for told in (
        "Market purchases $3.154 million",
        "Market sales \u2212$11.56 million",
        "A Purchases 60 50 262.8 12 3.2 131.4",
        "A Sales 30 50 131.4 88 \u221211.6",
        "Servers A 10 87.6",
        "Limits count all emissions but",
    ):
        assert told in text
    with opened(path) as page:
        shown = traces(page, "dispatch")
        assert shown["Load"] == [110] * 24 and shown["NGCT"] == [50] * 12 + [140] * 12
        assert shown["Market purchases"] == [60] * 12 + [0] * 12
        assert shown["Market sales"] == [0] * 12 + [-30] * 12
        by_zone = {"NGCT": [832.2], "Market purchases": [262.8], "Market sales": [-131.4]}
        assert traces(page, "energy-by-zone") == by_zone
        assert SCRIPT in page.inner_text("#markets")
        assert_every_chart_is_drawn_with_units(page)
        assert_nothing_is_covered_or_cut_off(page)
        assert_nothing_was_injected(page)


def test_a_pathway_shows_their_energy_and_costs_in_each_year(report):
    path = report(solve(trading_tables() | {"planning_years": pd.DataFrame({"Year": [2030, 2031]})}))
    for chart, bought, sold in (("energy", 262.8, -131.4), ("cost", 3.1536, -11.5632)):
        drawn = {own["name"]: own["y"] for own in data_of(path, f'data-figures="pathway-{chart}"')[0]["data"]}
        assert drawn["Market purchases"] == approx([bought] * 2) and drawn["Market sales"] == approx(
            [sold] * 2
        )


def test_hopes_files_still_add_up(tmp_path):
    gtep.save_results(trading(), tmp_path, report=False)

    def total(stem, header):
        return pd.read_csv(tmp_path / "output" / f"{stem}.csv")[header].sum()

    assert total("system_cost", "Total_cost ($)") == approx(trading().summary["objective"])
    for stem in ("emissions_zone", "emissions_state"):
        assert total(stem, "Emissions_ton") == approx(832_200 + 0.5 * 262_800)
    assert [total(f"market_{way}", "AnnSum") for way in ("purchases", "sales")] == approx([262_800, 131_400])


def test_rent_is_net_of_fuel_that_is_priced_by_the_hour():
    """The new unit's 50 MW earn the market's 80 $/MWh, less 20 $/MWh of fuel by night and 40 by day."""
    unit = generator("A", 50, 0, invest=1000, Fuel="Gas", **{"Heat rate (MMBtu/MWh)": 10})
    tables = with_markets(market(**{"Price ($/MWh)": 80}), units=[unit])
    tables["fuels"] = pd.DataFrame([{"Fuel": "Gas"}])
    tables["fuel_price_timeseries"] = series(tables, Gas=np.repeat([2.0, 4.0], 12))
    tables["futures"] = pd.DataFrame({"Future": ["a", "b"], "Probability": 0.5})
    weeks = week_content(solve(tables))["table"]
    assert dict(zip(weeks.headers, weeks.rows[0], strict=True))["Rent (million $)"] == "21.9"
