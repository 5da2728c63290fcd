"""Check the limits of storage, its level from hour to hour and between periods, and its duration."""

from collections.abc import Iterator

import numpy as np

from gtep.model.formulation import Corrections
from gtep.model.vintages import is_sized_apart
from gtep.results.arrays import column, hour_weights, hourly, ratio
from gtep.results.audit.check import (
    OPERATION,
    PLAN,
    Audit,
    Check,
    Summary,
    at_most_zero,
    optional,
    within,
    yearly_mwh,
)
from gtep.results.audit.level_checks import period_ends, year_checks
from gtep.results.record import Tables


def _operation(tables: Tables, summary: Summary) -> Iterator[Check]:
    storage, settings = tables["storage"], summary["settings"]
    corrections = Corrections.of(settings["formulation"])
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
        yield from year_checks("storage", tables, names, year_mwh, left_mwh, gain_mwh, energy_mwh)
        return

    first, last = period_ends(tables)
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
    if corrections.long_storage_weighted_cycle and summary["time_structure"] != "full_year":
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


def _predecessor_shares(tables: Tables, count: int) -> np.ndarray:
    """For each period (column), the share of its days that follow a day of each period (row)."""
    period = tables["calendar"]["period"].to_numpy() - 1
    days = np.zeros((count, count))
    np.add.at(days, (np.roll(period, 1), period), 1)
    return ratio(days, days.sum(axis=0))


def _durations(tables: Tables, summary: Summary) -> Iterator[Check]:
    stores = tables["storage"][is_sized_apart(tables["storage"], "storage_energy")]
    if len(stores) and not summary["plan_is_fixed"]:
        hours = stores.reindex(columns=["min_duration_hours", "max_duration_hours"]).astype(float)
        power_mw, energy_mwh = stores["in_service_mw"], stores["in_service_mwh"].to_numpy(float)
        least_mwh = (hours["min_duration_hours"].fillna(1) * power_mw).to_numpy()
        most_mwh = (hours["max_duration_hours"] * power_mw).fillna(np.inf).to_numpy()
        yield within("storage duration", "MWh", energy_mwh, least_mwh, most_mwh, stores["name"])


def _costs(tables: Tables, summary: Summary) -> dict[str, float]:
    storage, throughput_mwh = (
        tables["storage"],
        yearly_mwh(tables, "storage_hours", "charge_mw", "discharge_mw"),
    )
    return {
        "fixed_om": (storage["in_service_share"] * storage["power_mw"]) @ storage["fom_per_mw_yr"],
        "storage_operation": storage["cost_per_mwh"] @ throughput_mwh,
    }


PART = Audit({OPERATION: _operation, PLAN + 1: _durations}, _costs)
