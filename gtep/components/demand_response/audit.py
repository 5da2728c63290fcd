"""Check what is deferred and paid back, and the backlog between them."""

from collections.abc import Iterator

import numpy as np

from gtep.model.formulation import Corrections
from gtep.results.arrays import column, hourly
from gtep.results.audit.check import OPERATION, Audit, Check, Summary, at_most_zero, within, yearly_mwh
from gtep.results.audit.level_checks import period_ends, year_checks
from gtep.results.record import Tables


def _operation(tables: Tables, summary: Summary) -> Iterator[Check]:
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
        yield from year_checks("backlog", tables, names, year_mwh, left_mwh, gain_mwh, most_mwh)
        return

    first, last = period_ends(tables)
    most_mwh = largest_mwh * ~np.isin(np.arange(backlog_mwh.shape[1]), last)
    yield within("backlog level", "MWh", backlog_mwh, 0, most_mwh, names)
    if not Corrections.of(summary["settings"]["formulation"]).backlog_first_hour_balanced:
        gain_mwh[:, first] = 0
    error_mwh = np.abs(np.diff(backlog_mwh, axis=1, prepend=0) - gain_mwh)
    yield at_most_zero("backlog energy", "MWh", error_mwh, largest_mwh, names)


def _costs(tables: Tables, summary: Summary) -> dict[str, float]:
    shifted_mwh = yearly_mwh(tables, "demand_response_hours", "deferred_mw", "payback_mw")
    return {"demand_response": tables["demand_response"]["cost_per_mwh"] @ shifted_mwh}


PART = Audit({OPERATION: _operation}, _costs)
