"""An amount is converted from the unit in its header, or refused. It is never taken as it stands."""

import pandas as pd
import pytest

import gtep
from gtep.case import schema
from gtep.case.load import case_from_tables, read_case
from gtep.case.read.settings_files import read_settings
from gtep.case.validate import check_folder
from gtep.case.vocabulary.headers import UnitError, resolve_header
from gtep.case.vocabulary.units import conversion, parse_unit
from tests.case.folders import (
    AVAILABILITY,
    LOAD,
    assert_same_case,
    errors_of,
    headed,
    put,
    rows,
    save,
    warnings_of,
    write_workbook,
)


@pytest.mark.parametrize(
    ("written", "wanted", "factor"),
    [
        ("GWe", "MW", 1000),
        ("k Wh", "MWh", 0.001),
        ("$/kW-yr", "$/MW/yr", 1000),
        ("2022 USD per kW-year", "$/MW/yr", 1000),
        ("$/(kW·a)", "$/MW/yr", 1000),
        ("$/kW-month", "$/MW/yr", 12_000),
        ("$/MW-day", "$/MW/yr", 365),
        ("M$/GW/yr", "$/MW/yr", 1000),
        ("¢/kWh", "$/MWh", 10),
        ("$/kW", "$/MW", 1000),
        ("$/GJ", "$/MMBtu", 1.05505585262),
        ("Btu/kWh", "MMBtu/MWh", 0.001),
        ("$ million", "$/yr", 1e6),
        ("$'000", "$/yr", 1000),
        ("kUSD/yr", "$/yr", 1000),
        ("MtCO2", "t/yr", 1e6),
        ("short tons", "t/yr", 0.90718474),
        ("lb CO2/MWh", "t/MWh", 0.00045359237),
        ("gCO₂e/kWh", "t/MWh", 0.001),
        ("h", "days", 1 / 24),
        ("p.u.", "", 1),
    ],
)
def test_a_unit_is_converted(written, wanted, factor):
    assert float(conversion(written, wanted)) == pytest.approx(factor, rel=1e-12)


@pytest.mark.parametrize(
    ("written", "wanted"),
    [
        ("$/kW", "$/MW/yr"),
        ("$/MW/yr", "$/MWh"),
        ("$/MW-day", "$/MWh"),
        ("$/MMBtu", "$/MWh"),
        ("€/MWh", "$/MWh"),
        ("C$/MWh", "$/MWh"),
        ("MWh", "MW"),
        ("MWdc", "MW"),
        ("100 MW", "MW"),
        ("MT", "t/yr"),
        ("%", "MW"),
        ("MW", ""),
        ("", "MW"),
    ],
)
def test_another_kind_of_amount_is_not(written, wanted):
    assert conversion(written, wanted) is None


def test_every_declared_unit_is_understood_and_names_its_own_column():
    for table in schema.TABLES:
        for column in filter(lambda column: column.unit, table.columns):
            assert all(conversion(slip, column.unit) for slip in column.slips) and parse_unit(column.unit)
            heading = resolve_header(table.columns, f"{column.header.partition(' (')[0]} [{column.unit}]")
            assert (heading.column, heading.factor) == (column, 1)


@pytest.mark.parametrize("header", ["Pmax [GW]", "pmax_gw", "Pmax, GW", "Pmax in GW", "Capacity(GW)"])
def test_a_unit_may_be_set_off_in_several_ways(header):
    heading = resolve_header(schema.GENERATORS.columns, header)
    assert (heading.column.name, heading.factor) == ("capacity_mw", 1000)


@pytest.mark.parametrize("header", ["Demand (MW) [2040]", "Demand (GW) [2040, boom]", "Demand [boom]"])
def test_a_value_for_a_year_or_a_future_is_not_the_plain_one(header):
    assert resolve_header(schema.ZONES.columns, header) is None
    with pytest.raises(UnitError):
        resolve_header(schema.ZONES.columns, "Demand (2040)")


