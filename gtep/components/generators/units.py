"""Results of merged generators, shared out among the units that they were merged from."""

import numpy as np
import pandas as pd
from scipy import sparse

from gtep.case.case import Fleet
from gtep.periods.periods import Periods, modelled_hours
from gtep.results.arrays import hour_weights, hourly, ratio
from gtep.results.plan_columns import RETIREMENTS
from gtep.results.record import Tables
from gtep.results.solved import Solved

_UNITS_AT_ONCE = 256
"""Bounds memory: the unmerged fleet is never held for every hour."""


def unit_tables(solved: Solved, tables: Tables) -> Tables:
    fleet, periods = solved.fleet, solved.periods
    units, resources = fleet.units, tables["generators"]
    parent = pd.Index(resources["name"]).get_indexer(units["resource"])
    energy_mwh = resources["energy_mwh"].to_numpy(float)[parent]
    is_merged = np.bincount(parent, minlength=len(resources))[parent] > 1
    if is_merged.any():
        output_mwh = hourly(tables, "generator_hours", "output_mw") * hour_weights(tables)
        energy_mwh[is_merged] = shared_by_hour(
            fleet, periods, output_mwh, units[is_merged], parent[is_merged]
        )

    # The model's emissions follow the mean factor, so units' own factors set only their shares of them.
    own_t = energy_mwh * units["emission_t_per_mwh"].to_numpy(float)
    surplus_t = resources["emissions_t"].to_numpy(float)[parent] - np.bincount(parent, own_t)[parent]
    basis = np.where(np.bincount(parent, np.abs(own_t))[parent] > 0, np.abs(own_t), energy_mwh)
    table = units[["name", "resource", "zone", "technology", "is_candidate", "capacity_mw"]].assign(
        can_retire=units["can_retire"] & ~units["is_must_run"],
        **_plan_columns(resources, parent, units["capacity_mw"]),
        energy_mwh=energy_mwh,
        emissions_t=own_t + surplus_t * ratio(basis, np.bincount(parent, basis)[parent]),
    )
    return {"units": table}


def shared_by_hour(
    fleet: Fleet, periods: Periods, amounts: np.ndarray, units: pd.DataFrame, parent: np.ndarray
) -> np.ndarray:
    """Each unit's yearly part of `amounts`, by resource and hour, by what it has available in each hour."""
    case = modelled_hours(fleet.unmerged, periods)
    capacity_mw = units["capacity_mw"].to_numpy(float)
    batches = [slice(start, start + _UNITS_AT_ONCE) for start in range(0, len(units), _UNITS_AT_ONCE)]
    members = sparse.csc_array(
        (capacity_mw, (parent, np.arange(len(units)))), shape=(len(amounts), len(units))
    )

    available_mw = np.zeros(amounts.shape)
    for batch in batches:
        available_mw += members[:, batch] @ case.availability(units.iloc[batch])
    hours_run = ratio(amounts, available_mw)
    full_hours = [(case.availability(units.iloc[at]) * hours_run[parent[at]]).sum(axis=1) for at in batches]
    # Mean factors can leave a merged resource available in an hour when none of its units is.
    unexplained = ratio(amounts.sum(axis=1, where=available_mw == 0), members.sum(axis=1))
    return capacity_mw * (np.concatenate(full_hours) + unexplained[parent])


def _plan_columns(
    resources: pd.DataFrame, parent: np.ndarray, capacity_mw: pd.Series
) -> dict[str, np.ndarray]:
    """The plan of the generators table, shared out by size among the units with these parent rows."""
    share, full_mw = resources["in_service_share"].to_numpy(float)[parent], capacity_mw.to_numpy(float)
    part = ratio(full_mw, resources["capacity_mw"].to_numpy(float)[parent])
    names = [name for name in ("built_mw", "retired_mw", *RETIREMENTS, "scheduled_mw") if name in resources]
    changes = {name: part * resources[name].to_numpy(float)[parent] for name in names}
    return {"in_service_share": share, "in_service_mw": full_mw * share} | changes
