"""The operating years of a case: its values, costs, series and merged units in each."""

import numpy as np
import pandas as pd
import pytest

import gtep
from gtep.case.operating_years.make_horizon import make_horizon
from gtep.case.tables.extensions import without_idle_columns
from gtep.case.validate import check_folder
from gtep.periods.periods import modelled_hours
from gtep.periods.select import select_horizon_periods
from tests.case.folders import AVAILABILITY, LOAD, drop, headed, put, save, series, write_workbook
from tests.cases import POLICIES_OFF, generator, make_tables, store


def horizon_of(model):
    model.check()
    return make_horizon(model.case, model.settings)


def cases_of(model):
    return [year.fleet.case for year in horizon_of(model).years]


def across(cases, table, column, row=0):
    return [getattr(case, table)[column].iloc[row] for case in cases]


def test_values_are_linear_between_years_and_a_future_replaces_that_of_its_year(tmp_path, planned):
    put(planned["zonedata"], 2, "Demand (GW) [2040]", "2.2005")
    put(planned["zonedata"], 2, "Demand (MW) [2040, High Gas]", "3200.5")
    put(planned["fuels"], 2, "Price ($/MMBtu) [2050]", "4.5")
    put(planned["fuels"], 2, "Price ($/MMBtu) [high gas]", "8.5")
    put(planned["linedata"], 2, "Loss (%) [2035]", "0.2")
    folder = save(tmp_path, planned)
    years = horizon_of(gtep.load(folder)).years
    assert [(y.year, y.length_years, y.future, y.probability) for y in years[1::2]] == [
        (2030, 5, "high gas", 0.25),
        (2035, 15, "high gas", 0.25),
        (2050, 15, "high gas", 0.25),
    ]
    cases = [year.fleet.case for year in years]
    assert across(cases, "zones", "demand_mw") == pytest.approx(
        [1200.5, 1200.5, 1700.5, 2200.5, 2200.5, 3200.5]
    )
    assert across(cases, "zones", "demand_mw", 1) == [800] * 6
    prices = np.array([2.5, 8.5, 3, 7.5, 4.5, 4.5])
    assert across(cases, "generators", "cost_per_mwh") == pytest.approx(30.25 + 10 * prices)
    assert across(cases, "generators", "emission_t_per_mwh") == pytest.approx([1] * 6)
    assert across(cases[::2], "lines", "loss_share") == pytest.approx([0.025, 0.002, 0.002])
    assert "tag that as [2050, high gas]" in str(check_folder(folder))
    assert all(case.profiles is cases[0].profiles for case in cases)


def test_limits_may_begin_later_and_rows_of_allowances_are_added_up_in_each_year(tmp_path, planned):
    put(planned["carbonpolicies"], 2, "Allowance (kt) [2040]", "0.0005")
    put(planned["carbonpolicies"], 3, "Allowance (tons) [2035]", "150000")
    put(planned["carbonpolicies"], 4, "Allowance (tons) [2035]", "40000")
    put(planned["carbonpolicies"], 4, "Allowance (tons)", "")
    put(planned["capacity_targets"], 2, "Max build (MW/yr) [2035]", "50")
    put(planned["rpspolicies"], 2, "RPS [2050]", "75%")
    cases = cases_of(gtep.load(save(tmp_path, planned)))[::2]
    assert [case.carbon_limits["limit_t"].tolist() for case in cases] == [
        pytest.approx(limits) for limits in ([300000.5], [200000.5, 40000], [150000.5, 40000])
    ]
    np.testing.assert_equal(across(cases, "capacity_targets", "max_build_mw_per_yr"), [np.nan, 50, 50])
    assert across(cases, "rps_targets", "target_share") == pytest.approx([0.35, 0.45, 0.75])


