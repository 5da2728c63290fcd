"""Storage operation, and how its level passes between periods (C5)."""

import numpy as np

from gtep.model.balance import Balance
from gtep.model.chronology import add_chronology
from gtep.model.context import Context, Service, per_asset


def add_storage(model: Context, service: Service, balance: Balance) -> None:
    builder, storage = model.builder, model.case.storage
    power_mw, energy_mwh = per_asset(storage["power_mw"]), per_asset(storage["energy_mwh"])
    charge_mw = per_asset(storage["charge_rate"]) * power_mw
    discharge_mw = per_asset(storage["discharge_rate"]) * power_mw
    cost_per_mwh = per_asset(storage["cost_per_mwh"])

    charge = model.dispatch("charge", service, upper=charge_mw, cost_per_mwh=cost_per_mwh)
    discharge = model.dispatch("discharge", service, upper=discharge_mw, cost_per_mwh=cost_per_mwh)
    if model.is_chronological:  # The limit is then on each real day's level, in storage_level_top.
        level = builder.variables("storage_level", service.names, model.hours, upper=energy_mwh)
    else:
        level = model.dispatch("storage_level", service, upper=energy_mwh)
    builder.add(balance.power_in(storage["zone"]), discharge)
    builder.add(balance.power_in(storage["zone"]), charge, -1)

    is_short = (energy_mwh < model.settings.storage_ld_duration_hours * power_mw).ravel()
    is_anchored = is_short & (model.periods.kind != "full_year") & (not model.is_chronological)
    slack = np.zeros(level.shape)
    if not model.corrections.storage_first_hour_balanced:
        slack[np.ix_(is_anchored, model.first_hours)] = np.inf

    # level - level an hour earlier - charge * efficiency + discharge / efficiency = 0
    energy = builder.constraints("storage_energy", service.names, model.hours, lower=-slack, upper=slack)
    builder.add(energy, level)
    builder.add(energy, charge, -per_asset(storage["charge_efficiency"]))
    builder.add(energy, discharge, 1 / per_asset(storage["discharge_efficiency"]))
    later_hours = np.setdiff1d(model.hours, model.first_hours)
    builder.add(energy[:, later_hours], level[:, later_hours - 1], -1)

    opening = energy[:, model.first_hours]
    if model.is_chronological:
        days = add_chronology(model, "storage_level", service.names, level, energy_mwh, is_cyclic=True)
        builder.add(opening, days.opening, -1)
        builder.add(days.top, service.column[:, None], -energy_mwh)
    else:
        _anchor(
            model, service[is_anchored], opening[is_anchored], level[is_anchored], energy_mwh[is_anchored]
        )
        _link(model, service[~is_anchored], opening[~is_anchored], level[~is_anchored][:, model.last_hours])

    if balance.reserve is not None:
        reserve = builder.variables("storage_reserve", service.names, model.hours, upper=discharge_mw)
        builder.add(balance.reserve, reserve)

        headroom = builder.constraints("storage_reserve_power", service.names, model.hours, upper=0)
        builder.add(headroom, discharge)
        builder.add(headroom, reserve)
        builder.add(headroom, service.column[:, None], -discharge_mw)

        backing = builder.constraints("storage_reserve_energy", service.names, model.hours, upper=0)
        builder.add(backing, reserve, model.settings.delta_spin)
        builder.add(backing, level, -1)


def _anchor(
    model: Context, service: Service, opening: np.ndarray, level: np.ndarray, energy_mwh: np.ndarray
) -> None:
    """Start and end each period at a set share of the energy capacity."""
    builder, anchor_mwh = model.builder, model.settings.alpha_storage_anchor * energy_mwh
    if model.corrections.storage_first_hour_balanced:
        pinned_hours = model.last_hours
        builder.add(opening, service.column[:, None], -anchor_mwh)
    else:
        pinned_hours = np.union1d(model.first_hours, model.last_hours)
    pinned = builder.constraints("storage_anchor", service.names, pinned_hours, equals=0)
    builder.add(pinned, level[:, pinned_hours])
    builder.add(pinned, service.column[:, None], -anchor_mwh)


def _link(model: Context, service: Service, opening: np.ndarray, closing: np.ndarray) -> None:
    """Start each period from the closing level of those before it. A full year follows itself."""
    builder = model.builder
    if model.periods.kind == "clustered" and model.settings.link_storage_rep_days:
        links = model.periods.predecessors()
        builder.add(opening[:, links["period"] - 1], closing[:, links["predecessor"] - 1], -links["weight"])
        return

    builder.add(opening, np.roll(closing, 1, axis=1), -1)
    if model.periods.kind != "full_year" and model.corrections.long_storage_weighted_cycle:
        weight = model.weight[model.first_hours]
        cycle = builder.constraints("storage_weighted_cycle", service.names, equals=0)
        builder.add(cycle[:, None], closing, weight - np.roll(weight, -1))
