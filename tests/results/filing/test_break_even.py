"""Why each vintage was built or not."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gtep
from tests.cases import POLICIES_OFF, generator, line, make_tables
from tests.model.pathways import with_horizon
from tests.results.filing.pathways import pathway_results

EXACT = POLICIES_OFF | {"method": "direct", "gap": 1e-9, "discount_rate": 0.25}
GAS = generator("A", 500, 50, Name="Gas")
YEARS, WEIGHTS = [2030, 2032], (1 + 0.8, 0.8**2 + 0.8**3)


def plant(mw=80, invest=240, **columns):
    """While gas sets the price, each MW earns $720 a year."""
    return generator("A", mw, 20, invest=invest, **{"Name": "New", "Type": "CCGT"} | columns)


def break_even(units, *, years=(), futures=None, targets=(), rules=None, more=None, **settings):
    tables = with_horizon(make_tables({"A": 100}, units) | (more or {}), years, futures, targets)
    model = gtep.from_tables(tables, **EXACT | settings)
    return (model.with_constraints(rules) if rules else model).solve().tables["break_even"]


def test_a_candidate_that_loses_has_the_cost_at_which_it_would_be_built():
    (row,) = break_even([GAS, plant(invest=900, FOM=100)]).itertuples()
    assert (row.revenue_per_mw, row.cost_per_mw, row.break_even_per_mw_yr) == approx((720, 1000, 620))
    assert (row.reason, row.basis) == ("Too costly", "Full year")
    assert row.explanation == (
        "It would cover 72% of its cost. "
        "It would break even at an investment cost of $620/MW-yr, against $900/MW-yr."
    )
    built_mw = [break_even([GAS, plant(invest=usd, FOM=100)])["built_mw"].item() for usd in (619, 621)]
    assert built_mw == approx([80, 0])


def test_an_overnight_cost_breaks_even_in_its_own_terms():
    new = plant(invest=np.nan, **{"Overnight cost ($/kW)": 9, "Lifetime (years)": 10, "WACC": 0})
    (row,) = break_even([GAS, new]).itertuples()
    assert (row.overnight_per_mw, row.break_even_overnight_per_mw) == approx((9000, 7200))
    assert row.explanation.endswith("an overnight cost of $7.2/kW, against $9/kW.")


def test_a_vintage_counts_the_years_of_its_life_at_their_present_value():
    costly_later = GAS | {"Cost ($/MWh) [2032]": 60}
    units = [costly_later, plant(invest=1000), plant(invest=1000, Name="Brief", **{"Lifetime (years)": 2})]
    table = break_even(units, years=YEARS)
    early, late = 720 * WEIGHTS[0], 960 * WEIGHTS[1]
    assert table[["name", "vintage", "years_counted"]].to_numpy().tolist() == [
        ["New", 2030, 4],
        ["New", 2032, 2],
        ["Brief", 2030, 2],
        ["Brief", 2032, 2],
    ]
    assert list(table["revenue_per_mw"]) == approx([early + late, late, early, late])
    assert list(table["break_even_per_mw_yr"]) == approx([(early + late) / sum(WEIGHTS), 960, 720, 960])


def test_a_vintage_that_would_gain_names_the_one_that_took_its_site():
    first, second = break_even([GAS, plant()], years=YEARS).itertuples()
    assert (first.reason, second.reason, second.built_mw) == ("At its limit", "Site taken", 0)
    assert second.explanation.startswith("It would cover 300% of its cost, but what is built in 2030 takes")

    waits = plant(invest=700, **{"Cost ($/MW/yr) [2032]": 100})
    first, second = break_even([GAS, waits], years=YEARS).itertuples()
    assert (first.reason, second.reason) == ("Site taken", "At its limit")
    assert "what is built in 2032" in first.explanation


def at_most_30_mw(model, case):
    import pyomo.environ as pyo

    model.permits = pyo.Constraint(expr=80 * model.generator_in_service["New"] <= 30)


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("is_binary", [0, 1])
@pytest.mark.parametrize(
    ("limit", "reason", "named"),
    [
        ({"Inv_bugt_gen": 30 * 240}, "Budget", "the investment budget"),
        ({"targets": [{"Name": "Cap", "Type": "CCGT", "Max (MW)": 30}]}, "Capacity target", '"Cap"'),
        (
            {"targets": [{"Name": "Pace", "Type": "CCGT", "Max build (MW/yr)": 30}]},
            "Capacity target",
            '"Pace"',
        ),
        ({"rules": at_most_30_mw}, "Own constraint", '"permits"'),
    ],
)
def test_a_limit_that_holds_a_candidate_back_is_named(limit, reason, named, is_binary):
    (row,) = break_even([GAS, plant()], inv_dcs_bin=is_binary, **limit).itertuples()
    assert (row.built_mw, row.profit_per_mw, row.break_even_per_mw_yr) == approx(
        (30 * (1 - is_binary), 480, 720)
    )
    assert row.limits_per_mw == approx(-480 * (1 - is_binary))
    assert row.reason == reason and f"{named} leaves no room" in row.explanation


@pytest.mark.parametrize("is_binary", [0, 1])
def test_a_target_that_forces_a_loss_is_named(is_binary):
    mandate = {"Name": "Mandate", "Type": "CCGT", "Min (MW)": 30}
    (row,) = break_even([GAS, plant(invest=1440)], targets=[mandate], inv_dcs_bin=is_binary).itertuples()
    assert row.explanation.startswith(
        'It covers 50% of its cost, and is built to meet the capacity target "Mandate".'
    )


def test_whole_units_go_against_their_prices():
    def reason(*units, **settings):
        return break_even(units, inv_dcs_bin=1, **settings)[["built_mw", "reason"]].iloc[0].tolist()

    assert reason(GAS, plant(400)) == [0, "Whole units"]  # It saves $72,000, and costs $96,000.
    assert reason(GAS, plant(200)) == [200, "Whole units"]  # It sets the price, and so earns nothing.
    short = GAS | {"Pmax (MW)": 100}
    assert reason(short, plant(invest=2000), planning_reserve_mode=1, planning_reserve_margin=0.2) == [
        80,
        "Reliability",
    ]


def test_vintages_that_cannot_be_built_say_why():
    units = [
        GAS,
        plant(**{"First year": 2031}),
        plant(0, Name="Empty"),
        plant(1, Name="Early", **{"Last year": 2030}),
        plant(Name="Weak", Pmin=60, AF=0.5),
    ]
    tables = make_tables({"A": 100, "B": 0}, units, lines=[line("A", "B", 10, 10, invest=1, Name="Link")])
    model = gtep.from_tables(with_horizon(tables, YEARS), **EXACT, transmission_expansion=0)
    table = model.solve().tables["break_even"]
    assert table.groupby("name", sort=False)["reason"].agg(list).to_dict() == {
        "New": ["Before first year", "At its limit"],
        "Empty": ["No size"] * 2,
        "Early": ["At its limit", "After last year"],
        "Weak": ["Minimum output"] * 2,
        "Link": ["No new lines"] * 2,
    }
    assert table["explanation"][0] == "It cannot be built before 2031." and np.isnan(
        table["revenue_per_mw"][0]
    )


def test_a_hedge_is_built_though_it_loses_on_average():
    gas = GAS | {"Cost ($/MWh) [spike]": 120}
    risk = {"futures": {"calm": 0.9, "spike": 0.1}, "risk_weight": 0.5, "risk_level": 0.9}
    (row,) = break_even([gas, plant(invest=1200)], **risk).itertuples()
    expected, weighed = 0.9 * 720 + 0.1 * 2400, 0.45 * 720 + 0.55 * 2400
    assert (row.revenue_per_mw, row.hedge_per_mw, row.break_even_per_mw_yr) == approx(
        (expected, weighed - expected, weighed)
    )
    assert (row.built_mw, row.reason, row.basis) == (80, "Risk", "Full year, risk-averse")


def test_a_myopic_plan_judges_by_the_first_year_and_shows_what_followed():
    cheap_later = GAS | {"Cost ($/MWh) [2032]": 20}
    first, _ = break_even([cheap_later, plant(invest=600)], years=YEARS, foresight="myopic").itertuples()
    assert (first.built_mw, first.years_counted, first.profit_per_mw) == approx((80, 2, 120 * WEIGHTS[0]))
    assert first.hindsight_profit_per_mw == approx(120 * WEIGHTS[0] - 600 * WEIGHTS[1])
    assert first.basis == "Full year, myopic"


def test_each_vintage_earns_its_own_tax_credits():
    """At $60 a MWh, the plant runs only while it earns the credit of $25."""
    credits = {"PTC ($/MWh)": 25, "PTC years": 2, "ITC": 0.5, "Last credit year": 2030, "Cost ($/MWh)": 60}
    first, second = break_even([GAS, plant(invest=1000, **credits)], years=YEARS).itertuples()
    assert first.revenue_per_mw == approx(-240 * WEIGHTS[0])
    assert first.tax_credits_per_mw == approx(600 * WEIGHTS[0] + 500 * sum(WEIGHTS))
    assert first.break_even_per_mw_yr == approx(360 * WEIGHTS[0] / sum(WEIGHTS) / 0.5)
    assert (second.revenue_per_mw, second.tax_credits_per_mw) == (0, 0)
    assert second.explanation.endswith("It would not pay even if it cost nothing to build.")
    near = (first.break_even_per_mw_yr * share for share in (0.99, 1.01))
    built_mw = [break_even([GAS, plant(invest=usd, **credits)], years=YEARS)["built_mw"][0] for usd in near]
    assert built_mw == approx([80, 0])


def test_a_plan_without_prices_still_has_its_rows():
    (row,) = break_even([GAS, plant()], inv_dcs_bin=1, write_shadow_prices=0).itertuples()
    assert (row.built_mw, row.reason, row.basis) == (80, "No prices", "Full year, no prices")


def assert_built_as_far_as_they_pay(table):
    assert table["reason"].ne("").all() and table["explanation"].str.endswith(".").all()
    assert not table["reason"].isin(["Within the gap", "Not known", "Whole units"]).any()
    table = table.dropna(subset="profit_per_mw")
    gain = table.filter(["profit_per_mw", "limits_per_mw", "hedge_per_mw"]).sum(axis=1) / table["cost_per_mw"]
    assert (gain[table["built_mw"] > 1e-3] > -1e-5).all()
    return gain


@pytest.mark.sampled(every=7)
@pytest.mark.parametrize("seed", [101, 0, 100, 3, 104, 5, 103])
def test_in_a_linear_plan_what_is_built_breaks_even_and_the_rest_does_not_gain(seed):
    results = pathway_results(seed)
    table = results.tables["break_even"]
    gain = assert_built_as_far_as_they_pay(table)
    assets = pd.concat(results.tables[name] for name in ("generators", "lines", "storage"))
    fullest = (
        assets.filter(["in_service_share", "energy_share", "charge_share"])
        .max(axis=1)
        .groupby(assets["name"])
        .max()
    )
    has_room = table["name"].map(fullest)[gain.index] < 1 - 1e-6
    assert (table["built_mw"][gain.index][has_room] > 1e-3).any()
    assert (gain[has_room] < 1e-5).all()
