"""Load that is deferred and paid back later (C10)."""

import numpy as np

from gtep.case.data import Case
from gtep.model.balance import Balance
from gtep.model.chronology import add_chronology
from gtep.model.context import Context, per_asset


def flexible_mw(case: Case) -> np.ndarray:
    """How much each resource can defer or pay back, by hour."""
    resources = case.demand_response
    return case.demand_response_share[resources["zone"]].to_numpy(float).T * per_asset(resources["power_mw"])


def add_demand_response(model: Context, balance: Balance) -> None:
    builder, resources = model.builder, model.case.demand_response
    names, limit_mw = resources["name"].to_numpy(object), flexible_mw(model.case)
    cost = per_asset(resources["cost_per_mwh"]) * model.weight

    deferred = builder.variables("deferred", names, model.hours, upper=limit_mw, cost=cost)
    payback = builder.variables("payback", names, model.hours, upper=limit_mw, cost=cost)
    builder.add(balance.power_in(resources["zone"]), deferred)
    builder.add(balance.power_in(resources["zone"]), payback, -1)

    largest_mwh = per_asset(resources["max_defer_hours"]) * limit_mw.max(axis=1, keepdims=True)
    upper_mwh, slack = np.repeat(largest_mwh, len(model.hours), axis=1), np.zeros(limit_mw.shape)
    if not model.is_chronological:
        upper_mwh[:, model.last_hours] = 0
        if not model.corrections.backlog_first_hour_balanced:
            upper_mwh[:, model.first_hours] = 0
            slack[:, model.first_hours] = np.inf
    backlog = builder.variables("backlog", names, model.hours, upper=upper_mwh)

    # backlog - backlog an hour earlier - deferred + payback * efficiency = 0
    owed = builder.constraints("backlog_energy", names, model.hours, lower=-slack, upper=slack)
    builder.add(owed, backlog)
    builder.add(owed, deferred, -1)
    builder.add(owed, payback, per_asset(resources["shift_efficiency"]))
    later_hours = np.setdiff1d(model.hours, model.first_hours)
    builder.add(owed[:, later_hours], backlog[:, later_hours - 1], -1)

    if model.is_chronological:
        days = add_chronology(model, "backlog", names, backlog, largest_mwh, is_cyclic=False)
        builder.add(owed[:, model.first_hours], days.opening, -1)
        capacity = builder.variables(
            "backlog_capacity", names, lower=largest_mwh[:, 0], upper=largest_mwh[:, 0]
        )
        builder.add(days.top, capacity[:, None], -1)
