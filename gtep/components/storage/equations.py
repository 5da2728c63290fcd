"""Storage (C5): charge c, discharge d, level e, spill and spinning reserve r, for the share z in service.

A unit that is sized separately has shares of its own, ze for its energy and zc for its charging power.
"""

from dataclasses import replace

import numpy as np

from gtep.case.case import Case
from gtep.components.energy_standards.definitions import counted
from gtep.components.rps.definitions import uses_credits
from gtep.components.storage.definitions import has_inflow, kept_share, reservoir_earns_credits
from gtep.lp.program import Term
from gtep.model.chronology import Chronology
from gtep.model.context import Context, Service, per_asset
from gtep.model.equations_part import Equations, Firm, Supply
from gtep.model.vintages import SIZED_APART
from gtep.settings import Settings


def add_storage(model: Context) -> Supply:
    service, energy, charging = (model.in_service[kind] for kind in ("storage", *SIZED_APART))
    builder, settings, storage = model.builder, model.settings, model.case.storage
    names, hours, zone = service.names, model.hours, model.node_numbers(storage["zone"])
    power_mw, energy_mwh = per_asset(storage["power_mw"]), per_asset(storage["energy_mwh"])
    charge_mw = per_asset(storage["charge_rate"]) * power_mw
    discharge_mw = per_asset(storage["discharge_rate"]) * power_mw
    cost_per_mwh, anchor_mwh = per_asset(storage["cost_per_mwh"]), settings.alpha_storage_anchor * energy_mwh
    is_short = (energy_mwh < settings.storage_ld_duration_hours * power_mw).ravel()
    anchored = is_short & (model.linkage in ("predecessor", "plain_order"))
    is_balanced = model.corrections.storage_first_hour_balanced
    kept, fed = kept_share(storage), has_inflow(model.case)

    # c ≤ Charging Rate × Power × zc
    charge = model.dispatch("charge", charging, upper=charge_mw, cost_per_mwh=cost_per_mwh)
    # d ≤ Discharging Rate × Power × z
    discharge = model.dispatch("discharge", service, upper=discharge_mw, cost_per_mwh=cost_per_mwh)
    if model.linkage == "chronological":
        level = builder.variables("storage_level", names, hours, upper=energy_mwh)
        days = Chronology(model, "storage_level", names, level, energy_mwh, kept)
        opening = [Term(1, days.intra_opening)]
    else:
        # e ≤ Capacity × ze
        level = model.dispatch("storage_level", energy, upper=energy_mwh)
        opening = [Term(anchor_mwh[anchored], energy.column[anchored], anchored)] if is_balanced else []
        opening.append(_carried_over(model, level, ~anchored))

    # e = kept × e an hour before + c × Charging efficiency − d / Discharging efficiency + inflow × z − spill
    terms = [
        Term(1, level),
        *model.hour_before(-kept, level, opening),
        Term(-per_asset(storage["charge_efficiency"]), charge),
        Term(1 / per_asset(storage["discharge_efficiency"]), discharge),
        *_add_inflow(model, service, fed),
    ]
    slack = np.where(np.outer(anchored & (not is_balanced), np.isin(hours, model.first_hours)), np.inf, 0)
    builder.constraints("storage_energy", names, hours, terms=terms, lower=-slack, upper=slack)

    if model.linkage == "chronological":
        days.link(minus_capacity=Term(-energy_mwh, energy.column))
    else:
        # e = alpha_storage_anchor × Capacity × ze
        pinned = model.last_hours if is_balanced else np.union1d(model.first_hours, model.last_hours)
        terms = [Term(1, level[anchored][:, pinned]), Term(-anchor_mwh[anchored], energy.column[anchored])]
        builder.constraints("storage_anchor", names[anchored], pinned, terms=terms, equals=0)

    if model.linkage == "plain_order" and model.corrections.long_storage_weighted_cycle:
        # Σ weight × (closing e − opening e) = 0
        weight, closing = model.weight[model.first_hours], level[~anchored][:, model.last_hours]
        terms = [Term(weight, closing), Term(-weight, np.roll(closing, 1, axis=1))]
        builder.constraints("storage_weighted_cycle", names[~anchored], terms=terms, equals=0)

    power = [Term(1, discharge, zone), Term(-1, charge, zone)]
    lossy = [Term(1, discharge[~fed], zone[~fed]), Term(-1, charge[~fed], zone[~fed])]
    _limit_yield(model, service, charge, discharge)
    credited = _credited_output(model, charge, discharge) if settings.clean_energy_policy else []
    firm = Firm(zone, (storage["capacity_credit"] * storage["power_mw"]).to_numpy(float), service.column)
    supply = Supply(power, lossy=lossy, most_lost_mw=charge_mw.sum(), credited=credited, firm=[firm])
    if not settings.operation_reserve_mode:
        return supply

    reserve = builder.variables("storage_reserve", names, hours, upper=discharge_mw)
    # d + r ≤ Discharging Rate × Power × z
    terms = [Term(1, discharge), Term(1, reserve), Term(-discharge_mw, service.column)]
    builder.constraints("storage_reserve_power", names, hours, terms=terms, upper=0)
    # delta_spin × r ≤ e
    terms = [Term(settings.delta_spin, reserve), Term(-1, level)]
    builder.constraints("storage_reserve_energy", names, hours, terms=terms, upper=0)
    return replace(supply, reserve=[Term(1, reserve)])


