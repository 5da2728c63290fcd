"""Markets, price series and large loads, from their files to an operating year's case."""

import calendar
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gtep import parquet
from gtep.case.case import Case
from gtep.case.edits.add import read_with_rows
from gtep.case.edits.apply import apply_edits
from gtep.case.edits.edit import Edit
from gtep.case.load import case_from_tables, read_case
from gtep.case.operating_years.make_horizon import make_horizon
from gtep.case.read.settings_files import make_settings, read_settings
from gtep.case.validate import check_folder, require_valid
from gtep.components.fuels.inputs import hourly_fuel_cost_per_mwh
from gtep.components.markets.definitions import hourly_price_per_mwh
from gtep.errors import InputError
from gtep.pipeline.cache.views import TableDigests, clustering_view, data_view
from tests.case.folders import (
    assert_same_case,
    errors_of,
    headed,
    put,
    rows,
    save,
    series,
    warnings_of,
    with_horizon,
    write_workbook,
)

MARKET_PRICE, FUEL_PRICE = "market_price_timeseries", "fuel_price_timeseries"
POOL = np.arange(48) - 10.0
GAS = 2 + np.arange(48) // 24


@pytest.fixture
def tables(tables):
    tables["markets"] = rows(
        "Name,Zone,Import limit (MW),Export limit (MW),Price ($/MWh),Price factor",
        "Pool,north,300,200,,2",
        "Contract,Côte Est,150,,18.5,",
    )
    tables["loads"] = rows("Name,Zone,Load (MW)", "Servers,Côte Est,100", "Smelter,côte est,20")
    tables["fuels"] = rows("Fuel,Price ($/MMBtu),Price factor,CO2 (t/MMBtu)", "coal,,1.5,0.1")
    for header, cell in (("Fuel", "coal"), ("Heat rate (MMBtu/MWh)", "10"), ("EF", "0")):
        put(tables["gendata"], 2, header, cell)
    tables[MARKET_PRICE] = series({"Pool": POOL.__getitem__})
    tables[FUEL_PRICE] = series({"coal": GAS.__getitem__})
    return tables


def fleets(folder, edits=(), **settings):
    case, resolved = apply_edits(read_case(folder), edits), read_settings(folder, settings)
    require_valid(case, resolved)
    return [year.fleet for year in make_horizon(case, resolved).years]


def test_the_tables_are_read_with_their_defaults_from_files_or_a_workbook(tmp_path, tables, clean):
    case = read_case(folder := save(tmp_path / "files", tables))
    assert "market" not in warnings_of(folder)
    assert case.markets.fillna(-1).to_numpy().tolist() == [
        ["Pool", "North", 300, 200, -1, 2, 0, 0, 0, -1],
        ["Contract", "Côte Est", 150, 0, 18.5, 1, 0, 0, 0, -1],
    ]
    assert hourly_price_per_mwh(case).tolist() == [list(2 * POOL), [18.5] * 48]
    assert case.load_mw - clean.load_mw == pytest.approx(np.repeat([[0], [120]], 48, axis=1))
    assert (case.net_import_mw == clean.net_import_mw).all()
    assert "2 large loads, 2 markets" in check_folder(folder).contents
    assert_same_case(read_case(write_workbook(tmp_path / "case.xlsx", tables)), case)


def test_a_further_table_is_a_field_like_any_other(tmp_path, tables, clean):
    case = read_case(save(tmp_path / "case", tables))
    parquet.save(case, tmp_path / "stored")
    stored = parquet.load(Case, tmp_path / "stored")
    for name in ("markets", "loads", "market_price_per_mwh", "fuel_price_per_mmbtu"):
        pd.testing.assert_frame_equal(getattr(stored, name), getattr(case, name))
    assert list(clean.markets) == list(case.markets)
    assert clean.market_price_per_mwh.shape == (48, 0)

    digests = TableDigests(case)
    for change, moves_days in (
        ({"markets": case.markets.assign(firm_mw=5.0)}, False),
        ({"market_price_per_mwh": case.market_price_per_mwh + 1}, True),
    ):
        other = replace(case, **change)
        assert digests.of(data_view(other)) != digests.of(data_view(case))
        assert (digests.of(clustering_view(other)) != digests.of(clustering_view(case))) == moves_days
    with pytest.raises(InputError, match="Pool is no market"):
        require_valid(replace(case, markets=case.markets[1:]), make_settings({}))


