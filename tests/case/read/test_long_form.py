"""Tables with a row for each year or future."""

import pytest

import gtep
from gtep.case.load import read_case
from gtep.case.operating_years.make_horizon import make_horizon
from gtep.case.read.settings_files import read_settings
from gtep.case.validate import check_folder
from tests.case.folders import LOAD, errors_of, rows, save, series, warnings_of

UNIT = "Name,Zone,Type,Pmax (MW),Cost ($/MWh)"
FUTURES = "Name,Probability;low,0.5;high,0.5"


def case(folder, settings=None, **texts):
    """A flat 100 MW in 2030, 2035 and 2040. Rows are parted by `;`, and an empty text leaves a table out."""
    texts = {
        "zonedata": "Zone,Demand (MW);A,100",
        "gendata": f"{UNIT};gas,A,NGCC,200,50",
        "planning_years": "Year;2030;2035;2040",
        "rep_period_weights": "Time Period,Weight;1,365",
    } | texts
    tables = {name: rows(*text.split(";")) for name, text in texts.items() if text}
    switches = {"carbon_policy": "carbonpolicies", "clean_energy_policy": "rpspolicies"}
    switches = {
        key: int(name in tables) for key, name in (switches | {"flexible_demand": "flexddata"}).items()
    }
    tables[LOAD] = series({"A": lambda hour: 1}, days=1)
    if "flexddata" in tables:
        tables["dr_timeseries_regional"] = tables[LOAD]
    return save(folder, tables, planning_reserve_mode=0, **switches, **(settings or {}))


def by_year(folder, table, column):
    """The column's values in each operating year, one after the other."""
    warnings_of(folder)
    years = make_horizon(read_case(folder), read_settings(folder)).years
    return [value for year in years for value in getattr(year.fleet.case, table)[column].tolist()]


def test_each_year_has_its_own_carbon_cap(tmp_path):
    folder = case(
        tmp_path,
        {"gap": 1e-7},
        planning_years="Year;2030;2040",
        gendata=f"{UNIT},EF;coal,A,Coal,100,20,1;clean,A,Nuclear,100,70,0",
        carbonpolicies="State,Year,Allowance (tons);A,2030,600000;A,2040,100000",
    )
    units = gtep.load(folder).solve(cores=1).tables["generators"]
    assert units.loc[units["name"] == "coal", "energy_mwh"].tolist() == pytest.approx([6e5, 1e5], rel=1e-5)


@pytest.mark.parametrize(
    ("name", "text", "table", "column", "expected"),
    [
        ("zonedata", "Zone,Year,Demand (GW);A,2040,0.16;A,2030,0.1", "zones", "demand_mw", [100, 130, 160]),
        ("zonedata", "Zone,Year,Demand (MW);A,2020,80;A,2060,160", "zones", "demand_mw", [100, 110, 120]),
        ("zonedata", "Zone,Year,Demand (MW);A,,100;A,2040,160", "zones", "demand_mw", [100, 130, 160]),
        (
            "gendata",
            f"{UNIT},Year;g,A,NGCC,200,50,2030;g,,,,70,2040",
            "generators",
            "cost_per_mwh",
            [50, 60, 70],
        ),
        (
            "gendata",
            f"{UNIT},AF,Year;g,A,NGCC,200,50,90%,2025;g,A,NGCC,200.0,50,60%,2040",
            "generators",
            "availability_factor",
            [0.8, 0.7, 0.6],
        ),
        (
            "gendata",
            f"{UNIT},FOR,Year;g,A,NGCC,200,50,,2030;g,A,NGCC,200,50,0.2,2040",
            "generators",
            "outage_rate",
            [0, 0.1, 0.2],
        ),
        (
            "gendata_candidate",
            f"{UNIT},Cost ($/kW-yr),Year;n,A,NGCC,50,9,90,2030;n,A,NGCC,50,9,70,2040",
            "generators",
            "invest_per_mw_yr",
            [0, 9e4, 0, 8e4, 0, 7e4],
        ),
        (
            "carbonpolicies",
            "State,Time Period,Year,Allowance (kt);A,1,2030,400;A,2,2030,200;A,1,2040,100",
            "carbon_limits",
            "limit_t",
            [6e5, 3.5e5, 1e5],
        ),
        (
            "carbonpolicies",
            "State,Time Period,Allowance (kt);A,2030,600;A,2040,100",
            "carbon_limits",
            "limit_t",
            [6e5, 3.5e5, 1e5],
        ),
        (
            "carbonpolicies",
            "State,Year,Allowance (kt);A,2040,70;A,2040,30",
            "carbon_limits",
            "limit_t",
            [1e5],
        ),
        (
            "rpspolicies",
            "From_state,Year,RPS;A,2030,0;A,2040,40%",
            "rps_targets",
            "target_share",
            [0, 0.2, 0.4],
        ),
        (
            "capacity_targets",
            "Name,Type,Year,Min (MW);t,NGCC,2035,10;t,NGCC,2040,30",
            "capacity_targets",
            "min_mw",
            [float("nan"), 10, 30],
        ),
        (
            "flexddata",
            "Name,Zone,Type,Max Power (MW),Cost ($/MW),Year;d,A,Shift,5,4,2030;d,A,Shift,5,8,2040",
            "demand_response",
            "cost_per_mwh",
            [4, 6, 8],
        ),
    ],
)
def test_rows_give_values_by_year(tmp_path, name, text, table, column, expected):
    folder = case(tmp_path, **{name: text})
    assert by_year(folder, table, column) == pytest.approx(expected, nan_ok=True)
    assert f"{name}.csv" not in warnings_of(folder)


