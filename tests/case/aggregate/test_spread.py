"""Merging units that differ widely is warned of."""

import numpy as np
import pandas as pd
import pytest

import gtep
from tests.cases import POLICIES_OFF, generator, make_tables


def warnings(units, availability=None, tables=None, **settings):
    tables = make_tables({"A": 100}, units, availability=availability, weights=[365]) | (tables or {})
    settings = POLICIES_OFF | {"resource_aggregation": 1, "external_rep_day": 1} | settings
    return [text for text in gtep.from_tables(tables, **settings).check() if "differ widely" in text]


def test_a_wide_range_of_costs_is_named_and_each_remedy_works():
    units = [generator("A", 50, cost) for cost in (15, 16, 17, 18, 160, 162, 164, 166)]
    (warning,) = warnings(units)
    assert "8 of NGCT in A (cost 15 to 166 $/MWh)" in warning
    assert not warnings(units, resource_aggregation=0)
    assert not warnings(units, keep_separate_technologies=["NGCT"])
    assert not warnings(units, aggregation_method="feature_based")


@pytest.mark.parametrize(
    ("column", "values", "words"),
    [
        ("EF", (0.1, 0.9), "emissions 0.1 to 0.9 t/MWh"),
        ("AF", (0.3, 1), "mean availability 0.3 to 1"),
        ("FOR", (0, 0.6), "mean availability 0.4 to 1"),
        ("CC", (0.2, 1), "capacity credit 0.2 to 1"),
    ],
)
def test_other_quantities_count(column, values, words):
    (warning,) = warnings([generator("A", 100, 30, **{column: value}) for value in values])
    assert words in warning


def test_profiles_count_by_their_means():
    wind = {"G1": np.linspace(0, 0.2, 24), "G2": np.linspace(0, 1, 24)}
    (warning,) = warnings([generator("A", 100, 0, Type="WindOn")] * 2, wind)
    assert "mean availability 0.1 to 0.5" in warning


@pytest.mark.parametrize("units", [[(100, 30), (100, 36)], [(100, 0), (100, 2)], [(1000, 30), (1, 90)]])
def test_a_spread_that_cannot_matter_is_not_warned_of(units):
    assert not warnings([generator("A", *unit) for unit in units])


def test_the_fuel_prices_of_a_later_year_count():
    units = [generator("A", 100, 0, Fuel=fuel, **{"Heat rate (MMBtu/MWh)": 10}) for fuel in ("gas", "oil")]
    fuels = pd.DataFrame({"Fuel": ["gas", "oil"], "Price ($/MMBtu)": 3, "Price ($/MMBtu) [2040]": [3, 12]})
    tables = {
        "fuels": fuels.assign(**{"CO2 (t/MMBtu)": 0}),
        "planning_years": pd.DataFrame({"Year": [2030, 2040]}),
    }
    (warning,) = warnings(units, tables=tables)
    assert "cost 30 to 120 $/MWh" in warning
