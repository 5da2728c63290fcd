"""Which hour each row of a series is."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY
from gtep.case.formats.cells import as_text
from gtep.case.formats.timestamps import (
    MONTHS,
    TimestampError,
    header_offset,
    is_date,
    is_timestamp,
    read_timestamps,
)
from gtep.case.problems import some
from gtep.case.read.parse import TableParser
from gtep.case.read.series.daylight_saving import without_clock_changes
from gtep.case.read.series.intervals import hours_of_numbered_intervals, hours_of_timestamps
from gtep.case.tables.declaration import TIME_COLUMNS, Series
from gtep.case.vocabulary.spelling import header_key

PERIOD, YEAR, MONTH, DAY, HOUR, TIMESTAMP = TIME_COLUMNS
WHEN = ["month", "day", "hour"]
ONE_HOUR = timedelta(hours=1)
_HOURS_OF_A_LEAP_YEAR = 8784
_HOUR_ENDING = set(map(header_key, ("Hour Ending", "Hour End", "HE", "Delivery Hour")))
_OPERATING_DAY = set(map(header_key, ("Oper Day", "Operating Day", "Delivery Date")))


@dataclass(frozen=True)
class Stamps:
    """The timestamps of a series, by record, on one clock."""

    moments: pd.DatetimeIndex
    offset: timedelta | None
    """Of that clock from UTC, if the series says"""
    end_hours: bool
    """Whether each marks the end of its hour"""

    @property
    def starts(self) -> pd.DatetimeIndex:
        return self.moments - ONE_HOUR * self.end_hours

    def at(self, offset: timedelta) -> "Stamps":
        """The same instants on another clock."""
        assert self.offset is not None
        return replace(self, moments=self.moments + (offset - self.offset), offset=offset)

    def hours(self) -> pd.DataFrame:
        starts = self.starts
        parts = {"year": starts.year, "month": starts.month, "day": starts.day, "hour": starts.hour + 1}
        return pd.DataFrame(parts).astype(int)


def read_times(parser: TableParser) -> Stamps | pd.DataFrame | None:
    """Timestamps, or else hour and any year, month and day by record. None after an error.

    A series with several rows an hour is averaged, and the parser then has one record for each hour.
    """
    _claim_other_time_columns(parser)
    if all(map(parser.has, (MONTH, DAY, HOUR))) or not parser.has(TIMESTAMP):
        times: Stamps | pd.DataFrame | None = _from_numbers(parser)
    else:
        times = _from_timestamps(parser)
    if isinstance(times, pd.DataFrame) and is_dated(parser) and first_out_of_step(times) is not None:
        return _on_one_clock(parser, hours_of_numbered_intervals(parser, times))
    return times


def on_local_clock(parser: TableParser, stamps: Stamps) -> Stamps:
    """Whole days that start at another hour, as local days do in UTC, tell their own time zone."""
    first = stamps.moments.min()
    if stamps.offset is None or stamps.end_hours or not first.hour or len(parser) % HOURS_PER_DAY:
        return stamps
    half_day = HOURS_PER_DAY // 2 * ONE_HOUR
    offset = (stamps.offset - (first - first.normalize()) + half_day) % (2 * half_day) - half_day
    message = (
        f"the series starts at {first.hour:02}:{first.minute:02} {clock_name(stamps.offset)}, so local time "
        f"is taken to be {clock_name(offset)}, where that is midnight."
    )
    parser.report("warning" if stamps.offset else "note", message, TIMESTAMP)
    return stamps.at(offset)


def whole_days(parser: TableParser, times: Stamps | pd.DataFrame) -> pd.DataFrame | None:
    """month, day, hour and any period of a series, in whole days, indexed by record. None after an error."""
    if isinstance(times, Stamps) and times.end_hours:
        parser.report("note", "the series starts at 01:00, so each time is taken to end its hour.", TIMESTAMP)
    hours = with_periods(parser, times.hours() if isinstance(times, Stamps) else times)
    fault = first_out_of_step(hours)
    if fault is None:
        return hours
    for keys in (["year", *WHEN], ["period", *WHEN]) if is_dated(parser) else ():
        in_order = hours.sort_values([key for key in keys if key in hours])
        if first_out_of_step(in_order) is None:
            parser.report("warning", "the rows are not in time order, and were sorted by date and hour.")
            return in_order
    _explain_step(parser, hours, fault)
    return None


def with_periods(parser: TableParser, hours: pd.DataFrame) -> pd.DataFrame:
    """`hours`, indexed by record, with the series' Time Period if it has one."""
    if not parser.has(PERIOD):
        return hours
    return hours.assign(period=period_numbers(parser, parser.numbers(PERIOD))[hours.index])


