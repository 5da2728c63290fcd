"""One hour: what storage, demand response and lost load offer, and the levels that result.

Stores discharge from the longest remaining duration down, and charge from the shortest up, so that their
durations come together (Evans, Tindemans and Angeli 2019).
"""

import numpy as np

from gtep.outages.kernels.compiling import kernel
from gtep.outages.kernels.network import balance
from gtep.outages.kernels.records import SHORT_MW

_FULL = 1 - 1e-12


@kernel
def dispatch(
    hour: int,
    state: np.ndarray,
    load_mw: np.ndarray,
    series: np.ndarray,
    stores: np.ndarray,
    zones: np.ndarray,
    arcs: np.ndarray,
    offers: np.ndarray,
) -> int:
    """Levels take their inflow and self discharge, and offers their `mw`. Returns what `balance` does."""
    count, first_store = len(stores), len(zones) + len(arcs) // 2
    for n in range(len(arcs)):
        arcs[n].spare_mw = arcs[n].rating_mw * state[len(zones) + (n >> 1)]
    for n in range(len(zones)):
        zones[n].group, zones[n].excess_mw, offers[2 * count + n].most_mw = 0, state[n], -state[n]

    for n in range(count):
        store, forgone, discharge = stores[n], offers[count - 1 - n], offers[count + n]
        is_up = state[first_store + n]
        level_mwh = store.level_mwh * (store.kept if is_up else 1.0)
        level_mwh += store.inflow_factor * series[store.inflow, hour]
        available, room_mwh = is_up * series[store.shape, hour], max(store.energy_mwh - level_mwh, 0.0)
        per_mw, per_stored = 1 / store.power_mw, 1 / store.round_trip
        charge_mw = min(store.charge_mw * available, room_mwh * per_stored)
        store.level_mwh = level_mwh
        discharge.start, discharge.slope = -level_mwh * per_mw, store.power_mw
        discharge.most_mw, discharge.mw = min(store.power_mw * available, level_mwh), 0.0
        forgone.start = -(level_mwh + charge_mw * store.round_trip) * per_mw
        forgone.slope, forgone.most_mw, forgone.mw = store.power_mw * per_stored, charge_mw, 0.0
        zones[store.zone].excess_mw -= charge_mw
        offers[2 * count + store.zone].most_mw -= discharge.most_mw

    # A zone sheds no more than it would alone, and those that shed lose equal shares of their load.
    for n in range(len(zones)):
        shed = offers[2 * count + n]
        shed.slope, shed.most_mw, shed.mw = max(load_mw[hour, n], SHORT_MW), max(shed.most_mw, 0.0), 0.0
    return balance(zones, arcs, offers)


@kernel
def close_hour(stores: np.ndarray, offers: np.ndarray) -> bool:
    """Move the levels as dispatched. Returns whether all stores are full."""
    count, are_full = len(stores), True
    for n in range(count):
        store, forgone = stores[n], offers[count - 1 - n]
        level_mwh = store.level_mwh + (forgone.most_mw - forgone.mw) * store.round_trip - offers[count + n].mw
        is_full = level_mwh >= _FULL * store.energy_mwh
        store.level_mwh = store.energy_mwh if is_full else level_mwh
        are_full &= is_full
    return are_full
