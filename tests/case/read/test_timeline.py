"""Series with offsets from UTC meet at the same instants, and those that look shifted are questioned."""

import numpy as np
import pandas as pd
import pytest

import gtep
from gtep.case.load import read_case
from tests.case.folders import AVAILABILITY, LOAD, assert_same_case, drop, errors_of, save, stamped
from tests.cases import POLICIES_OFF, generator, make_tables

EAST, PARIS, INDIA = "Etc/GMT+5", "Etc/GMT-1", "Asia/Kolkata"


def stamps(start, zone, hours=48, shown_in=None):
    return pd.date_range(start, periods=hours, freq="h", tz=zone).tz_convert(shown_in or zone)


def wind_case(load_times, wind_times, **others):
    """The wind's availability tells which of its rows an hour was given."""
    tables = make_tables(
        {"A": 1}, [generator("A", 1, 0, Type="WindOn"), generator("A", 1, 0, Type="SolarPV")]
    )
    tables[LOAD] = pd.DataFrame({"A": 1.0}, index=load_times)
    for name, times in {"wind": wind_times, **others}.items():
        tables[f"{name}_timeseries_regional"] = pd.DataFrame({"A": np.arange(len(times)) / 1e4}, index=times)
    return gtep.from_tables(tables, **POLICIES_OFF)


def rows_taken(model, label="wind"):
    return (model.case.profiles[f"{label}:A"] * 1e4).round().astype(int).tolist()


@pytest.mark.parametrize(
    ("load", "wind", "first_row"),
    [
        (stamps("2030-01-01", EAST), stamps("2030-01-01", EAST, shown_in="UTC"), 0),
        (stamps("2030-01-01", EAST, shown_in="UTC"), stamps("2030-01-01", EAST), 0),
        (stamps("2030-01-01", EAST, shown_in=INDIA), stamps("2030-01-01", EAST), 0),
        (stamps("2030-01-01", INDIA), stamps("2030-01-01", INDIA, shown_in="UTC"), 0),
        (stamps("2030-01-01", "UTC"), stamps("2030-01-01", "UTC", shown_in=PARIS), 0),
        (stamps("2030-01-01 01:00", EAST), stamps("2030-01-01 01:00", EAST, shown_in="UTC"), 0),
        (stamps("2030-01-01", EAST), stamps("2012-01-01", EAST, shown_in="UTC"), 0),
        (stamps("2030-01-01", EAST), stamps("2030-01-01", "UTC", hours=72), 5),
        (stamps("2030-01-01", PARIS), stamps("2029-12-31", "UTC", hours=96), 23),
    ],
    ids=[
        "UTC",
        "load in UTC",
        "load elsewhere",
        "half hour",
        "from 01:00",
        "hour ending",
        "other year",
        "longer",
        "earlier",
    ],
)
def test_series_meet_at_the_same_instants(load, wind, first_row):
    model = wind_case(load, wind)
    assert rows_taken(model) == list(range(first_row, first_row + 48))
    assert model.case.hours.iloc[0][["month", "day", "hour"]].tolist() == [1, 1, 1]


@pytest.mark.parametrize(("zone", "year", "first_row"), [(EAST, 2030, 5), (PARIS, 2013, 8759)])
def test_a_year_in_utc_is_wrapped_round_with_a_warning(zone, year, first_row):
    model = wind_case(stamps("2030-01-01", zone, 8760), stamps(f"{year}-01-01", "UTC", 8760))
    assert rows_taken(model) == [(first_row + hour) % 8760 for hour in range(8760)]
    assert "Those at its other end stand in" in "".join(model.check())


def test_series_that_cover_other_instants_are_refused_with_both_spans():
    with pytest.raises(gtep.InputError) as refusal:
        wind_case(stamps("2030-01-01", EAST), stamps("2030-01-01", "UTC"))
    assert "from 2030-01-01 00:00 to 2030-01-02 23:00 UTC," in str(refusal.value)
    assert "from 2030-01-01 00:00 to 2030-01-02 23:00 UTC-05:00." in str(refusal.value)


def test_offsets_count_between_two_series_where_the_load_has_none():
    local = stamps("2030-01-01", EAST)
    model = wind_case(local.tz_localize(None), local, solar=stamps("2030-01-01", "UTC", hours=72))
    assert rows_taken(model, "solar")[0] == 5


def test_an_offset_may_stand_in_the_header(tmp_path, tables, clean):
    tables[LOAD] = stamped(tables[LOAD], lambda moment: f"{moment}-05:00")
    table = tables[AVAILABILITY] = stamped(tables[AVAILABILITY], str)
    table[0][0] = "Interval start (UTC)"
    assert "Every series must cover the same hours" in errors_of(save(tmp_path / "utc", tables))
    table[0][0] = "Interval start (UTC-5)"
    assert_same_case(read_case(save(tmp_path / "local", tables)), clean)


@pytest.mark.parametrize("absent", [("Month", "Day"), ("Month", "Day", "Hours")])
@pytest.mark.parametrize("table", [LOAD, AVAILABILITY])
def test_a_series_without_dates_is_taken_in_order(tmp_path, tables, clean, table, absent):
    tables[table] = drop(tables[table], *absent)
    case = read_case(save(tmp_path, tables))
    assert_same_case(case, clean)
    assert any(note.startswith(f"{table}.csv: there are no dates") for note in case.notes)


@pytest.mark.parametrize(
    ("load_shift", "sun_shift", "words"),
    [
        (0, 10, "solar output peaks at 22:00 in G1"),
        (0, 5, "solar output peaks at 17:00 in G1"),
        (0, -8, "solar output peaks at 04:00 in G1"),
        (8, 0, "load peaks at 02:00 in A"),
        (2, 2, ""),
    ],
)
def test_sun_or_peak_load_at_night_gets_a_question_about_the_time_zone(load_shift, sun_shift, words):
    wave = np.cos(np.arange(24) * np.pi / 12)
    tables = make_tables(
        {"A": np.roll(80 + 20 * wave, 18 + load_shift)},
        [generator("A", 90, 0, Type="PV")],
        availability={"G1": np.roll(wave.clip(0), 12 + sun_shift)},
        weights=[365],
    )
    warnings = gtep.from_tables(tables, **POLICIES_OFF, external_rep_day=1).check()
    assert len(warnings) == bool(words)
    assert all(words in warning and "time zone" in warning for warning in warnings)
