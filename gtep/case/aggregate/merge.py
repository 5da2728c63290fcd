"""Merging existing generators into fewer resources."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gtep.case.aggregate.groups import group_numbers, grouping_columns, grouping_problems
from gtep.case.aggregate.membership_tables import audit_tables
from gtep.case.case import Case, Fleet, earns_credits
from gtep.case.problems import raise_errors
from gtep.settings import Settings

_ADDED = ("capacity_mw", "min_output_mw")
_AVERAGED = (
    "cost_per_mwh",
    "emission_t_per_mwh",
    "capacity_credit",
    "availability_factor",
    "outage_rate",
    "fom_per_mw_yr",
    "heat_rate_mmbtu_per_mwh",
    "fuel_per_mwh",
)
_SET_BY_ANY = ("is_thermal", "is_vre", "is_must_run", "is_rps", "can_retire")
_OF_ORIGINAL_UNITS = ("repair_hours", "unit_count", "unit_size_mw")


def aggregate_fleet(case: Case, settings: Settings) -> Fleet:
    """Merge the existing generators that the settings group. Candidates are never merged."""
    return aggregate_fleets([case], settings)[0]


def aggregate_fleets(cases: Sequence[Case], settings: Settings) -> list[Fleet]:
    """Merge the same units in each operating year of one case."""
    if not settings.resource_aggregation:
        return list(map(_unmerged, cases))
    raise_errors(grouping_problems(cases[0], settings))

    group = group_numbers(cases, settings)
    share = _capacity_shares(cases[0].generators, group)
    fleets: list[Fleet] = []
    profiles: dict[int, pd.DataFrame] = {}
    for case in cases:
        fleet = _merged(case, group, share) if len(set(group)) < len(group) else _unmerged(case)
        if (shared := profiles.setdefault(id(case.profiles), fleet.case.profiles)).equals(
            fleet.case.profiles
        ):
            fleet = replace(fleet, case=replace(fleet.case, profiles=shared))
        if settings.write_aggregation_audit:
            fleet = replace(fleet, audit=audit_tables(fleet, share, grouping_columns(case, settings)))
        fleets.append(fleet)
    return fleets


def _unmerged(case: Case) -> Fleet:
    units = case.generators
    return Fleet(case, units.assign(resource=units["name"]), case.profiles.iloc[:, :0], audit={})


def _capacity_shares(units: pd.DataFrame, group: np.ndarray) -> np.ndarray:
    """Each unit's weight in its group. A group without capacity weighs its units alike."""
    capacity_mw = units["capacity_mw"].to_numpy(float)
    weight = np.where(np.bincount(group, capacity_mw)[group] > 0, capacity_mw, 1.0)
    return weight / np.bincount(group, weight)[group]


def _merged(case: Case, group: np.ndarray, share: np.ndarray) -> Fleet:
    units = case.generators
    first = np.unique(group, return_index=True)[1]
    resources = units.iloc[first].reset_index(drop=True)
    for column in _ADDED:
        resources[column] = np.bincount(group, units[column])
    for column in units.columns.intersection(_AVERAGED):
        # Averaging the differences leaves a value that all members share exactly as it was.
        values = units[column].to_numpy(float)
        resources[column] = values[first] + np.bincount(group, share * (values - values[first][group]))
    for column in _SET_BY_ANY:
        resources[column] = np.bincount(group, units[column]) > 0
    for column in _OF_ORIGINAL_UNITS:
        resources[column] = resources[column].mask(np.bincount(group) > 1)
    resources["fuel"] = resources["fuel"].where(units["fuel"].groupby(group).nunique() == 1, "")

    type_share = pd.Series(share).groupby([group, units["technology"].to_numpy()]).transform("sum")
    resources["technology"] = units["technology"].array[type_share.groupby(group).idxmax().to_numpy()]
    resources["is_rps"] |= (np.bincount(group, earns_credits(units)) > 0) & ~earns_credits(resources)
    resources["name"] = _names(resources, np.bincount(group) > 1, taken=set(units["name"]))
    resources["profile"], profiles = _profiles(case, resources["name"], group, share)

    extras = resources.loc[~resources["is_candidate"], ["name"]]
    return Fleet(
        case=replace(case, generators=resources, generator_extras=extras, profiles=profiles),
        units=units.assign(resource=resources["name"].array[group]),
        unit_profiles=case.profiles,
        audit={},
    )


def _names(resources: pd.DataFrame, is_merged: np.ndarray, taken: set[str]) -> pd.Series:
    """`North Coal`, then `North Coal 2`. A unit that stands alone keeps its name."""
    names = resources["name"].tolist()
    zones, technologies = resources["zone"].tolist(), resources["technology"].tolist()
    for row in np.flatnonzero(is_merged):
        name = stem = f"{zones[row]} {technologies[row]}"
        number = 1
        while name in taken:
            number += 1
            name = f"{stem} {number}"
        names[row] = name
        taken.add(name)
    return pd.Series(names, dtype="str")


def _profiles(
    case: Case, names: pd.Series, group: np.ndarray, share: np.ndarray
) -> tuple[pd.Series, pd.DataFrame]:
    """The profile of each resource, and the profiles in use. Only a mix of profiles makes a new one."""
    followed = case.generators["profile"].to_numpy(object)
    factor = case.generators["availability_factor"].to_numpy(float)
    original = dict(zip(case.profiles.columns, case.profiles.to_numpy(float).T, strict=True))
    chosen, in_use = [], {}
    for number, members in pd.Series(group).groupby(group).indices.items():
        members = members[share[members] > 0]
        distinct = dict.fromkeys(followed[members])
        if len(distinct) == 1:
            profile = followed[members[0]]
            if profile:
                in_use[profile] = original[profile]
        else:
            profile = f"merged:{names[number]}"
            in_use[profile] = np.zeros(len(case.hours))
            for part in distinct:
                followers = members[followed[members] == part]
                weight = share[followers]
                in_use[profile] += (
                    weight.sum() * original[part] if part else (weight * factor[followers]).sum()
                )
        chosen.append(profile)
    values = np.array(list(in_use.values())).reshape(len(in_use), len(case.hours))
    columns = pd.Index(list(in_use), dtype="str")
    return pd.Series(chosen, dtype="str"), pd.DataFrame(values.T, columns=columns, copy=False)
