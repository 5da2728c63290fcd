"""Merging units with carbon capture."""

import pandas as pd
from pytest import approx

import gtep
from tests.cases import POLICIES_OFF, generator, make_tables


def test_units_of_one_type_merge_only_with_the_same_capture_rate():
    burns = {"Fuel": "gas", "Heat rate (MMBtu/MWh)": 8}
    units = [generator("A", 50, 2, **burns, **{"Capture rate": rate}) for rate in (None, 0.9, 0.9)]
    fuels = pd.DataFrame({"Fuel": ["gas"], "Price ($/MMBtu)": 4, "CO2 (t/MMBtu)": 0.05})
    settings = POLICIES_OFF | {"resource_aggregation": 1, "carbon_price": 100, "method": "direct"}
    results = gtep.from_tables(make_tables({"A": 100}, units) | {"fuels": fuels}, **settings).solve(cores=1)
    assert results.tables["generators"]["capacity_mw"].tolist() == [50, 100]
    assert results.summary["emissions_tons"] == approx(2400 * 0.04)