def test_overnight_costs_become_annuities_and_may_be_given_by_year_alone(tmp_path, planned):
    plants = planned["gendata_candidate"] = drop(planned["gendata_candidate"], "Cost ($/MW/yr)")
    for header, cell in {"Overnight cost ($/kW) [2025]": 1100, "Overnight cost ($/kW) [2035]": 900}.items():
        put(plants, 2, header, cell)
    put(plants, 2, "Lifetime (years)", 2)
    headed(planned["linedata_candidate"], "Cost (M$)", "Overnight cost (M$)", 10)
    put(planned["linedata_candidate"], 2, "Lifetime (years)", 10)
    put(planned["linedata_candidate"], 2, "WACC", 0)
    cases = cases_of(gtep.load(save(tmp_path, planned), discount_rate="25%"))[::2]
    # Two payments of A are worth 0.8 A + 0.64 A.
    assert across(cases, "generators", "invest_per_mw_yr", 2) == pytest.approx(
        np.array([10, 9, 9]) * 1e5 / 1.44
    )
    assert across(cases, "lines", "invest_per_yr", 1) == pytest.approx([4.5e6] * 3)


def test_a_unit_without_an_ef_emits_its_fuels_co2_once(tmp_path, planned):
    put(planned["gendata"], 2, "EF", "")
    assert (
        across(cases_of(gtep.load(save(tmp_path / "a", planned))), "generators", "emission_t_per_mwh")[0] == 1
    )
    planned["fuels"] = drop(planned["fuels"], "CO2 (t/MMBtu)")
    assert (
        across(cases_of(gtep.load(save(tmp_path / "b", planned))), "generators", "emission_t_per_mwh")[0]
        == 0.95
    )


def test_parameters_vary_from_their_table_and_from_settings(tmp_path, planned):
    put(planned["single_parameter"], 2, "VOLL ($/kWh) [2050]", "13")
    put(planned["single_parameter"], 2, "planning_reserve_margin [2030, high gas]", "20%")
    model = gtep.load(save(tmp_path, planned), VOLL=5000, **{"carbon_price [2035]": 80})
    settings = [year.settings(model.settings) for year in horizon_of(model).years]
    assert [(one.VOLL, one.carbon_price) for one in settings[::2]] == [(5000, 0), (7000, 80), (13000, 80)]
    assert [one.planning_reserve_margin for one in settings[:2]] == [0.15, 0.2]
    assert (
        model.with_settings(**model.settings.model_dump()).settings.model_dump()
        == model.settings.model_dump()
    )


@pytest.mark.parametrize(
    "names", [(f"{LOAD} [2033]", f"{AVAILABILITY} [2050]"), ("load 2033", "Availability (2050)")]
)
def test_a_series_holds_from_its_year_on(tmp_path, planned, names):
    put(planned["zonedata"], 2, "Demand (MW) [2050]", "2401")
    planned[names[0]] = series({"North (MW)": lambda h: 1380.575, "Côte Est": lambda h: 0.5})
    planned[names[1]] = series({"G3": lambda h: 0.25})
    source = save(tmp_path, planned) if "[" in names[0] else write_workbook(tmp_path / "plan.xlsx", planned)
    years = horizon_of(gtep.load(source, external_rep_day=1)).years[::2]
    assert [year.series for year in years] == [0, 1, 2]
    cases = [year.fleet.case for year in years]
    # The MW are those of 2033, when Demand (MW) is 1,380.575.
    assert [case.load_mw[0, 0] for case in cases] == pytest.approx([600.25, 1500.625, 2401])
    wind, sun = zip(*(case.availability(case.generators)[1:, 2] for case in cases), strict=True)
    assert (wind, sun) == ((0.2, 0.2, 0.2), (0.05, 0.05, 0.25))