def is_dated(parser: TableParser) -> bool:
    return any(map(parser.has, (MONTH, DAY, TIMESTAMP)))


def report_undated(parser: TableParser, reading: str) -> None:
    """Say how a series without dates was read. Its other columns may be dates under unknown headers."""
    others = [header for header in parser.spare.values() if header]
    hint = f" If {some(others, 4)} tell the time, head them Month, Day and Hours." if others else ""
    parser.report("warning" if others else "note", f"there are no dates, so {reading}.{hint}")


def clock_name(offset: timedelta) -> str:
    """'UTC-05:00'."""
    hours, minutes = divmod(round(abs(offset.total_seconds()) / 60), 60)
    return f"UTC{'-' if offset < timedelta(0) else '+'}{hours:02}:{minutes:02}" if offset else "UTC"


def _claim_other_time_columns(parser: TableParser) -> None:
    """Timestamps show what they are under any header, or under none, as pandas writes an index."""
    first = {position: as_text(parser.raw.columns[position][0]) for position in parser.spare}
    for position, text in first.items():
        is_hour = header_key(parser.spare[position]) in _HOUR_ENDING and re.fullmatch(r"\d\d?(:\d\d)*", text)
        if is_hour and not parser.has(HOUR):
            parser.claim(HOUR, position)
    for position, text in first.items():
        if parser.has(TIMESTAMP) or all(map(parser.has, (MONTH, DAY, HOUR))):
            return
        is_day = header_key(parser.raw.headers[position]) in _OPERATING_DAY and is_date(text)
        if position in parser.spare and (is_timestamp(text) or is_day):
            parser.claim(TIMESTAMP, position)


def _from_row_order(parser: TableParser) -> pd.DataFrame | None:
    """Days from 1 January on. HOPE also takes series without dates."""
    rows = len(parser)
    if not parser.has(HOUR) and rows % HOURS_PER_DAY:
        message = f"there are no time columns, and {rows:,} rows are not whole days. Add a Timestamp column."
        parser.report("error", message)
        return None
    hour = _hours_of_day(parser) if parser.has(HOUR) else np.arange(rows) % HOURS_PER_DAY + 1
    start = datetime(2000 if rows == _HOURS_OF_A_LEAP_YEAR else 2001, 1, 1)
    dates = pd.date_range(start, periods=rows, freq="h")
    return (
        None
        if hour is None
        else pd.DataFrame({"month": dates.month, "day": dates.day, "hour": hour}, dtype=int)
    )


def _from_numbers(parser: TableParser) -> pd.DataFrame | None:
    if not is_dated(parser):
        return _from_row_order(parser)
    if absent := [column for column in (MONTH, DAY, HOUR) if not parser.has(column)]:
        for column in absent:
            parser.report_absent(column, "Give Month, Day and Hours, or a Timestamp column.")
        return None
    columns = _dates(parser) | {"hour": _hours_of_day(parser)}
    return None if any(values is None for values in columns.values()) else pd.DataFrame(columns)


