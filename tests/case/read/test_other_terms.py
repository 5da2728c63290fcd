"""Columns as other tools and published data have them are read, or else questioned in every run."""

import pytest

import gtep
from gtep.case.load import read_case
from gtep.case.read.settings_files import read_settings, settings_notes
from tests.case.folders import errors_of, warnings_of
from tests.case.read.test_long_form import UNIT, by_year, case

GAS = "g,A,NGCC,200,50"
STORAGE = "Name,Zone,Type,Max Power (MW),Capacity (MWh)"


@pytest.mark.parametrize(
    ("header", "cell", "kind"),
    [
        ("2040", "160", "values for 2040"),
        ("Cost 2040", "60", "a cost or a price"),
        ("VOM", "3", "a cost or a price"),
        ("capital_cost", "9e4", "a cost or a price"),
        ("Subsidy (€/MWh)", "9", "a cost or a price"),
        ("Vintage", "1990", "a year or a date"),
        ("RetirementDate", "soon", "a year or a date"),
        ("Until", "2035-06-30", "a year or a date"),
        ("Status", "RE", "a flag"),
        ("Flag_CHP", "1", "a flag"),
        ("Mothballed", "TRUE", "a flag"),
        ("Capacity factor", "0.3", "AF"),
    ],
)
@pytest.mark.parametrize("years", ["", "Year;2030;2040"])
def test_an_unused_column_that_may_matter_is_a_warning(tmp_path, header, cell, kind, years):
    (warning,) = gtep.load(
        case(tmp_path, gendata=f"{UNIT},{header};{GAS},{cell}", planning_years=years)
    ).check()
    assert warning.startswith("gendata.csv, column ") and header in warning
    assert f"looks like {kind}" in warning or "Rename that" in warning


def test_demand_under_a_bare_year_is_given_its_header(tmp_path):
    assert "Demand (MW) [2040]" in warnings_of(case(tmp_path, zonedata="Zone,Demand (MW),2040;A,100,160"))


def test_labels_remarks_and_what_aggregation_reads_are_no_warning(tmp_path):
    folder = case(
        tmp_path,
        {"resource_aggregation": 1, "grouping_keys": ["Zone", "Type", "Vintage"]},
        zonedata="Zone,Demand (MW),Area,Flag_East;A,100,1,1",
        gendata=f"{UNIT},Owner,Plant code,# Book cost,Cost source,Output (GWh/yr),Vintage;"
        f"{GAS},X,2001,9,EIA,7,1990",
    )
    assert warnings_of(folder) == ""


def test_candidates_wait_for_their_build_year(tmp_path):
    candidates = (
        f"{UNIT},Cost ($/MW/yr),build_year,lifetime;now,A,Geo,500,0,9e5,0,inf;later,A,Geo,500,0,2e5,2040,30"
    )
    results = gtep.load(case(tmp_path, {"gap": 1e-7}, gendata_candidate=candidates)).solve(cores=1)
    units = results.tables["generators"]
    assert units.loc[units["name"] == "later", "in_service_mw"].sum() == pytest.approx(100, abs=1e-3)


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("DateIn,DateOut,lifetime", "1990.0,2036.0,30", [1990, 2036]),
        ("Operating Year,Planned Retirement Year", "1990, ", [1990, None]),
        ("build_year,lifetime", "1995,40", [1995, 2035]),
        ("build_year,lifetime", "0,inf", [None, None]),
    ],
)
def test_years_in_service_under_other_names(tmp_path, headers, cells, expected):
    folder = case(tmp_path, gendata=f"{UNIT},{headers};{GAS},{cells}")
    years = read_case(folder).generators.loc[0, ["first_year", "retirement_year"]]
    assert years.astype(float).fillna(0).tolist() == [year or 0 for year in expected]
    assert warnings_of(folder) == ""


def test_an_endless_life_pays_interest_only(tmp_path):
    candidates = f"{UNIT},Overnight cost ($/kW),Lifetime,WACC;n,A,Hydro,50,0,2000,Inf,0.04"
    folder = case(tmp_path, planning_years="", gendata_candidate=candidates)
    assert by_year(folder, "generators", "invest_per_mw_yr") == pytest.approx([0, 80_000])


def test_nameplate_capacity(tmp_path):
    folder = case(tmp_path, gendata="Zone,Technology,Nameplate Capacity (MW),Cost ($/MWh);A,Coal,150,20")
    assert read_case(folder).generators["capacity_mw"].tolist() == [150]


