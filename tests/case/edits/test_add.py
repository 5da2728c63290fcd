"""Added rows must give the case that the same rows at the end of the file would."""

import numpy as np
import pandas as pd
import pytest

from gtep.case.edits.add import read_with_rows
from gtep.case.load import read_case
from gtep.errors import InputError
from tests.cases import generator, line, make_tables, write_case
from tests.commands import tiny_case, tiny_tables

PEAKER = generator("North", 20, 90, Name="Peaker", EF=0.7)
WIND = generator("North", 50, 0, invest=700, Type="WindOn", Name="More wind", Flag_thermal=0)


@pytest.mark.parametrize(
    ("table", "row", "changed"),
    [
        ("gendata", PEAKER | {"Fuel": "oil"}, "generators"),
        ("gendata_candidate", generator("South", 9, 1, invest=5, Name="New"), "generators"),
        ("linedata_candidate", line("North", "South", 5, 6, invest=2e6) | {"Name": "Link"}, "lines"),
        ("carbonpolicies", {"State": "N", "Time Period": 2, "Allowance (tons)": 5}, "carbon_limits"),
    ],
)
def test_an_added_row_equals_one_more_in_the_file(table, row, changed, tmp_path):
    tables = tiny_tables()
    del tables["gen_availability_timeseries"]
    added = read_with_rows(write_case(tmp_path / "case", tables, {}), {table: [row]})
    tables[table] = pd.concat([tables[table], pd.DataFrame([row])])
    expected = read_case(write_case(tmp_path / "longer", tables, {}))
    pd.testing.assert_frame_equal(getattr(added, changed), getattr(expected, changed))
    pd.testing.assert_frame_equal(added.generator_extras, expected.generator_extras)


def test_an_added_unit_leaves_the_numbered_profiles_on_their_units_and_may_borrow_one(tmp_path):
    added = {"gendata": [PEAKER], "gendata_candidate": [WIND | {"profile of": "wind"}]}
    case = read_with_rows(tiny_case(tmp_path), added)
    assert list(case.generators["name"]) == ["Gas", "Peaker", "Wind", "More wind"]
    assert list(case.availability(case.generators)[:, 0]) == [1, 1, 0.5, 0.5]


def test_an_added_row_may_use_other_units_and_its_types_defaults(tmp_path):
    row = {"Name": "New", "Zone": "North", "Type": "CCGT", "Pmax (GW)": 0.4, "Cost ($/MWh)": 30}
    case = read_with_rows(tiny_case(tmp_path), {"gendata_candidate": [row | {"Cost ($/kW-yr)": 90}]})
    added = case.generators.iloc[-1]
    assert added[["capacity_mw", "invest_per_mw_yr", "emission_t_per_mwh"]].tolist() == [400, 90_000, 0.37]


def test_added_wind_follows_the_series_of_a_zone_that_had_no_wind(tmp_path):
    tables = make_tables({"North": np.full(24, 100.0)}, [generator("North", 150, 50)])
    wind = np.linspace(0, 1, 24)
    tables["wind_timeseries_regional"] = (
        tables["load_timeseries_regional"].drop(columns="NI", errors="ignore").assign(North=wind)
    )
    case = read_with_rows(write_case(tmp_path, tables, {}), {"gendata_candidate": [WIND]})
    assert case.availability(case.generators)[1] == pytest.approx(wind)


@pytest.mark.parametrize(
    ("added", "message"),
    [
        ({"gendata": [PEAKER, PEAKER | {"Pmax (MW)": "lots"}]}, "add gendata, row 2, column Pmax (MW)"),
        ({"gendata": [PEAKER | {"Name": ""}]}, "add gendata, row 1: the row has no Name"),
        ({"gendata": [PEAKER | {"Colour": "red"}]}, "column Colour: the table has no such column"),
        ({"gendata_candidate": [WIND | {"Profile of": "Wnd"}]}, "Did you mean 'Wind'"),
        ({"gendta": [PEAKER]}, "Did you mean 'gendata'"),
        ({"zonedata": [{"Zone_id": "East"}]}, "give the scenario its own case"),
        ({"rpspolicies": [{"From_state": "N", "To_state": "S", "RPS": 0.9}]}, "already has another target"),
    ],
)
def test_a_mistake_is_named(added, message, tmp_path):
    with pytest.raises(InputError) as raised:
        read_with_rows(tiny_case(tmp_path), added)
    assert message in str(raised.value)