def _dates(parser: TableParser) -> dict[str, np.ndarray | None]:
    if not isinstance(months := parser.cells(MONTH), np.ndarray):
        numbered = {
            cell: float(MONTHS[key]) for cell in set(months) if (key := as_text(cell).lower()) in MONTHS
        }
        parser.raw.columns[parser.positions[MONTH]] = [numbered.get(cell, cell) for cell in months]
    return {c.name: _whole_numbers(parser, c.name) for c in (YEAR, MONTH, DAY) if parser.has(c)}


def is_monthly(parser: TableParser) -> bool:
    """Whether it is a price series with a Month and no finer time."""
    is_price = isinstance(parser.table, Series) and parser.table.measure == "price"
    return is_price and parser.has(MONTH) and not any(map(parser.has, (DAY, HOUR, TIMESTAMP)))


def read_months(parser: TableParser) -> pd.DataFrame | None:
    """The first hour of each record of a monthly series. None after an error."""
    columns = _dates(parser)
    if any(values is None for values in columns.values()):
        return None
    times = pd.DataFrame(columns).assign(day=1, hour=1)
    remedy = "Give one row for each Month from 1 to 12, with a Year if there are several years."
    for record in np.flatnonzero(~times["month"].between(1, 12) | times.duplicated())[:1].tolist():
        fault = "is given twice" if 1 <= times["month"][record] <= 12 else "is no month"
        parser.report("error", f"{times['month'][record]} {fault}. {remedy}", MONTH, record)
        return None
    for year, months in times["month"].groupby(times.get("year", np.zeros(len(times)))):
        if lacking := sorted(set(range(1, 13)) - set(months)):
            of_year = f" of {year}" if year else ""
            parser.report("error", f"there is no row for month {some(lacking)}{of_year}. {remedy}", MONTH)
            return None
    return times


def _whole_numbers(parser: TableParser, name: str) -> np.ndarray | None:
    column = parser.table.column(name)
    values = parser.numbers(column)
    whole = (values == np.round(values)) & (np.abs(values) < 1e9)
    for record in np.flatnonzero(~whole & ~np.isnan(values))[:1]:
        message = f"{values[record]:g} is not a whole number. A series has one row for each hour."
        parser.report("error", message, column, record)
    return values.astype(int) if whole.all() else None


def _hours_of_day(parser: TableParser) -> np.ndarray | None:
    if not isinstance(cells := parser.cells(HOUR), np.ndarray):
        on_the_hour = {cell: as_text(cell).removesuffix(":00").removesuffix(":00") for cell in set(cells)}
        parser.raw.columns[parser.positions[HOUR]] = [on_the_hour[cell] for cell in cells]
    hour = _whole_numbers(parser, HOUR.name)
    if hour is None:
        return None
    if hour.min() == 0 and (hour == 0).sum() >= (hour == HOURS_PER_DAY).sum():
        parser.report("note", "hours start at 0, which is taken as hour 1.", HOUR)
        hour = hour + 1
    starts_again = (hour[1:] == 1) & (hour[:-1] >= _HOURS_OF_A_LEAP_YEAR - HOURS_PER_DAY)
    if hour[0] == 1 and ((np.diff(hour) == 1) | starts_again).all():  # Counted on through each year.
        return (hour - 1) % HOURS_PER_DAY + 1
    return hour