def test_a_fuel_with_a_series_is_paid_by_the_hour_and_any_other_in_the_cost(tmp_path, tables):
    put(tables["fuels"], 2, "Price ($/MMBtu)", "4")
    (fleet,) = fleets(save(tmp_path / "series", tables))
    units = fleet.case.generators
    assert units.loc[0, ["cost_per_mwh", "emission_t_per_mwh"]].tolist() == [30.25, 1]
    assert hourly_fuel_cost_per_mwh(fleet.case, units).tolist() == [list(15 * GAS), [0] * 48, [0] * 48]
    assert hourly_fuel_cost_per_mwh(fleet.case, units[1:]) is None
    del tables[FUEL_PRICE]
    (fleet,) = fleets(save(tmp_path / "constant", tables))
    assert fleet.case.generators["cost_per_mwh"][0] == 30.25 + 10 * 4 * 1.5
    assert hourly_fuel_cost_per_mwh(fleet.case, fleet.case.generators) is None


def test_only_units_of_the_same_hourly_fuel_are_merged(tmp_path, tables):
    del tables["gen_availability_timeseries"]
    tables["fuels"] += rows("lignite,1,1,0.1")
    coal = tables["gendata"][1]
    tables["gendata"] += [[*coal[:-2], "coal", "12"], [*coal[:-2], "lignite", "10"], [*coal[:-2], "coal", ""]]
    (fleet,) = fleets(save(tmp_path, tables), resource_aggregation=1)
    resource = fleet.units["resource"]
    assert resource[0] == resource[2] != resource[3] == resource[4]
    assert hourly_fuel_cost_per_mwh(fleet.case, fleet.case.generators)[:, 0].tolist() == [33, 0, 0, 0]
    assert hourly_fuel_cost_per_mwh(fleet.case, fleet.units)[:, 0].tolist() == [30, 0, 36, 0, 0, 0]


def test_amounts_take_tags_and_rows_by_year_and_a_series_may_begin_later(tmp_path, tables):
    tables = with_horizon(tables)
    tables[f"{FUEL_PRICE} [2035]"] = tables.pop(FUEL_PRICE)
    tables["market price 2050"] = series({"Contract": lambda hour: 70})
    put(tables["fuels"], 2, "Price factor [2050, high gas]", "3")
    tables["loads"] = rows("Name,Zone,Year,Load (MW)", "Servers,North,2030,0", "Servers,North,2050,400")
    cases = [fleet.case for fleet in fleets(save(tmp_path, tables))][1::2]
    assert [case.load_mw[0, 0] - 600.25 for case in cases] == [0, 100, 400]
    assert [case.generators["cost_per_mwh"][0] for case in cases] == [55.25, 30.25, 30.25]
    assert [hourly_fuel_cost_per_mwh(case, case.generators)[0, 0] for case in cases[1:]] == [30, 60]
    assert [hourly_price_per_mwh(case)[:, 0].tolist() for case in cases] == [[-20, 18.5]] * 2 + [[-20, 70]]
    assert cases[2].markets["price_per_mwh"].isna().all()


def yearly_prices(prices, **others):
    """The prices of a market in each operating year of a case with one year of load."""
    frames = {
        "zonedata": {"Zone_id": ["A"]},
        "load_timeseries_regional": {"Timestamp": pd.date_range("2030", periods=8760, freq="h"), "A": 90.0},
        "markets": {"Name": ["Pool"], "Zone": "A", "Import limit (MW)": 100},
        MARKET_PRICE: prices,
    }
    case = case_from_tables({name: pd.DataFrame(table) for name, table in (frames | others).items()})
    require_valid(case, settings := make_settings({}))
    return [hourly_price_per_mwh(year.fleet.case)[0] for year in make_horizon(case, settings).years]


def test_a_price_may_be_given_for_each_month_in_any_order():
    (price,) = yearly_prices(
        {"Month": calendar.month_abbr[:0:-1], "Pool ($/kWh)": np.arange(12, 0, -1) / 100}
    )
    assert price == pytest.approx(10.0 * pd.date_range("2030", periods=8760, freq="h").month)


TWO_YEARS = {"Year": np.repeat([2030, 2040], 12), "Month": [*range(1, 13)] * 2, "Pool": range(1, 25)}


@pytest.mark.parametrize(
    "horizon",
    [
        {"planning_years": {"Year": [2030, 2040]}},
        {"futures": {"Name": ["a", "b"], "Probability": 0.5, "Weather year": [2030, 2040]}},
    ],
)
def test_monthly_prices_may_hold_planning_years_or_weather_years(horizon):
    assert [[price[0], price[-1]] for price in yearly_prices(TWO_YEARS, **horizon)] == [[1, 12], [13, 24]]


