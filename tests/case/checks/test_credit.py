"""What can deliver nothing does not meet the reserve margin unnoticed."""

import pytest

import gtep
from gtep.case.validate import check_folder
from tests.case.folders import errors_of, put, save, warnings_of
from tests.cases import POLICIES_OFF, generator, make_tables, store


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("storagedata", "Capacity (MWh)"),
        ("storagedata", "Discharging Rate"),
        ("storagedata_candidate", "Capacity (MWh)"),
        ("storagedata_candidate", "Charging Rate"),
    ],
)
def test_a_store_that_can_deliver_nothing_may_earn_no_credit(tmp_path, tables, table, column):
    put(tables[table], 2, column, "0")
    folder = save(tmp_path / "credited", tables)
    assert errors_of(folder).startswith(f"{table}.csv, row 2, column {column}: the unit can deliver nothing")
    assert check_folder(folder, {"planning_reserve_mode": 0}).ok
    as_in_hope = check_folder(folder, {"formulation": "hope"})
    assert as_in_hope.ok and "can deliver nothing" in str(as_in_hope.warnings[0])

    put(tables[table], 2, "CC", "0")
    assert warnings_of(save(tmp_path / "uncredited", tables)) == ""


def test_an_edit_cannot_empty_a_store_that_keeps_its_credit():
    tables = make_tables({"A": 100}, [generator("A", 100, 5)], storage=[store("A", 50, 200, invest=2e4)])
    model = gtep.from_tables(tables, **POLICIES_OFF | {"planning_reserve_mode": 1})
    with pytest.raises(gtep.InputError, match="can deliver nothing"):
        model.edit("storagedata_candidate", "Capacity (MWh)", set=0).solve()


@pytest.mark.parametrize(
    ("table", "column", "value", "message"),
    [
        ("storagedata", "Discharging Rate", "0.001", "under 5% of its credit"),
        ("gendata", "AF", "0", "never available"),
        ("gendata", "FOR", "1", "never available"),
    ],
)
def test_credit_with_next_to_no_power_behind_it_is_a_warning(tmp_path, tables, table, column, value, message):
    put(tables["gendata"], 2, "Pmin (MW)", "0")
    put(tables[table], 2, column, value)
    assert message in warnings_of(save(tmp_path, tables))
