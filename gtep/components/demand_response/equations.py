"""Flexible load (C10): what is deferred df, what is paid back pb, and the backlog b."""

import numpy as np

from gtep.components.demand_response.definitions import flexible_mw
from gtep.lp.program import Term
from gtep.model.chronology import Chronology
from gtep.model.context import Context, per_asset
from gtep.model.equations_part import Equations, Firm, Supply


def add_demand_response(model: Context) -> Supply:
    if not model.settings.flexible_demand:
        return Supply()
    builder, resources, hours = model.builder, model.case.demand_response, model.hours
    names, limit_mw = resources["name"].to_numpy(object), flexible_mw(model.case)
    cost = per_asset(resources["cost_per_mwh"]) * model.weight
    most_mwh = per_asset(resources["max_defer_hours"]) * limit_mw.max(axis=1, keepdims=True)
    is_chronological = model.linkage == "chronological"
    is_balanced = is_chronological or model.corrections.backlog_first_hour_balanced
    is_unbalanced = np.isin(hours, model.first_hours) & (not is_balanced)
    is_empty = is_unbalanced | np.isin(hours, model.last_hours) & (not is_chronological)

    deferred = builder.variables("deferred", names, hours, upper=limit_mw, cost=cost)
    payback = builder.variables("payback", names, hours, upper=limit_mw, cost=cost)
    backlog = builder.variables("backlog", names, hours, upper=np.where(is_empty, 0, most_mwh))
    days = Chronology(model, "backlog", names, backlog, most_mwh) if is_chronological else None

    # b = b an hour before + df − pb × Shift_Efficiency
    terms = [
        Term(1, backlog),
        *model.hour_before(-1, backlog, opening=[Term(1, days.intra_opening)] if days else []),
        Term(-1, deferred),
        Term(per_asset(resources["shift_efficiency"]), payback),
    ]
    slack = np.where(is_unbalanced, np.inf, 0)
    builder.constraints("backlog_energy", names, hours, terms=terms, lower=-slack, upper=slack)

    if days:
        capacity = builder.variables("backlog_capacity", names, lower=most_mwh[:, 0], upper=most_mwh[:, 0])
        days.link(minus_capacity=Term(-1, capacity))
        # inter + intra opening ≤ 0
        terms = [Term(1, days.inter[:, 0]), Term(1, days.intra_opening[:, days.period_of_day[0]])]
        builder.constraints("backlog_starts_empty", names, terms=terms, upper=0)
    zone = model.node_numbers(resources["zone"])
    power = [Term(1, deferred, zone), Term(-1, payback, zone)]
    firm = Firm(zone, resources["capacity_credit"].to_numpy(float) * limit_mw.max(axis=1))
    return Supply(power, lossy=power, most_lost_mw=limit_mw.max(axis=1).sum(), firm=[firm])


PART = Equations("demand_response", add_demand_response)
