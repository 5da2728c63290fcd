"""Each unit's outages in a year, drawn from one change of state to the next.

A unit's random numbers depend only on the seed, the sample and the unit. They come from SplitMix64
(Steele, Lea and Flood 2014).
"""

from math import log

import numpy as np

from gtep.outages.kernels.compiling import kernel
from gtep.outages.kernels.records import ANY_STATE, GIVEN_DOWN, HOURS, ZERO

_STEP = np.uint64(0x9E3779B97F4A7C15)
_MOST_TRIES = 20_000
"""To draw a unit in a given state. A state that they miss is too rare to matter"""


@kernel
def _mixed(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def _uniform(position: np.uint64) -> float:
    """Above 0 and below 1."""
    return (float(np.int64(_mixed(position) >> np.uint64(12))) + 0.5) * 2.0**-52


@kernel
def _next_change(
    unit: np.record, hazards: np.ndarray, is_down: bool, hour: int, position: np.uint64, end: int
) -> int:
    """The first later hour in which a unit's state differs, or `end`."""
    wait = -log(_uniform(position))
    if is_down or unit.hazard < 0:
        scale_hours = unit.down_scale_hours if is_down else unit.up_scale_hours
        return min(hour + 1 + int(min(wait * scale_hours, end)), end)
    limit, low = hazards[unit.hazard, hour] + wait, hour + 1
    while low < end:
        middle = (low + end) >> 1
        if hazards[unit.hazard, middle] > limit:
            end = middle
        else:
            low = middle + 1
    return low


@kernel
def _start_as_given(unit: np.record, hazards: np.ndarray, start: np.uint64, given_hour: int) -> np.uint64:
    """By rejection: the first of a unit's streams that puts it in its given state in this hour."""
    for _ in range(_MOST_TRIES):
        position, hour, was_down = start, ZERO, _uniform(start) >= unit.down_at_start
        while hour <= given_hour:
            position, was_down = position + _STEP, not was_down
            hour = _next_change(unit, hazards, was_down, hour, position, given_hour + 1)
        if was_down == (unit.given == GIVEN_DOWN):
            break
        start = _mixed(position + _STEP)
    return start


@kernel
def draw_outages(
    units: np.ndarray,
    hazards: np.ndarray,
    key: int,
    year: np.record,
    down: np.ndarray,
    down_count: np.ndarray,
    day_out: np.ndarray,
) -> int:
    """Fill the last three arrays for the days of a YEAR. Returns the number of draws."""
    first_day, end_day = year.first_day, year.end_day
    for day in range(first_day, end_day):
        down_count[day] = 0
    for slot in range(day_out.shape[1]):
        for day in range(first_day, end_day):
            day_out[day, slot] = 0.0
    year_key, end, draws = _mixed(np.uint64(key) + np.uint64(year.sample) * _STEP), end_day * HOURS, 0
    for number in range(len(units)):
        unit = units[number]
        position = _mixed(year_key + _mixed(np.uint64(unit.stream)))
        if unit.given != ANY_STATE:
            position = _start_as_given(unit, hazards, position, year.worst_hour)
        is_down, hour, listed_day = _uniform(position) < unit.down_at_start, ZERO, -1
        while hour < end:
            position += _STEP
            after = _next_change(unit, hazards, is_down, hour, position, end)
            for day in range(max(hour // HOURS, first_day), (after - 1) // HOURS + 1 if is_down else 0):
                bits = (1 << min(after - day * HOURS, HOURS)) - (1 << max(hour - day * HOURS, 0))
                if day == listed_day:
                    down[day, down_count[day] - 1].hours |= bits
                    continue
                entry = down[day, down_count[day]]
                entry.unit, entry.hours, listed_day = number, bits, day
                down_count[day] += 1
                day_out[day, unit.slot] += unit.amount
            hour, is_down, draws = after, not is_down, draws + 1
    return draws


@kernel
def set_day(
    day: int,
    margin_mw: np.ndarray,
    series: np.ndarray,
    units: np.ndarray,
    down: np.ndarray,
    down_count: np.ndarray,
    state: np.ndarray,
) -> None:
    """The state of each hour of a day."""
    zone_count, first = margin_mw.shape[1], day * HOURS
    for hour in range(HOURS):
        for slot in range(zone_count):
            state[hour, slot] = margin_mw[first + hour, slot]
        for slot in range(zone_count, state.shape[1]):
            state[hour, slot] = 1.0
    for n in range(down_count[day]):
        unit, bits = units[down[day, n].unit], down[day, n].hours
        slot, shape, amount = unit.slot, unit.shape, unit.amount
        for hour in range(HOURS):
            state[hour, slot] -= amount * series[shape, first + hour] * ((bits >> hour) & 1)
