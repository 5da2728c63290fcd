"""The arrays that the kernels read and work in. They allocate nothing, and share nothing that they change."""

from typing import Any, NamedTuple

import numpy as np

HOURS = 24
"""In a day"""
SHORT_MW = 1e-6
"""Anything more is a shortfall"""
ROUNDING_MW = 1e-8
ZERO: Any = np.int64(0)
"""Numba would compile a kernel once more for a plain 0 among its arguments"""
DAYS_SHORT, HOURS_SHORT, MWH_SHORT, EVENTS = range(4)
"""The measures of a sampled year"""
SPILL, SKIP_PAYBACK, SKIP_CHARGING, DISCHARGE, DEFER, SHED = range(6)
"""The stages by which an hour is balanced, as power grows scarcer"""


def _record(whole: str, real: str) -> np.dtype:
    return np.dtype([(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()])


UNIT = _record("stream slot shape hazard given", "amount down_at_start up_scale_hours down_scale_hours")
"""A Markov chain. While it is down, `amount` times the series `shape` is taken from a `slot` of the hour's
state: the margin of each zone in MW, then whether each line is up, then whether each store is. A scale turns
an exponential draw into hours. `hazard` is the row of Grid.hazards that stands in for the first, or -1.
`given` may fix its state in a YEAR's `worst_hour`"""
ANY_STATE, GIVEN_UP, GIVEN_DOWN = range(3)

YEAR = _record("sample first_day end_day worst_hour effort", "")
"""The days of a sample that are to be run, starting with full stores. A run narrows them to those that bear
on its shortfalls, and counts their effort in steps of about equal time. Unlike a time, that count repeats"""

STORE = _record(
    "zone is_deferral shape inflow",
    "power_mw charge_mw energy_mwh round_trip kept inflow_factor level_mwh value",
)
"""Energy counts as it would be delivered, so all losses fall on charging. Load that may be deferred is a
store whose level is the room left for backlog. The series `shape` scales both powers. `value` is the unserved
energy that one more MWh in it would save"""

ZONE = _record(
    "first_arc tree_arc group stage is_cut_off reached_by queued",
    "top_up_mw excess_mw level value free_slope free_value",
)
"""`top_up_mw` keeps its stores full. Zones that no full line divides form a `group`, which has one `stage`
and one `level` within it. `value` is the unserved energy that one more MW there would save. Taken in order,
the `tree_arc`s lead from the leaves of a spanning tree to its root, or are -1"""

ARC = _record("tail head next", "rating_mw spare_mw")
"""Line n is the arcs 2n, forward, and 2n + 1. `next` has the same tail, or is -1"""

OFFER = _record("zone stage free", "start slope most_mw mw")
"""Within its stage, it adds `slope × (level − start)` to its zone, from 0 to `most_mw`. They are in the
order of their stages: each store's charging forgone, last store first; each one's discharge; each zone's
shortfall"""

DOWN = np.dtype([("unit", "i4"), ("hours", "i4")])
"""A unit that is down on some day, with a bit for each hour"""


class Grid(NamedTuple):
    """A system with one plan. Hourly arrays hold whole days."""

    margin_mw: np.ndarray
    """By hour and zone: supply less load, with every unit up and storage idle"""
    least_margin_mw: np.ndarray
    """By day and zone"""
    load_mw: np.ndarray
    series: np.ndarray
    """By row and hour. Row 0 is all ones"""
    hazards: np.ndarray
    """By row and hour: the sum so far of −ln(1 − the chance of failing)"""
    units: np.ndarray
    stores: np.ndarray
    """Deferrals last"""
    zones: np.ndarray
    arcs: np.ndarray


class Work(NamedTuple):
    """One thread's state."""

    stores: np.ndarray
    zones: np.ndarray
    arcs: np.ndarray
    offers: np.ndarray
    down: np.ndarray
    """By day: the first `down_count` entries"""
    down_count: np.ndarray
    day_out: np.ndarray
    """By day and slot: no less than is out in any of its hours"""
    state: np.ndarray
    """By hour of one day, and slot"""
    short_hours: np.ndarray
    short_mw: np.ndarray
    """By each of `short_hours`, and zone"""
    dispatched_hours: np.ndarray
    opening_mwh: np.ndarray
    """By each of `dispatched_hours`, and store. Without rows, levels are not kept"""


def make_work(grid: Grid, *, keeps_levels: bool = False) -> Work:
    (hours, zones), stores = grid.margin_mw.shape, grid.stores
    days, slots = hours // HOURS, zones + len(grid.arcs) // 2 + len(stores)
    offers, is_deferral = np.zeros(2 * len(stores) + zones, OFFER), stores["is_deferral"]
    offers["zone"] = np.concatenate([stores["zone"][::-1], stores["zone"], np.arange(zones)])
    offers["stage"] = np.concatenate(
        [SKIP_CHARGING - is_deferral[::-1], DISCHARGE + is_deferral, np.full(zones, SHED)]
    )
    return Work(
        stores.copy(),
        grid.zones.copy(),
        grid.arcs.copy(),
        offers,
        down=np.empty((days, len(grid.units)), DOWN),
        down_count=np.empty(days, np.int64),
        day_out=np.empty((days, slots)),
        state=np.empty((HOURS, slots)),
        short_hours=np.empty(hours, np.int64),
        short_mw=np.empty((hours, zones)),
        dispatched_hours=np.empty(hours, np.int64),
        opening_mwh=np.empty((hours * keeps_levels, len(stores))),
    )


class Tally(NamedTuple):
    month: np.ndarray
    """Of each day, from 0"""
    event_limits: np.ndarray
    """The upper limits of the classes of an event's hours, peak MW and MWh. The last is infinite"""
    events: np.ndarray
    """The count in each of those classes"""
    by_hour: np.ndarray
    """By month and hour of day: the hours short, and their MWh"""
    measures: np.ndarray
    """By sample, place and measure. The places are the system and then, if there is room, each zone"""


POWER, CHARGE, ENERGY, INFLOW = range(4)


class Savings(NamedTuple):
    """MWh by sample, and then by what is increased."""

    firm: np.ndarray
    supply: np.ndarray
    """For each pair of a zone and a series that is asked for"""
    arcs: np.ndarray
    stores: np.ndarray
    """For its POWER, CHARGE, ENERGY and INFLOW factor"""