@pytest.mark.parametrize(
    ("prices", "expected"),
    [
        ({"Month": range(1, 12), "Pool": 5}, "no row for month 12"),
        ({"Month": [*range(1, 12), 11], "Pool": 5}, "row 11, column Month: 11 is given twice"),
        ({"Month": range(12), "Pool": 5}, "0 is no month"),
        (TWO_YEARS, "holds 2030, 2040, which are neither"),
    ],
)
def test_months_that_do_not_make_a_year_are_refused(prices, expected):
    with pytest.raises(InputError, match=expected):
        yearly_prices(prices)


def test_prices_by_the_half_hour_are_averaged_and_not_added_up():
    times = pd.date_range("2030", periods=2 * 8760, freq="30min")
    assert (yearly_prices({"Timestamp": times, "Pool ($/MWh)": [10, 30] * 8760})[0] == 20).all()


@pytest.mark.parametrize(
    ("table", "row", "header", "cell", "expected"),
    [
        ("markets", 3, "Price ($/MWh)", "", f"has no price. Give one, or a column for it in {MARKET_PRICE}"),
        ("markets", 2, "Zone", "Nort", "Did you mean 'North'"),
        ("markets", 2, "Import limit (MW)", "-1", "-1 is negative"),
        ("markets", 2, "Export limit (MW)", "-1", "-1 is negative"),
        ("markets", 3, "Name", "Pool", "appears twice"),
        ("loads", 3, "Name", "Servers", "appears twice"),
        ("loads", 2, "Zone", "West", "is not a zone"),
        ("loads", 2, "Load (MW)", "", "has no value"),
        (MARKET_PRICE, 5, "Pool", "", "has no value"),
    ],
)
def test_an_error_names_its_cell(tmp_path, tables, table, row, header, cell, expected):
    put(tables[table], row, header, cell)
    lines = errors_of(save(tmp_path, tables)).splitlines()
    assert any(f"{table}.csv, row {row}, column {header}: " in line and expected in line for line in lines)


@pytest.mark.parametrize(("table", "name"), [(MARKET_PRICE, "Pool"), (FUEL_PRICE, "coal")])
def test_a_series_column_for_no_row_is_refused(tmp_path, tables, table, name):
    headed(tables[table], name, f"{name}s")
    errors = errors_of(save(tmp_path, tables))
    assert f"{table}.csv, column {name}s: '{name}s' is not the" in errors
    assert f"Did you mean '{name}'" in errors


def test_too_many_markets_are_refused(tmp_path, tables):
    tables["markets"] += rows(*(f"M{number},North,1,,99," for number in range(999)))
    assert "there are 1,001 markets, and the limit is 1,000" in errors_of(save(tmp_path, tables))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"Firm (MW)": "151"}, "row 3, column Firm (MW): this is above the Import limit"),
        ({"Wheeling ($/MWh)": "-2"}, "row 3, column Wheeling ($/MWh): the charge is negative"),
        ({"Zone": "North", "Price ($/MWh)": "-30"}, "buy from 'Contract' and sell here at a profit of 10 "),
        ({"Price ($/MWh)": "0.04"}, "Is it in $/kWh?"),
    ],
)
def test_a_likely_slip_gets_a_warning(tmp_path, tables, cells, expected):
    for header, cell in cells.items():
        put(tables["markets"], 3, header, cell)
    assert expected in warnings_of(save(tmp_path, tables))


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        ({"table": "markets", "column": "Price ($/MWh)", "scale": 2}, [-40, 37]),
        ({"table": "markets", "column": "Price ($/MWh)", "set": 7}, [14, 7]),
        ({"table": "markets", "column": "Price factor", "set": 1}, [-10, 18.5]),
        ({"table": "markets", "where": {"Name": "Pool"}, "drop": True}, [18.5]),
        ({"table": MARKET_PRICE, "column": "pool", "where": {"Hours": 1}, "set": -3}, [-6, 18.5]),
    ],
)
def test_edits_reach_a_price_and_its_series(tmp_path, tables, edit, expected):
    (fleet,) = fleets(save(tmp_path, tables), [Edit(**edit)])
    assert hourly_price_per_mwh(fleet.case)[:, 0].tolist() == expected


def test_a_scenario_adds_markets_and_loads(tmp_path, tables):
    added = {
        "markets": [{"Name": "Peak", "Zone": "north", "Import limit (GW)": 1, "Price ($/MWh)": 300}],
        "loads": [{"Name": "Campus", "Zone": "North", "Load (MW)": 50}],
    }
    case = read_with_rows(folder := save(tmp_path, tables), added)
    require_valid(case, read_settings(folder))
    assert case.markets.iloc[2, :3].tolist() == ["Peak", "North", 1000]
    assert case.load_mw[0, 0] == 650.25
    with pytest.raises(InputError, match="add loads, column Size: the table has no such column"):
        read_with_rows(folder, {"loads": [added["loads"][0] | {"Size": 1}]})
