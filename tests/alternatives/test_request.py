"""Which alternatives a command asks for, and what it is told when they have no meaning."""

import pandas as pd
import pytest

from gtep.alternatives.request import Ranges, read_slacks
from gtep.errors import InputError
from gtep.pipeline.cache.store import Cache
from gtep.pipeline.study.read import read_alternatives
from gtep.pipeline.study.validate_study import validate_study
from tests.cases import POLICIES_OFF, generator, make_tables, store, write_case
from tests.commands import tiny_case, write_study

TYPES = {"Hydro": False, "WindOn": True, "WindOff": True, "PV+Battery": True, "Line": True}


def scenarios(source, *types, **settings):
    study = read_alternatives(source, settings, Ranges((0.02,), types))
    return [valid.scenario for valid in validate_study(study, Cache.of(source.parent / "out"))]


def test_slacks_are_shares_or_percentages_in_rising_order():
    assert read_slacks(["5%", "0.02", " 2 %", "100%"]) == (0.02, 0.05, 1)


@pytest.mark.parametrize(
    "text", ["0", "-0.02", "1", "2", "101%", "nan", "inf", "two", "0.01,0.02", "", "1e-9"]
)
def test_a_slack_out_of_range_is_refused(text):
    with pytest.raises(InputError, match=r"as in --slack 0\.02 or --slack 2%"):
        read_slacks([text])


def test_too_many_are_refused():
    with pytest.raises(InputError, match="limit of 10"):
        read_slacks([f"{n}%" for n in range(1, 12)])
    with pytest.raises(InputError, match="1,002 alternatives"):
        Ranges((0.02,)).alternatives({f"T{n}": True for n in range(501)})


def test_types_are_respelt_and_may_be_joined():
    found = Ranges((0.02,), ("windon", "WindOn", "pv+battery", "WindOn + windoff")).alternatives(TYPES)
    assert [own.types for own in found.values()][::2] == [["WindOn"], ["PV+Battery"], ["WindOn", "WindOff"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("WindOnn", "no Type 'WindOnn'. Did you mean 'WindOn'"),
        ("Hydro", "no 'Hydro' can be built or retired"),
    ],
)
def test_a_type_without_a_range_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        Ranges((0.02,), (text,)).alternatives(TYPES)


def test_any_type_makes_a_plain_folder_of_its_own():
    names = list(Ranges((0.02,)).alternatives(dict.fromkeys(["../gas", "Gas", "/", "x" * 300], True)))[::2]
    assert names == ["least_gas_0.02", "least_Gas-2_0.02", "least_type_0.02", f"least_{'x' * 40}_0.02"]


def test_each_type_that_can_be_built_or_retired_has_both_extremes(tmp_path):
    plants = [
        generator("A", 200, 10),
        generator("A", 50, 10, Type="Coal", Flag_RET=1),
        generator("A", 50, 10, Type="Nuclear", Flag_RET=1, Flag_mustrun=1),
    ]
    tables = make_tables({"A": 100}, plants, storage=[store("A", 10, 40, invest=5)])
    found = scenarios(write_case(tmp_path / "case", tables, POLICIES_OFF))
    ends = [f"{extreme}_{kind}_0.02" for kind in ("Coal", "Battery") for extreme in ("least", "most")]
    assert [(own.name, own.reference) for own in found] == [
        ("optimum", ""),
        *((end, "optimum") for end in ends),
    ]


def test_a_case_with_nothing_to_decide_is_refused(tmp_path):
    case = write_case(tmp_path / "case", make_tables({"A": 100}, [generator("A", 200, 10)]), POLICIES_OFF)
    with pytest.raises(InputError, match="no generator or storage that can be built or retired"):
        scenarios(case)


def test_a_myopic_plan_is_refused(tmp_path):
    tables = make_tables({"A": 100}, [generator("A", 200, 10, invest=5)])
    tables["planning_years"] = pd.DataFrame({"Year": [2030, 2035]})
    with pytest.raises(InputError, match="--set foresight=perfect"):
        scenarios(write_case(tmp_path / "case", tables, POLICIES_OFF), foresight="myopic")


def test_a_study_must_have_one_scenario(tmp_path):
    tiny_case(tmp_path / "case")
    study = write_study(tmp_path / "study.yaml", case="case", scenarios={"a": None, "b": None})
    with pytest.raises(InputError, match="for one scenario, and this has 2"):
        scenarios(study)
