"""The audit of ramps, commitment, capacity factors and DC flow. Each is checked only where it is used."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gtep.model.commitment import is_committed, minimum_share, window_hours
from gtep.model.power_flow import obeys_law
from gtep.results.audit.check import Check, at_most_zero, optional, within
from gtep.results.data import Tables, column, hour_weights, hourly
from gtep.results.tables.commitment import hour_before, offline_mw
from gtep.results.tables.power_flow import driven_flow_mw


def operation_checks(tables: Tables, settings: dict[str, Any]) -> Iterator[Check]:
    generators = tables["generators"]
    committed = is_committed(generators, settings.get("commitment", 0))
    if committed.any():
        yield from _commitment(tables, committed)
    if settings.get("ramping"):
        yield from _ramps(tables, committed)
    if "max_capacity_factor" in generators:
        weight = hour_weights(tables)
        energy_mwh = hourly(tables, "generator_hours", "output_mw") @ weight
        most_mwh = generators["max_capacity_factor"] * generators["in_service_mw"] * weight.sum()
        over_mwh = (energy_mwh - most_mwh).where(most_mwh.notna(), 0)
        yield at_most_zero("capacity factor", "MWh", over_mwh, energy_mwh, generators["name"])
    if "reactance" in tables["lines"]:
        yield _voltage_law(tables, settings)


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


def _voltage_law(tables: Tables, settings: dict[str, Any]) -> Check:
    lines, flow_mw = tables["lines"], hourly(tables, "line_hours", "flow_mw")
    obeys = obeys_law(lines, lines["in_service_share"].to_numpy(float), settings["inv_dcs_bin"])
    driven_mw = driven_flow_mw(tables | {"lines": lines.assign(obeys_voltage_law=obeys)})
    error_mw, size_mw = np.abs(flow_mw - driven_mw)[obeys], np.abs(flow_mw).max(axis=0)
    return at_most_zero("DC power flow", "MW", error_mw, size_mw, lines["name"][obeys])