@pytest.mark.parametrize(
    "fuels",
    [
        "Fuel,Price ($/MWh),CO2 (t/MWh);gas,36,0.18",
        "Fuel,Price ($/MWh_th),CO2 (kg/MWh thermal);gas,36,180",
        "Fuel,Price ($/GJ),CO2 (t/TJ);gas,10,50",
    ],
)
def test_fuel_by_its_heat_and_an_efficiency(tmp_path, fuels):
    units = f"{UNIT},Fuel,Efficiency (%),Efficiency (%) [2040];g,A,NGCC,200,2,gas,40,60;h,A,Hydro,9,0,,100,"
    folder = case(tmp_path, fuels=fuels, gendata=units, planning_years="Year;2030;2040")
    assert by_year(folder, "generators", "cost_per_mwh") == pytest.approx([92, 0, 62, 0])
    assert by_year(folder, "generators", "emission_t_per_mwh") == pytest.approx([0.45, 0, 0.3, 0])
    assert warnings_of(folder) == ""


@pytest.mark.parametrize(
    ("headers", "cells", "share"),
    [
        ("RU (%/h),RD (% per hour)", "30,30%", 0.3),
        ("RU (MW/min),RD (MW/h)", "1,60", 0.3),
        ("Ramp up (%/min),Ramp down (p.u./min)", "0.5%,0.005", 0.3),
        ("Ramp rate (MW/min)", "1", 0.3),
        ("Ramp rate (%/min)", "0.5", 0.3),
        ("RU (%/min),RD (MW/min)", "8,20", 1),
    ],
)
def test_ramps(tmp_path, headers, cells, share):
    folder = case(tmp_path, {"ramping": 1}, gendata=f"{UNIT},{headers};{GAS},{cells}")
    ramps = read_case(folder).generators.loc[0, ["ramp_up_share", "ramp_down_share"]]
    assert ramps.tolist() == pytest.approx([share, share])
    assert warnings_of(folder) == ""


@pytest.mark.parametrize(("unit", "hours"), [("%/h", 1), ("%/day", 24), ("% per month", 730)])
def test_self_discharge_loses_what_is_given_in_its_span(tmp_path, unit, hours):
    folder = case(tmp_path, storagedata=f"{STORAGE},Self discharge ({unit});b,A,Battery,10,40,0.5")
    edited = gtep.load(folder).edit("storagedata", f"Self discharge ({unit})", set=2).case
    for one, kept in ((read_case(folder), 0.995), (edited, 0.98)):
        assert (1 - one.storage["self_discharge_share"].item()) ** hours == pytest.approx(kept)


@pytest.mark.parametrize(
    ("texts", "remedy"),
    [
        ({"gendata": f"{UNIT},Retirement year;{GAS},0"}, "leave the cell empty if the asset does not retire"),
        ({"futures": "Name,Probability;a,1;b,0"}, "delete its row"),
        (
            {"gendata": f"{UNIT},Fuel,Efficiency;{GAS},gas,55", "fuels": "Fuel,Price ($/GJ);gas,9"},
            "0.55 or 55%",
        ),
        ({"storagedata": f"{STORAGE},Self discharge (%/day);b,A,Battery,10,40,150"}, "out of range"),
    ],
)
def test_an_impossible_value_has_a_remedy(tmp_path, texts, remedy):
    assert remedy in errors_of(case(tmp_path, **texts))


def test_parameters_in_the_settings_are_noted_as_given(tmp_path):
    folder = case(tmp_path, {"value_of_loss_load": 5000, "planning_reserve_margin": 0.15})
    assert read_settings(folder).VOLL == 5000
    (note,) = settings_notes(folder)
    assert "VOLL 5,000 $/MWh and planning_reserve_margin 15%" in note and "default" not in note


def test_a_plan_with_names_like_formulas_is_read_back(tmp_path):
    names = ["=CT", "'=CT", "\uff1dCT", "'-5"]
    rows = ";".join(f"{name},A,Geo,{10 * (at + 1)},0,100" for at, name in enumerate(names))
    model = gtep.load(
        case(
            tmp_path / "case",
            {"external_rep_day": 0},
            planning_years="",
            gendata_candidate=f"{UNIT},Cost ($/MW/yr);{rows}",
        )
    )
    gtep.save_results(model.solve(cores=1), tmp_path / "out")
    units = model.evaluate(next((tmp_path / "out").rglob("plan.csv")), cores=1).tables["generators"]
    assert units.set_index("name").loc[names, "in_service_mw"].tolist() == pytest.approx(
        [10, 20, 30, 40], abs=0.1
    )