def weather_tables(load_years, wind_years, wanted, days=("02-27", "02-28", "02-29", "03-01")):
    """Each value tells its year and day: 0.0428 is 28 February 2004."""

    def hourly(years, column):
        every = pd.date_range(f"{years[0]}-01-01", f"{years[-1]}-12-31")
        dates = every[every.strftime("%m-%d").isin(days) & every.year.isin(years)].repeat(24)
        stamps = dates + pd.to_timedelta(np.arange(len(dates)) % 24, "h")
        return pd.DataFrame({"Timestamp": stamps, column: dates.year % 100 / 100 + dates.day / 1e4})

    tables = make_tables({"A": 100}, [generator("A", 500, 0, Type="WindOn")])
    tables["load_timeseries_regional"], tables[AVAILABILITY] = (
        hourly(load_years, "A"),
        hourly(wind_years, "G1"),
    )
    futures = {"Name": [f"f{n}" for n in range(len(wanted))], "Probability": round(1 / len(wanted), 3)}
    return tables | {"futures": pd.DataFrame(futures | {"Weather year": wanted})}


def daily(case):
    return [np.round(values[::24] * 1e4).tolist() for values in (case.load_share["A"], case.profiles["G1"])]


def test_weather_years_are_taken_by_calendar_year_from_series_of_other_spans():
    model = gtep.from_tables(
        weather_tables([2003, 2004, 2005], [2001, 2004, 2005], [2005, 2004, 2005]), **POLICIES_OFF
    )
    years = horizon_of(model).years
    assert [(year.series, year.probability) for year in years] == [
        (n, pytest.approx(1 / 3)) for n in (0, 1, 0)
    ]
    assert daily(years[0].fleet.case) == [[527, 528, 501]] * 2
    assert daily(years[1].fleet.case) == [[427, 428, 429, 401]] * 2
    assert sum("not a whole number of years" in warning for warning in model.check()) == 1


def test_a_series_of_one_year_serves_every_weather_year_leap_or_not():
    one_load = cases_of(gtep.from_tables(weather_tables([2030], [2003, 2004], [2003, 2004]), **POLICIES_OFF))
    assert daily(one_load[1]) == [[3027, 3028, 3001], [427, 428, 401]]
    one_wind = cases_of(gtep.from_tables(weather_tables([2003, 2004], [2011], [2003, 2004]), **POLICIES_OFF))
    assert daily(one_wind[1]) == [[427, 428, 429, 401], [1127, 1128, 1128, 1101]]


@pytest.mark.parametrize(
    ("load_years", "wind_years", "wanted", "message"),
    [
        (
            [2003, 2004],
            [2003, 2004],
            [2003, 2007],
            f"row 1, column Weather year: {LOAD} has no 2007. Give one of",
        ),
        ([2003, 2004], [2004, 2005], [2003, 2004], f"row 0, column Weather year: {AVAILABILITY} has no 2003"),
        ([2003], [2003], [2003, 2004], "row 1, column Weather year: no series holds 2004"),
        ([2003, 2004], [2003, 2004], [2003, None], "row 1, column Weather year: the cell has no value"),
    ],
)
def test_a_weather_year_that_cannot_be_had_is_named(load_years, wind_years, wanted, message):
    with pytest.raises(gtep.InputError, match=message):
        gtep.from_tables(weather_tables(load_years, wind_years, wanted), **POLICIES_OFF).check()


def test_each_set_of_series_has_its_own_days_and_inflow_is_sampled():
    peak_on = {day: np.repeat(np.where(np.arange(4) == day, 100.0, 50), 24) for day in (1, 3)}
    tables = make_tables({"A": peak_on[1]}, [generator("A", 500, 0)], storage=[store("A", 5, 50, Name="Dam")])
    time = tables[LOAD][["Month", "Day", "Hours"]]
    tables |= {
        f"{LOAD} [2040]": time.assign(A=peak_on[3] / 100),
        "planning_years": pd.DataFrame({"Year": [2030, 2040, 2050]}),
    }
    tables["storage_inflow_timeseries"] = time.assign(**{"Dam (GW)": time["Day"] / 1000})
    days = {"representative_days_per_period": 1, "add_extreme_days": 1, "extreme_day_metrics": ["peak_load"]}
    model = gtep.from_tables(tables, endogenous_rep_day=1, **days, **POLICIES_OFF)
    cases, chosen = cases_of(model), select_horizon_periods(model.case, model.settings).by_series
    assert [{1, 3} & set(periods.sources["day"]) for periods in chosen] == [{1}, {1, 3}]
    inflow_mw = modelled_hours(cases[2], chosen[1]).storage_inflow_mw["Dam"]
    assert inflow_mw[::24].tolist() == pytest.approx(chosen[1].sources["day"] + 1)


