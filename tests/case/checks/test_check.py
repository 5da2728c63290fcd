"""Each mistake is named once, with its place and a remedy."""

from dataclasses import replace

import pandas as pd
import pytest

from gtep.case.read.settings_files import make_settings
from gtep.case.validate import check_folder, require_valid
from gtep.errors import InputError
from tests.case.folders import AVAILABILITY, LOAD, drop, errors_of, put, rows, save, warnings_of

CLUSTERED = {"external_rep_day": 0, "endogenous_rep_day": 1}
WRONG_CELLS = [
    ("gendata", 2, "Zone", "Nroth", "'Nroth' is not a zone of zonedata. Did you mean 'North'?"),
    ("gendata", 3, "Pmax (MW)", "-5", "-5 is negative"),
    ("gendata", 2, "FOR", "7", "for 7 percent, write 0.07 or 7%"),
    ("gendata", 2, "Pmin (MW)", "1400", "above the 1395 MW that it has available"),
    ("gendata", 3, "Flag_RET", "2", "'2' is not a flag"),
    ("gendata_candidate", 2, "Name", "G1", "'G1' appears twice"),
    ("gendata_candidate", 2, "Pmin (MW)", "901", "above its Pmax (MW) of 900"),
    ("linedata", 2, "Capacity (MW)", "-1", "-1 is negative"),
    ("linedata_candidate", 2, "Cost (M$)", "-3", "-3 is negative"),
    ("linedata_candidate", 2, "Reverse Capacity (MW)", "", "no finite value"),
    ("storagedata", 2, "Charging efficiency", "0", "must be above 0 and at most 1"),
    ("storagedata_candidate", 2, "Discharging efficiency", "85", "write 0.85 or 85%"),
    ("flexddata", 2, "Cost ($/MW)", "", "the cell has no value"),
    ("carbonpolicies", 3, "Allowance (tons)", "-10", "-10 is negative"),
    ("rpspolicies", 3, "RPS", "60", "write 0.6 or 60%"),
    ("rep_period_weights", 2, "Weight", "0", "must be above 0"),
    (LOAD, 9, "North", "950", "If the column is in MW, head it North (MW)"),
    (LOAD, 30, "Côte Est", "", "the cell has no value"),
    (AVAILABILITY, 5, "G3", "45", "too large for a share of capacity"),
    ("dr_timeseries_regional", 4, "North", "-0.5", "is negative"),
]


def test_a_sound_case_has_nothing_to_report(tmp_path, tables):
    report = check_folder(save(tmp_path, tables))
    assert (report.errors, report.warnings, report.unused) == ((), (), ())
    assert str(report).endswith("The case is ready to run: 0 errors, 0 warnings.")


@pytest.mark.parametrize(("table", "row", "column", "value", "message"), WRONG_CELLS)
def test_a_wrong_cell_gives_one_error(tmp_path, tables, table, row, column, value, message):
    put(tables[table], row, column, value)
    error = errors_of(save(tmp_path, tables))
    assert error.startswith(f"{table}.csv, row {row}, column {column}: ")
    assert message in error


def test_all_mistakes_are_listed_at_once(tmp_path, tables):
    cells = [cell for cell in WRONG_CELLS if cell[2] != "Pmin (MW)"]
    for table, row, column, value, _ in cells:
        put(tables[table], row, column, value)
    report = check_folder(save(tmp_path, tables, carbon_polcy=0), {"gap": 5})
    assert {(error.file, error.row, error.column) for error in report.errors} == {
        *((f"{table}.csv", row, column) for table, row, column, *_ in cells),
        ("HOPE_model_settings.yml", 2, ""),
        ("", None, ""),
    }
    assert f"The case cannot run: {len(cells) + 2} errors" in str(report)


def test_a_series_with_a_gap_still_has_its_values_checked(tmp_path, tables):
    del tables[LOAD][3]
    put(tables[LOAD], 10, "North", "950")
    errors = check_folder(save(tmp_path, tables)).errors
    assert [(error.row, error.column) for error in errors] == [(4, "Hours"), (10, "North")]


