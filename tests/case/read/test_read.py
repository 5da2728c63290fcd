"""What a cleanly saved case means."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from gtep import parquet
from gtep.case.case import Case
from gtep.case.load import case_from_tables, read_case
from gtep.case.read.locate import case_files
from gtep.case.read.settings_files import make_settings, read_settings
from gtep.case.validate import check_folder, require_valid
from gtep.errors import InputError
from tests.case.folders import (
    AVAILABILITY,
    LOAD,
    assert_same_case,
    drop,
    headed,
    put,
    rows,
    save,
    series,
    warnings_of,
)

POLICIES_OFF = {"carbon_policy": 0, "clean_energy_policy": 0, "flexible_demand": 0}


def test_assets_get_plain_names_units_and_defaults(clean):
    assert clean.generators["name"].tolist() == ["G1", "G2", "G3"]
    assert clean.generators["is_candidate"].tolist() == [False, False, True]
    assert clean.generators["invest_per_mw_yr"].tolist() == [0, 0, 70000.5]
    assert clean.lines[
        ["name", "forward_mw", "reverse_mw", "loss_share", "invest_per_yr"]
    ].values.tolist() == [
        ["L1", 500, 500, 0.025, 0],
        ["L2", 400, 300, 0, 4.5e6],
    ]
    assert clean.demand_response.values.tolist() == [["DR1", "North", "Shift", 50, 4.5, 1, 1, 24]]
    assert clean.load_mw[:, 1].tolist() == [0.51 * 1200.5, 0.98 * 800]
    assert clean.hours.iloc[25].tolist() == [2, 1, 2, 2, 20.5]


def test_policies_are_summed_and_only_real_pairs_trade(tmp_path, tables):
    tables["rpspolicies"] += rows("A,B,0.35", "A,Elsewhere,0.35", "Elsewhere,A,0")
    case = read_case(save(tmp_path, tables))
    assert case.carbon_limits.values.tolist() == [["A", 300000.5], ["B", 50000]]
    assert case.rps_targets.values.tolist() == [["A", 0.35], ["B", 0.07]]
    assert case.rps_trades.values.tolist() == [["A", "B"]]


def test_profiles_are_shared_filled_from_af_and_dropped_when_constant(tmp_path, tables):
    tables[AVAILABILITY] = series(
        {"G1": lambda h: 0.8, "G2": lambda h: h / 100 or "", "G3": lambda h: h / 100 or 0.4}
    )
    case = read_case(save(tmp_path, tables))
    assert case.generators["profile"].tolist() == ["", "G2", "G2"]
    assert list(case.profiles) == ["G2"]
    np.testing.assert_allclose(case.availability(case.generators)[:, 0], [0.8 * 0.93, 0.4, 0.4])


def test_a_profile_may_be_headed_by_the_units_name(tmp_path, tables, clean):
    put(tables["gendata"], 3, "Name", "Windy Hill")
    put(tables[AVAILABILITY], 1, "G2", "windy hill")
    case = read_case(save(tmp_path, tables))
    assert case.generators["name"].tolist() == ["G1", "Windy Hill", "G3"]
    np.testing.assert_array_equal(case.availability(case.generators), clean.availability(clean.generators))


def test_a_units_own_column_goes_before_its_zones(tmp_path, tables, clean):
    tables["wind_timeseries_regional"] = series({"North": lambda h: 0.1, "Côte Est": lambda h: h / 50})
    both = save(tmp_path / "both", tables)
    assert_same_case(read_case(both), clean)
    assert {path.stem for path in case_files(both)} == set(tables) - {"single_parameter"}

    del tables[AVAILABILITY]
    regional = save(tmp_path / "regional", tables)
    case = read_case(regional)
    assert case.availability(case.generators)[1:, 10].tolist() == [0.2, 1]
    assert "gendata_candidate.csv: no hourly profile for 1 wind or solar unit (row 2)" in warnings_of(
        regional
    )


@pytest.mark.parametrize(
    ("cells", "shares", "warning"),
    [
        (["3", "0"], [0.03, 0], ""),
        (["0.03", "0.25"], [0.03, 0.25], ""),
        (["1", "0"], [0.01, 0], "HOPE would take 1 for 100%"),
        (["3", "0.2"], [0.03, 0.002], "HOPE would take 0.2 for 20%"),
        (["0.2%", "30%"], [0.002, 0.3], "loses 30% of its flow"),
    ],
)
def test_losses_are_read_once_for_the_column(tmp_path, tables, cells, shares, warning):
    tables["linedata"][1:] = [["North", "Côte Est", "500", cell] for cell in cells]
    folder = save(tmp_path, tables, transmission_loss=1)
    assert read_case(folder).lines["loss_share"][:2].tolist() == pytest.approx(shares)
    assert warning in warnings_of(folder) if warning else not warnings_of(folder)


@pytest.mark.parametrize("header", ["Loss_pct", "Loss Factor", "loss_factor", "Line_Loss_Percentage"])
def test_losses_are_read_under_each_of_hopes_headers(tmp_path, tables, clean, header):
    headed(tables["linedata"], "Loss (%)", header)
    assert_same_case(read_case(save(tmp_path, tables)), clean)


def test_demand_response_is_read_under_hopes_older_headers(tmp_path, tables):
    put(tables["flexddata"], 2, "Payback_Efficiency", "0.9")
    put(tables["flexddata"], 2, "Backlog_Multiplier", "6")
    response = read_case(save(tmp_path, tables)).demand_response
    assert response[["shift_efficiency", "max_defer_hours"]].values.tolist() == [[0.9, 6]]


def test_the_note_on_losses_says_whether_they_are_used(tmp_path, tables):
    folder = save(tmp_path, tables)
    for switch, words in enumerate(["not used, as transmission_loss is 0", "read as percentages"]):
        (note,) = check_folder(folder, {"transmission_loss": switch}).notes
        assert str(note).startswith(f"linedata.csv, column Loss (%): {words}")


@pytest.mark.parametrize("keeps_headers", [False, True])
@pytest.mark.parametrize("fleet", ["gendata", "gendata_candidate"])
def test_one_zone_needs_little_else(tmp_path, tables, clean, fleet, keeps_headers):
    few = {name: table[:1] for name, table in tables.items() if keeps_headers and name != "single_parameter"}
    few |= {"zonedata": tables["zonedata"][:2], fleet: tables[fleet][:2], LOAD: drop(tables[LOAD], "NI")}
    few.pop(AVAILABILITY, None)
    folder = save(tmp_path, few, external_rep_day=0, **POLICIES_OFF)
    case = read_case(folder)
    assert check_folder(folder).ok
    for name in ("lines", "storage", "demand_response", "carbon_limits", "rps_targets", "rps_trades"):
        pd.testing.assert_frame_equal(getattr(case, name), getattr(clean, name).iloc[:0])
    assert case.generators.dtypes.equals(clean.generators.dtypes)
    assert case.profiles.shape == case.demand_response_share.shape == (48, 0)


def test_a_zone_with_no_demand_needs_no_series(tmp_path, tables):
    tables["zonedata"] += rows("Hub,0,A")
    case = read_case(save(tmp_path, tables))
    assert case.load_mw.shape == (3, 48)
    assert not case.load_mw[2].any()


def frames_of(folder):
    return {p.stem: pd.read_csv(p, float_precision="round_trip") for p in case_files(folder)}


def test_dataframes_read_as_files_do(tmp_path, tables, clean):
    frames = frames_of(save(tmp_path, tables))
    frames["gendata"]["Flag_thermal"] = [True, False]
    frames["zonedata"] = frames["zonedata"].set_index("Zone_id")
    frames[LOAD] = frames[LOAD].drop(columns=["Month", "Day", "Hours"])
    frames[LOAD].index = pd.date_range("2030-01-01", periods=48, freq="h")
    assert_same_case(case_from_tables(frames), clean)


def test_faults_in_dataframes_are_named(tmp_path, tables):
    frames = frames_of(save(tmp_path, tables))
    with pytest.raises(InputError, match=r"no table 'gen_dta'\. Did you mean 'gendata'"):
        case_from_tables({"gen_dta": frames["gendata"]})
    frames["gendata"].loc[1, "Pmax (MW)"] = -1
    with pytest.raises(InputError, match=r"gendata, row 1, column Pmax \(MW\): -1 is negative"):
        require_valid(case_from_tables(frames), make_settings({}))


def test_a_stored_case_keeps_what_the_checks_need(tmp_path, tables):
    put(tables["flexddata"], 2, "Max Power (MW)", "lots")
    case = read_case(save(tmp_path / "case", tables))
    parquet.save(case, tmp_path / "stored")
    stored = parquet.load(Case, tmp_path / "stored")
    require_valid(stored, make_settings({}))
    with pytest.raises(InputError, match=r"^flexddata.csv, row 2, column Max Power \(MW\): 'lots'"):
        require_valid(stored, make_settings({"flexible_demand": 1}))


def test_files_and_settings_are_found_without_loading_pandas(tmp_path, tables):
    code = (
        "import sys, pathlib, gtep.case.read.locate as l, gtep.case.read.settings_files as s;"
        "f = pathlib.Path(sys.argv[1]);"
        "print(len(l.case_files(f)), s.read_settings(f).VOLL, 'pandas' in sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", code, save(tmp_path, tables)], text=True)
    assert output.split() == ["14", "9000.0", "False"]


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("three_zones", (3, 22, 96)),
        ("maryland", (6, 231, 8760)),
        ("maryland_8760", (4, 293, 8760)),
        ("usa64", (64, 1497, 480)),
        ("pjm", (35, 3702, 8760)),
    ],
)
def test_public_cases_are_valid_unchanged(shared_case, name, sizes):
    case = read_case(shared_case(name))
    require_valid(case, read_settings(shared_case(name)))
    assert (len(case.zones), len(case.generators), len(case.hours)) == sizes
    assert case.profiles.size < 500_000
