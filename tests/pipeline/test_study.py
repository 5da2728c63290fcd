import json

import pandas as pd
import pytest

from gtep.pipeline.study.read import read_study
from tests.cases import generator
from tests.commands import (
    CLUSTERED,
    TINY_OBJECTIVE,
    gtep,
    jobs_run,
    summary_of,
    tiny_case,
    write_study,
)

WIND_COST = {"table": "gendata_candidate", "column": "Cost ($/MW/yr)", "scale": [1, 3]}
TOO_SAFE = {"settings": {"planning_reserve_mode": 1, "planning_reserve_margin": 1}}


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    home = tmp_path_factory.mktemp("study")
    tiny_case(home / "case")
    scenarios = {"too_safe": TOO_SAFE, "base": None}
    study = write_study(
        home / "study.yaml", case="case", scenarios=scenarios, sweep={"wind_cost": WIND_COST, "gap": ["1%"]}
    )
    return home / "results", gtep("study", study, status=1)


def compared(swept, name):
    return pd.read_parquet(swept[0] / "comparison" / f"{name}.parquet")


def test_an_infeasible_scenario_does_not_stop_the_others(swept):
    table = compared(swept, "scenarios")
    assert list(table["status"]) == ["infeasible", "infeasible", "optimal", "optimal"]
    assert list(table["objective"][2:]) == pytest.approx([TINY_OBJECTIVE, 100 * 2400])
    assert "50 MW short" in table["error"][0]
    assert "50 MW short" in swept[1]
    assert (swept[0] / "report.html").exists()


def test_the_comparison_is_tidy_with_the_swept_values_as_columns(swept):
    assert compared(swept, "builds").round(6).to_dict("records") == [
        {
            "scenario": "base__wind_cost=1__gap=1%",
            "wind_cost": 1,
            "gap_setting": 0.01,
            "kind": "generator",
            "technology": "WindOn",
            "zone": "South",
            "built_mw": 120,
            "retired_mw": 0,
        }
    ]
    assert list(compared(swept, "scenarios")["audit_passed"].dropna()) == [1, 1]
    costs, emissions = compared(swept, "costs"), compared(swept, "emissions")
    assert list(costs.groupby("wind_cost")["cost_usd"].sum()) == pytest.approx([TINY_OBJECTIVE, 100 * 2400])
    assert list(emissions.groupby("wind_cost")["emissions_t"].sum()) == pytest.approx([40 * 24, 100 * 24])
    assert list(compared(swept, "prices").query("zone == 'North'")["mean_price_per_mwh"]) == pytest.approx(
        [50, 50]
    )
    assert len(pd.read_csv(swept[0] / "comparison" / "costs.csv")) == len(costs)


def test_a_result_is_made_again_from_its_provenance_and_changed_inputs_are_named(swept, tmp_path):
    original = swept[0] / "scenarios" / "base__wind_cost=3__gap=1%"
    provenance = json.loads((original / "provenance.json").read_text())
    assert {"highspy", "pandas", "python"} <= provenance["packages"].keys()
    provenance["inputs"]["zonedata.csv"] = "another"
    (tmp_path / "provenance.json").write_text(json.dumps(provenance))
    printed = gtep("study", tmp_path / "provenance.json", "--out", tmp_path / "again")
    for name in ("capacity.csv", "power.csv"):
        assert (tmp_path / "again" / "output" / name).read_text() == (original / "output" / name).read_text()
    assert summary_of(tmp_path / "again")["settings"] == summary_of(original)["settings"]
    assert [line for line in printed.splitlines() if "original run" in line] == [
        "WARNING: The input zonedata.csv is not that of the original run."
    ]


def test_every_scenario_is_validated_before_any_job(tmp_path):
    tiny_case(tmp_path / "case")
    (tmp_path / "broken.py").write_text("def (")
    scenarios = {
        "fine": {},
        "typo": {"edits": [{"table": "gendata", "where": {"Zone": "Nort"}, "drop": True}]},
        "negative": {"edits": [{"table": "gendata", "column": "Pmax (MW)", "set": -1}]},
        "unknown": {"settings": {"VOL": 1}},
        "code": {"constraints": "broken.py"},
    }
    printed = gtep("study", write_study(tmp_path / "study.yaml", case="case", scenarios=scenarios), status=1)
    assert [f"In scenario {name}:" in printed for name in scenarios] == [False, True, True, True, True]
    assert not (tmp_path / "results").exists()


