"""Series with several rows an hour, which are averaged before their values are read."""

import re
from datetime import timedelta
from fractions import Fraction

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY
from gtep.case.problems import shown, some
from gtep.case.read.parse import TableParser
from gtep.case.read.series.records import keep_records
from gtep.case.tables.declaration import TIME_COLUMNS, Column
from gtep.case.vocabulary.spelling import header_key

_WITHIN_HOUR = set(map(header_key, ("Minute", "Minutes", "Interval", "Delivery Interval")))
_ENERGY_HEADER = re.compile(r"(?<![a-z])[kmgt]wh\W*$", re.IGNORECASE)


def hours_of_timestamps(
    parser: TableParser, column: Column, moments: pd.DatetimeIndex, has_offset: bool, texts: list[str]
) -> pd.DatetimeIndex | None:
    """Average a series with timestamps, and return the start of each hour. None after an error."""
    order, first = np.argsort(moments, kind="stable"), moments.min()
    minutes = np.asarray((moments[order] - first) // timedelta(minutes=1))
    gaps = np.diff(minutes)
    step = int(pd.Series(gaps[gaps > 0]).mode()[0])
    if step >= 60 or 60 % step:
        record = int(np.argmax(moments.minute != moments[0].minute))
        message = (
            f"{shown(texts[record])} is not a whole hour on. Give a row every 60, 30, 15, 10 or 5 minutes."
        )
        parser.report("error", message, column, record)
        return None
    # Midnight in India is half past the hour in UTC, and there 18:30 starts an interval.
    may_be_midnight = step == 30 and first.hour and "end" not in parser.header(column).casefold()
    start = first - timedelta(minutes=step * (first.minute == step and not may_be_midnight))

    count, position = 60 // step, np.arange(len(minutes))
    is_astray = minutes != minutes[position - position % count] // 60 * 60 + position % count * step
    is_astray[0] |= not has_offset and start.minute >= step
    is_astray[-1] |= len(minutes) % count > 0
    for record in order[is_astray][:1].tolist():
        message = (
            f"the hour at {shown(texts[record])} does not have a row every {step} minutes, as others do. "
            f"Give every hour its {count} rows."
        )
        parser.report("error", message, column, record)
        return None
    if start != first:
        parser.report(
            "note", f"the series starts at {first:%H:%M}, so each time is taken to end its interval."
        )
    _average(parser, order.reshape(-1, count))
    return start + pd.to_timedelta(minutes[::count], unit="min")


def hours_of_numbered_intervals(parser: TableParser, times: pd.DataFrame) -> pd.DataFrame:
    """Average a series whose Hours count the intervals of a day, or that numbers those of an hour."""
    hour, count = times["hour"].to_numpy(), max(int(times["hour"].max()) // HOURS_PER_DAY, 1)
    named = [at for at, header in parser.spare.items() if header_key(header) in _WITHIN_HOUR]
    if count > 1 and (hour == np.arange(len(hour)) % (count * HOURS_PER_DAY) + 1).all():
        times = times.assign(hour=(hour - 1) // count + 1)
    elif named:
        count = len(set(parser.raw.columns[named[0]]))
    else:
        return times
    if count == 1 or 60 % count or len(times) % count:
        return times
    records = np.arange(len(times)).reshape(-1, count)
    if np.ptp(times.to_numpy()[records], axis=1).any():
        return times
    for position in named:
        del parser.spare[position]
    _average(parser, records)
    return times.iloc[::count].reset_index(drop=True)


def _average(parser: TableParser, records: np.ndarray) -> None:
    """`records` is by hour and interval. Power and shares are averaged, and energy is added up."""
    hourly, summed = {}, []
    for column in [column for column in parser.positions if column not in TIME_COLUMNS]:
        values = parser.numbers(column, np.nan)[records]
        is_empty = np.isnan(values)
        if not parser.has_error(column):  # An hour that is all empty is judged as in an hourly series.
            parser.report_empty(column, records[is_empty & ~is_empty.all(axis=1, keepdims=True)].tolist())
        mean = np.nansum(values, axis=1) / np.where(is_empty.all(axis=1), np.nan, (~is_empty).sum(axis=1))
        if column.unit == "MW" and _ENERGY_HEADER.search(parser.header(column)):
            mean *= records.shape[1]
            summed.append(parser.header(column))
        hourly[parser.positions[column]] = mean
        parser.headings[column] = parser.headings[column]._replace(factor=Fraction(1))
    keep_records(parser, records[:, 0])
    for position, values in hourly.items():
        parser.raw.columns[position] = values
    energy = f" The energy of each interval was added up in {some(summed)}." if summed else ""
    minutes = 60 // records.shape[1]
    parser.report("note", f"the series has a row every {minutes} minutes, and was averaged to hours.{energy}")