def test_rows_are_counted_as_in_the_file(tmp_path, tables):
    put(tables["gendata"], 3, "CC", "20")
    tables["gendata"] = [
        ["A title"],
        [],
        tables["gendata"][0],
        tables["gendata"][1],
        [],
        tables["gendata"][2],
    ]
    assert errors_of(save(tmp_path, tables)).startswith("gendata.csv, row 6, column CC")


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("zonedata", lambda t: [*t, t[1]], "row 4, column Zone_id: 'North' appears twice"),
        (
            "rpspolicies",
            lambda t: t + rows("A,A,0.5"),
            "row 4, column RPS: 'A' has two targets, 0.35 and 0.5",
        ),
        ("rep_period_weights", lambda t: t[:2], "no Weight for Time Period 2"),
        (
            "rep_period_weights",
            lambda t: t + rows("3,1"),
            "row 4, column Time Period: the series have no period 3",
        ),
        (
            "gendata_candidate",
            lambda t: [[*t[0][:-1], "Cost (M$)"], t[1]],
            "column Cost (M$): this older table",
        ),
        ("linedata_candidate", lambda t: drop(t, "Reverse Capacity (MW)"), "Give both directional ratings"),
        (AVAILABILITY, lambda t: [[*t[0][:-1], "G4"], *t[1:]], "there is no generator for G4"),
        (AVAILABILITY, lambda t: t[:25], "has 24 hours, but load_timeseries_regional has 48"),
        (
            AVAILABILITY,
            lambda t: [t[0], *([r[0], "2", *r[2:]] for r in t[1:])],
            "row 2: this is month 2 day 1",
        ),
        (LOAD, lambda t: t[:27] + t[28:], "row 28, column Hours: month 1 day 2 hour 4 follows"),
        (LOAD, lambda t: t[:3] + t[2:], "an hour is repeated, as at a clock change"),
        (LOAD, lambda t: t[:-1], "Give whole days of 24 hours"),
        (LOAD, lambda t: drop(t, "North"), "column North: the column is missing"),
        (LOAD, lambda t: drop(t, "Time Period"), "period 1 has 48 rows"),
    ],
)
def test_a_table_that_does_not_fit_is_explained(tmp_path, tables, table, change, message):
    tables[table] = change(tables[table])
    (error,) = check_folder(save(tmp_path, tables)).errors
    assert error.file == f"{table}.csv"
    assert message in str(error)


def test_a_numbered_name_out_of_place_makes_its_column_ambiguous(tmp_path, tables):
    put(tables["gendata"], 2, "Name", "G2")
    put(tables["gendata"], 3, "Name", "G1")
    assert "column G2: this could be generator number 2, or number 1" in errors_of(save(tmp_path, tables))


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "message"),
    [
        ("rep_period_weights", 2, "Weight", "100", "the weights add up to 264.5 days"),
        ("carbonpolicies", 4, "State", "Bb", "there is no row for B"),
        ("gendata_candidate", 2, "Pmin (MW)", "10", "so it cannot be built"),
        ("zonedata", 2, "Zonal PMR", "0.1", "'Zonal PMR' was not used"),
        ("linedata", 2, "To_zone", "North", "ends where it starts"),
        (LOAD, 2, "North", "-0.1", "negative load"),
    ],
)
def test_what_is_doubtful_runs_with_a_warning(tmp_path, tables, table, row, column, value, message):
    put(tables[table], row, column, value)
    assert message in warnings_of(save(tmp_path, tables))


def test_shares_a_little_out_of_range_and_identical_rows_are_fine(tmp_path, tables):
    put(tables[LOAD], 2, "North", "1.05")
    put(tables[AVAILABILITY], 2, "G2", "1.28")
    put(tables[AVAILABILITY], 3, "G2", "-0.01")
    tables["linedata"].append(tables["linedata"][1])
    assert warnings_of(save(tmp_path, tables)) == ""


@pytest.mark.parametrize(
    ("table", "switch"),
    [
        ("carbonpolicies", "carbon_policy"),
        ("rpspolicies", "clean_energy_policy"),
        ("flexddata", "flexible_demand"),
        ("dr_timeseries_regional", "flexible_demand"),
        ("rep_period_weights", "external_rep_day"),
    ],
)
@pytest.mark.parametrize("content", [None, b"version https://git-lfs.github.com/spec/v1"])
def test_a_table_is_only_needed_while_its_switch_is_on(tmp_path, tables, table, switch, content):
    tables[table] = content
    folder = save(tmp_path, {name: table for name, table in tables.items() if table})
    (error,) = check_folder(folder).errors
    assert error.file.startswith(table)
    assert check_folder(folder, {switch: 0}).ok


