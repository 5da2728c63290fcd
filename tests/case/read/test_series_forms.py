"""Series as system operators publish them, and series that hold several planning years."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gtep
from gtep.case.operating_years.make_horizon import make_horizon
from tests.case.folders import AVAILABILITY, LOAD
from tests.cases import POLICIES_OFF, flexible_load, generator, make_tables, store, write_case

WIND, INFLOW, RESPONSE = "wind_timeseries_regional", "storage_inflow_timeseries", "dr_timeseries_regional"


def tables_with(**series):
    units = [generator("A", 200, 50), generator("A", 10, 0, Type="WindOn")]
    tables = make_tables({"A": 1}, units, storage=[store("A", 10, 100, rate=(0, 1), Name="Dam")])
    return tables | {"zonedata": pd.DataFrame({"Zone": ["A"]})} | series


def model_with(**series):
    return gtep.from_tables(tables_with(**series), **POLICIES_OFF)


def notes(model):
    return " ".join(model.case.notes)


def central_time(year=2023, freq="h"):
    """The start of each interval of a year, on a clock with daylight saving."""
    return pd.date_range(f"{year}-01-01", f"{year + 1}-01-01", freq=freq, tz="US/Central", inclusive="left")


def test_ercots_hour_ending_load_is_read_in_standard_time(tmp_path):
    starts = central_time()
    texts = pd.Series([f"{at:%m/%d/%Y} {at.hour + 1:02}:00" for at in starts])
    texts[texts.duplicated()] += " DST"
    assert {"01/01/2023 24:00", "11/05/2023 02:00 DST"} < set(texts) and "03/12/2023 03:00" not in set(texts)
    load = pd.DataFrame({"Hour Ending": texts, "A": 100.0 + np.arange(8760)})
    wind = pd.DataFrame(
        {"Timestamp": pd.date_range("2023", periods=8760, freq="h"), "A": np.arange(8760) / 1e4}
    )
    model = gtep.load(write_case(tmp_path, tables_with(**{LOAD: load, WIND: wind}), POLICIES_OFF))
    assert model.case.load_mw[0] == approx(load["A"].to_numpy())
    assert list(model.case.profiles["wind:A"]) == approx(list(wind["A"]))
    assert list(model.case.hours["hour"]) == list(range(1, 25)) * 365
    assert "daylight saving" in notes(model)


@pytest.mark.parametrize("form", ["date and hour ending", "numbers", "quarter hours"])
def test_other_forms_of_a_clock_with_daylight_saving(form):
    starts = central_time(freq="15min" if form == "quarter hours" else "h")
    times = {
        "date and hour ending": {
            "OperDay": starts.strftime("%m/%d/%Y"),
            "HourEnding": [f"{h + 1:02}:00" for h in starts.hour],
        },
        "numbers": {"Month": starts.month, "Day": starts.day, "Hours": starts.hour + 1},
        "quarter hours": {"Timestamp": starts.tz_localize(None)},
    }[form]
    load_mw = 100.0 + np.arange(8760)
    load = pd.DataFrame(times | {"A": load_mw.repeat(len(starts) // 8760)})
    assert model_with(**{LOAD: load}).case.load_mw[0] == approx(load_mw)


def test_a_missing_and_a_repeated_hour_that_are_no_clock_change_are_refused():
    times = pd.date_range("2023", periods=8760, freq="h").to_series()
    times = pd.concat(
        [times.drop("2023-01-10 02:00"), times["2023-07-10 02:00":"2023-07-10 02:00"]]
    ).sort_values()
    with pytest.raises(gtep.InputError, match="an hour is missing"):
        model_with(**{LOAD: pd.DataFrame({"Timestamp": times.to_numpy(), "A": 100})})


def intervals(minutes, is_ending=False):
    step = pd.Timedelta(minutes=minutes)
    return pd.date_range("2030-01-01", periods=48 * 60 // minutes, freq=step) + step * int(is_ending)


def around(hourly, count):
    """Values for each interval, whose mean in each hour is that hour's value."""
    return np.outer(hourly, np.linspace(0.9, 1.1, count)).ravel()


