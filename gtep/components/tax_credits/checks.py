"""Checks on tax credits that are valid cell by cell, and would not be earned as meant."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.case.case import Case
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.places import Places, asset_places
from gtep.case.operating_years.slots import year_lengths
from gtep.case.problems import Problem
from gtep.components.tax_credits.schema import DEFAULT_PTC_YEARS
from gtep.settings import Settings

_MUCH_LONGER = 1.5


def _once(case: Case, settings: Settings) -> Iterator[Problem]:
    years = case.planning_years["year"].to_numpy(float)
    for table in ("generators", "storage"):
        (_, existing), (places, candidates) = asset_places(case, table)
        if (
            is_wrong := (existing.filter(["itc_share", "ptc_per_mwh"]) > 0).any(axis=1)
        ).any():  # Set in Python.
            message = (
                f"{existing['name'][is_wrong].iloc[0]} exists already, and tax credits are for candidates."
            )
            yield Problem("error", f"{message} Empty its itc_share and ptc_per_mwh.", f"case.{table}")
        has_itc, has_ptc = (_has(places, candidates, name) for name in ("itc_share", "ptc_per_mwh"))
        last = candidates["last_credit_year"].to_numpy(float)
        message = "the row has no ITC or PTC, so this has no effect. To end its building, give a Last year."
        if not (has_itc | has_ptc).any():  # Beside credits, a column is often filled all the way down.
            yield from places.first_of("warning", message, "last_credit_year", ~np.isnan(last))
        may_build = ~(years < candidates[["first_year"]].to_numpy(float))
        may_build &= ~(years > candidates[["last_year"]].to_numpy(float))
        qualifies = may_build & ~(years > last[:, None])
        message = "this is before the first planning year in which it may be built, so it earns no credit."
        is_expired = (has_itc | has_ptc) & may_build.any(axis=1) & ~qualifies.any(axis=1)
        yield from places.first_of("warning", message, "last_credit_year", is_expired)
        if table == "generators":
            yield from _production_credits(case, places, candidates, has_itc, has_ptc, qualifies)


def _has(places: Places, candidates: pd.DataFrame, name: str) -> np.ndarray:
    return np.asarray(candidates.get(name, 0) > 0) | places.is_tagged(name)


def _production_credits(
    case: Case,
    places: Places,
    units: pd.DataFrame,
    has_itc: np.ndarray,
    has_ptc: np.ndarray,
    qualifies: np.ndarray,
) -> Iterator[Problem]:
    message = (
        "the row has an ITC too, and earns both. If projects must choose, as in the US, keep one, "
        "or give a row for each."
    )
    yield from places.first_of("warning", message, "ptc_per_mwh", has_itc & has_ptc)
    if not has_ptc.any():
        message = "no row has a PTC ($/MWh), so this has no effect. Give one."
        yield from places.first_of("warning", message, "ptc_years", units["ptc_years"].notna())
        return

    # A planning year earns the credit in all the years that it stands for.
    years, due = case.planning_years["year"].to_numpy(float), units["ptc_years"].fillna(DEFAULT_PTC_YEARS)
    age, term = years - years[:, None], np.fmin(due, units["lifetime_years"]).to_numpy(float)
    earned = ((age >= 0) & (age < term[:, None, None])) @ np.array(year_lengths(case.planning_years), float)
    longest = (earned * qualifies).max(axis=1, initial=0)
    if (is_overpaid := has_ptc & (longest >= _MUCH_LONGER * due).to_numpy(bool)).any():
        at = int(is_overpaid.argmax())
        message = (
            f"a vintage would earn the PTC for {longest[at]:g} years, not {due.iloc[at]:g}, as a planning "
            "year earns it for all its length. Add a planning year where the credit ends."
        )
        yield from places.first_of("warning", message, "ptc_years", is_overpaid)


PART = Checks(once=_once)
