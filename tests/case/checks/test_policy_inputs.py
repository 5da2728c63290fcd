"""Mistakes in tax credits, standards and emission limits, and other ways of writing them."""

import pandas as pd
import pytest

from gtep.case.load import case_from_tables, read_case
from gtep.case.validate import check_folder
from tests.case.folders import assert_same_case, write_workbook
from tests.cases import POLICIES_OFF, store, write_case
from tests.components.policies import PAYMENT, PTC, gas, system, wind

CANDIDATES, STANDARDS, LIMITS = "gendata_candidate", "energy_standards", "emission_limits"


def policies():
    return system(
        gas(),
        wind(**{PTC: 25, "Last credit year": 2035}),
        storage=[store("A", 50, 200, invest=5e4, ITC=0.3)],
        load_mw={"A": 100, "B": 0},
        states={"A": "MD", "B": "VA"},
        availability={"G2": [0.4, 0.6] * 12},
        standards=[{"Name": "Clean", "Type": "WindOn+NGCT", "State": "MD+VA", "Share": 0.4, PAYMENT: 30}],
        limits=[{"Name": "Cap", "State": "MD", "Limit (t)": 2e5}],
    ) | {"planning_years": pd.DataFrame({"Year": [2030, 2035, 2040]})}


def checked(folder, tables, **settings):
    return check_folder(write_case(folder, tables, POLICIES_OFF | {"external_rep_day": 1} | settings))


def test_sound_policies_get_no_warning(tmp_path):
    report = checked(tmp_path, policies())
    assert (report.errors, report.warnings) == ((), ())


@pytest.mark.parametrize(
    ("table", "cells", "severity", "message"),
    [
        (
            STANDARDS,
            {"Type": "WindOn + Wnd"},
            "error",
            "row 2, column Type: no generator or storage unit has the Type 'Wnd'. Did you mean 'WindOn'?",
        ),
        (STANDARDS, {"Type": "+"}, "error", "has the Type '+'"),
        (
            STANDARDS,
            {"State": "MD, VA"},
            "error",
            "no zone is in the state 'MD, VA'. The states are MD, VA. Join several with +",
        ),
        (
            STANDARDS,
            {"Share": 40},
            "error",
            "column Share: 40 is out of range: it must be from 0 to 1. This is a share",
        ),
        (STANDARDS, {"Share [2040]": 1.2}, "error", "column Share [2040]: 1.2 is out of range"),
        (STANDARDS, {"Share": ""}, "error", "row 2, column Share: the cell has no value"),
        (STANDARDS, {"State": "VA"}, "warning", "so all of the Share is missed"),
        (STANDARDS, {PAYMENT: 0}, "warning", "makes it free to miss the policy"),
        (LIMITS, {"State": "MD+PA"}, "error", "row 2, column State: no zone is in the state 'PA'"),
        (LIMITS, {"Limit (t)": 0.2}, "warning", "column Limit (t)"),
        (
            CANDIDATES,
            {"First year": 2035, "Last year": 2030},
            "error",
            "row 2, column Last year: this is before the First year",
        ),
        (CANDIDATES, {"First year": 2031, "Last year": 2034}, "warning", "the candidate is never built"),
        (CANDIDATES, {"Last credit year": 2027}, "warning", "so it earns no credit"),
        (CANDIDATES, {PTC: ""}, "warning", "column Last credit year: the row has no ITC or PTC"),
        (CANDIDATES, {PTC: -25}, "error", "Give the credit as a positive number"),
        (CANDIDATES, {"ITC": 0.3}, "warning", "the row has an ITC too"),
        (CANDIDATES, {"PTC years": 6}, "warning", "would earn the PTC for 10 years, not 6"),
        ("storagedata_candidate", {"ITC": 30}, "error", "for 30 percent, write 0.3"),
        ("storagedata_candidate", {"ITC [2035]": "x"}, "error", "column ITC [2035]"),
        ("storagedata_candidate", {PTC: 5}, "warning", "storage can earn only an ITC"),
        (
            "gendata",
            {PTC: 25},
            "warning",
            "column PTC ($/MWh): the column is not used: tax credits are for candidates",
        ),
        ("gendata", {"ITC (%)": 30}, "warning", "an existing unit earns none"),
    ],
)
@pytest.mark.sampled(every=3)
def test_a_mistake_is_named_once(tmp_path, table, cells, severity, message):
    tables = policies()
    report = checked(tmp_path, tables | {table: tables[table].assign(**cells)})
    (found,) = report.errors if severity == "error" else report.errors + report.warnings
    assert (found.severity, found.file) == (severity, f"{table}.csv") and message in str(found)


@pytest.mark.parametrize("cells", [{"Zone_id": "A"}, {"Zone_id": ""}, {"Demand (MW)": "x"}])
def test_faults_in_the_zones_are_still_reported(tmp_path, cells):
    tables = policies()
    report = checked(tmp_path, tables | {"zonedata": tables["zonedata"].assign(**cells)}, outages="sampled")
    assert "zonedata.csv" in {error.file for error in report.errors}


def test_a_workbook_in_other_units_and_spellings_gives_the_same_case(tmp_path):
    tables = policies()
    other = tables | {
        STANDARDS: pd.DataFrame(
            [
                {
                    "name": "Clean",
                    "Types": " windon + ngct",
                    "States": "md + va",
                    "Share (%)": 40,
                    "ACP ($/kWh)": 0.03,
                }
            ]
        ),
        LIMITS: pd.DataFrame([{"Name": "Cap", "State": "Md", "Limit (Mt)": 0.2}]),
        CANDIDATES: tables[CANDIDATES].drop(columns=PTC).assign(**{"PTC (c/kWh)": 2.5}),
    }
    sheets = {name: [list(table), *table.to_numpy(object).tolist()] for name, table in other.items()}
    found = read_case(write_workbook(tmp_path / "case.xlsx", sheets))
    assert_same_case(found, case_from_tables(tables), exact=False)


def test_a_row_for_each_year_is_read_as_tagged_columns_are():
    rows = [
        {"Name": "Cap", "State": "MD", "Year": year, "Limit (t)": t} for year, t in ((2035, 2e5), (2040, 1e5))
    ]
    tagged = [{"Name": "Cap", "State": "MD", "Limit (t) [2035]": 2e5, "Limit (t) [2040]": 1e5}]
    long, wide = (case_from_tables(policies() | {LIMITS: pd.DataFrame(own)}) for own in (rows, tagged))
    assert_same_case(long, wide)
    assert long.emission_limits["limit_t"].isna().all()
