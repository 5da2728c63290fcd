"""A battery's overnight costs as they are published: per kW, per kWh, or both."""

import pytest

import gtep
from gtep.case.operating_years.make_horizon import make_horizon
from tests.case.folders import as_csv, errors_of, series
from tests.case.read.test_long_form import UNIT, by_year, case

STORAGE = "Name,Zone,Type,Max Power (MW),Capacity (MWh),Round-trip efficiency,Lifetime,WACC"
BATTERY = "b,A,Battery,900,21600,1,10,0"
BOTH = f"{STORAGE},Overnight cost ($/kW),Overnight cost ($/kWh)"


@pytest.mark.parametrize(
    ("candidates", "overnight_usd"),
    [
        (f"{BOTH};{BATTERY},300,250", 100 * 300e3 + 1200 * 250e3),
        (f"{STORAGE},Overnight cost ($/MWh),Overnight cost ($/MW);{BATTERY},25e4,3e5", 330e6),
        (f"{STORAGE},Overnight cost ($/kWh);{BATTERY},250", 100 * 24 * 250e3),
    ],
)
def test_a_battery_that_serves_the_night_pays_for_its_energy(tmp_path, candidates, overnight_usd):
    units = f"{UNIT};gas,A,NGCC,200,500;free,A,Hydro,500,0"
    folder = case(tmp_path, {"gap": 1e-7}, planning_years="", gendata=units, storagedata_candidate=candidates)
    daytime = series({"free": lambda hour: int(hour < 12)}, days=1)
    (folder / "Data" / "gen_availability_timeseries.csv").write_text(as_csv(daytime))
    assert gtep.load(folder).solve(cores=1).summary["objective"] == pytest.approx(
        overnight_usd / 10, rel=1e-6
    )


def test_the_cost_of_energy_varies_by_year_and_is_edited(tmp_path):
    folder = case(
        tmp_path, storagedata_candidate=f"{BOTH},Overnight cost ($/kWh) [2040];{BATTERY},300,250,150"
    )
    assert by_year(folder, "storage", "energy_per_mwh_yr") == pytest.approx([25e3, 20e3, 15e3])
    for column, change, expected in (
        ("Overnight cost ($/kWh) [2040]", {"set": 50}, [25e3, 15e3, 5e3]),
        ("Energy cost ($/MWh/yr)", {"scale": 2}, [50e3, 40e3, 30e3]),
        ("Energy cost ($/MWh/yr)", {"set": 9e3}, [9e3] * 3),
    ):
        model = gtep.load(folder).edit("storagedata_candidate", column, **change)
        storage = [year.fleet.case.storage for year in make_horizon(model.case, model.settings).years]
        assert [one["energy_per_mwh_yr"].item() for one in storage] == pytest.approx(expected)
        assert [one["invest_per_mw_yr"].item() for one in storage] == pytest.approx([30e3] * 3)


def test_the_cost_of_energy_is_given_once(tmp_path):
    candidates = f"{BOTH},Energy cost ($/MWh/yr);{BATTERY},300,250,9000"
    assert "Keep one of the two" in errors_of(case(tmp_path, storagedata_candidate=candidates))
