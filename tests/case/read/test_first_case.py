"""A case with only what a planner knows runs, and says what it assumed."""

import pytest

import gtep
from gtep.case.load import read_case
from gtep.case.validate import check_folder
from tests.case.folders import (
    LOAD,
    as_csv,
    assert_same_case,
    errors_of,
    headed,
    put,
    rows,
    save,
    write_workbook,
)

# Coal serves 60 MW, and new gas the other 40 of the first 12 hours, and the margin: (102 - 54) / 0.9 MW.
OPTIMUM = 60 * 24 * 20 + 40 * 12 * 50 + 48 / 0.9 * 60_000


@pytest.fixture
def first():
    return {
        "zonedata": rows("Zone", "Town", "Hill"),
        LOAD: rows(
            "Timestamp,Town,Hill", *(f"2030-01-01 {h:02}:00,{100 if h > 11 else 60},0" for h in range(24))
        ),
        "gendata": rows("Zone,Type,Capacity (MW),Cost ($/MWh)", "Town,Hard coal,60,20"),
        "gendata_candidate": rows(
            "Zone,Technology,Size (MW),Cost ($/MWh),Cost ($/kW-yr)", "Hill,Gas CT,500,50,60"
        ),
        "linedata": rows("From,To,Capacity (MW)", "Hill,Town,80"),
    }


def as_files(folder, tables):
    folder.mkdir(exist_ok=True)
    for name, table in tables.items():
        (folder / f"{name}.csv").write_text(as_csv(table), encoding="utf-8")
    return folder


FORMS = {
    "files": as_files,
    "files in Data": lambda folder, tables: as_files(folder / "Data", tables).parent,
    "a workbook": lambda folder, tables: write_workbook(folder / "my plan.xlsx", tables),
    "a folder with a workbook": lambda folder, tables: write_workbook(folder / "plan.xlsx", tables).parent,
}


@pytest.mark.parametrize("form", FORMS)
def test_zones_load_and_plants_are_enough(tmp_path, first, form):
    results = gtep.load(FORMS[form](tmp_path, first)).solve()
    assert results.summary["objective"] == pytest.approx(OPTIMUM)
    assert results.summary["emissions_tons"] == pytest.approx(60 * 24 * 0.95 + 40 * 12 * 0.55)
    (warning,) = results.summary["warnings"]
    assert "the series has 1 day" in warning


def test_the_check_shows_what_was_assumed(tmp_path, first):
    report = str(check_folder(as_files(tmp_path, first)))
    for words in [
        "there is no Settings folder",
        "planning_reserve_margin 2%",
        "each zone is assumed to be a state of its own",
        "Demand (MW) is assumed to be its peak: Town 100, Hill 0",
        "gendata.csv: assumed Pmin (MW) 0, Flag_mustrun 0, Flag_RET 0, AF 1, FOR 0, FOM ($/MW/yr) 0.",
        "'Gas CT' (taken as gas turbine): EF 0.55, CC 0.9, Flag_thermal 1, Flag_VRE 0, Flag_RPS 0.",
        "ready to run",
    ]:
        assert words in report


def test_settings_are_read_from_their_folder_and_never_passed_over(tmp_path, first):
    (as_files(tmp_path, first) / "HOPE_model_settings.yml").write_text("carbon_policy: 0\nVOLL: 500")
    assert "settings are only read from Settings/" in errors_of(tmp_path)
    (tmp_path / "Settings").mkdir()
    (tmp_path / "HOPE_model_settings.yml").rename(tmp_path / "Settings" / "HOPE_model_settings.yml")
    assert gtep.load(tmp_path).settings.VOLL == 500
    assert "rpspolicies: the table is missing" in errors_of(tmp_path)
    assert "Give the folder above" in errors_of(write_workbook(tmp_path / "plan.xlsx", first))


def test_only_empty_cells_take_their_types_values(tmp_path, first):
    first["gendata"] = rows(
        "Zone,Type,Pmax (MW),Cost ($/MWh),EF,CC,Flag_RPS",
        "Town,Coal,60,20,0,,",
        "Town,Solar,10,0,,,0",
        "Town,Hydro,10,0,,0.7,",
        "Town,Imports,10,40,0.3,0,",
    )
    units = read_case(as_files(tmp_path, first)).generators[:4]
    assert units[
        ["emission_t_per_mwh", "capacity_credit", "is_thermal", "is_vre", "is_rps"]
    ].values.tolist() == [
        [0, 0.9, True, False, False],
        [0, 0.1, False, True, False],
        [0, 0.7, False, False, True],
        [0.3, 0, True, False, False],
    ]


def test_a_store_needs_only_its_sizes(tmp_path, first):
    first["storagedata"] = rows(
        "Zone,Type,Power (MW),Energy (MWh),Round-trip efficiency,Charging efficiency",
        "Town,Li-ion,10,20,,",
        "Town,CAES,10,80,0.64,",
        "Town,CAES,10,80,0.6,0.75",
    )
    stores = read_case(as_files(tmp_path, first)).storage
    assert stores["charge_efficiency"].tolist() == pytest.approx([0.85**0.5, 0.8, 0.75])
    assert stores["discharge_efficiency"].tolist() == pytest.approx([0.85**0.5, 0.8, 0.8])
    assert stores["capacity_credit"].tolist() == [0.45, 0.9, 0.9]


@pytest.mark.parametrize(
    ("table", "column", "value", "message"),
    [
        (
            "gendata",
            "Type",
            "Peat",
            "row 2, column EF: there is no value, and no default for the Type 'Peat'",
        ),
        ("gendata", "Type", "Coal CCS", "column EF: there is no value, and no default"),
        ("gendata", "Cost ($/MWh)", "", "row 2, column Cost ($/MWh): the cell has no value"),
        ("gendata_candidate", "Cost ($/kW-yr)", "", "the cell has no value"),
        ("zonedata", "State", "A", "row 3, column State: the cell has no value"),
        ("zonedata", "Zone", "Twn", "column Twn: the column is missing. Is it 'Town'?"),
    ],
)
def test_what_cannot_be_assumed_is_an_error(tmp_path, first, table, column, value, message):
    put(first[table], 2, column, value)
    assert message in errors_of(as_files(tmp_path, first))


def test_load_in_mw_beside_a_demand_is_the_same_load(tmp_path, tables, clean):
    headed(tables[LOAD], "North", "North", 1200.5)
    assert "too large for a share" in errors_of(save(tmp_path / "one zone", tables))
    headed(tables[LOAD], "Côte Est", "Côte Est", 800)
    assert_same_case(read_case(save(tmp_path / "both", tables)), clean, exact=False)


def test_load_that_may_be_shares_or_percent_is_not_taken_for_mw(tmp_path, first):
    headed(first[LOAD], "Town", "Town", 0.01)
    assert "looks like a share" in errors_of(as_files(tmp_path, first))
    headed(first[LOAD], "Town", "Town", 100)
    put(first["zonedata"], 2, "Demand (MW)", "120")
    assert "if in percent, Town (%)" in errors_of(as_files(tmp_path, first))
