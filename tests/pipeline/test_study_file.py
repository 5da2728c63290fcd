import re
from contextlib import nullcontext

import pytest
import yaml
from jsonschema import Draft202012Validator

from gtep.errors import InputError
from gtep.pipeline import bundle
from gtep.pipeline.study.file import json_schema
from gtep.pipeline.study.read import read_study


@pytest.fixture
def study_of(tmp_path):
    def read(text):
        (tmp_path / "study.yaml").write_text(f"case: here\n{text}")
        return read_study(tmp_path / "study.yaml")

    return read


def test_scenarios_are_multiplied_by_sweeps_and_laid_over_the_base(study_of, tmp_path):
    study = study_of("""
settings: {voll: 1, full_year: off}
edits: [{table: gendata, column: EF, set: 0}]
scenarios:
  2030:
  dear: {settings: {VOLL: 2}, edits: [{table: gendata, column: CC, set: 0}]}
sweep:
  carbon_policy: [0, 1]
  fuel: {table: gendata, column: Cost ($/MWh), scale: [0.5, 1, 2]}
""")
    assert study.scenarios[0].case == tmp_path / "here"
    assert len(study.scenarios) == 12
    first, last = study.scenarios[0], study.scenarios[-1]
    assert (first.name, last.name) == ("2030__carbon_policy=0__fuel=0.5", "dear__carbon_policy=1__fuel=2")
    assert last.settings == {"VOLL": 2, "full_year": "off", "carbon_policy": 1}
    assert [(edit.column, edit.scale) for edit in last.edits] == [
        ("EF", None),
        ("CC", None),
        ("Cost ($/MWh)", 2),
    ]
    assert last.swept == {"carbon_policy": 1, "fuel": 2}


def test_a_parameter_of_one_year_is_swept(study_of):
    last = study_of('settings: {"voll [2040]": 1}\nsweep: {"VOLL[2040]": [10, 200]}').scenarios[-1]
    assert (last.name, last.settings) == ("VOLL_2040=200", {"VOLL [2040]": 200})


def test_values_that_cannot_be_part_of_a_folder_name_are_numbered(study_of):
    study = study_of("sweep: {extreme_day_metrics: [[peak_load], ../up]}")
    assert [scenario.name for scenario in study.scenarios] == [
        "extreme_day_metrics=no1",
        "extreme_day_metrics=no2",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sweeps: {}", "Did you mean 'sweep'"),
        ("scenarios: {a: {VOLL: 5}}", "scenarios, a: 'VOLL' is not a key here. Put it under `settings:`"),
        ("scenarios: [a, b]", "Give `key: value` lines"),
        ("scenarios: {../up: {}}", "cannot name a folder"),
        ("scenarios: {High: {}, high: {}}", "two scenarios"),
        ("sweep: {VOLL: [1, 1]}", "two scenarios"),
        ("sweep: {VOLL: 5}", "give a list"),
        ("sweep: {VOLL: []}", "give a list"),
        ("sweep: {carbon_polcy: [1]}", "Did you mean 'carbon_policy'"),
        ("sweep: {zone: {table: gendata, column: EF, set: [1]}}", "Choose another"),
        ("sweep: {VOLL: [1]}\nscenarios: {a: {settings: {voll: 2}}}", "also swept"),
        (f"sweep: {{VOLL: {list(range(200))}, PT_RPS: {list(range(200))}}}", "40,000 scenarios"),
        ("edits: [{table: gendata, column: EF}]", "edits, number 1: give exactly one of"),
        ("edits: [{table: gendata, scale: 2}]", "name the column"),
        ("edits: [{table: gendata, column: EF, scale: [1, 2]}]", "scale: give a single value"),
        ("edits: [{table: gendata, colum: EF, scale: 2}]", "Did you mean 'column'"),
        ("edits: [{table: [], drop: true}]", "table: give a table's name, or a list"),
        ("add: {gendata: [{Name: [a]}]}", "add, gendata, number 1, Name: give a single value"),
        ("add: {gendata: {Name: a}}", "add, gendata: it is {'Name': 'a'}. Give a list"),
        ("sweep: {case: [a]}\nscenarios: {a: {case: b}}", "sets case, which is also swept"),
        ("edits: [{column: EF, scale: 2}]", "`table:` is missing"),
    ],
    ids=lambda text: text[:40],
)
def test_a_mistake_is_named(study_of, text, message):
    with pytest.raises(InputError) as raised:
        study_of(text)
    assert str(raised.value).startswith("study.yaml: ")
    assert message in str(raised.value)


def test_cases_are_swept_and_every_scenario_needs_one(tmp_path):
    (path := tmp_path / "study.yaml").write_text("sweep: {case: [dry, years/wet]}")
    assert [(each.name, each.case) for each in read_study(path).scenarios] == [
        ("case=dry", tmp_path / "dry"),
        ("case=no2", tmp_path / "years" / "wet"),
    ]
    path.write_text("scenarios: {a: {case: dry}, b: {}}")
    with pytest.raises(InputError, match="`case:` is missing"):
        read_study(path)


def test_a_command_may_change_a_setting_only_where_no_scenario_or_sweep_has_it(tmp_path):
    (path := tmp_path / "study.yaml").write_text(
        "case: here\nsettings: {VOLL: 1}\nscenarios: {a: {settings: {gap: 0.1}}}\nsweep: {carbon_policy: [0]}"
    )
    assert read_study(path, {"voll": 2}).scenarios[0].settings["VOLL"] == 2
    for key, whose in (("gap", "scenario a"), ("carbon_policy", "the sweep")):
        with pytest.raises(InputError, match=f"{whose} sets {key}"):
            read_study(path, {key: 1})


@pytest.mark.parametrize(
    ("text", "is_valid"),
    [
        (bundle.EXAMPLE_STUDY.read_text(), True),
        (
            re.search(r"```yaml\n(.*?)```", (bundle.ROOT / "docs" / "studies.md").read_text(), re.DOTALL)[1],
            True,
        ),
        ("case: a\nedits:\nscenarios: {b: , c: {settings: {gap: 1%, voll: 2}}}", True),
        ("case: a\nsweeps: {}", False),
        ("case: a\nscenarios: {b: {VOLL: 5}}", False),
        ("case: a\nsweep: {VOLL: 5}", False),
        ("case: a\nsweep: {fuel: {table: gendata, colum: EF, scale: [1]}}", False),
        ("case: a\nedits: [{table: gendata, column: EF, scale: [1, 2]}]", False),
    ],
    ids=lambda text: str(text)[-30:],
)
def test_the_json_schema_agrees_with_the_reader(text, is_valid, tmp_path):
    Draft202012Validator.check_schema(json_schema())
    assert Draft202012Validator(json_schema()).is_valid(yaml.safe_load(text)) == is_valid
    (tmp_path / "study.yaml").write_text(text)
    with nullcontext() if is_valid else pytest.raises(InputError):
        read_study(tmp_path / "study.yaml")