OTHER_UNITS = [
    ("zonedata", "Demand (MW)", "Demand (GW)", 1e-3),
    ("gendata", "Pmax (MW)", "Pmax (kW)", 1e3),
    ("gendata", "Pmin (MW)", "Pmin_GW", 1e-3),
    ("gendata", "Cost ($/MWh)", "Cost ($/kWh)", 1e-3),
    ("gendata", "EF", "EF (kg/MWh)", 1e3),
    ("gendata", "FOR", "FOR (%)", 100),
    ("gendata_candidate", "Cost ($/MW/yr)", "Cost ($/kW-yr)", 1e-3),
    ("linedata", "Capacity (MW)", "Capacity (GW)", 1e-3),
    ("linedata", "Loss (%)", "Loss (fraction)", 1e-2),
    ("linedata_candidate", "Cost (M$)", "Cost ($)", 1e6),
    ("linedata_candidate", "Reverse Capacity (MW)", "Reverse Capacity (GW)", 1e-3),
    ("storagedata", "Capacity (MWh)", "Capacity (GWh)", 1e-3),
    ("storagedata", "Max Power (MW)", "Capacity (GW)", 1e-3),
    ("storagedata_candidate", "Cost ($/MW/yr)", "Cost (k$/MW/yr)", 1e-3),
    ("flexddata", "Cost ($/MW)", "Cost ($/kWh)", 1e-3),
    ("carbonpolicies", "Allowance (tons)", "Allowance (Mt)", 1e-6),
    ("rpspolicies", "RPS", "RPS %", 100),
    ("rep_period_weights", "Weight", "Weight (h)", 24),
    (LOAD, "North", "North (GW)", 1.2005),
    (LOAD, "Côte Est", "Côte Est (%)", 100),
    (LOAD, "NI", "NI (GW)", 1e-3),
    (AVAILABILITY, "G2", "G2 (%)", 100),
    (AVAILABILITY, "G3", "G3 (MW)", 900),
    ("dr_timeseries_regional", "North", "North (kW)", 50e3),
    ("single_parameter", "VOLL", "VOLL ($/kWh)", 1e-3),
    ("single_parameter", "planning_reserve_margin", "planning_reserve_margin (%)", 100),
]


@pytest.mark.parametrize("form", ["csv", "workbook", "frames"])
def test_a_case_in_other_units_is_the_same_case(tmp_path, tables, clean, form):
    for name, *change in OTHER_UNITS:
        headed(tables[name], *change)
    folder = save(tmp_path, tables)
    if form == "workbook":
        write_workbook(folder / "Data" / "GTEP_input_total.xlsx", tables)
    if form == "frames":
        model = gtep.from_tables({path.stem: pd.read_csv(path) for path in (folder / "Data").iterdir()})
    else:
        model = gtep.load(folder)
        assert model.check() == []
    assert_same_case(model.case, clean, exact=False)
    assert (model.settings.VOLL, model.settings.planning_reserve_margin) == (9000, 0.15)


@pytest.mark.parametrize(
    ("table", "header", "new", "message"),
    [
        ("gendata", "Pmax (MW)", "Pmax (MVA)", "cannot be converted to MW"),
        ("gendata", "EF", "EF (kg/MMBtu)", "cannot be converted to t/MWh"),
        ("gendata", "CC", "CC (winter)", "cannot be converted to a share"),
        ("gendata", "AF", "FOM (€/kW-yr)", "No currency is converted"),
        ("gendata", "FOR", "FOR (%)", "0.07 could be 0.07% or 7%"),
        ("gendata_candidate", "Cost ($/MW/yr)", "Cost ($/kW)", "not the overnight cost"),
        ("zonedata", "Demand (MW)", "Demand (GWh)", "cannot be converted to MW"),
        ("linedata", "Capacity (MW)", "Capacity (A)", "cannot be converted to MW"),
        (LOAD, "NI", "NI (GWh/yr)", "cannot be converted to MW"),
        (LOAD, "North", "North (kV)", "cannot be converted to a share or MW"),
        (AVAILABILITY, "G2", "G2 (m/s)", "cannot be converted to a share or MW"),
        ("single_parameter", "VOLL", "VOLL ($/kW)", "cannot be converted to $/MWh"),
    ],
)
def test_a_unit_that_is_not_understood_is_an_error(tmp_path, tables, table, header, new, message):
    headed(tables[table], header, new)
    errors = [str(e) for e in check_folder(save(tmp_path, tables)).errors if e.file == f"{table}.csv"]
    assert message in errors[0]
    assert len(errors) == 1


def test_a_cell_with_a_percent_sign_is_not_divided_twice(tmp_path, tables, clean):
    headed(tables["gendata"], "CC", "CC (%)", 100)
    put(tables["gendata"], 2, "CC (%)", "90%")
    tables["single_parameter"] = rows("planning_reserve_margin (%)", "15%")
    assert_same_case(read_case(save(tmp_path, tables)), clean)
    assert read_settings(tmp_path).planning_reserve_margin == 0.15


def test_an_amount_given_twice_is_taken_from_its_plain_header_or_refused(tmp_path, tables, clean):
    put(tables["gendata_candidate"], 2, "Pmax (GW)", "7")
    assert_same_case(read_case(save(tmp_path / "plain", tables)), clean)
    headed(tables["gendata_candidate"], "Pmax (MW)", "Pmax (kW)")
    assert "the column is given again as 'Pmax (GW)'" in errors_of(save(tmp_path / "neither", tables))


