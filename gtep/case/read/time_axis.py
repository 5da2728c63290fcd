"""Which hour each row of a series is, and whether two series tell of the same hours."""

from datetime import timedelta

import numpy as np
import pandas as pd

from gtep.case.data import HOURS_PER_DAY
from gtep.case.formats.cells import as_text
from gtep.case.formats.timestamps import MONTHS, TimestampError, read_timestamps
from gtep.case.problems import shown
from gtep.case.read.parse import TableParser
from gtep.case.read.policies import period_numbers
from gtep.case.schema import LOAD, TIME_COLUMNS

PERIOD, YEAR, MONTH, DAY, HOUR, TIMESTAMP = TIME_COLUMNS
_WHEN = ["month", "day", "hour"]


def read_hours(parser: TableParser) -> pd.DataFrame | None:
    """month, day, hour and any period of a series, in whole days, indexed by record. None after an error."""
    _claim_unnamed_timestamps(parser)
    by_numbers = all(parser.has(column) for column in (MONTH, DAY, HOUR)) or not parser.has(TIMESTAMP)
    hours = _from_numbers(parser) if by_numbers else _from_timestamps(parser)
    if hours is None:
        return None
    if parser.has(PERIOD):
        hours["period"] = period_numbers(parser, parser.numbers(PERIOD))

    fault = _first_out_of_step(hours)
    if fault is None:
        return hours
    for keys in (["year", *_WHEN], ["period", *_WHEN]):
        in_order = hours.sort_values([key for key in keys if key in hours])
        if _first_out_of_step(in_order) is None:
            parser.report("warning", "the rows are not in time order, and were sorted by date and hour.")
            return in_order
    _explain_step(parser, hours, fault)
    return None


def line_up(parser: TableParser, load_hours: pd.DataFrame) -> np.ndarray | None:
    """The record of a series for each hour of the load. None after an error."""
    hours = read_hours(parser) if len(parser) else pd.DataFrame()
    if hours is None:
        return None
    remedy = "Every series must cover the same hours."
    if len(hours) != len(load_hours):
        leap = " One may lack 29 February." if abs(len(hours) - len(load_hours)) == HOURS_PER_DAY else ""
        counts = f"the series has {len(hours):,} hours, but {LOAD.name} has {len(load_hours):,}"
        parser.report("error", f"{counts}.{leap} {remedy}")
        return None
    ours, theirs = (pd.MultiIndex.from_frame(frame[_WHEN]) for frame in (hours, load_hours))
    if not ours.equals(theirs):
        found = ours.get_indexer(theirs) if ours.is_unique and theirs.is_unique else np.array([-1])
        if (found < 0).any():
            at = int(np.argmax((hours[_WHEN].to_numpy() != load_hours[_WHEN].to_numpy()).any(axis=1)))
            message = f"this is {_when(hours, at)}, where {LOAD.name} has {_when(load_hours, at)}. {remedy}"
            parser.report("error", message, record=hours.index[at])
            return None
        parser.report("note", f"the days are in another order than in {LOAD.name}, and were matched by date.")
        hours = hours.iloc[found]
    if "period" in hours and "period" in load_hours:
        period, load_period = hours["period"].to_numpy(), load_hours["period"].to_numpy()
        for at in np.flatnonzero(period != load_period)[:1]:
            message = f"this is period {period[at]}, where {LOAD.name} has {load_period[at]}. {remedy}"
            parser.report("error", message, PERIOD, hours.index[at])
    return hours.index.to_numpy()


def _claim_unnamed_timestamps(parser: TableParser) -> None:
    """pandas writes an unnamed time index under an empty header."""
    if parser.spare.get(0) == "" and not parser.has(TIMESTAMP) and ":" in as_text(parser.raw.columns[0][0]):
        parser.claim(TIMESTAMP, 0)


def _from_numbers(parser: TableParser) -> pd.DataFrame | None:
    if absent := [column for column in (MONTH, DAY, HOUR) if not parser.has(column)]:
        for column in absent:
            parser.report_absent(column, "Give Month, Day and Hours, or a Timestamp column.")
        return None
    if not isinstance(months := parser.cells(MONTH), np.ndarray):
        numbered = {
            cell: float(MONTHS[key]) for cell in set(months) if (key := as_text(cell).lower()) in MONTHS
        }
        parser.raw.columns[parser.positions[MONTH]] = [numbered.get(cell, cell) for cell in months]
    columns = {c.name: _whole_numbers(parser, c.name) for c in (YEAR, MONTH, DAY) if parser.has(c)}
    columns["hour"] = _hours_of_day(parser)
    return None if any(values is None for values in columns.values()) else pd.DataFrame(columns)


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
    if (hour == np.arange(1, len(hour) + 1)).all():  # Counted on through the year.
        return (hour - 1) % HOURS_PER_DAY + 1
    return hour


def _from_timestamps(parser: TableParser) -> pd.DataFrame | None:
    texts = [as_text(cell) for cell in parser.cells(TIMESTAMP)]
    for position, header in list(parser.spare.items()):
        if header.casefold() == "time" and ":" not in texts[0]:  # Date and Time, side by side.
            texts = [f"{a} {as_text(b)}" for a, b in zip(texts, parser.raw.columns[position], strict=True)]
            del parser.spare[position]
    try:
        moments = read_timestamps(texts)
    except TimestampError as error:
        parser.report("error", str(error), TIMESTAMP, error.record)
        return None
    for record, moment in enumerate(moments):
        if moment.minute != moments[0].minute:
            message = f"{shown(texts[record])} is not a whole hour on. Average the series to one row an hour."
            parser.report("error", message, TIMESTAMP, record)
            return None
    dates_only = parser.has(HOUR) and not any(moment.hour for moment in moments)
    if not dates_only and min(moments).hour == 1 and max(moments).hour == 0:
        parser.report("note", "the series starts at 01:00, so each time is taken to end its hour.", TIMESTAMP)
        moments = [moment - timedelta(hours=1) for moment in moments]
    hours = pd.DataFrame([(m.year, m.month, m.day, m.hour + 1) for m in moments], columns=["year", *_WHEN])
    if dates_only:
        hour = _hours_of_day(parser)
        return None if hour is None else hours.assign(hour=hour)
    return hours


def _first_out_of_step(hours: pd.DataFrame) -> int | None:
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
        message = f"the series ends at {_when(hours, at - 1)}. Give whole days of 24 hours."
        parser.report("error", message, column, at - 1)
        return
    due, found = at % HOURS_PER_DAY + 1, hours["hour"].iloc[at]
    if at == 0:
        message = f"the series starts at {_when(hours, 0)}. Give whole days of 24 hours, in order."
    elif found in (due + 1, due - 1):
        message = (
            f"{_when(hours, at)} follows {_when(hours, at - 1)}: an hour is "
            f"{'missing' if found > due else 'repeated'}, as at a clock change for daylight saving. "
            "Give the series in standard time, with 24 hours in every day."
        )
    else:
        message = f"{_when(hours, at)} follows {_when(hours, at - 1)}. Give each day's 24 hours, in order."
    parser.report("error", message, column, at)


def _when(hours: pd.DataFrame, position: int) -> str:
    month, day, hour = hours[_WHEN].iloc[position]
    return f"month {month} day {day} hour {hour}"
