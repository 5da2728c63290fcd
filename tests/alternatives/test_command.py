"""`gtep alternatives`, through the real workflow."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.cases import POLICIES_OFF, generator, make_tables, write_case
from tests.commands import (
    CLUSTERED,
    TINY_OBJECTIVE,
    count_jobs,
    gtep,
    jobs_run,
    summary_of,
    tiny_case,
    write_study,
)

RULE = """
import pyomo.environ as pyo

def add_constraints(model, case):
    model.cap = pyo.Constraint(expr=400 * model.generator_in_service["Wind"] <= 124)
"""


@pytest.fixture(scope="module")
def ranged(tmp_path_factory):
    home = tmp_path_factory.mktemp("alternatives")
    printed = gtep("alternatives", tiny_case(home / "case"), "--out", home / "out", "--slack", "0.02")
    return home, printed, count_jobs((home / "out/.gtep/snakemake.log").read_text("utf-8"))


def test_the_ranges_are_written_and_each_plan_is_kept_as_a_scenario(ranged):
    home, printed, jobs = ranged
    (row,) = pd.read_csv(home / "out/alternatives.csv").to_dict("records")
    assert list(row)[:5] == ["type", "slack", "least_mw", "optimal_mw", "most_mw"]
    assert list(row.values())[:5] == approx(
        ["WindOn", 0.02, 120 - 3120 / 700, 120, 120 + 3120 / 500], abs=1e-3
    )
    assert (jobs["solve"], jobs["extreme"]) == (1, 2)
    assert "WindOn 2% 116 120 126" in " ".join(printed.split())
    for extreme in ("least", "most"):
        folder = home / "out/scenarios" / row[f"{extreme}_scenario"]
        assert summary_of(folder)["objective"] == approx(1.02 * TINY_OBJECTIVE) == row[f"{extreme}_cost_usd"]
        assert summary_of(folder)["audit"]["passed"] and (folder / "report.html").exists()
    changes = pd.read_csv(home / "out/comparison/build_differences.csv")["difference_built_mw"]
    assert list(changes) == approx([-3120 / 700, 3120 / 500], abs=1e-3)


@pytest.mark.thorough
def test_another_slack_solves_only_its_own_extremes(ranged, tmp_path):
    home, out = ranged[0], ranged[0] / "out"
    jobs = jobs_run(out, "alternatives", home / "case", "--slack", "2%", "--slack", "4%")
    assert (jobs.get("solve"), jobs["extreme"]) == (None, 2)
    assert list(pd.read_csv(out / "alternatives.csv")["most_mw"]) == approx([126.24, 132.48], abs=1e-3)

    gtep("study", out / "scenarios/most_WindOn_0.04/provenance.json", "--out", tmp_path)
    assert summary_of(tmp_path)["alternative"]["mw"] == approx(132.48, abs=1e-3)


@pytest.mark.thorough
def test_a_study_gives_its_constraints_and_a_refined_alternative_keeps_its_capacity(tmp_path):
    tiny_case(tmp_path / "case", **CLUSTERED, full_year="refine")
    (tmp_path / "rule.py").write_text(RULE)
    study = write_study(tmp_path / "study.yaml", case="case", constraints="rule.py")
    gtep("alternatives", study, "--out", tmp_path / "out")
    ends = pd.read_csv(tmp_path / "out/alternatives.csv").iloc[0]
    assert (ends["least_mw"], ends["most_mw"]) == approx((120 - 3120 / 700, 124), abs=0.02)
    for extreme in ("least", "most"):
        tables = tmp_path / "out/scenarios" / ends[f"{extreme}_scenario"] / "full_year/tables"
        refined_mw = pd.read_parquet(tables / "generators.parquet")["built_mw"].sum()
        assert refined_mw == approx(ends[f"{extreme}_mw"], abs=0.02)


@pytest.mark.thorough
def test_an_alternative_meets_the_reliability_target(tmp_path):
    # Without the target, the slack would go on shedding load and no new plant would be built.
    outages = {"FOR": 0.1, "Unit size (MW)": 10}
    plants = [
        generator("A", 100, 10, Type="Coal", **outages),
        generator("A", 100, 20, invest=1000, **outages),
        generator("A", 100, 20, invest=1100, Type="NGCC", **outages),
    ]
    settings = POLICIES_OFF | {
        "outages": "sampled",
        "reliability_target": "1000 ppm",
        "outage_precision": 0.1,
    }
    case = write_case(tmp_path / "case", make_tables({"A": np.full(48, 90.0)}, plants), settings)
    gtep("alternatives", case, "--out", tmp_path / "out", "--type", "NGCT", "--slack", "5%")
    least = tmp_path / "out/scenarios/least_NGCT_0.05"
    built = pd.read_parquet(least / "tables/generators.parquet").groupby("technology")["built_mw"].sum()
    (year,), found = summary_of(least)["outages"]["years"], summary_of(least)["alternative"]
    assert found["optimal_mw"] > 10 and built["NGCT"] == approx(0, abs=0.02)
    assert built["NGCC"] == approx(found["optimal_mw"], rel=0.2)
    assert year["eue_ppm"] <= 1000 + 3 * year["eue_ppm_se"]
    assert "alternative_misses_target" not in [own["code"] for own in summary_of(least)["findings"]]