def test_a_column_that_only_starts_with_a_declared_name_is_left_alone(tmp_path, tables, clean):
    for header in ("FOM_low", "FOM Europe", "FOM (2019)", "Capacity factor", "WACC_low", "Heat (MMBtu/MWh)"):
        put(tables["gendata_candidate"], 2, header, "3")
    assert_same_case(gtep.load(save(tmp_path, tables)).case, clean)


def test_an_empty_cell_of_a_series_in_mw_is_named_once(tmp_path, tables):
    headed(tables[LOAD], "North", "North (GW)", 1.2005)
    put(tables[LOAD], 5, "North (GW)", "")
    assert errors_of(save(tmp_path, tables)).startswith(f"{LOAD}.csv, row 5, column North (GW), read as")


def test_a_finding_names_the_files_own_header(tmp_path, tables):
    headed(tables["gendata"], "Pmax (MW)", "Pmax (GW)", -1e-3)
    assert "row 2, column Pmax (GW), read as Pmax (MW): -1500 is" in errors_of(save(tmp_path, tables))


@pytest.mark.parametrize(
    ("absent", "present", "is_hinted"),
    [
        ("CC", "WACC", False),
        ("CC", "CCS", False),
        ("Cost ($/MW/yr)", "Overnight cost ($/MW)", False),
        ("Cost ($/MW/yr)", "Cost ($/MW/yr) [2040]", False),
        ("Cost ($/MW/yr)", "Costs ($/MWh)", False),
        ("Cost ($/MW/yr)", "Costs ($/kW-yr)", True),
        ("Flag_thermal", "Flag_termal", True),
        ("Pmax (MW)", "Pmax", True),
    ],
)
def test_a_header_is_offered_only_where_it_may_mean_the_same(tmp_path, tables, absent, present, is_hinted):
    headed(tables["gendata_candidate"], absent, present)
    report = check_folder(save(tmp_path, tables))
    assert any(repr(present) in str(found) for found in report.errors + report.warnings) == is_hinted


@pytest.mark.parametrize(
    ("table", "header", "factor", "message"),
    [
        ("gendata_candidate", "Cost ($/MW/yr)", 1e-3, "head it Cost ($/kW/yr)"),
        ("storagedata_candidate", "Cost ($/MW/yr)", 1e-6, "head it Cost (M$/MW/yr)"),
        ("gendata", "Cost ($/MWh)", 1e-3, "head it Cost ($/kWh)"),
        ("gendata", "EF", 1e3, "head it EF (kg/MWh)"),
        ("linedata_candidate", "Cost (M$)", 1e6, "head it Cost ($)"),
        ("linedata_candidate", "Cost (M$)", 1e3, "head it Cost (k$)"),
        ("storagedata", "Capacity (MWh)", 1e-3, "head it Capacity (GWh)"),
        ("storagedata", "Capacity (MWh)", 1e3, "head it Capacity (kWh)"),
        ("carbonpolicies", "Allowance (tons)", 1e-6, "head it Allowance (Mt)"),
        ("gendata_candidate", "Pmax (MW)", 1e-3, "Are these in GW"),
        ("gendata", "Pmax (MW)", 1e3, "Are these in kW"),
        ("linedata", "Capacity (MW)", 1e-3, "Are these in GW"),
        ("zonedata", "Demand (MW)", 1e-3, "or the load in GW"),
        (LOAD, "NI", 1e3, "Are they in kW"),
        ("single_parameter", "VOLL", 1e-3, "VOLL ($/kWh)"),
        ("rep_period_weights", "Weight", 24, "Weight (h)"),
    ],
)
def test_an_implausible_amount_gets_a_warning_that_names_the_slip(
    tmp_path, tables, table, header, factor, message
):
    headed(tables[table], header, header, factor)
    assert message in warnings_of(save(tmp_path, tables))


def test_the_slip_may_be_in_the_header(tmp_path, tables):
    headed(tables["gendata_candidate"], "Cost ($/MW/yr)", "Cost ($/kW-yr)")
    assert "head it Cost ($/MW/yr)" in warnings_of(save(tmp_path, tables))


def test_a_budget_in_millions_is_noticed_and_may_be_headed_so(tmp_path, tables):
    frames = {name: pd.DataFrame(table[1:], columns=table[0]) for name, table in tables.items()}
    del frames["single_parameter"]
    model = gtep.Model(case_from_tables(frames), gtep.Settings()).with_settings(external_rep_day=1)
    assert "Inv_bugt_gen (M$)" in model.with_settings(Inv_bugt_gen=50).check()[0]
    assert model.with_settings(**{"Inv_bugt_gen (M$)": 50}).settings.Inv_bugt_gen == 5e7
