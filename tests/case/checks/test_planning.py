"""Mistakes in years, futures, tags, fuels, targets and the columns of operation."""

import pandas as pd
import pytest

import gtep
from gtep.case.load import case_from_tables
from gtep.case.read.settings_files import make_settings
from gtep.case.validate import check_folder, require_valid
from tests.case.folders import LOAD, put, rows, save, series
from tests.cases import POLICIES_OFF, generator, line, make_tables

CANDIDATES, STORES, TARGETS = "gendata_candidate", "storagedata_candidate", "capacity_targets"
# fmt: off
ERRORS = [
    ("planning_years", 3, {"Year": "2020"}, "row 3, column Year: 2020 follows 2030"),
    ("planning_years", 3, {"Year": "2030"}, "row 3, column Year: '2030' appears twice"),
    ("planning_years", 3, {"Year": "soon"}, "row 3, column Year: 'soon' is not a number"),
    ("planning_years", 3, {"Length (years)": "2.5"}, "row 3, column Length (years): 2.5 is not a whole"),
    ("futures", 2, {"Probability": "0.7"}, "column Probability: the probabilities add up to 0.95"),
    ("futures", 2, {"Name": "2050"}, "row 2, column Name: '2050' cannot stand in a tag"),
    ("futures", 2, {"Name": "High Gas"}, "row 3, column Name: 'high gas' is too like"),
    ("zonedata", 2, {"Demand (MW) [2040, hi gas]": "1"}, "Did you mean 'high gas'?"),
    ("zonedata", 3, {"Demand (MW) [2040]": "-1"}, "row 3, column Demand (MW) [2040]: -1 is negative"),
    ("zonedata", 2, {"Demand (MWh) [2040]": "1"}, "column Demand (MWh) [2040]: the unit of"),
    ("zonedata", 2, {"Demand (MW) [2040]": "1", "Demand (GW) [2040]": "1"}, "appears twice"),
    ("gendata", 2, {"Pmax (MW) [2040]": "1"}, "column Pmax (MW) [2040]: Pmax (MW) is the same in every"),
    ("gendata", 2, {"Pmin (MW) [2050]": "1600"}, "Pmin (MW) of G1. This is so in [2050, calm], [2050, high"),
    ("gendata", 2, {"Fuel": "cole"}, "row 2, column Fuel: 'cole' is not a Fuel of fuels. Did you mean"),
    ("gendata", 2, {"First year": "2040", "Retirement year": "2040"}, "row 2, column Retirement year"),
    (CANDIDATES, 2, {"Cost ($/MW/yr) [high gas]": "1"}, "may vary by year only"),
    (CANDIDATES, 2, {"Overnight cost ($/kW)": "900", "Lifetime": "9"}, "the row also has a yearly cost"),
    (CANDIDATES, 2, {"Overnight cost ($/kW)": "900", "Cost ($/MW/yr)": ""}, "row 2, column Lifetime (years)"),
    (CANDIDATES, 2, {"Overnight cost ($/kW)": "", "Cost ($/MW/yr)": ""}, "Fill in this or Overnight cost"),
    (STORES, 2, {"Energy cost ($/kWh-yr)": "9", "Max duration (h)": "0.5"}, "row 2, column Max duration"),
    (TARGETS, 2, {"Type": "SolarPV + Wnd"}, "row 2, column Type: no generator or storage unit has the Type"),
    (TARGETS, 2, {"State": "C"}, "row 2, column State: no zone is in the state 'C'"),
    (TARGETS, 2, {"Zone": "Côte Est"}, "row 2, column Type: no generator or storage unit of this Type is in"),
    (TARGETS, 2, {"Min (MW) [2050, calm]": "900"}, "800.5. Correct one of them. This is so in [2050, calm]."),
    (TARGETS, 2, {"Max build (MW)": "5"}, "cannot be converted to MW/yr"),
    (LOAD, 2, {"North [2040]": "1"}, "column North [2040]: the columns of a series take no tags"),
    ("single_parameter", 2, {"VOLL [boom]": "1"}, "column VOLL [boom]: the tag 'boom' is neither"),
    ("single_parameter", 2, {"discount_rate [2040]": "0.1"}, "row 2: discount_rate [2040]: discount_rate is"),
]
WARNINGS = [
    ("planning_years", 2, {"Length (years)": "10"}, "row 2, column Length (years): the next planning year"),
    ("zonedata", 2, {"Demand (MW) [2004]": "1"}, "the plain column is for 2030"),
    ("zonedata", 2, {"Demnd (MW) [2040]": "1"}, "Is it Demand (MW) [2040]?"),
    ("zonedata", 2, {"Demand 2040 (MW)": "1"}, "Head it Demand (MW) [2040]."),
    ("fuels", 2, {"Price ($/MMBtu)": "", "Price ($/MMBtu) [2040]": "3"}, "there is no value for 2030"),
    ("gendata", 2, {"Lifetime": "40"}, "Give a Retirement year instead"),
    ("gendata", 2, {"EF": "0.95"}, "row 2, column EF: the fuel's CO2 is added to this"),
    ("gendata", 2, {"Heat rate (MMBtu/MWh)": ""}, "there is a Fuel and no heat rate"),
    ("gendata", 3, {"AF [2040]": "0.5"}, "row 3, column AF: the unit has an hourly profile"),
    ("fuels", 2, {"CO2 (t/MMBtu)": "95"}, "Is it in kg/MMBtu?"),
    (CANDIDATES, 2, {"First year": "2051"}, "row 2, column First year: this is after 2050"),
    (CANDIDATES, 2, {"Overnight cost ($/MW)": "900", "Lifetime": "9", "Cost ($/MW/yr)": ""}, "in $/kW?"),
    ("storagedata", 2, {"Charging Rate": "0"}, "row 2, column Charging Rate: the unit has neither"),
]
# fmt: on


