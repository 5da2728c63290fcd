"""The manual's worked resource plan, followed as a reader would."""

import re
import shlex
import subprocess

import openpyxl
import pandas as pd
import pytest

import gtep
from tests.commands import GTEP, ROOT, TIMEOUT_S, environment

PAGE = (ROOT / "docs" / "resource-plan.md").read_text("utf-8")


def follow_the_page(folder):
    for name, kind, text in re.findall(r"(?:`([\w/.]+)`:\n\n)?```(\w+)\n(.*?)```", PAGE, re.DOTALL):
        if kind != "sh":
            with (folder / name).open("a", encoding="utf-8") as file:
                file.write(text)
            continue
        for command, *arguments in map(shlex.split, text.splitlines()):
            if command == "cd":
                folder /= arguments[0]
                continue
            given = {"cwd": folder, "env": environment(), "timeout": TIMEOUT_S}
            done = subprocess.run([*GTEP, *arguments], capture_output=True, text=True, **given)
            assert done.returncode == 0, done.stdout + done.stderr
    return folder


@pytest.mark.thorough
def test_the_worked_plan_meets_its_brief(tmp_path):
    folder = follow_the_page(tmp_path)
    preferred, no_gas = (
        gtep.read_results(folder / "filing/scenarios" / n) for n in ("preferred", "no_new_gas")
    )
    for results in (preferred, no_gas):
        target = results.tables["reliability_target"]
        assert results.summary["audit"]["passed"] and results.full_year.summary["audit"]["passed"]
        assert results.summary["status"] == "optimal"
        assert target["year"].tolist() == [2030, 2035, 2040]
        assert (target["value"] <= 0.1 + 2 * target["value_se"]).all()
    assert preferred.summary["objective"] < preferred.summary["cost_to_society"]
    assert 1.03 < no_gas.summary["objective"] / preferred.summary["objective"] < 1.07
    assert (preferred.tables["energy_standards"]["price_per_mwh"] > 1).any()
    assert preferred.tables["markets"]["purchased_mwh"].sum() > 0

    builds = pd.read_csv(folder / "filing/comparison/build_differences.csv")
    gas = builds[builds["technology"].isin(["NGCC", "NGCT"])]
    assert gas["reference_built_mw"].sum() > 100 and gas["built_mw"].sum() == 0
    assert builds.query("technology == 'Nuclear'")["difference_built_mw"].sum() > 500
    assert preferred.summary["emissions_tons"] > no_gas.summary["emissions_tons"]
    assert "Every plan meets its reliability target" in (folder / "filing/report.html").read_text("utf-8")
    assert builds.query("technology == 'WindOn' and year == 2030")["reference_built_mw"].sum() > 1000

    report = (folder / "filing/scenarios/preferred/report.html").read_text("utf-8")
    for section in re.findall(r"\*\*(.+?)\*\*", PAGE):
        assert section in report
    sheets = {
        name: openpyxl.load_workbook(folder / f"{name}.xlsx").sheetnames
        for name in ("preferred", "portfolios")
    }
    assert any("Accounts" in name for name in sheets["preferred"])
    assert any("differences" in name for name in sheets["portfolios"])
