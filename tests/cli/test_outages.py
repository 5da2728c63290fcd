"""Sampled outages and reliability targets, through the commands."""

import re

import pandas as pd
import pytest

import gtep as api
from tests.cases import POLICIES_OFF, write_case
from tests.commands import gtep, jobs_run, summary_of
from tests.target_search import systems

SETTINGS = POLICIES_OFF | {"VOLL": 2}


def test_a_run_to_a_target_ends_with_the_figure_and_another_target_shares_its_first_solve(tmp_path):
    case, out = write_case(tmp_path / "case", systems.tables(), SETTINGS), tmp_path / "out"
    printed = gtep("run", case, "--out", out, "--set", "reliability_target=40 MWh", "--cores", 2)
    assert re.search(r"Loss of load +[\d.]+ ± [\d.]+ days a year", printed)
    assert re.search(r"Target +40 MWh: met.*\n.*\$[\d,]+ per firm MW-year", printed)

    alone = api.load(case, reliability_target="40 MWh").solve(cores=1)
    for name in ("outage_risk", "elcc", "reliability_target"):
        pd.testing.assert_frame_equal(api.read_results(out).tables[name], alone.tables[name])
        assert len(pd.read_csv(out / "output" / f"{name}.csv")) == len(alone.tables[name])
    again = jobs_run(out, "run", case, "--set", "reliability_target=60 MWh")
    assert again.keys() == {"target", "results", "plan", "sample", "risk", "report", "write"}


@pytest.mark.thorough
def test_each_future_is_sampled_once_whatever_its_probability_or_the_target(tmp_path):
    def risk_mwh(hot_chance, *more):
        tables = systems.tables(
            futures={"Name": ["mild", "hot"], "Probability": [1 - hot_chance, hot_chance]}
        )
        tables["zonedata"]["Demand (MW) [mild]"] = 900
        case = write_case(tmp_path / "case", tables, SETTINGS | {"outages": "sampled"})
        jobs = jobs_run(tmp_path / "out", "evaluate", case, *more)
        (found,) = summary_of(tmp_path / "out")["outages"]["years"]
        hot, mild = (
            systems.exact_risk(systems.EXISTING, systems.LOAD_MW * own)["eue_mwh"] for own in (1, 0.9)
        )
        exact_mwh = hot_chance * hot + (1 - hot_chance) * mild
        assert found["eue_mwh"] == pytest.approx(exact_mwh, abs=4 * found["eue_mwh_se"])
        return jobs

    assert risk_mwh(0.1)["sample"] == 2
    assert "sample" not in risk_mwh(0.9, "--set", "reliability_target=1 hours")
    assert "misses its reliability target of 1 hours" in " ".join(summary_of(tmp_path / "out")["warnings"])