@pytest.mark.parametrize(
    ("seasons", "message"),
    [
        ({1: [1, 1, 6, 30], 2: [6, 25, 12, 31]}, "seasons 1 and 2 overlap on 25 June to 30 June"),
        ({1: [1, 2, 12, 31]}, "no season covers 1 January"),
        ({1: [1, 1, 31, 12]}, "season 1 is [1, 1, 31, 12]"),
    ],
)
def test_seasons_cover_each_day_once(tmp_path, tables, seasons, message):
    folder = save(tmp_path, tables, time_periods=seasons, **CLUSTERED)
    assert message in errors_of(folder)
    assert check_folder(folder, {"endogenous_rep_day": 0}).ok


def test_a_short_or_broken_year_is_a_warning(tmp_path, tables):
    for table in (LOAD, AVAILABILITY, "dr_timeseries_regional"):
        for row in range(26, 50):
            put(tables[table], row, "Day", "5")
    warnings = warnings_of(save(tmp_path, tables, **CLUSTERED))
    assert "row 26, column Day: 5 January follows 1 January" in warnings
    assert "the series has 2 days" in warnings


def test_unused_files_and_columns_are_named(tmp_path, tables):
    put(tables["gendata"], 2, "Owner", "Ann")
    put(tables["gendata"], 2, "Plant", "P")
    tables["notes"] = b"to do"
    folder = save(tmp_path, tables, carbon_policy=0, resource_aggregation=1, grouping_keys=["Zone", "Plant"])
    assert {str(entry) for entry in check_folder(folder).unused} == {
        "gendata.csv: column Owner",
        "notes.csv: not a table of a case",
        "carbonpolicies.csv: carbon_policy is 0",
    }
    assert "gendata has no column 'Plnt'" in str(check_folder(folder, {"grouping_keys": "Zone,Plnt"}))


def test_a_folder_that_is_no_case_is_reported(tmp_path, tables):
    assert "is not a folder" in str(check_folder(tmp_path / "absent"))
    folder = save(tmp_path, tables, DataCase="Data_2030")
    assert "Give the folder above" in str(check_folder(folder / "Data"))
    (error,) = check_folder(folder).errors
    assert "no such folder. Did you mean 'Data'?" in str(error)


def test_terminal_codes_in_a_cell_are_shown_as_text(tmp_path, tables):
    put(tables["gendata"], 2, "Owner\x1b[2J", "x")
    assert "Owner\\x1b[2J" in str(check_folder(save(tmp_path, tables)))


def test_an_edit_is_traced_to_its_row_after_others_were_dropped(clean):
    generators = clean.generators.iloc[1:].reset_index(drop=True)
    added = generators.iloc[:1].assign(name="New", zone="Nord")
    generators.loc[0, "capacity_mw"] = -1
    edited = replace(clean, generators=pd.concat([generators, added], ignore_index=True))
    with pytest.raises(InputError) as caught:
        require_valid(edited, make_settings({}))
    assert "gendata.csv, row 3, column Pmax (MW): -1 is negative" in str(caught.value)
    assert "gendata.csv, New, column Zone: 'Nord' is not a zone" in str(caught.value)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("generators", lambda t: t.drop(columns="outage_rate"), "column outage_rate: the column is missing"),
        ("generators", lambda t: t.assign(is_thermal=2), "must hold True and False"),
        ("generators", lambda t: t.assign(profile="gusty"), "generators follow gusty"),
        ("load_share", lambda t: t.iloc[:, ::-1], "in the order of case.zones"),
        ("load_share", lambda t: t * float("nan"), "row 2, column North: nan is no value"),
        ("profiles", lambda t: t.iloc[:24], "the series has 24 rows"),
        ("carbon_limits", lambda t: t.assign(state=["A", "Z"]), "no zone is in Z"),
    ],
)
def test_an_edit_that_breaks_the_form_of_a_case_is_refused(clean, name, change, message):
    with pytest.raises(InputError, match=message):
        require_valid(replace(clean, **{name: change(getattr(clean, name))}), make_settings({}))