@pytest.mark.parametrize(
    ("settings", "apart"), [({}, "CD"), ({"ramping": 1}, "CDE"), ({"commitment": 1}, "CDF")]
)
def test_only_units_that_operate_alike_in_every_year_are_merged(settings, apart):
    own = {
        "A": {"Retirement year": 2033, "Cost ($/MWh) [2040]": 30},
        "B": {"Retirement year": 2038},
        "C": {"Retirement year": 2041},
        "D": {"Max capacity factor [2040]": 0.5},
        "E": {"RU": 0.5},
        "F": {"Flag_UC": 1},
    }
    units = [
        generator("Z", 50, 10, Name=name, **{"Retirement year": 2040} | row) for name, row in own.items()
    ]
    tables = make_tables({"Z": 100}, units) | {"planning_years": pd.DataFrame({"Year": [2030, 2040]})}
    cases = cases_of(gtep.from_tables(tables, resource_aggregation=1, **settings, **POLICIES_OFF))
    assert [case.generators["name"].tolist() for case in cases] == [["Z NGCT", *apart]] * 2
    assert across(cases, "generators", "cost_per_mwh") == pytest.approx([10, 10 + 20 / (6 - len(apart))])


def test_committed_units_merge_only_with_a_like_minimum_output():
    units = [generator("Z", 100, 10, Flag_UC=1, **{"Pmin (MW)": mw}) for mw in (0, 2, 40, 42, 70)]
    model = gtep.from_tables(
        make_tables({"Z": 100}, units), resource_aggregation=1, commitment=1, **POLICIES_OFF
    )
    assert sorted(cases_of(model)[0].generators["min_output_mw"]) == [0, 2, 70, 82]


def test_columns_that_fleets_carry_do_nothing_without_their_table_or_switch(tmp_path, tables, clean):
    carried = {"Fuel": "peat", "Heat rate": "9000", "RU": "fast", "Flag_UC": "2", "First year": "0"}
    for header, cell in (
        carried | {"Pmax (MW) [summer]": "1", "EF [boom]": "1", "Cost ($/MWh) [2040]": "?"}
    ).items():
        put(tables["gendata"], 2, header, cell)
    put(tables["gendata_candidate"], 2, "Lifetime", "-1")
    put(tables["linedata"], 2, "X", "0")
    model = gtep.load(save(tmp_path, tables), resource_aggregation=1, grouping_keys=["Zone", "RU", "Fuel"])
    assert ["has no futures table" in model.check()[0], "no planning_years table" in model.check()[1]] == [
        True
    ] * 2
    (case,) = cases_of(model)
    for name in ("generators", "lines"):
        found, expected = (without_idle_columns(getattr(one, name), model.settings) for one in (case, clean))
        pd.testing.assert_frame_equal(found, expected)


def test_rows_that_a_program_adds_need_no_newer_columns(tmp_path, tables):
    model = gtep.load(save(tmp_path, tables))
    older = without_idle_columns(model.case.generators, model.settings).iloc[-1:].assign(name="New")
    (case,) = cases_of(model.with_tables(generators=pd.concat([model.case.generators, older])))
    assert case.generators[["fuel", "is_committed"]].iloc[-1].tolist() == ["", False]
