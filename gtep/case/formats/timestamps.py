"""Reading a column of dates or timestamps."""

import calendar
import re
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import pairwise

from gtep.case.problems import shown

MONTHS = {name.casefold(): number for number, name in enumerate(calendar.month_name) if name}
MONTHS |= {name[:3]: number for name, number in MONTHS.items()} | {"sept": 9}

_OFFSET = r"(?P<sign>[-+])(?P<offset_hours>\d\d?):?(?P<offset_minutes>\d\d)?"
_STAMP = re.compile(
    r"(?:[a-z]{3,9}day,? |(?:mon|tue|wed|thu|fri|sat|sun),? )?"
    r"(?P<a>\d{1,4}|[a-z]{3,9})[-/., ]+(?P<b>\d{1,2}|[a-z]{3,9})[-/., ]+(?P<c>\d{1,4})"
    r"(?:,?[t ](?P<hour>\d{1,2})(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?)? ?(?P<half>[ap]m)?"
    rf" ?(?P<utc>z|utc|gmt)?(?:{_OFFSET})?(?: ?dst)?)?"
)
_EXCEL_EPOCH = datetime(1899, 12, 30)


class TimestampError(ValueError):
    """A timestamp cannot be read."""

    def __init__(self, record: int, message: str) -> None:
        super().__init__(message)
        self.record = record


def is_timestamp(text: str) -> bool:
    """Whether a cell has the form of a date with a time of day."""
    return ":" in text and _STAMP.fullmatch(text.casefold()) is not None


def is_date(text: str) -> bool:
    """Whether a cell has the form of a date, with or without a time of day."""
    return _STAMP.fullmatch(text.casefold()) is not None


def header_offset(header: str) -> timedelta | None:
    """The offset from UTC that a header states, as in `Time (UTC-5)`."""
    match = re.search(rf"(?<![a-z])(?:utc|gmt)(?![a-z]) ?(?:{_OFFSET})?", header.casefold())
    return _offset(match) if match else None


@lru_cache(maxsize=2)  # Series share their timestamps, and one of many years is read for each.
def read_timestamps(texts: tuple[str, ...]) -> tuple[list[datetime], timedelta | None]:
    """The moments of a column, to the minute, on the clock of its first row; and that clock's offset."""
    if all(re.fullmatch(r"\d{5}([.,]\d+)?", text) for text in texts):  # Dates that lost their cell format.
        days = [float(text.replace(",", ".")) for text in texts]
        # Few decimals may be saved, so each goes to the nearest quarter hour unless the rows are closer.
        steps = 96 if len({round(day * 96) for day in days}) == len(set(days)) else 288
        return [_EXCEL_EPOCH + timedelta(minutes=round(day * steps) * 1440 // steps) for day in days], None
    parts = []
    for record, text in enumerate(texts):
        if not (match := _STAMP.fullmatch(text.casefold())):
            raise TimestampError(record, _unreadable(text))
        parts.append(match)

    readings, failures = [], []
    for day_first in (False, True):
        moments: list[datetime] = []
        try:
            moments.extend(_moment(match, day_first) for match in parts)
            readings.append(moments)
        except (ValueError, KeyError, OverflowError):
            failures.append(len(moments))
    if not readings:
        raise TimestampError(max(failures), _unreadable(texts[max(failures)]))
    if len(readings) == 2 and readings[0] != readings[1]:
        readings = [moments for moments in readings if _is_unbroken(moments)]
        if len(readings) != 1:
            record = next((n for n, match in enumerate(parts) if match["a"] != match["b"]), 0)
            message = f"{shown(texts[record])} could have the day or the month first. Write it as YYYY-MM-DD."
            raise TimestampError(record, message)

    offsets = [_offset(match) for match in parts]
    moments = [moment - (offset - offsets[0]) for moment, offset in zip(readings[0], offsets, strict=True)]
    return moments, offsets[0] if parts[0]["utc"] or parts[0]["sign"] else None


def _unreadable(text: str) -> str:
    return f"{shown(text)} is not a date and time. Write it as 2030-01-31 17:00."


def _moment(match: re.Match[str], day_first: bool) -> datetime:
    a, b, c = match.group("a", "b", "c")
    if len(a) == 4 and a.isdigit():
        year, month, day = a, b, c
    elif b.isalpha() or (day_first and a.isdigit()):
        day, month, year = a, b, c
    else:
        month, day, year = a, b, c
    hour = int(match["hour"] or 0)
    if hour > (12 if match["half"] else 24):
        raise ValueError(hour)
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    # A spreadsheet that adds 1/24 at each row drifts to 16:59:59.998.
    minutes = int(match["minute"] or 0) + round(float(match["second"] or 0) / 60)
    date = datetime(
        int(year) + (2000 if len(year) <= 2 else 0),
        int(month) if month.isdigit() else MONTHS[month],
        int(day),
    )
    return date + timedelta(hours=hour, minutes=minutes)


def _offset(match: re.Match[str]) -> timedelta:
    size = timedelta(hours=int(match["offset_hours"] or 0), minutes=int(match["offset_minutes"] or 0))
    return -size if match["sign"] == "-" else size


def _is_unbroken(moments: list[datetime]) -> bool:
    return all(abs(later - earlier) <= timedelta(days=1) for earlier, later in pairwise(moments))