@pytest.mark.parametrize(("table", "row", "cells", "message"), ERRORS + WARNINGS)
def test_a_mistake_is_named_once(tmp_path, planned, table, row, cells, message):
    planned["planning_years"].pop(2)
    for name in ("flexddata", "dr_timeseries_regional", "linedata", "linedata_candidate"):
        del planned[name]
    for header, cell in cells.items():
        put(planned[table], row, header, cell)
    report = check_folder(save(tmp_path, planned, flexible_demand=0))
    is_error = (table, row, cells, message) in ERRORS
    assert report.ok != is_error
    found = [str(p) for p in (report.errors if is_error else report.warnings) if table in p.file]
    assert len(found) == 1 and message in found[0], found


def test_switches_need_something_to_act_on(tmp_path, tables):
    settings = {"ramping": 1, "commitment": 1, "power_flow": "dc", "risk_weight": 0.5, "unit_commitment": 1}
    report = check_folder(save(tmp_path / "bare", tables, **settings))
    assert {error.message.split()[0] for error in report.errors} == {"ramping", "commitment", "power_flow"}
    assert "risk_weight has no effect" in str(report) and "See commitment: 1 and ramping: 1" in str(report)
    put(tables["linedata"], 2, "Reactance", "0")
    (error,) = check_folder(save(tmp_path / "zero", tables, power_flow="dc")).errors
    assert str(error).startswith("linedata.csv, row 2, column Reactance, read as X: a reactance of 0")


def test_a_line_of_no_capacity_is_named_if_it_would_pin_dc_angles():
    lines = [line("A", "B", 0, 0, X=0.1), line("A", "B", 5, 5, X=0.1)]
    case = case_from_tables(make_tables({"A": 9, "B": 1}, [generator("A", 10, 10)], lines=lines))
    for power_flow, count in (("dc", 1), ("transport", 0)):
        warnings = require_valid(case, make_settings(POLICIES_OFF | {"power_flow": power_flow}))
        assert sum("row 0, column X: the line is rated at 0 MW" in text for text in warnings) == count


def test_fuels_that_no_generator_burns_are_named():
    fuels = pd.DataFrame({"Fuel": ["gas"], "Price ($/MMBtu)": 4})
    for columns, count in (({"Energy source": "gas"}, 1), ({"Fuel": "gas", "Heat rate": 7}, 0)):
        case = case_from_tables(make_tables({"A": 9}, [generator("A", 10, 10, **columns)]) | {"fuels": fuels})
        warnings = require_valid(case, make_settings(POLICIES_OFF))
        assert sum(text.startswith("fuels: no generator has a Fuel") for text in warnings) == count


def test_faults_of_series_and_futures_name_their_own_file(tmp_path, planned):
    planned["storage_inflow_timeseries"] = series({"S1": lambda h: 3 - h, "S2": float, "Dam": float})
    put(planned["storage_inflow_timeseries"], 2, "Remarks", "dry")
    planned[f"{LOAD} [2035]"] = series({"North": lambda h: h, "Côte Est": lambda h: 1})
    planned[f"{LOAD} [high gas]"] = planned[LOAD]
    planned["futures"] = rows("Name,Probability", "calm,1", "high gas,0")
    report = str(check_folder(save(tmp_path / "a", planned)))
    for message in (
        "storage_inflow_timeseries.csv, row 6, column S1: -1 is negative",
        "column S2: 'S2' is not the Name of a storage unit in storagedata. It is a candidate",
        "column Dam: 'Dam' is not the Name of a storage unit",
        "[high gas].csv: this was not read. A series is given again for a year only",
        "storage_inflow_timeseries.csv: column Remarks",
        "futures.csv, row 3, column Probability: 0 is out of range",
    ):
        assert message in report
    planned["futures"] = rows("Name,Probability", "calm,1")
    assert f"{LOAD} [2035].csv, row 8, column North: 6 is too large" in str(
        check_folder(save(tmp_path / "b", planned))
    )
    planned["futures"] = rows("Name,Probability,Weather year", "calm,1,2010")
    assert "but external_rep_day is 1" in str(check_folder(save(tmp_path / "c", planned)))


def test_too_many_futures_are_refused_before_anything_else_is_read():
    futures = pd.DataFrame({"Name": range(700), "Probability": 1 / 700})
    tables = {"futures": futures, "planning_years": pd.DataFrame({"Year": [2030, 2040, 2050]})}
    with pytest.raises(gtep.InputError, match=r"^futures: 700 futures make 2,100 years to operate"):
        gtep.from_tables(tables)
