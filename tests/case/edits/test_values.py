"""Edits and added rows in a case with years, futures and tagged values."""

import pytest

import gtep
from gtep.case.edits.add import read_with_rows
from tests.case.folders import AVAILABILITY, LOAD, put, save, series, small_tables, with_horizon
from tests.case.test_horizon import across, cases_of


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    tables = with_horizon(small_tables())
    for header, cell in {"": 1000, " [2050]": 2000, " [2050, high gas]": 3000}.items():
        put(tables["zonedata"], 2, f"Demand (MW){header}", cell)
    for header, cell in {
        "Overnight cost ($/kW)": 800,
        "Lifetime": 10,
        "WACC": 0,
        "Cost ($/MW/yr)": "",
    }.items():
        put(tables["gendata_candidate"], 2, header, cell)
    put(tables["carbonpolicies"], 4, "Allowance (tons) [2050]", 10_000)
    tables[f"{AVAILABILITY} [2050]"] = series({"G3": lambda h: 0.25})
    tables["storage_inflow_timeseries"] = series({"S1": lambda h: 4})
    return gtep.load(save(tmp_path_factory.mktemp("planned"), tables))


@pytest.mark.parametrize(
    ("column", "change", "demand_mw"),
    [
        ("Demand (MW)", {"scale": 2}, [2000, 2000, 2500, 3000, 4000, 6000]),
        ("Demand (MW)", {"set": 900}, [900] * 6),
        ("Demand (GW) [2050]", {"set": 1.4}, [1000, 1000, 1100, 1500, 1400, 3000]),
        ("Demand (MW) [2050]", {"scale": 0.5}, [1000, 1000, 1000, 1125, 1000, 1500]),
        ("Demand (MW) [2035, calm]", {"scale": 2}, [1000, 1000, 2500, 1500, 2000, 3000]),
        ("Demand (MW) [high gas]", {"set": 2000}, [1000, 2000, 1250, 2250, 2000, 3000]),
    ],
)
def test_a_plain_column_stands_for_every_year_and_a_tagged_one_for_its_own(model, column, change, demand_mw):
    cases = cases_of(model.edit("zonedata", column, where={"Zone_id": "North"}, **change))
    assert across(cases, "zones", "demand_mw") == pytest.approx(demand_mw)
    assert across(cases, "zones", "demand_mw", 1) == [800] * 6


def test_the_years_and_futures_that_are_left_keep_their_values(model):
    fewer = model.edit("planning_years", where={"Year": 2030}, drop=True)
    fewer = fewer.edit("futures", where={"Name": "calm"}, drop=True)
    assert across(cases_of(fewer), "zones", "demand_mw") == [1500, 3000]


@pytest.mark.parametrize(("change", "cost"), [({"scale": 0.5}, 40_000), ({"set": 55_000}, 55_000)])
def test_a_yearly_cost_is_edited_also_where_it_comes_from_an_overnight_one(model, change, cost):
    cases = cases_of(model.edit("gendata_candidate", "Cost ($/MW/yr)", **change))
    assert across(cases, "generators", "invest_per_mw_yr", 2) == pytest.approx([cost] * 6)


def test_edits_reach_later_series_and_drops_leave_nothing_dangling(model):
    edited = model.edit("gendata_candidate", "AF", scale=0.5).edit(LOAD, "North", scale=2)
    last = cases_of(edited.edit("storage_inflow_timeseries", "S1", scale=3))[-1]
    assert (last.availability(last.generators)[2, 0], last.load_mw[0, 0]) == (0.125, 3000)
    assert last.storage_inflow_mw["S1"].iloc[0] == 12
    last = cases_of(
        model.edit("storagedata", drop=True).edit("gendata", where={"Type": "WindOn"}, drop=True)
    )[-1]
    assert last.storage_inflow_mw.empty and last.capacity_targets["technology"].tolist() == ["SolarPV"]


def test_a_tag_that_cannot_be_is_refused(model):
    with pytest.raises(gtep.InputError, match="the same in every year"):
        model.edit("gendata", "Pmax (MW) [2040]", scale=2)
    with pytest.raises(gtep.InputError, match="Did you mean 'calm'"):
        model.edit("fuels", "Price ($/MMBtu) [clam]", set=2)


def test_added_rows_bring_years_fuels_targets_and_tags(model):
    plant = {"Name": "New", "Zone": "North", "Type": "NGCC", "Pmax (MW)": 50, "Cost ($/MWh)": 1}
    added = {
        "planning_years": [{"Year": 2040}],
        "fuels": [{"Fuel": "gas", "Price ($/MMBtu)": 4, "Price ($/MMBtu) [2050]": 8}],
        "gendata": [plant | {"Fuel": "gas", "Heat rate": 7, "Cost ($/MWh) [2040]": 3, "Profile of": "G3"}],
        "capacity_targets": [{"Name": "Gas", "Type": "NGCC", "Max (MW)": 60}],
        "carbonpolicies": [{"State": "B", "Allowance (tons)": 1000, "Allowance (tons) [2040]": 0}],
    }
    cases = cases_of(gtep.Model(read_with_rows(model.folder, added), model.settings))[::2]
    assert across(cases, "generators", "cost_per_mwh", 2) == pytest.approx([29, 37, 45, 59])
    assert across(cases, "carbon_limits", "limit_t", 1) == pytest.approx([51_000, 40_500, 30_000, 10_000])
    assert across(cases, "capacity_targets", "max_mw", 1) == [60] * 4
    assert [case.availability(case.generators)[2, 0] for case in cases] == [0, 0, 0, 0.25]
