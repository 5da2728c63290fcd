"""The folder of results: HOPE's CSV files, Parquet tables and summary.json."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gtep import parquet
from gtep.errors import InputError
from gtep.results.record import AVOIDABLE_KEYS, Results
from gtep.results.writers.csv_file import write_csv
from gtep.results.writers.folder import read_results, write_results
from tests.cases import flexible_load, generator, line, make_tables, store
from tests.results.runs import random_results, results_of

RATINGS = ["Forward Capacity (MW)", "Reverse Capacity (MW)"]


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def assert_same(found, due):
    assert found.summary == due.summary
    for found_tables, due_tables in ((found.tables, due.tables), (found.audit_csv, due.audit_csv)):
        assert list(found_tables) == list(due_tables)
        for name, table in due_tables.items():
            pd.testing.assert_frame_equal(found_tables[name], table, check_categorical=False, obj=name)


@pytest.fixture(scope="module")
def output(tmp_path_factory):
    """A imports up to 30 MW from B over a line that it builds. Its dearest unit retires."""
    tables = make_tables(
        {"A": np.repeat([100, 40], 24), "B": np.zeros(48)},
        [
            generator("A", 70, 50, EF=0.5),
            generator("A", 20, 90, Flag_RET=1, FOM=1e6),
            generator("B", 200, 0, invest=1000, Type="WindOn", Flag_thermal=0, AF=0.5),
        ],
        lines=[line("A", "B", 30, 30, invest=2e5)],
        storage=[store("A", 10, 40, invest=1e9)],
        flexible=[flexible_load("A", 5, 1e3)],
        weights=[100, 265],
        states={"A": "X", "B": "Y"},
        carbon={"X": 1e6},
    )
    folder = tmp_path_factory.mktemp("results")
    write_results(results_of(tables, external_rep_day=1, carbon_policy=1, flexible_demand=1), folder)
    return folder / "output"


def test_capacity_files(output):
    capacity = pd.read_csv(output / "capacity.csv")
    assert list(capacity["EC_Category"]) == ["Existing", "Existing", "Candidate"]
    assert capacity.iloc[:, 3:].to_numpy() == approx(
        np.array([[0, 70, 0, 70], [0, 20, 20, 0], [1, 0, 0, 60]])
    )
    assert rows_of(output / "line.csv")[1][:4] == ["A", "B", "1", "30"]
    assert rows_of(output / "es_capacity.csv")[1:] == [["Battery", "A", "Candidate", "0", "0", "0"]]


def test_the_columns_of_todays_hope_come_last(output, tmp_path):
    tables = make_tables(
        {"A": 20, "B": 0},
        [generator("B", 50, 1)],
        lines=[line("A", "B", 7, 5), line("A", "B", 100, 60, invest=10)],
    )
    write_results(results_of(tables), tmp_path)
    built, flow = (pd.read_csv(tmp_path / "output" / name) for name in ("line.csv", "power_flow.csv"))
    assert list(built)[3:] == ["Capacity (MW)", *RATINGS]
    assert built.iloc[0, 3:].tolist() == approx([25, 25, 15])
    assert list(flow)[-3:] == ["t1h24", *RATINGS]
    assert flow.iloc[:, -3:].to_numpy() == approx(np.array([[-5, 7, 5], [-15, 25, 15]]))
    for stem in ("dr_power", "dr_df_power", "dr_pb_power", "dr_backlog"):
        assert [row[-1] for row in rows_of(output / f"{stem}.csv")] == ["Resource", "1"]


def test_given_days_have_hopes_files_of_weights(output):
    assert rows_of(output / "representative_period_weights_input.csv") == [
        ["Time Period", "Weight"],
        ["1", "100"],
        ["2", "265"],
    ]
    assert rows_of(output / "representative_period_weight_summary.csv") == [
        ["Metric", "Value"],
        ["NumRepresentativePeriods", "2"],
        ["TotalWeightDays", "365"],
        ["AverageWeightDays", "182.5"],
    ]


def test_the_plan_file_lists_what_can_be_decided(output):
    assert rows_of(output / "plan.csv") == [
        ["Kind", "Name", "Technology", "Zone", "Capacity (MW)", "Largest (MW)"],
        ["generator", "G2", "NGCT", "A", "0", "20"],
        ["generator", "G3", "WindOn", "B", "60", "200"],
        ["line", "L1", "Line", "A - B", "30", "30"],
        ["storage", "S1", "Battery", "A", "0", "10"],
    ]


def test_hourly_files_run_on_across_periods_and_weight_their_sums(output):
    power = pd.read_csv(output / "power.csv")
    assert list(power.columns[28:30]) == ["t1h24", "t2h25"]
    assert power["AnnSum"][0] == approx(24 * (70 * 100 + 10 * 265))
    assert pd.read_csv(output / "power_flow.csv")["AnnSum"][0] == approx(-30 * 8760)
    assert pd.read_csv(output / "power_price.csv")["t2h30"][0] == approx(50)
    assert list(pd.read_csv(output / "power_renewable_curtailment.csv")["Technology"]) == ["WindOn"]
    assert rows_of(output / "dr_power.csv")[0][:4] == ["Zone", "Technology", "DRAnnSum", "dr_t1h1"]


def test_cost_and_emission_files(output):
    cost = pd.read_csv(output / "system_cost.csv")
    assert list(cost["Inv_cost ($)"]) == approx([2e5, 6e4])
    assert cost["Total_cost ($)"].sum() == approx(read_results(output.parent).summary["objective"])
    assert rows_of(output / "emissions_state.csv") == [
        ["State", "Emissions_ton", "Allowance_ton", "Violation_ton", "In_compliance"],
        ["X", "115800", "1000000", "0", "true"],
        ["Y", "0", "", "0", "true"],
    ]


def test_headers_are_those_of_hopes_own_output(output, shared_case):
    samples = sorted((shared_case("usa64") / "hope_output").glob("*.csv"))
    assert samples
    for sample in samples:
        ours = rows_of(output / sample.name.replace(".head", ""))[0]
        theirs = [header for header in rows_of(sample)[0] if not re.search(r"t([3-9]|\d\d)h", header)]
        assert ours == theirs + RATINGS * sample.name.startswith(("line", "power_flow"))


def test_a_lopsided_case_has_every_table_and_file(tmp_path, output):
    bare = results_of(make_tables({"A": 10}, []))
    write_results(bare, tmp_path)

    full = random_results(4, flexible_demand=1)
    assert {name: list(table) for name, table in bare.tables.items()} == {
        name: list(table) for name, table in full.tables.items()
    }
    assert all(bare.tables[name].empty for name in ("generators", "line_hours", "storage", "rps", "calendar"))
    written = {path.name for path in (tmp_path / "output").iterdir()}
    assert written == {path.name for path in output.iterdir() if not path.name.startswith("representative")}
    assert len(rows_of(tmp_path / "output" / "power.csv")) == 1
    assert_same(read_results(tmp_path), bare)


def test_results_come_back_as_they_were_written(tmp_path):
    first, year = random_results(12, resource_aggregation=1), random_results(0)
    results = replace(first, summary=first.summary | {"full_year": year.summary}, full_year=year)
    write_results(results, tmp_path / "a {b} é")
    parquet.save(results, tmp_path / "stage")

    for found in (read_results(tmp_path / "a {b} é"), parquet.load(Results, tmp_path / "stage")):
        assert_same(found, results)
        assert_same(found.full_year, year)
    for name in ("output/resource_aggregation_mapping.csv", "output/representative_period_weights.csv"):
        assert (tmp_path / "a {b} é" / name).is_file()
    assert (tmp_path / "a {b} é" / "full_year" / "output" / "power.csv").is_file()


@pytest.mark.parametrize("voll", [11, 1e9])
def test_results_without_the_avoidable_figures_get_those_that_they_prove(tmp_path, voll):
    results = results_of(make_tables({"A": 110}, [generator("A", 100, 10)]), VOLL=voll)
    older = {key: value for key, value in results.summary.items() if key not in AVOIDABLE_KEYS}
    write_results(replace(results, summary=older | {"full_year": older}, full_year=results), tmp_path)
    found = read_results(tmp_path)
    due = [0, older["objective"], *((older["lower_bound"], older["gap"]) if voll == 11 else (None, None))]
    for summary in (found.summary, found.summary["full_year"], found.full_year.summary):
        assert [summary[key] for key in AVOIDABLE_KEYS] == due


def test_a_write_that_fails_leaves_no_summary(tmp_path):
    write_results(random_results(0), tmp_path)
    (tmp_path / "output" / "power.csv").unlink()
    (tmp_path / "output" / "power.csv").mkdir()
    with pytest.raises(OSError):
        write_results(random_results(1), tmp_path)
    with pytest.raises(InputError, match="no finished results"):
        read_results(tmp_path)


@pytest.mark.parametrize(
    ("name", "text", "told"),
    [
        ("summary.json", json.dumps({"format_version": 3}), "format_version 3.*Upgrade"),
        ("summary.json", "[]", "not written by gtep"),
        ("summary.json", "{", "damaged"),
        ("tables/zones.parquet", "", "damaged"),
    ],
)
def test_results_that_cannot_be_read_are_refused_clearly(tmp_path, name, text, told):
    write_results(random_results(0), tmp_path)
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=told):
        read_results(tmp_path)


def test_text_in_csv_cannot_become_a_formula(tmp_path):
    formulas = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\tx", " =1", '=HYPERLINK("a","b")']
    harmless = ["-5", "Zoné, north", 'say "hi"', "two\nlines", "a=b", ""]
    names = formulas + harmless
    write_csv(pd.DataFrame({"=key": names, "kind": pd.Categorical(names), "mw": -1.5}), tmp_path / "t.csv")

    header, *rows = rows_of(tmp_path / "t.csv")
    assert header == ["'=key", "kind", "mw"]
    assert rows == [[text, text, "-1.5"] for text in [*("'" + name for name in formulas), *harmless]]


def test_names_in_every_hope_file_are_guarded(tmp_path):
    tables = make_tables(
        {"=A": 10, "@B": 10},
        [generator("=A", 50, 1, Type="=wind", Flag_VRE=1)] * 2,
        lines=[line("=A", "@B", 20, 20, invest=1)],
        storage=[store("=A", 1, 1, Type="+store")],
        states={"=A": "=X", "@B": "=X"},
    )
    write_results(results_of(tables, resource_aggregation=1), tmp_path)
    cells = {cell for path in (tmp_path / "output").iterdir() for row in rows_of(path) for cell in row}
    assert {"'=A", "'@B", "'=X", "'=wind", "'+store"} <= cells
    assert not [cell for cell in cells if cell.startswith(("=", "@", "+"))]


def test_the_manual_names_every_table_column_and_summary_key():
    manual = (Path(__file__).parents[3] / "docs" / "outputs.md").read_text(encoding="utf-8")
    results = random_results(4)
    names = {*results.summary, *results.summary["costs"], *results.tables}
    names |= {column for table in results.tables.values() for column in table}
    assert sorted(name for name in names if f"`{name}`" not in manual) == []
