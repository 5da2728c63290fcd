"""A plan that fails on the full year: what the command, the comparison and the study's report say."""

import os
import shlex

import numpy as np
import pandas as pd
import pytest

from gtep.cli.closing.remedy import remedy
from gtep.pipeline.study.definition import Study
from tests.cases import POLICIES_OFF, generator, make_tables, write_case
from tests.commands import CLUSTERED, gtep, summary_of, write_study
from tests.report.pages import text_of


def spiky_case(folder):
    """The day that stands for all three lacks the 150 MW hour, so the plan builds 100 MW and sheds 50 MWh."""
    load_mw = np.full(72, 100.0)
    load_mw[60] = 150
    tables = make_tables({"A": load_mw}, [generator("A", 200, 10, invest=100, Name="Gas")])
    return write_case(folder, tables, POLICIES_OFF | CLUSTERED | {"VOLL": 1000})


@pytest.mark.skipif(os.name == "nt", reason="splits the command as a POSIX shell does")
def test_the_closing_message_prices_the_failure_and_its_command_mends_it(tmp_path):
    spiky_case(tmp_path / "Zo\u00eb's case")
    printed = gtep("run", "Zo\u00eb's case", "--set", "full_year=check", "--out", "$out", cwd=tmp_path)
    finding, _, command = printed.splitlines()[-3:]
    assert (
        finding == "On the full year, this plan sheds 50 MWh of load. "
        "That costs $50,000 a year, beside $82,000 for all else."
    )
    assert command.count("full_year") == 1
    assert "To mend" not in gtep(*shlex.split(command)[1:], cwd=tmp_path)
    year = summary_of(tmp_path / "$out")["full_year"]
    assert (year["unserved_mwh"], year["objective"]) == pytest.approx((0, 150 * 100 + 7250 * 10), abs=1)


@pytest.mark.thorough
def test_a_study_leads_with_each_scenario_s_trouble_and_links_to_its_report(tmp_path):
    spiky_case(tmp_path / "case")
    scenarios = {"safe": {"settings": {"planning_reserve_mode": 1}}, "50% off": {}}
    printed = gtep(
        "study", write_study(tmp_path / "study.yaml", case="case", scenarios=scenarios).name, cwd=tmp_path
    )
    assert "On the full year, 50% off sheds 50 MWh of load." in printed
    assert printed.endswith("  gtep study study.yaml --set full_year=refine\n")

    out = tmp_path / "results"
    table = pd.read_csv(out / "comparison" / "scenarios.csv", keep_default_na=False)
    assert list(table.columns[:5]) == ["scenario", "status", "warnings", "full_year_failures", "report"]
    assert list(table["full_year_failures"]) == ["", "sheds 50 MWh of load"]
    assert table["warnings"][1].splitlines() == summary_of(out / "scenarios" / "50% off")["warnings"]
    assert all((out / path).is_file() for path in table["report"])
    assert 'href="scenarios/50%25%20off/report.html"' in (out / "report.html").read_text(encoding="utf-8")
    text = text_of(out / "report.html")
    assert text.index("sheds 50 MWh of load on the full year") < text.index("side by side")
    assert text.count("not a whole number of years") == 1


def test_a_check_that_was_cut_short_blames_no_plan_and_a_swept_setting_gets_no_command():
    year = {
        "unserved_mwh": 5,
        "rps_shortfall_mwh": 0,
        "carbon_excess_tons": 0,
        "warnings": [],
        "costs": {"unserved_energy": 9},
        "penalties": 9,
        "cost_without_penalties": 1,
    }

    def advice(status, varied=()):
        summary = {"settings": {"full_year": "check"}, "full_year": year | {"status": status}}
        return remedy({"a": summary}, Study((), varied_settings=frozenset(varied)), ["study", "s.yaml"])

    assert advice("time_limit") == ""
    assert advice("optimal").endswith("--set full_year=refine")
    assert advice("optimal", ["full_year"]).endswith("in the study file, and run it again.")
