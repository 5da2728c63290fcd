import pytest

from gtep.errors import InputError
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
    assert study.case == tmp_path / "here"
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
        ("edits: [{column: EF, scale: 2}]", "`table:` is missing"),
    ],
    ids=lambda text: text[:40],
)
def test_a_mistake_is_named(study_of, text, message):
    with pytest.raises(InputError) as raised:
        study_of(text)
    assert str(raised.value).startswith("study.yaml: ")
    assert message in str(raised.value)
