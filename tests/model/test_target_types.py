"""The Types of a capacity target are joined by +, and a Type's own name may hold one."""

import pandas as pd
import pytest
from pytest import approx

import gtep
from gtep.case.vocabulary.joined import split_joined
from tests.cases import POLICIES_OFF, generator, make_tables, store
from tests.results.runs import results_of


def with_target(types, **limits):
    units = [generator("A", 200, 50), generator("A", 60, 0, Type="Solar"), generator("A", 5, 0, Type="Wind")]
    units.append(generator("A", 500, 50, invest=900, Type="Solar + storage"))
    tables = make_tables({"A": 100}, units, storage=[store("A", 10, 40, Type="Storage")])
    return tables | {"capacity_targets": pd.DataFrame([{"Name": "goal", "Type": types} | limits])}


@pytest.mark.parametrize(
    ("types", "built_mw"),
    [
        ("Solar + storage", 80),
        ("solar+Storage", 80),
        ("Wind + Solar + storage", 75),
        ("Solar + storage+Solar", 20),
        ("Solar + storage + Storage + Wind", 65),
        ("Storage + Solar + Solar + storage", 10),
    ],
)
def test_a_type_with_a_plus_is_matched_whole(types, built_mw):
    results = results_of(with_target(types, **{"Min (MW)": 80}))
    assert results.summary["built_mw"]["generators"] == approx(built_mw)
    assert results.tables["capacity_targets"]["in_service_mw"].item() == approx(80)


@pytest.mark.parametrize(
    ("joined", "types"),
    [("A+B+C", ["A", "B+C"]), ("A+B+", ["A+B"]), ("D++A", ["D+", "A"]), ("A+B+E", ["A+B", "E"]), ("", [])],
)
def test_the_reading_with_the_fewest_unknown_types_is_taken(joined, types):
    assert split_joined(joined, {"A", "A+B", "B+C", "D+"}) == types


def test_the_audit_counts_the_same_types():
    results = results_of(with_target("Wind + Solar + storage", **{"Min (MW)": 50, "Max (MW)": 50}))
    assert results.summary["audit"]["passed"]


@pytest.mark.parametrize(
    ("dropped", "left"), [("Solar", "Wind+Solar + storage"), ("Wind", "Solar + storage")]
)
def test_dropping_another_type_leaves_it_whole(dropped, left):
    model = gtep.from_tables(with_target("Wind + Solar + storage", **{"Min (MW)": 50}), **POLICIES_OFF)
    edited = model.edit("gendata", where={"Type": dropped}, drop=True)
    assert edited.case.capacity_targets["technology"].item() == left