@pytest.mark.parametrize(
    "fuels",
    [
        "Fuel,Year,Future,Price ($/MMBtu);gas,2030,,4;gas,2040,low,2;gas,2040,High,8",
        "Fuel,Year,Scenario,Price ($/MMBtu);gas,2030,low,4;gas,2030,high,4;gas,2040,low,2;gas,2040,high,8",
        "Fuel,Year,Price ($/MMBtu),Price ($/MMBtu) [high];gas,2030,4,;gas,2040,2,8",
    ],
)
def test_rows_give_values_by_future(tmp_path, fuels):
    gendata = f"{UNIT},Fuel,Heat rate;g,A,NGCC,200,0,gas,10"
    folder = case(tmp_path, futures=FUTURES, fuels=fuels, gendata=gendata)
    assert by_year(folder, "generators", "cost_per_mwh") == pytest.approx([40, 40, 30, 60, 20, 80])


def test_futures_need_no_planning_years(tmp_path):
    zones = "Zone,Future,Demand (MW);A,high,150;A,low,90"
    folder = case(tmp_path, futures=FUTURES, planning_years="", zonedata=zones)
    assert by_year(folder, "zones", "demand_mw") == [90, 150]


def test_parameters_have_rows_by_year(tmp_path):
    text = "Year,VOLL ($/kWh),carbon_price,discount_rate,BigM;2020,9,0,7%,1;2040,9,100,7%,1"
    settings = read_settings(folder := case(tmp_path, single_parameter=text))
    years = [year.settings(settings) for year in make_horizon(read_case(folder), settings).years]
    assert [(year.carbon_price, year.VOLL, year.discount_rate) for year in years] == [
        (price, 9000, 0.07) for price in (50, 75, 100)
    ]


def test_assets_without_names_are_joined_only_if_each_has_a_row_in_every_planning_year(tmp_path):
    head = "Zone,Type,Pmax (MW),Cost ($/MWh),Year"
    folder = case(tmp_path / "long", gendata=f"{head};A,Coal,200,20,2030;A,Coal,200,40,2040")
    assert by_year(folder, "generators", "cost_per_mwh") == [20, 30, 40]
    assert "read as one asset" in warnings_of(folder)
    folder = case(tmp_path / "built", gendata=f"{head};A,Coal,200,20,1975;A,Coal,200,20,1990")
    assert read_case(folder).generators["capacity_mw"].tolist() == [200, 200]
    assert "First year" in warnings_of(folder)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (
            {"gendata": f"{UNIT},Year;g,A,NGCC,200,5,2030;g,A,NGCC,300,5,2040"},
            "row 3, column Pmax (MW): this differs",
        ),
        (
            {"zonedata": "Zone,Year,Demand (MW);A,2030,100;A,2040,lots"},
            "row 3, column Demand (MW) [2040]: 'lots'",
        ),
        ({"zonedata": "Zone,Year,Demand (MW);A,2030,100;A,2040,-5"}, "row 3, column Demand (MW) [2040]: -5"),
        ({"zonedata": "Zone,Year,Demand (MW);A,2030,100;A,40,160"}, "row 3, column Year: '40' is not a year"),
        (
            {"zonedata": "Zone,Year,Demand (MW);A,2030,100;A,2030,160"},
            "row 3, column Zone, read as Zone_id: 'A' appears",
        ),
        (
            {"zonedata": "Zone,Future,Demand (MW);A,,100;A,hihg,160", "futures": FUTURES},
            "Did you mean 'high'",
        ),
        ({"zonedata": "Zone,Future,Demand (MW);A,high,160", "futures": FUTURES}, "'A' has no row for 'low'"),
        (
            {"single_parameter": "Year,discount_rate;2030,0.05;2040,0.07"},
            "row 3, column discount_rate: this differs",
        ),
        (
            {
                "gendata": f"{UNIT},FOM,Future;g,A,NGCC,200,5,1e4,low;g,A,NGCC,200,5,2e4,high",
                "futures": FUTURES,
            },
            "may vary by year only",
        ),
        (
            {"carbonpolicies": "State,Year,Allowance (kt);A,2030,600;A,2040,100", "planning_years": ""},
            "row 3, column Year: there are rows for '2030' and '2040', but the case has no planning_years",
        ),
    ],
)
def test_a_mistake_names_its_own_row(tmp_path, texts, message):
    assert message in errors_of(case(tmp_path, **texts))


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (
            {"gendata": f"{UNIT},Year;g,A,NGCC,200,5,2030;g,A,NGCC,200,5,2040;late,A,NGCC,50,5,2040"},
            "'late' has no row for 2030",
        ),
        (
            {"gendata": f"{UNIT},Year;g,A,NGCC,200,5,2030;late,A,NGCC,50,5,2040"},
            "give it as one of: First year",
        ),
        ({"carbonpolicies": "State,Year,Allowance (kt);A,2050,100"}, "begins after the last planning year"),
        (
            {"capacity_targets": "Name,Type,Year,Max (MW);a,NGCC,2030,200;b,NGCC,2040,300"},
            "last limit goes on",
        ),
        ({"rpspolicies": "From_state,Year,RPS;A,2040,0.5"}, "there is no value for 2030"),
    ],
)
def test_an_absent_row_is_questioned(tmp_path, texts, message):
    assert message in warnings_of(case(tmp_path, **texts))


def test_one_year_needs_no_planning_years(tmp_path):
    folder = case(tmp_path, planning_years="", carbonpolicies="State,Year,Allowance (kt);A,2050,70;A,2050,30")
    assert by_year(folder, "carbon_limits", "limit_t") == [1e5]
    report = check_folder(folder)
    assert not report.warnings and "every row is for '2050'" in str(report)