def _add_inflow(model: Context, service: Service, fed: np.ndarray) -> list[Term]:
    """The terms of spill less inflow."""
    if not fed.any():
        return []
    inflow_mw = model.case.storage_inflow_mw[service.names[fed]].to_numpy(float).T
    # spill ≤ inflow × z, where z is fixed, as only existing storage units have inflow
    most_mw = inflow_mw * per_asset(np.nan_to_num(service.fixed_share[fed], nan=1))
    spill = model.builder.variables("spill", service.names[fed], model.hours, upper=most_mw)
    return [Term(1, spill, fed), Term(-inflow_mw, service.column[fed], fed)]


def _limit_yield(model: Context, service: Service, charge: np.ndarray, discharge: np.ndarray) -> None:
    """Where the formulation lets energy come from nothing, that must not count toward a policy."""
    case, corrections = model.case, model.corrections
    is_conserved = corrections.storage_first_hour_balanced and corrections.long_storage_weighted_cycle
    if is_conserved or model.linkage not in ("predecessor", "plain_order"):
        return
    earns = (reservoir_earns_credits(case) & bool(model.settings.clean_energy_policy)) | counted(case)[1].any(
        axis=0
    )
    if earns.any():
        # Σ w × (d − c) ≤ Discharging efficiency × Σ w × inflow × z
        units = case.storage[earns]
        inflow_mwh = model.weight @ case.storage_inflow_mw[units["name"]].to_numpy(float)
        terms = [Term(model.weight, discharge[earns]), Term(-model.weight, charge[earns])]
        terms.append(Term(-units["discharge_efficiency"].to_numpy(float) * inflow_mwh, service.column[earns]))
        model.builder.constraints("reservoir_yield", service.names[earns], terms=terms, upper=0)


def _credited_output(model: Context, charge: np.ndarray, discharge: np.ndarray) -> list[Term]:
    """The terms of discharge less charge, by zone, of the reservoirs that earn credits."""
    case = model.case
    if not (earns := reservoir_earns_credits(case)).any():
        return []
    zone = case.zone_numbers(case.storage["zone"])
    # A state's credits are never negative, which must not hold back pumps where credits are of no use.
    has_use = uses_credits(case, model.settings, case.zones["state"])[zone]
    counts = earns & (has_use | (case.storage["charge_rate"] == 0).to_numpy(bool))
    return [Term(1, discharge[counts], zone[counts]), Term(-1, charge[counts], zone[counts])]


def _carried_over(model: Context, level: np.ndarray, stores: np.ndarray) -> Term:
    """The level that opens each period, from those that close the ones before. A full year follows itself."""
    closing = level[stores][:, model.last_hours]
    if model.linkage != "predecessor":
        return Term(1, np.roll(closing, 1, axis=1), stores)
    links = model.periods.predecessors()
    period, predecessor = (links[name].to_numpy() - 1 for name in ("period", "predecessor"))
    return Term(links["weight"].to_numpy(), closing[:, predecessor], stores, period)


def _size_per_hour(case: Case, settings: Settings, is_plan_fixed: bool) -> int:
    return 4 * len(case.storage) + (0 if is_plan_fixed else 3 * int(case.storage["is_candidate"].sum()))


PART = Equations("storage", add_storage, size_per_hour=_size_per_hour)