def _from_timestamps(parser: TableParser) -> Stamps | pd.DataFrame | None:
    texts = [as_text(cell) for cell in parser.cells(TIMESTAMP)]
    for position, header in list(parser.spare.items()):
        if header.casefold() == "time" and ":" not in texts[0]:  # Date and Time, side by side.
            texts = [f"{a} {as_text(b)}" for a, b in zip(texts, parser.raw.columns[position], strict=True)]
            del parser.spare[position]
    has_clock = parser.has(HOUR) and ":" not in texts[0] and ":" in as_text(parser.cells(HOUR)[0])
    if has_clock and not all(as_text(cell).endswith(":00") for cell in set(parser.cells(HOUR))):
        texts = [f"{a} {as_text(b)}" for a, b in zip(texts, parser.cells(HOUR), strict=True)]
    try:
        read, offset = read_timestamps(tuple(texts))
    except TimestampError as error:
        parser.report("error", str(error), TIMESTAMP, error.record)
        return None
    moments = pd.DatetimeIndex(read)
    if offset is None:
        offset = header_offset(parser.raw.headers[parser.positions[TIMESTAMP]])
    if offset is None:
        moments = without_clock_changes(parser, moments)
    if (moments.minute != moments[0].minute).any():
        starts = hours_of_timestamps(parser, TIMESTAMP, moments, offset is not None, texts)
        return None if starts is None else Stamps(starts, offset, end_hours=False)
    stamps = Stamps(moments, offset, moments.min().hour == 1 and moments.max().hour == 0)
    if parser.has(HOUR) and not any(moments.hour):  # Dates beside hours.
        hour = _hours_of_day(parser)
        return None if hour is None else stamps.hours().assign(hour=hour)
    return stamps


def _on_one_clock(parser: TableParser, times: pd.DataFrame) -> pd.DataFrame:
    """Dates and hours without the changes of daylight saving."""
    has_leap_day = ((times["month"] == 2) & (times["day"] == 29)).any()
    dates = times[["month", "day"]].assign(year=times.get("year", 2000 if has_leap_day else 2001))
    days = pd.DatetimeIndex(pd.to_datetime(dates, errors="coerce"))
    if days.hasnans or not times["hour"].between(1, HOURS_PER_DAY).all():
        return times
    starts = days + pd.to_timedelta(times["hour"].to_numpy() - 1, unit="h")
    return Stamps(without_clock_changes(parser, starts), None, end_hours=False).hours()[times.columns]


def first_out_of_step(hours: pd.DataFrame) -> int | None:
    """The first row at which the series stops being whole days; its length if the last day is cut short."""
    position = np.arange(len(hours))
    dates = hours[["month", "day"]].to_numpy()
    wrong = hours["hour"].to_numpy() != position % HOURS_PER_DAY + 1
    wrong |= (dates != dates[position - position % HOURS_PER_DAY]).any(axis=1)
    if wrong.any():
        return int(wrong.argmax())
    return len(hours) if len(hours) % HOURS_PER_DAY else None


def _explain_step(parser: TableParser, hours: pd.DataFrame, at: int) -> None:
    column = HOUR if parser.has(HOUR) else TIMESTAMP
    if at == len(hours):
        message = f"the series ends at {when(hours, at - 1)}. Give whole days of 24 hours."
        parser.report("error", message, column, at - 1)
        return
    due, found = at % HOURS_PER_DAY + 1, hours["hour"].iloc[at]
    if at == 0:
        message = f"the series starts at {when(hours, 0)}. Give whole days of 24 hours, in order."
    elif found in (due + 1, due - 1):
        message = (
            f"{when(hours, at)} follows {when(hours, at - 1)}: an hour is "
            f"{'missing' if found > due else 'repeated'}, as at a clock change for daylight saving. "
            "Give the series in standard time, with 24 hours in every day."
        )
    else:
        message = f"{when(hours, at)} follows {when(hours, at - 1)}. Give each day's 24 hours, in order."
    parser.report("error", message, column, at)


def when(hours: pd.DataFrame, position: int) -> str:
    month, day, hour = hours[WHEN].iloc[position]
    return f"month {month} day {day} hour {hour}"


def period_numbers(parser: TableParser, values: np.ndarray) -> np.ndarray:
    """A Time Period column as integers, with 0 where it cannot be read."""
    whole = (values == np.round(values)) & (np.abs(values) < 1e15)
    for record in np.flatnonzero(~whole & ~np.isnan(values))[:3]:
        message = f"{values[record]:g} is not a whole number. Number the periods 1, 2, 3 and so on."
        parser.report("error", message, parser.table.column("period"), record)
    return np.where(whole, values, 0).astype(int)
