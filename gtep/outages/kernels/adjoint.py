"""The derivatives of a sampled year's unserved energy, by one pass backward through its dispatch.

Unserved energy is continuous and piecewise smooth in every capacity, so the mean of these derivatives is the
derivative of the mean (infinitesimal perturbation analysis: Glasserman 1991). All are given as savings.
"""

import numpy as np

from gtep.outages.kernels.chains import set_day
from gtep.outages.kernels.compiling import kernel
from gtep.outages.kernels.hour import dispatch
from gtep.outages.kernels.records import (
    CHARGE,
    DISCHARGE,
    ENERGY,
    HOURS,
    INFLOW,
    POWER,
    SHED,
    Grid,
    Savings,
    Work,
)
from gtep.outages.kernels.year import run_year


@kernel
def _side(offer: np.record, zone: np.record) -> int:
    """-1 if the offer is not taken, 1 if it is taken whole, and 0 if it is at the margin."""
    if offer.stage != zone.stage:
        return 1 if offer.stage < zone.stage else -1
    wanted_mw = offer.slope * (zone.level - offer.start)
    return -1 if wanted_mw <= 0 else 1 if wanted_mw >= offer.most_mw else 0


@kernel
def _is_scarcer(one: np.record, other: np.record) -> bool:
    return one.stage > other.stage or (one.stage == other.stage and one.level > other.level)


@kernel
def _value_zones(stores: np.ndarray, zones: np.ndarray, offers: np.ndarray) -> None:
    """One more MW in a group serves load, or is shared among the stores at the margin, or is spilt."""
    count = len(stores)
    for n in range(len(zones)):
        zones[n].free_slope, zones[n].free_value = 0.0, 0.0
    for n in range(2 * count):
        offer, store = offers[n], stores[count - 1 - n if n < count else n - count]
        if _side(offer, zones[offer.zone]) == 0:
            group = zones[zones[offer.zone].group]
            group.free_slope += offer.slope
            group.free_value += offer.slope * store.value * (store.round_trip if n < count else 1.0)
    for n in range(len(zones)):
        zone, group = zones[n], zones[zones[n].group]
        is_stored = group.free_slope > 0
        zone.value = 1.0 if zone.stage == SHED else group.free_value / group.free_slope if is_stored else 0.0


@kernel
def _step_back(
    store: np.record, zone: np.record, offer: np.record, available: float, savings: np.ndarray
) -> None:
    """From the value of a store's energy after it was dispatched, to its value before."""
    side = _side(offer, zone)
    if offer.stage >= DISCHARGE and side >= 0:
        gain = zone.value - store.value
        if side > 0 and store.power_mw * available <= store.level_mwh:
            savings[POWER] += gain * available
        else:
            savings[POWER] += 0.0 if side > 0 else gain * zone.level
            store.value = zone.value
    elif offer.stage < DISCHARGE and side <= 0 and store.level_mwh <= store.energy_mwh:
        gain = store.value - zone.value / store.round_trip
        if side < 0 and store.charge_mw * available * store.round_trip <= store.energy_mwh - store.level_mwh:
            savings[CHARGE] += gain * available * store.round_trip
        else:
            savings[ENERGY if side < 0 else POWER] += gain if side < 0 else -gain * zone.level
            store.value = zone.value / store.round_trip


@kernel
def _hour_back(
    grid: Grid, work: Work, hour: int, supplies: np.ndarray, savings: Savings, number: int
) -> None:
    stores, zones, arcs, offers = work.stores, work.zones, work.arcs, work.offers
    count, state = len(stores), work.state[hour % HOURS]
    dispatch(hour, state, grid.load_mw, grid.series, stores, zones, arcs, offers)
    for n in range(count):
        if stores[n].level_mwh - offers[count + n].mw > stores[n].energy_mwh:  # It spills.
            savings.stores[number, n, ENERGY] += stores[n].value
            stores[n].value = 0.0
    _value_zones(stores, zones, offers)

    scarcest = 0
    for n in range(len(zones)):
        scarcest = n if _is_scarcer(zones[n], zones[scarcest]) else scarcest
    savings.firm[number] += zones[scarcest].value
    for n in range(len(supplies)):
        savings.supply[number, n] += zones[supplies[n, 0]].value * grid.series[supplies[n, 1], hour]
    for n in range(len(arcs)):
        tail, head = zones[arcs[n].tail], zones[arcs[n].head]
        if _is_scarcer(head, tail):
            savings.arcs[number, n] += (head.value - tail.value) * state[len(zones) + (n >> 1)]
    for n in range(count):
        store, is_up = stores[n], state[len(state) - count + n]
        zone, own = zones[store.zone], savings.stores[number, n]
        offer = offers[count + n if zone.stage >= DISCHARGE else count - 1 - n]
        _step_back(store, zone, offer, is_up * grid.series[store.shape, hour], own)
        own[INFLOW] += store.value * grid.series[store.inflow, hour]
        store.value *= store.kept if is_up else 1.0


@kernel
def differentiate_years(
    grid: Grid, work: Work, key: int, years: np.ndarray, supplies: np.ndarray, savings: Savings
) -> None:
    stores = work.stores
    for number in range(len(years)):
        short, dispatched, _ = run_year(grid, work, key, years[number])
        day, has_value = -1, False
        for step in range(dispatched - 1, -1, -1):
            hour = work.dispatched_hours[step]
            if short and work.short_hours[short - 1] == hour:
                short -= 1
            elif not has_value:
                continue
            if day != hour // HOURS:
                day = hour // HOURS
                set_day(day, grid.margin_mw, grid.series, grid.units, work.down, work.down_count, work.state)
            for n in range(len(stores)):
                stores[n].level_mwh = work.opening_mwh[step, n]
            _hour_back(grid, work, hour, supplies, savings, number)

            were_full, has_value = step == 0 or work.dispatched_hours[step - 1] != hour - 1, False
            for n in range(len(stores)):
                if were_full:
                    savings.stores[number, n, ENERGY] += stores[n].value
                    stores[n].value = 0.0
                has_value |= stores[n].value != 0
