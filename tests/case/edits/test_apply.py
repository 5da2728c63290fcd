"""An edit must give the case that the same change to the file would."""

import dataclasses

import pandas as pd
import pytest

from gtep.case.edits.apply import apply_edits
from gtep.case.edits.edit import Edit
from gtep.case.load import case_from_tables
from gtep.errors import InputError
from gtep.pipeline.cache.views import TableDigests
from tests.commands import tiny_tables


@pytest.fixture(scope="module")
def case():
    return case_from_tables(tiny_tables())


@pytest.mark.parametrize(
    ("table", "column", "change", "in_the_file"),
    [
        ("gendata_candidate", "Cost ($/MW/yr)", {"scale": 0.8, "where": {"type": "windon"}}, 400),
        ("gendata", "Pmax (MW)", {"set": 10, "where": {"Fuel": "gas", "Flag_thermal": "yes"}}, 10),
        ("gendata", "Flag_RET", {"set": 1, "where": {"Pmax (MW)": 150}}, 1),
        ("gendata", "FOR", {"set": "5%"}, 0.05),
        ("zonedata", "Demand (MW)", {"scale": 1.2, "where": {"Zone": ["North"]}}, [120, 0]),
        ("carbonpolicies", "Allowance (tons)", {"set": 5, "where": {"State": "S"}}, [1e6, 5]),
        ("rpspolicies", "RPS", {"set": 0.5, "where": {"From_state": "N"}}, [0.5, 0.1]),
        ("linedata_candidate", "Cost (M$)", {"set": 3, "where": {"Cost (M$)": 1}}, 3),
        ("linedata", "Loss (%)", {"set": "2%"}, 2),
        ("load_timeseries_regional", "North", {"scale": 0.5, "where": {"Day": 2}}, [1] * 24 + [0.5] * 24),
        ("load_timeseries_regional", "NI", {"set": 7}, 7),
    ],
)
def test_an_edit_equals_the_same_change_to_the_file(case, table, column, change, in_the_file):
    before = TableDigests(case).of(case)
    edited = apply_edits(case, [Edit(table=table, column=column, **change)])
    tables = tiny_tables()
    tables[table][column] = in_the_file
    expected = case_from_tables(tables)
    for field in dataclasses.fields(case):
        if isinstance(getattr(case, field.name), pd.DataFrame):
            pd.testing.assert_frame_equal(getattr(edited, field.name), getattr(expected, field.name))
    assert TableDigests(case).of(case) == before != TableDigests(case).of(edited)


@pytest.mark.parametrize(
    ("table", "plain", "other"),
    [
        ("gendata_candidate", ("Cost ($/MW/yr)", 75_000), ("Cost ($/kW-yr)", 75)),
        ("linedata_candidate", ("Cost (M$)", 3), ("Cost (k$/yr)", 3000)),
        ("gendata", ("FOR", 0.005), ("FOR (%)", 0.5)),
        ("gendata", ("FOR", 0.05), ("FOR (%)", "5%")),
        ("linedata", ("Loss (%)", "2%"), ("Loss (fraction)", 0.02)),
        ("load_timeseries_regional", ("NI", 20), ("NI (GW)", 0.02)),
    ],
)
def test_an_edit_in_another_unit_is_converted(case, table, plain, other):
    edited = [
        apply_edits(case, [Edit(table=table, column=header, set=value)]) for header, value in (plain, other)
    ]
    digests = TableDigests(case)
    assert digests.of(edited[0]) == digests.of(edited[1]) != digests.of(case)


def test_rows_are_chosen_in_another_unit_and_a_unit_that_does_not_fit_is_refused(case):
    dropped = apply_edits(case, [Edit(table="gendata", where={"Pmax (GW)": 0.15}, drop=True)])
    assert list(dropped.generators["name"]) == ["Wind"]
    with pytest.raises(InputError, match="not the overnight cost"):
        apply_edits(case, [Edit(table="gendata_candidate", column="Cost ($/kW)", set=900)])