@pytest.mark.parametrize("is_ending", [False, True])
@pytest.mark.parametrize("minutes", [5, 10, 15, 30])
def test_intervals_are_averaged_to_hours_and_their_energy_is_added(minutes, is_ending):
    times, count, hourly = intervals(minutes, is_ending), 60 // minutes, np.arange(20.0, 68)
    model = model_with(
        **{
            LOAD: pd.DataFrame({"A (MW)": around(hourly, count), "NI (MWh)": 2.0}, index=times),
            WIND: pd.DataFrame({"A (%)": around(hourly, count)}, index=times),
            INFLOW: pd.DataFrame({"Dam (MWh)": around(hourly, count) / count}, index=times),
            AVAILABILITY: pd.DataFrame({"G1": hourly / 100}, index=intervals(60)),
        }
    )
    case = model.case
    assert case.load_mw[0] == approx(hourly) and list(case.storage_inflow_mw["Dam"]) == approx(hourly)
    assert case.availability(case.generators) == approx(np.array([hourly, hourly]) / 100)
    assert list(case.hours["net_import_mw"]) == [2 * count] * 48
    assert case.hours[["day", "hour"]].iloc[[0, -1]].to_numpy().tolist() == [[1, 1], [2, 24]]
    assert f"a row every {minutes} minutes, and was averaged" in notes(model)


@pytest.mark.parametrize("form", ["minute", "period of the day", "date and time", "serial", "UTC"])
def test_other_forms_of_quarter_hours(form):
    at, hourly = intervals(15), np.arange(20.0, 68)
    times = {
        "minute": {"Month": 1, "Day": at.day, "Hour": at.hour, "Minute": at.minute},
        "period of the day": {"Date": at.strftime("%Y-%m-%d"), "Period": np.arange(192) % 96 + 1},
        "date and time": {
            "Date": at.strftime("%Y-%m-%d"),
            "Hour Ending": [f"{m // 60:02}:{m % 60:02}" for m in at.hour * 60 + at.minute + 15],
        },
        "serial": {"Timestamp": (47484 + np.arange(192) / 96).round(5)},
        "UTC": {"Timestamp": at.tz_localize("Etc/GMT+5").tz_convert("UTC")},
    }[form]
    case = model_with(**{LOAD: pd.DataFrame(times | {"A": around(hourly, 4)})}).case
    assert case.load_mw[0] == approx(hourly)
    assert case.hours[["month", "day", "hour"]].iloc[0].tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda load: load.drop(load.index[9]), r"row 9, .*2030-01-01 02:30.* Give every hour its 4 rows"),
        (
            lambda load: load.mask(load.index.to_series() == load.index[9], axis=0),
            r"row 9, column A.*no value",
        ),
        (lambda load: load[::3], "is not a whole hour on"),
    ],
)
def test_a_fault_in_an_interval_names_its_own_row(spoil, words):
    with pytest.raises(gtep.InputError, match=words):
        model_with(**{LOAD: spoil(pd.DataFrame({"A": 100.0}, index=intervals(15)))})


def stacked(column, values, tz=None):
    """A flat value in each calendar year."""
    years = [pd.date_range(str(year), str(year + 1), freq="h", inclusive="left", tz=tz) for year in values]
    return pd.concat(
        pd.DataFrame({column: v}, index=at) for at, v in zip(years, values.values(), strict=True)
    )


def pathway(years, **series):
    return model_with(planning_years=pd.DataFrame({"Year": years}), **series)


def yearly_cases(model):
    return [own.fleet.case for own in make_horizon(model.case, model.settings).years]


def mean_loads(model):
    return [case.load_mw.mean() for case in yearly_cases(model)]


def doubts(model):
    return " ".join(text for text in model.check() if "the series holds" in text)


@pytest.mark.parametrize("tz", [None, "US/Central"])
def test_each_planning_year_takes_its_own_year_of_every_series(tz):
    model = pathway(
        [2030, 2035, 2040],
        flexddata=pd.DataFrame([flexible_load("A", 10, 1)]),
        **{
            LOAD: stacked("A (MW)", {2030: 100, 2035: 160, 2040: 180}, tz),
            WIND: stacked("A", {2030: 0.2, 2035: 0.3, 2040: 0.4}, tz),
            INFLOW: stacked("Dam", {2030: 5, 2031: 9, 2035: 4, 2040: 3}, tz),
            RESPONSE: stacked("A", {2030: 0.5, 2035: 0.6, 2040: 0.7}, tz),
        },
    )
    cases = yearly_cases(model)
    assert [len(case.hours) for case in cases] == [8760, 8760, 8784]
    assert mean_loads(model) == approx([100, 160, 180])
    assert [case.availability(case.generators)[1].mean() for case in cases] == approx([0.2, 0.3, 0.4])
    assert [case.storage_inflow_mw["Dam"].mean() for case in cases] == approx([5, 4, 3])
    assert [case.demand_response_share["A"].mean() for case in cases] == approx([0.5, 0.6, 0.7])
    assert not doubts(model)


