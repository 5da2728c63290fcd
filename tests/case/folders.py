"""A small case as rows of cells, and the means to save it in any form."""

import csv
import dataclasses
import datetime
import io
import re

import openpyxl
import pandas as pd
import pytest
import yaml

from gtep.case.load import read_case
from gtep.case.read.settings_files import read_settings
from gtep.case.validate import require_valid
from gtep.errors import InputError

LOAD = "load_timeseries_regional"
AVAILABILITY = "gen_availability_timeseries"
_GENERATOR = (
    "Zone,Type,Pmax (MW),Pmin (MW),Cost ($/MWh),EF,CC,AF,FOR,Flag_thermal,Flag_VRE,Flag_mustrun,Flag_RPS"
)
_STORE = (
    "Zone,Type,Capacity (MWh),Max Power (MW),Charging efficiency,Discharging efficiency,Cost ($/MWh),CC,"
    "Charging Rate,Discharging Rate"
)


def rows(*lines):
    return [line.split(",") for line in lines]


def series(columns, days=2):
    """An hourly table. `columns` maps each header to a function of the hour, from 0."""
    body = [
        [hour // 24 + 1, 1, hour // 24 + 1, hour % 24 + 1, *(value(hour) for value in columns.values())]
        for hour in range(24 * days)
    ]
    return [
        ["Time Period", "Month", "Day", "Hours", *columns],
        *([str(cell) for cell in row] for row in body),
    ]


def small_tables():
    return {
        "zonedata": rows("Zone_id,Demand (MW),State", "North,1200.5,A", "Côte Est,800,B"),
        "gendata": rows(
            f"{_GENERATOR},Flag_RET",
            "North,Coal,1500,100,30.25,0.95,0.9,1,0.07,1,0,0,0,0",
            "Côte Est,WindOn,200,0,0,0,0.2,0.4,0,0,1,0,1,0",
        ),
        "gendata_candidate": rows(
            f"{_GENERATOR},Cost ($/MW/yr)", "North,SolarPV,900,0,0,0,0.3,1,0,0,1,0,1,70000.5"
        ),
        "linedata": rows("From_zone,To_zone,Capacity (MW),Loss (%)", "North,Côte Est,500,2.5"),
        "linedata_candidate": rows(
            "From_zone,To_zone,Forward Capacity (MW),Reverse Capacity (MW),Cost (M$)",
            "Côte Est,North,400,300,4.5",
        ),
        "storagedata": rows(_STORE, "North,Battery,400,100,0.9,0.95,0.5,1,1,1"),
        "storagedata_candidate": rows(f"{_STORE},Cost ($/MW/yr)", "North,PHS,8000,400,0.8,0.9,0,1,1,1,90000"),
        "flexddata": rows("Zone,Type,Max Power (MW),Cost ($/MW)", "North,Shift,50,4.5"),
        "carbonpolicies": rows(
            "State,Time Period,Allowance (tons)", "A,1,100000.5", "A,2,200000", "B,1,50000"
        ),
        "rpspolicies": rows("From_state,To_state,RPS", "A,B,0.35", "B,B,0.07"),
        "rep_period_weights": rows("Time Period,Weight", "1,200.5", "2,164.5"),
        "single_parameter": rows("VOLL,planning_reserve_margin,BigM", "9000,0.15,1e13"),
        LOAD: series(
            {"North": lambda h: (50 + h) / 100, "Côte Est": lambda h: (99 - h) / 100, "NI": lambda h: h - 4.5}
        ),
        AVAILABILITY: series({"G2": lambda h: h % 5 / 10, "G3": lambda h: h % 24 / 40}),
        "dr_timeseries_regional": series({"North": lambda h: h % 3 / 4}),
    }


def as_csv(table, delimiter=",", end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=end).writerows(table)
    return text.getvalue()


def save(folder, tables, encode=lambda table: as_csv(table).encode(), **settings):
    (folder / "Settings").mkdir(parents=True)
    (folder / "Data").mkdir()
    settings = {"DataCase": "Data/", "external_rep_day": 1, "flexible_demand": 1} | settings
    (folder / "Settings" / "HOPE_model_settings.yml").write_text(yaml.safe_dump(settings))
    for name, table in tables.items():
        (folder / "Data" / f"{name}.csv").write_bytes(table if isinstance(table, bytes) else encode(table))
    return folder


def put(table, row, header, value):
    """Set a cell by its row in a spreadsheet, adding the column if need be."""
    if header not in table[0]:
        for cells in table:
            cells.append(header if cells is table[0] else "")
    table[row - 1][table[0].index(header)] = value


def drop(table, *headers):
    return [
        [cell for cell, header in zip(row, table[0], strict=True) if header not in headers] for row in table
    ]


def headed(table, header, new, factor=1):
    """Give a column another header, and multiply its values."""
    at = table[0].index(header)
    table[0][at] = new
    for row in table[1:] if factor != 1 else ():
        row[at] = f"{float(row[at]) * factor:.15g}"


def stamped(table, write, start=datetime.datetime(2030, 1, 1)):
    body = drop(table, "Month", "Day", "Hours")
    stamps = [write(start + datetime.timedelta(hours=hour)) for hour in range(len(table) - 1)]
    return [[stamp, *row] for stamp, row in zip(["Timestamp", *stamps], body, strict=True)]


def write_workbook(path, tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append([float(c) if re.fullmatch(r"-?[\d.]+", str(c)) else c for c in row])
    book.save(path)
    return path


def assert_same_case(found, expected, exact=True):
    for field in dataclasses.fields(expected):
        if isinstance(table := getattr(expected, field.name), pd.DataFrame):
            tolerance = {"check_exact": True} if exact else {"rtol": 1e-12, "atol": 0}
            pd.testing.assert_frame_equal(getattr(found, field.name), table, obj=field.name, **tolerance)


def warnings_of(folder):
    return "\n".join(require_valid(read_case(folder), read_settings(folder)))


def errors_of(folder):
    with pytest.raises(InputError) as caught:
        warnings_of(folder)
    return str(caught.value)


def with_horizon(tables):
    """The small case over three planning years and two futures, with fuel and a target."""
    tables["planning_years"] = rows("Year", "2030", "2035", "2050")
    tables["futures"] = rows("Name,Probability", "calm,0.75", "high gas,0.25")
    tables["fuels"] = rows("Fuel,Price ($/MMBtu),CO2 (t/MMBtu)", "coal,2.5,0.1")
    tables["capacity_targets"] = rows("Name,Type,State,Min (MW),Max (MW)", "Green,SolarPV+WindOn,A,100,800.5")
    for header, cell in (("Fuel", "coal"), ("Heat rate (MMBtu/MWh)", "10"), ("EF", "0")):
        put(tables["gendata"], 2, header, cell)
    return tables