@pytest.mark.thorough
def test_a_constraints_file_holds_on_the_full_year_too_and_a_change_to_it_is_noticed(tmp_path):
    tiny_case(tmp_path / "case", **CLUSTERED, full_year="refine")
    study = write_study(tmp_path / "study.yaml", case="case", constraints="limit.py")
    for share in (0.1, 0.2):
        (tmp_path / "limit.py").write_text(
            "import pyomo.environ as pyo\n"
            "def add_constraints(model, case):\n"
            f"    model.little_wind = pyo.Constraint(expr=model.generator_in_service['Wind'] <= {share})\n"
        )
        gtep("study", study)
        summary, delivered_mw = summary_of(tmp_path / "results" / "scenarios" / "base"), share * 200
        expected = pytest.approx(delivered_mw * 1000 + (100 - delivered_mw) * 2400)
        assert (summary["objective"], summary["full_year"]["objective"]) == (expected, expected)


def test_a_job_that_dies_leaves_the_others_compared_and_its_old_result_withdrawn(tmp_path):
    tiny_case(tmp_path / "case")
    study = write_study(
        tmp_path / "study.yaml", case="case", scenarios={"a": {}, "b": {"constraints": "b.py"}}
    )
    (tmp_path / "b.py").write_text("def add_constraints(model, case): pass")
    gtep("study", study)
    (tmp_path / "b.py").write_text("import os; os._exit(137)")
    assert "scenario b: The stage build was killed" in gtep("study", study, status=1)
    assert list(pd.read_csv(tmp_path / "results" / "comparison" / "scenarios.csv")["status"]) == [
        "optimal",
        "failed",
    ]
    assert [path.parent.name for path in tmp_path.glob("results/scenarios/*/summary.json")] == ["a"]


def test_a_scenario_may_have_its_own_case_and_rows_and_a_sweep_may_span_tables(tmp_path):
    tiny_case(tmp_path / "case")
    tiny_case(tmp_path / "cheap blackouts", VOLL=1)
    peaker = generator("North", 100, 30, invest=48, Name="New gas")
    fuel = {"table": ["gendata", "gendata_candidate"], "where": {"Zone": "North"}, "column": "Cost ($/MWh)"}
    study = write_study(
        tmp_path / "study.yaml",
        case="case",
        scenarios={"other": {"case": "cheap blackouts"}, "more": {"add": {"gendata_candidate": [peaker]}}},
        sweep={"fuel": fuel | {"scale": [2]}},
    )
    gtep("study", study, "--set", "gap=1e-6")
    other, more = (tmp_path / "results" / "scenarios" / f"{name}__fuel=2" for name in ("other", "more"))
    assert summary_of(other)["objective"] == pytest.approx(100 * 48)
    assert summary_of(more)["objective"] == pytest.approx(60 * 1000 + 40 * (48 + 60 * 48))
    assert summary_of(more)["settings"]["gap"] == 1e-6
    again = read_study(more / "provenance.json").scenarios[0]
    assert (again.added, again.edits) == (
        {"gendata_candidate": [peaker]},
        read_study(study).scenarios[1].edits,
    )


@pytest.mark.thorough
def test_a_constraints_file_reads_its_neighbours_and_its_own_binary_variable_leaves_prices(tmp_path):
    tiny_case(tmp_path / "case")
    (own := tmp_path / "my rules").mkdir()
    (own / "wind_names.py").write_text("WIND = 'Wind'")
    (own / "rules.py").write_text(
        "import pandas as pd, pyomo.environ as pyo\n"
        "from wind_names import WIND\n"
        "def add_constraints(model, case):\n"
        "    share, model.permit = pd.read_csv('limits.csv')['share'][0], pyo.Var(domain=pyo.Binary)\n"
        "    model.cap = pyo.Constraint(expr=model.generator_in_service[WIND] <= share * model.permit)\n"
    )
    command, base = ("study", tmp_path / "study.yaml"), tmp_path / "out" / "scenarios" / "base"

    def solves(share, declared):
        (own / "limits.csv").write_text(f"share\n{share}")
        inputs = [f"my rules/{name}" for name in declared]
        write_study(command[1], case="case", constraints="my rules/rules.py", constraints_inputs=inputs)
        jobs = jobs_run(tmp_path / "out", *command)
        assert summary_of(base)["objective"] == pytest.approx(share * 200 * 1000 + (100 - share * 200) * 2400)
        return "solve" in jobs, [
            text for text in summary_of(base)["warnings"] if "constraints_inputs" in text
        ]

    (warning,) = solves(0.1, ["wind_names.py"])[1]
    assert "limits.csv" in warning
    assert solves(0.2, ["wind_names.py"])[0]
    assert solves(0.2, ["wind_names.py", "limits.csv"]) == (True, [])
    assert solves(0.2, ["wind_names.py", "limits.csv"]) == (False, [])
    assert solves(0.1, ["wind_names.py", "limits.csv"]) == (True, [])
    assert pd.read_parquet(base / "tables" / "zones.parquet")["mean_price_per_mwh"][0] == pytest.approx(50)
    assert sorted(path.name for path in own.iterdir()) == ["limits.csv", "rules.py", "wind_names.py"]