def test_a_symmetric_rating_sets_both_directions(case):
    lines = apply_edits(case, [Edit(table="linedata", column="Capacity (MW)", scale=2)]).lines
    assert lines[["forward_mw", "reverse_mw"]].to_numpy().tolist() == [[120, 120], [40, 40]]


def test_dropping_a_unit_leaves_the_others_their_profiles(case):
    edited = apply_edits(case, [Edit(table="gendata", where={"Name": "Gas"}, drop=True)])
    assert list(edited.generators["name"]) == ["Wind"]
    assert edited.generator_extras.empty
    assert (edited.availability(edited.generators) == 0.5).all()


def test_a_trade_is_dropped_without_its_target(case):
    edited = apply_edits(case, [Edit(table="rpspolicies", where={"To_state": "S"}, drop=True)])
    assert edited.rps_trades.to_dict("records") == [{"seller": "S", "buyer": "N"}]
    assert len(edited.rps_targets) == 2


@pytest.mark.parametrize(("change", "available"), [({"scale": 0.8}, 0.4), ({"set": 0.9}, 0.9)])
def test_an_edit_of_availability_reaches_an_hourly_profile(case, change, available):
    edited = apply_edits(case, [Edit(table="gendata_candidate", column="AF", **change)])
    assert edited.availability(edited.generators).mean(axis=1) == pytest.approx([1, available])


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"table": "gendata", "where": {"Type": "WindOn"}, "drop": True}, "matches nothing"),
        ({"table": "gendata", "where": {"Zone": ["North", "Nort"]}, "drop": True}, "Did you mean 'North'"),
        ({"table": "gendata", "where": {"Zone": []}, "drop": True}, "matches nothing"),
        (
            {"table": "zonedata", "where": {"Zone": "North", "State": "S"}, "column": "Lat", "set": 1},
            "at once",
        ),
        ({"table": "storagedata", "drop": True}, "has no rows"),
        ({"table": "gendta", "drop": True}, "Did you mean 'gendata'"),
        ({"table": "gendata", "column": "Cost ($/MW/yr)", "scale": 2}, "gendata has no column"),
        ({"table": "gendata", "column": "Zone", "set": "South"}, "Only amounts and flags"),
        ({"table": "gendata", "column": "EF", "set": "much"}, "not a number"),
        ({"table": "gendata", "column": "Flag_RET", "scale": 2}, "is a flag"),
        ({"table": "gendata", "column": "Flag_RET", "set": ""}, "0 or 1"),
        ({"table": "zonedata", "column": "Zonal PRM", "scale": 2}, "cannot be scaled"),
        ({"table": "zonedata", "drop": True}, "cannot be dropped"),
        ({"table": "linedata", "column": "Loss (%)", "set": 1}, "as in 2%"),
        ({"table": "single_parameter", "column": "VOLL", "set": 1}, "under `settings:`"),
    ],
)
def test_a_wrong_edit_is_refused(case, edit, message):
    with pytest.raises(InputError) as raised:
        apply_edits(case, [Edit(**edit)])
    assert message in str(raised.value)


def test_an_edit_spans_tables_and_each_listed_value_need_only_be_in_one(case):
    both = {"table": ["gendata", "gendata_candidate"], "column": "Pmax (MW)", "scale": 2}

    def sizes_mw(**where):
        return list(apply_edits(case, [Edit(**both, where=where)]).generators["capacity_mw"])

    assert sizes_mw(Name=["Gas", "Wind"]) == [300, 800]
    assert sizes_mw(Zone="South") == [150, 800]
    with pytest.raises(InputError, match="no row has Name 'Coal'"):
        sizes_mw(Name=["Gas", "Coal"])
    with pytest.raises(InputError, match="gendata has no column"):
        apply_edits(case, [Edit(**both | {"column": "Cost ($/MW/yr)"})])
    with pytest.raises(InputError, match="listed twice"):
        apply_edits(case, [Edit(**both | {"table": ["gendata", "GenData.csv"]})])
