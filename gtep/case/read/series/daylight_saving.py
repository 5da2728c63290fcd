"""Series on a clock that changes for daylight saving, and that state no offset from UTC."""

import numpy as np
import pandas as pd

from gtep.case.read.parse import TableParser

_ONE_HOUR = np.timedelta64(1, "h")
_MONTHS_OF_CHANGE = (3, 4, 9, 10, 11)
_HOURS_OF_CHANGE = (23, 0, 1, 2, 3, 4)
_LEAST_TIME_BETWEEN_CHANGES = pd.Timedelta(days=90)


def without_clock_changes(parser: TableParser, moments: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The moments on the clock of the first row.

    Only a missing and a repeated hour in turn, at night in spring and autumn, are taken for clock changes.
    """
    if len(moments) < 2:
        return moments
    steps = np.diff(moments.to_numpy())
    jumps = steps - np.sort(steps)[len(steps) // 2]
    records = np.flatnonzero(np.abs(jumps) == _ONE_HOUR) + 1
    hours, at = jumps[records - 1] // _ONE_HOUR, moments[records]
    if not len(records) or len(records) % 2 or (hours[1:] == hours[:-1]).any():
        return moments
    is_at_night = at.month.isin(_MONTHS_OF_CHANGE) & at.hour.isin(_HOURS_OF_CHANGE)
    if not is_at_night.all() or (at[1:] - at[:-1] < _LEAST_TIME_BETWEEN_CHANGES).any():
        return moments
    shift = np.zeros(len(moments), dtype=int)
    shift[records] = hours
    message = (
        f"the clock changes for daylight saving here and at row {parser.raw.rows[records[1]]}. The rows are "
        f"read as hours in a row, in {'standard' if hours[0] > 0 else 'daylight saving'} time all year."
    )
    parser.report("note", message, record=int(records[0]))
    return moments - shift.cumsum() * _ONE_HOUR
