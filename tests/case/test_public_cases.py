"""The public cases, and the example, gain no false warning and keep their figures."""

import shutil

import pandas as pd
import pytest

import gtep
from gtep.case.validate import check_folder
from gtep.pipeline import bundle

TRUE_WARNINGS = {
    "maryland_8760": ["no hourly profile for 114", "no hourly profile for 9"],
    "scigrid": ["the series has 1 day"],
}


@pytest.mark.parametrize(
    "name",
    [
        *("three_zones", "maryland", "maryland_8760", "usa64", "pjm", "scigrid", "garver", "france_weather"),
        *("germany_futures", "germany_hydrogen", "germany_pathway"),
        *(f"planning/{name}" for name in ("costs", "futures", "operation", "costs-years-futures-operation")),
    ],
)
def test_no_public_case_has_a_false_warning(shared_case, name):
    report = check_folder(shared_case(name))
    assert report.contents
    for warning, words in zip(report.warnings, TRUE_WARNINGS.get(name, []), strict=True):
        assert words in str(warning)


def test_the_example_has_no_warning():
    assert gtep.load(bundle.EXAMPLE_CASE).check() == []


@pytest.fixture
def three_zones(shared_case, tmp_path):
    return shutil.copytree(shared_case("three_zones"), tmp_path / "case")


def test_three_zones_with_losses_under_another_of_hopes_headers(three_zones):
    for path in (three_zones / "Data").glob("linedata*"):
        path.write_text(path.read_text().replace("Loss (%)", "Loss_pct"))
    results = gtep.load(three_zones, transmission_loss=1, gap=1e-8).solve()
    assert results.summary["objective"] == pytest.approx(674_037_205, abs=10)


def test_three_zones_with_its_weather_in_utc(three_zones):
    (three_zones / "Data" / "dr_timeseries_regional.csv").unlink()
    local = pd.date_range("2030-01-01", periods=96, freq="h", tz="Etc/GMT+5", name="Timestamp")
    for stem, times in (
        ("load_timeseries_regional", local),
        ("gen_availability_timeseries", local.tz_convert("UTC")),
    ):
        path = three_zones / "Data" / f"{stem}.csv"
        pd.read_csv(path).drop(columns=["Time Period", "Month", "Day", "Hours"]).set_index(times).to_csv(path)
    results = gtep.load(three_zones, external_rep_day=0, gap=1e-8).solve()
    assert results.summary["objective"] == pytest.approx(58_283_817, abs=2)