def test_load_may_grow_by_any_factor_where_no_demand_is_given():
    model = pathway([2030, 2035], **{LOAD: stacked("A (MW)", {2030: 100, 2035: 700})})
    assert [case.zones["demand_mw"].item() for case in yearly_cases(model)] == [100, 700]
    assert mean_loads(model) == approx([100, 700])
    assert not [text for text in model.check() if LOAD in text]


def test_a_series_of_one_year_serves_beside_one_that_holds_a_leap_year():
    model = pathway(
        [2030, 2040], **{LOAD: stacked("A", {2030: 100, 2040: 160}), INFLOW: stacked("Dam", {2013: 5})}
    )
    assert [case.storage_inflow_mw["Dam"].sum() for case in yearly_cases(model)] == [5 * 8760, 5 * 8784]
    model = pathway(
        [2030, 2040], **{LOAD: stacked("A", {2030: 100}), INFLOW: stacked("Dam", {2030: 5, 2040: 7})}
    )
    assert [case.storage_inflow_mw["Dam"].sum() for case in yearly_cases(model)] == [5 * 8760, 7 * 8760]


def test_given_days_with_a_year_column_cost_what_each_years_load_does():
    load = pd.DataFrame({"Year": np.repeat([2030, 2035], 24), "Time Period": 1, "Hours": [*range(1, 25)] * 2})
    weights = pd.DataFrame({"Time Period": [1], "Weight": [365]})
    model = pathway(
        [2030, 2035], rep_period_weights=weights, **{LOAD: load.assign(A=np.repeat([110, 170], 24))}
    )
    years = model.with_settings(external_rep_day=1).solve().tables["operating_years"]
    assert list(years["cost_usd"]) == approx([100 * 8760 * 50, 160 * 8760 * 50])


def test_hours_may_be_counted_through_each_year():
    load = pd.DataFrame({"Year": np.repeat([2030, 2035], 8760), "Hour": [*range(1, 8761)] * 2})
    assert mean_loads(pathway([2030, 2035], **{LOAD: load.assign(A=np.repeat([100, 160], 8760))})) == approx(
        [100, 160]
    )


@pytest.mark.parametrize(
    ("years", "loads_mw", "words"),
    [
        ([2030, 2033, 2035], [100, 100, 160], "2033 takes 2030"),
        ([2040, 2045], [130, 130], "counts their mean"),
        ([2035], [160], "If they are weather years"),
    ],
)
def test_years_that_do_not_match_are_warned_of(years, loads_mw, words):
    model = pathway(years, **{LOAD: stacked("A", {2030: 100, 2035: 160})})
    assert mean_loads(model) == approx(loads_mw)
    assert words in doubts(model)


def test_a_series_given_again_takes_the_place_of_one_with_several_years():
    series = {
        LOAD: stacked("A", {2030: 100, 2035: 160, 2045: 170}),
        f"{LOAD} [2035]": stacked("A", {2035: 120}),
    }
    assert mean_loads(pathway([2030, 2035, 2045], **series)) == approx([100, 120, 120])


def test_load_by_planning_year_goes_with_inflow_by_weather_year():
    futures = pd.DataFrame({"Name": ["dry", "wet"], "Probability": 0.5, "Weather year": [2010, 2011]})
    series = {LOAD: stacked("A", {2030: 100, 2035: 160}), INFLOW: stacked("Dam", {2010: 2, 2011: 8})}
    model = pathway([2030, 2035], futures=futures, **series)
    assert mean_loads(model) == approx([100, 100, 160, 160])
    assert [case.storage_inflow_mw["Dam"].mean() for case in yearly_cases(model)] == [2, 8, 2, 8]
    assert not doubts(model)

    model = pathway([2010, 2011], futures=futures, **{LOAD: stacked("A", {2010: 100, 2011: 160})})
    assert mean_loads(model) == approx([100, 160, 100, 160])
    assert "read as the futures' weather years" in doubts(model)


def test_offshore_wind_on_its_zones_profile_gets_a_note():
    units = [generator("A", 10, 0, Type=kind, Name=kind) for kind in ("WindOn", "WindOff")]
    wind = pd.DataFrame({"A": np.linspace(0, 1, 24)})
    tables = make_tables({"A": 1}, units) | {WIND: wind}
    assert "takes its zone's onshore one (WindOff)" in notes(gtep.from_tables(tables, **POLICIES_OFF))
    tables[AVAILABILITY] = wind.rename(columns={"A": "WindOff"})
    assert "onshore" not in notes(gtep.from_tables(tables, **POLICIES_OFF))
