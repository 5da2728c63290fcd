"""Limits on the change in output from one hour to the next.

They act on the output above the minimum, p − m × o. A unit that is not committed has m = 0 and o = K.
"""

import numpy as np

from gtep.components.generators.definitions import minimum_share
from gtep.lp.program import Term
from gtep.model.context import Context, Service, per_asset


def add_ramps(
    model: Context, service: Service, output: np.ndarray, committed: np.ndarray, online: np.ndarray
) -> None:
    """`online` has the columns of the units that `committed` picks."""
    generators = model.case.generators
    may_ramp = ~generators["is_must_run"].to_numpy(bool) & (service.fixed_share != 0)
    least = np.zeros((len(generators), 1))
    least[committed] = minimum_share(generators[committed])
    derated = per_asset(1 - generators["outage_rate"])
    mw_per_column = np.where(committed[:, None], 1.0, per_asset(generators["capacity_mw"]))
    widest = model.case.availability(generators).max(axis=1, keepdims=True) - least

    for direction, sign in (("up", 1), ("down", -1)):
        rate = per_asset(generators[f"ramp_{direction}_share"]) * derated
        # The limit shrinks with what is online, so any rate can bind on a unit that is shutting down.
        can_bind = (rate < np.where(committed[:, None] & (sign < 0), np.inf, widest)).ravel() & may_ramp
        if not can_bind.any():
            continue
        size = np.repeat(service.column[can_bind, None], len(model.hours), axis=1)
        size[committed[can_bind]] = online[can_bind[committed]]
        # ±((p − m × o) − (p − m × o) an hour before) ≤ RU or RD × (1 − FOR) × o
        terms = [
            Term(sign, output[can_bind]),
            *model.hour_before(-sign, output[can_bind]),
            Term(-(sign * least + rate * mw_per_column)[can_bind], size),
            *model.hour_before(sign * least[can_bind], size),
        ]
        model.builder.constraints(
            f"ramp_{direction}", service.names[can_bind], model.hours, terms=terms, upper=0
        )
