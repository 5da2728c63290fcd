"""The audit of levels: energy in storage, and load that is still to be paid back."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gtep.case.data import HOURS_PER_DAY
from gtep.model.formulation import Corrections
from gtep.results.audit.check import Check, at_most_zero, optional, within
from gtep.results.data import Tables, column, hour_weights, hourly, ratio


def storage_checks(
    tables: Tables, settings: dict[str, Any], corrections: Corrections, time_structure: str
) -> Iterator[Check]:
    storage = tables["storage"]
    names, power_mw = storage["name"], column(storage, "in_service_share") * column(storage, "power_mw")
    energy_share, charge_share = (
        column(storage, name if name in storage else "in_service_share")
        for name in ("energy_share", "charge_share")
    )
    energy_mwh = energy_share * column(storage, "energy_mwh")
    charging_mw = charge_share * column(storage, "power_mw") * column(storage, "charge_rate")
    charge_mw, discharge_mw, reserve_mw, level_mwh = (
        hourly(tables, "storage_hours", name)
        for name in ("charge_mw", "discharge_mw", "reserve_mw", "level_mwh")
    )
    yield within("storage charging", "MW", charge_mw, 0, charging_mw, names)
    headroom_mw = power_mw * column(storage, "discharge_rate") - reserve_mw
    yield within("storage discharging", "MW", discharge_mw, 0, headroom_mw, names)
    yield within("storage level", "MWh", level_mwh, reserve_mw * settings["delta_spin"], energy_mwh, names)

    gain_mwh = charge_mw * column(storage, "charge_efficiency") - discharge_mw / column(
        storage, "discharge_efficiency"
    )
    if "has_inflow" in storage:
        inflow_mw, spill_mw = (hourly(tables, "storage_hours", name) for name in ("inflow_mw", "spill_mw"))
        yield within("spill", "MW", spill_mw, 0, inflow_mw, names)
        gain_mwh += inflow_mw - spill_mw
        if "earns_credits" in storage and settings["clean_energy_policy"]:
            yield _reservoir_credits(tables, discharge_mw - charge_mw, inflow_mw)
    kept = 1 - optional(storage, "self_discharge_share", 0)
    if len(tables["storage_year"]):
        year_mwh = tables["storage_year"]["level_mwh"].to_numpy(float).reshape(len(storage), -1)
        left_mwh = kept * np.roll(year_mwh, 1, axis=1)
        yield from _year_checks("storage", tables, names, year_mwh, left_mwh, gain_mwh, energy_mwh)
        return

    first, last = _period_ends(tables)
    linkage, closing_mwh = storage["linkage"].to_numpy(object), level_mwh[:, last]
    is_anchored, anchor_mwh = linkage == "anchored", settings["alpha_storage_anchor"] * energy_mwh
    before_mwh = np.roll(level_mwh, 1, axis=1)
    before_mwh[np.ix_(is_anchored, first)] = anchor_mwh[is_anchored]
    if (follows := linkage == "predecessor").any():
        before_mwh[np.ix_(follows, first)] = closing_mwh[follows] @ _predecessor_shares(tables, len(first))
    gain_mwh -= (1 - kept) * before_mwh
    if not corrections.storage_first_hour_balanced:
        gain_mwh[np.ix_(is_anchored, first)] = 0  # The level is the anchor, whatever the store does.
    yield at_most_zero("storage energy", "MWh", np.abs(level_mwh - before_mwh - gain_mwh), energy_mwh, names)

    off_anchor_mwh = np.abs(closing_mwh - anchor_mwh) * is_anchored[:, None]
    yield at_most_zero("storage anchor", "MWh", off_anchor_mwh, energy_mwh, names, "period")
    if corrections.long_storage_weighted_cycle and time_structure != "full_year":
        weight = hour_weights(tables)
        drift_mwh = np.abs(gain_mwh @ weight) * (linkage == "cyclic")
        yield at_most_zero(
            "storage yearly cycle", "MWh", drift_mwh, energy_mwh[:, 0] * weight[first].sum(), names
        )


def _reservoir_credits(tables: Tables, net_output_mw: np.ndarray, inflow_mw: np.ndarray) -> Check:
    """No reservoir earns more credits in a year than its inflow can give."""
    storage, weight = tables["storage"], hour_weights(tables)
    most_mwh = storage["discharge_efficiency"].to_numpy(float) * (inflow_mw @ weight)
    over_mwh = (net_output_mw @ weight - most_mwh) * storage["earns_credits"].to_numpy(bool)
    size_mwh = most_mwh + np.abs(net_output_mw) @ weight
    return at_most_zero("reservoir credits", "MWh", over_mwh, size_mwh, storage["name"])


def demand_response_checks(tables: Tables, corrections: Corrections) -> Iterator[Check]:
    resources = tables["demand_response"]
    if resources.empty:
        return
    names = resources["name"]
    available_mw, deferred_mw, payback_mw, backlog_mwh = (
        hourly(tables, "demand_response_hours", name)
        for name in ("available_mw", "deferred_mw", "payback_mw", "backlog_mwh")
    )
    largest_mwh = column(resources, "max_defer_hours") * available_mw.max(axis=1, keepdims=True)
    yield within("load deferred", "MW", deferred_mw, 0, available_mw, names)
    yield within("load paid back", "MW", payback_mw, 0, available_mw, names)

    gain_mwh = deferred_mw - payback_mw * column(resources, "shift_efficiency")
    if len(tables["demand_response_year"]):
        year_mwh = tables["demand_response_year"]["backlog_mwh"].to_numpy(float).reshape(len(resources), -1)
        most_mwh = largest_mwh * (np.arange(year_mwh.shape[1]) < year_mwh.shape[1] - 1)
        left_mwh = np.pad(year_mwh[:, :-1], [(0, 0), (1, 0)])
        yield from _year_checks("backlog", tables, names, year_mwh, left_mwh, gain_mwh, most_mwh)
        return

    first, last = _period_ends(tables)
    most_mwh = largest_mwh * ~np.isin(np.arange(backlog_mwh.shape[1]), last)
    yield within("backlog level", "MWh", backlog_mwh, 0, most_mwh, names)
    if not corrections.backlog_first_hour_balanced:
        gain_mwh[:, first] = 0
    error_mwh = np.abs(np.diff(backlog_mwh, axis=1, prepend=0) - gain_mwh)
    yield at_most_zero("backlog energy", "MWh", error_mwh, largest_mwh, names)


def _year_checks(
    subject: str,
    tables: Tables,
    names: pd.Series,
    level_mwh: np.ndarray,
    left_mwh: np.ndarray,
    gain_mwh: np.ndarray,
    most_mwh: np.ndarray,
) -> Iterator[Check]:
    """A level carried through every real hour, each day changing it as its representative does.

    `left_mwh` is what remains of the level of the hour before.
    """
    period = tables["calendar"]["period"].to_numpy() - 1
    modelled_hour = (period[:, None] * HOURS_PER_DAY + np.arange(HOURS_PER_DAY)).ravel()
    error_mwh = np.abs(level_mwh - left_mwh - gain_mwh[:, modelled_hour])
    step, size_mwh = "hour of the year", most_mwh.max(axis=1, keepdims=True)
    yield at_most_zero(f"{subject} energy", "MWh", error_mwh, size_mwh, names, step)
    yield within(f"{subject} level through the year", "MWh", level_mwh, 0, most_mwh, names, step)


def _period_ends(tables: Tables) -> tuple[np.ndarray, np.ndarray]:
    """The first and last hour of each period."""
    period = tables["hours"]["period"].to_numpy()
    return np.flatnonzero(np.diff(period, prepend=0)), np.flatnonzero(np.diff(period, append=0))


def _predecessor_shares(tables: Tables, count: int) -> np.ndarray:
    """For each period (column), the share of its days that follow a day of each period (row)."""
    period = tables["calendar"]["period"].to_numpy() - 1
    days = np.zeros((count, count))
    np.add.at(days, (np.roll(period, 1), period), 1)
    return ratio(days, days.sum(axis=0))
