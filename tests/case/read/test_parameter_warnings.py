"""What is found in single_parameter reaches every kind of run."""

import subprocess
import sys

import pandas as pd

import gtep
from tests.case.read.test_long_form import case


def test_an_unused_cost_is_a_warning_in_python_and_in_a_run(tmp_path):
    folder = case(tmp_path / "case", planning_years="", single_parameter="VOLL,Import fee ($/MWh);9000,5")
    (warning,) = gtep.load(folder).with_settings(VOLL=8000).check()
    assert "Import fee ($/MWh): the column looks like a cost" in warning
    command = [sys.executable, "-m", "gtep", "run", str(folder), "--out", str(tmp_path / "out")]
    subprocess.run(command, check=True, capture_output=True)
    assert warning in gtep.read_results(tmp_path / "out").summary["warnings"]
    command = [sys.executable, "-m", "gtep", "export", str(folder), "--out", str(tmp_path / "model.lp")]
    assert f"WARNING: {warning}" in subprocess.run(command, check=True, capture_output=True, text=True).stdout


def test_a_dataframe_of_parameters_may_have_rows_by_year(tmp_path):
    folder = case(tmp_path, single_parameter="Year,carbon_price;2030,10;2040,90")
    model = gtep.from_tables({path.stem: pd.read_csv(path) for path in (folder / "Data").iterdir()})
    assert (model.settings.carbon_price, model.settings.tagged_parameters) == (
        10,
        {"carbon_price [2040]": 90},
    )
