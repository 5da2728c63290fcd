"""Checks on storage units with inflow, in one operating year."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY, Case
from gtep.case.checks.places import Places, asset_places, hour_problem
from gtep.case.problems import Problem
from gtep.components.storage.schema import INFLOW
from gtep.settings import Settings

_MOST_SHARE_IN_A_FLOOD = 5.0
_LEAST_INFLOW_OVER_POWER = 0.05
_NOTABLE_SHARE_OF_INFLOW = 0.02


def reservoir_problems(case: Case, settings: Settings) -> list[Problem]:
    """Inputs that are valid, and would not give the reservoir that is meant."""
    places, units = next(asset_places(case, "storage"))
    problems = _idle_credit_flags(case, places, units) if settings.clean_energy_policy else []
    if case.storage_inflow_mw.size:
        inflow_mw = case.storage_inflow_mw.reindex(columns=units["name"], fill_value=0.0).to_numpy(float).T
        problems += _inflow_as_a_share(case, units, inflow_mw)
        if settings.external_rep_day:
            problems += _water_lost_between_given_days(case, places, units, inflow_mw)
    return problems


def _idle_credit_flags(case: Case, places: Places, units: pd.DataFrame) -> list[Problem]:
    message = (
        "the storage unit has no inflow, so it earns no credits: it only returns what it was charged with. "
        f"Give it a column in {INFLOW.name}, or set this to 0."
    )
    is_idle = units["earns_credits"] & ~units["name"].isin(case.storage_inflow_mw.columns)
    return places.first_of("warning", message, "earns_credits", is_idle)


def _inflow_as_a_share(case: Case, units: pd.DataFrame, inflow_mw: np.ndarray) -> Iterator[Problem]:
    mean_mw, most_mw, power_mw = inflow_mw.mean(axis=1), inflow_mw.max(axis=1), units["power_mw"].to_numpy()
    is_like_a_share = (mean_mw > 0) & (mean_mw <= 1) & (most_mw <= _MOST_SHARE_IN_A_FLOOD)
    source = case.sources.get(INFLOW.name)
    for at in np.flatnonzero(is_like_a_share & (mean_mw < _LEAST_INFLOW_OVER_POWER * power_mw)):
        name = units["name"].iloc[at]
        if not (source and name in source.headers):  # A header that gives the unit leaves no doubt.
            message = (
                f"the inflow is at most {most_mw[at]:.3g} MW, against a Max Power (MW) of {power_mw[at]:g}, "
                f"so it looks like a share. Multiply it into MW, or head it {name} (MW) if it is in MW."
            )
            yield hour_problem(case, "warning", message, INFLOW, name, int(inflow_mw[at].argmax()))


def _water_lost_between_given_days(
    case: Case, places: Places, units: pd.DataFrame, inflow_mw: np.ndarray
) -> list[Problem]:
    """A level passes through each given day once, so a wet day cannot fill it for a longer dry season."""
    weights = case.period_weights.drop_duplicates("period").set_index("period")["weight_days"]
    days = case.hours["period"].iloc[::HOURS_PER_DAY].map(weights).to_numpy(float)
    if (
        len(case.hours) % HOURS_PER_DAY
        or not days.max() > days.min()
        or case.load_share.isna().any(axis=None)
    ):
        return []
    most_mw = (units["power_mw"] * units["discharge_rate"]).to_numpy(float)[:, None]
    efficiency = units["discharge_efficiency"].where(units["discharge_efficiency"] > 0).to_numpy(float)
    usable_mw = np.minimum(most_mw, case.load_mw.sum(axis=0)) / efficiency[:, None]
    surplus_mwh = (inflow_mw - usable_mw).reshape(len(units), len(days), HOURS_PER_DAY).sum(axis=2)
    wet_mwh, dry_mwh = (np.maximum(sign * surplus_mwh, 0) @ days for sign in (1, -1))
    could_keep_mwh = np.minimum(np.minimum(wet_mwh, dry_mwh), units["energy_mwh"].to_numpy(float))
    yearly_mwh = inflow_mw @ np.repeat(days, HOURS_PER_DAY)
    message = (
        "on some given days the reservoir gets more inflow than it can release. Days of unequal Weight "
        "cannot carry that to a drier season, so it may spill with room to spare. Give a full year, with "
        "external_rep_day=0, and to cluster that set endogenous_rep_day=1 and storage_linkage=chronological."
    )
    is_lost = (yearly_mwh > 0) & (could_keep_mwh > _NOTABLE_SHARE_OF_INFLOW * yearly_mwh)
    return places.first_of("warning", message, "energy_mwh", is_lost)
