"""Check generators' limits, and their ramps, commitment and capacity factors where those are used."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.components.generators.definitions import hour_before, is_committed, minimum_share, window_hours
from gtep.components.generators.tables import offline_mw
from gtep.model.formulation import Corrections
from gtep.results.arrays import column, hour_weights, hourly
from gtep.results.audit.check import (
    LIMITS,
    OPERATION,
    YEARLY,
    Audit,
    Check,
    Summary,
    at_most_zero,
    equal,
    optional,
    within,
    yearly_mwh,
)
from gtep.results.record import Tables


def _limits(tables: Tables, summary: Summary) -> Iterator[Check]:
    generators, settings = tables["generators"], summary["settings"]
    corrections = Corrections.of(settings["formulation"])
    names, share = generators["name"], column(generators, "in_service_share")
    output_mw, available_mw = (
        hourly(tables, "generator_hours", name) for name in ("output_mw", "available_mw")
    )
    yield within(
        "generator availability", "MW", available_mw, 0, share * column(generators, "capacity_mw"), names
    )
    reserve_counts = settings["operation_reserve_mode"] and not corrections.minimum_output_excludes_reserve
    minimum_mw = share * column(generators, "min_output_mw") * (not reserve_counts)
    minimum_mw[is_committed(generators, settings.get("commitment", 0))] = 0
    floor_mw = np.where(column(generators, "is_must_run"), available_mw, minimum_mw)
    yield within("generator output", "MW", output_mw, floor_mw, available_mw, names)


def _operation(tables: Tables, summary: Summary) -> Iterator[Check]:
    generators, settings = tables["generators"], summary["settings"]
    committed = is_committed(generators, settings.get("commitment", 0))
    if committed.any():
        yield from _commitment(tables, committed)
    if settings.get("ramping"):
        yield from _ramps(tables, committed)
    if "max_capacity_factor" in generators:
        energy_mwh, weight = yearly_mwh(tables, "generator_hours", "output_mw"), hour_weights(tables)
        most_mwh = generators["max_capacity_factor"] * generators["in_service_mw"] * weight.sum()
        over_mwh = (energy_mwh - most_mwh).where(most_mwh.notna(), 0)
        yield at_most_zero("capacity factor", "MWh", over_mwh, energy_mwh, generators["name"])


def _commitment(tables: Tables, committed: np.ndarray) -> Iterator[Check]:
    units, period = tables["generators"][committed], tables["hours"]["period"]
    names, size_mw = units["name"], column(units, "in_service_mw")
    online_mw, started_mw = (hourly(tables, "commitment_hours", name) for name in ("online_mw", "started_mw"))
    output_mw, available_mw = (
        hourly(tables, "generator_hours", name)[committed] for name in ("output_mw", "available_mw")
    )
    yield within("capacity online", "MW", online_mw, 0, size_mw, names)
    least_mw, most_mw = minimum_share(units) * online_mw, available_mw - offline_mw(tables)
    yield within("output of what is online", "MW", output_mw, least_mw, most_mw, names)

    stopped_mw = started_mw - online_mw + hour_before(online_mw, period)
    yield at_most_zero("starts", "MW", -np.minimum(started_mw, stopped_mw), size_mw, names)
    for state, changes_mw, limit_mw in (
        ("up", started_mw, online_mw),
        ("down", stopped_mw, size_mw - online_mw),
    ):
        recent_mw = _recent(changes_mw, optional(units, f"min_{state}_hours", 1)[:, 0], period)
        yield at_most_zero(f"minimum {state} time", "MW", recent_mw - limit_mw, size_mw, names)


def _recent(changes_mw: np.ndarray, minimum_hours: np.ndarray, period: pd.Series) -> np.ndarray:
    """The sum over each unit's window, which ends in this hour and wraps round the period."""
    by_period = changes_mw.reshape(len(changes_mw), period.nunique(), -1)
    length = by_period.shape[2]
    so_far = np.tile(by_period, 2).cumsum(axis=2)
    before = length + np.arange(length) - window_hours(minimum_hours, length)[:, None, None]
    return (so_far[:, :, length:] - np.take_along_axis(so_far, before, axis=2)).reshape(changes_mw.shape)


def _ramps(tables: Tables, committed: np.ndarray) -> Iterator[Check]:
    generators = tables["generators"]
    for direction, sign in (("up", 1), ("down", -1)):
        rate = optional(generators, f"ramp_{direction}_share", np.nan)
        limited = ~np.isnan(rate[:, 0]) & ~generators["is_must_run"].to_numpy(bool)
        units, size_mw = generators[limited], column(generators[limited], "in_service_mw")
        above_mw = hourly(tables, "generator_hours", "output_mw")[limited]
        online_mw = size_mw * np.ones_like(above_mw)
        if (chosen := committed[limited]).any():
            online_mw[chosen] = hourly(tables, "commitment_hours", "online_mw")[limited[committed]]
            above_mw[chosen] -= minimum_share(units[chosen]) * online_mw[chosen]
        change_mw = sign * (above_mw - hour_before(above_mw, tables["hours"]["period"]))
        most_mw = rate[limited] * (1 - column(units, "outage_rate")) * online_mw
        yield at_most_zero(f"ramp {direction}", "MW", change_mw - most_mw, size_mw, units["name"])


def _energy(tables: Tables, summary: Summary) -> Iterator[Check]:
    generators, energy_mwh = tables["generators"], yearly_mwh(tables, "generator_hours", "output_mw")
    yield equal("yearly energy", "MWh", generators["energy_mwh"], energy_mwh, generators["name"])


def _costs(tables: Tables, summary: Summary) -> dict[str, float]:
    generators, settings = tables["generators"], summary["settings"]
    due = {
        "fixed_om": (generators["in_service_share"] * generators["capacity_mw"])
        @ generators["fom_per_mw_yr"],
        "generator_operation": generators["cost_per_mwh"]
        @ yearly_mwh(tables, "generator_hours", "output_mw"),
    }
    if "fuel_cost_per_mwh" in tables["generator_hours"]:
        output_mw, per_mwh = (
            hourly(tables, "generator_hours", name) for name in ("output_mw", "fuel_cost_per_mwh")
        )
        due["generator_operation"] += np.nansum(output_mw * per_mwh, axis=0) @ hour_weights(tables)
    if settings.get("commitment"):
        cost_per_mw = optional(generators[is_committed(generators, 1)], "start_cost_per_mw", 0)[:, 0]
        due["start_up"] = cost_per_mw @ yearly_mwh(tables, "commitment_hours", "started_mw")
    return due


PART = Audit({LIMITS: _limits, OPERATION: _operation, YEARLY: _energy}, _costs)
