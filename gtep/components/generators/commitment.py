"""Linear unit commitment: the MW online o, started su and stopped sd, of the K MW in service.

A unit is infinitely divisible here. The minimum times are the inequalities of Rajan and Takriti (2005).
"""

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY
from gtep.components.generators.definitions import minimum_share, window_hours
from gtep.lp.program import Term
from gtep.model.context import Context, Service, per_asset

_SHORT_WINDOW_HOURS = 2
"""Up to this length, a window has no more terms than its change from the hour before."""


def add_commitment(model: Context, service: Service, units: pd.DataFrame, output: np.ndarray) -> np.ndarray:
    """Commit these units, and return the columns of their MW online."""
    builder, names, hours = model.builder, service.names, model.hours
    if units.empty:
        return output
    capacity_mw = per_asset(units["capacity_mw"])

    # o ≤ K
    online = model.dispatch("online", service, upper=capacity_mw)
    # p ≤ A × o
    terms = [Term(1, output), Term(-model.case.availability(units), online)]
    builder.constraints("online_output_max", names, hours, terms=terms, upper=0)
    # p ≥ m × o
    terms = [Term(1, output), Term(-minimum_share(units), online)]
    builder.constraints("online_output_min", names, hours, terms=terms, lower=0)

    up, down = (window_hours(units[name], model.period_hours) for name in ("min_up_hours", "min_down_hours"))
    cost_per_mw = units["start_cost_per_mw"].fillna(0).to_numpy(float)
    if (remembers := (cost_per_mw > 0) | (up > 1) | (down > 1)).any():
        chosen = (part[remembers] for part in (online, capacity_mw, cost_per_mw, up, down))
        _add_starts(model, service[remembers], *chosen)
    return online


def _add_starts(
    model: Context,
    service: Service,
    online: np.ndarray,
    capacity_mw: np.ndarray,
    cost_per_mw: np.ndarray,
    up_hours: np.ndarray,
    down_hours: np.ndarray,
) -> None:
    builder, names, hours = model.builder, service.names, model.hours
    cost = per_asset(cost_per_mw) * model.weight
    started = builder.variables("started", names, hours, upper=capacity_mw, cost=cost)
    stopped = builder.variables("stopped", names, hours, upper=capacity_mw)
    # o − o an hour before = su − sd
    terms = [Term(1, online), *model.hour_before(-1, online), Term(-1, started), Term(1, stopped)]
    builder.constraints("online_change", names, hours, terms=terms, equals=0)

    def add_window(
        name: str,
        spare_name: str,
        length: np.ndarray,
        changes: tuple[np.ndarray, np.ndarray],
        limit: list[tuple[np.ndarray, np.ndarray]],
    ) -> None:
        """Σ of the last `length` hours' entries + spare = limit, which the exits lower and the entries raise.

        The sum is written out in the first hour of each day. Other hours state its change, in four terms:
        spare = spare an hour before + the entries `length` hours before − the exits.
        """
        if not (has := length > 1).any():
            return
        length, entries, exits = length[has, None], changes[0][has], changes[1][has]
        spare = builder.variables(spare_name, names[has], hours, upper=capacity_mw[has])
        is_summed = (hours % HOURS_PER_DAY == 0) | (length <= _SHORT_WINDOW_HOURS)
        terms = [Term(1, spare), *(Term(-size[has] * is_summed, columns[has]) for size, columns in limit)]
        for lag in range(length.max()):
            reaches = length[:, 0] > lag
            at = np.flatnonzero(is_summed[reaches].any(axis=0))
            earlier = entries[np.ix_(reaches, model.earlier(lag)[at])]
            terms.append(Term(is_summed[np.ix_(reaches, at)], earlier, reaches, at))
        expiring = np.take_along_axis(entries, model.earlier(length), axis=1)
        for sign, columns in ((-1, spare[:, model.earlier(1)]), (-1, expiring), (1, exits)):
            terms.append(Term(sign * ~is_summed, columns))
        builder.constraints(name, names[has], hours, terms=terms, equals=0)

    one = np.ones_like(capacity_mw)
    # Σ su of the last Min_up_time hours + free_to_stop = o
    add_window("min_up_time", "free_to_stop", up_hours, (started, stopped), [(one, online)])
    # Σ sd of the last Min_down_time hours + free_to_start = K − o
    offline = [(capacity_mw, service.column), (-one, online)]
    add_window("min_down_time", "free_to_start", down_hours, (stopped, started), offline)
