"""Checks on storage units that are valid cell by cell, and cannot work as meant."""

from collections.abc import Iterator

import pandas as pd

from gtep.case.case import Case
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.credit import undelivered_credit
from gtep.case.checks.places import Places, asset_places
from gtep.case.operating_years.model_costs import is_priced_by_energy_alone
from gtep.case.problems import Problem, Severity
from gtep.case.tables.extensions import is_given
from gtep.components.storage.reservoirs import reservoir_problems
from gtep.components.storage.schema import CANDIDATE_STORAGE, INFLOW
from gtep.settings import Settings

_LEAST_SHARE_OF_CREDIT = 0.05
"""A flywheel of a few minutes still passes."""


def _each_year(case: Case, settings: Settings) -> list[Problem]:
    _, candidates = asset_places(case, "storage")
    return [*_credits(case, settings), *_sizing(*candidates), *reservoir_problems(case, settings)]


def _once(case: Case, settings: Settings) -> list[Problem]:
    _, (places, units) = asset_places(case, "storage")
    message = "with a Charge cost ($/MW/yr) this is a size, which does not vary. Empty its tagged cells."
    resized = places.is_tagged("charge_rate") & is_given(units, "charge_per_mw_yr")
    return places.first_of("error", message, "charge_rate", resized)


def _credits(case: Case, settings: Settings) -> list[Problem]:
    problems = []
    # HOPE grants the credit, and its runs must stay reproducible.
    severity: Severity = "warning" if settings.formulation == "hope" else "error"
    for places, units in asset_places(case, "storage"):
        credit_mw = units["capacity_credit"] * units["power_mw"]
        for name, most_mw in (
            ("energy_mwh", units["energy_mwh"]),
            ("discharge_rate", units["discharge_rate"] * units["power_mw"]),
        ):
            nothing = (credit_mw > 0) & (most_mw == 0)
            problems += undelivered_credit(places, severity, name, nothing, "the unit can deliver nothing")
            little = (most_mw > 0) & (most_mw < _LEAST_SHARE_OF_CREDIT * credit_mw)
            fault = f"over an hour the unit can deliver under {_LEAST_SHARE_OF_CREDIT:.0%} of its credit"
            problems += undelivered_credit(places, "warning", name, little, fault)
        is_fed = units["name"].isin(case.storage_inflow_mw.columns[(case.storage_inflow_mw > 0).any()])
        never_filled = (credit_mw > 0) & (units["charge_rate"] == 0) & ~is_fed
        if places.table is CANDIDATE_STORAGE:
            problems += undelivered_credit(
                places, severity, "charge_rate", never_filled, "the unit can deliver nothing"
            )
        else:  # It may be a reservoir whose water the case leaves out, and so be firm all the same.
            fault = "the unit has neither charging nor inflow, so it gives no energy"
            remedy = f"Give it a column in {INFLOW.name}"
            problems += undelivered_credit(places, "warning", "charge_rate", never_filled, fault, remedy)
    return problems


def _sizing(places: Places, units: pd.DataFrame) -> Iterator[Problem]:
    is_overnight = is_given(units, "overnight_per_mwh") & ~is_priced_by_energy_alone(units)
    is_sized = is_given(units, "energy_per_mwh_yr") | is_overnight
    message = "this is paid on top of the yearly cost of power. Empty it if that already covers the energy."
    is_mixed = is_overnight & (units["invest_per_mw_yr"] > 0)
    yield from places.first_of("warning", message, "overnight_per_mwh", is_mixed)
    least = units["min_duration_hours"].fillna(1)
    message = "this is below the Min duration (h), which is 1 if empty, so nothing can be built. Correct one."
    yield from places.first_of(
        "error", message, "max_duration_hours", is_sized & (units["max_duration_hours"] < least)
    )
    message = "this is not used without an Energy cost ($/MWh/yr). Give one, which may be 0."
    for name in ("min_duration_hours", "max_duration_hours"):
        yield from places.first_of("warning", message, name, is_given(units, name) & ~is_sized)
    message = "the Charging Rate is 0, so no charging power can be built. Raise that."
    idle = is_given(units, "charge_per_mw_yr") & (units["charge_rate"] == 0)
    yield from places.first_of("warning", message, "charge_per_mw_yr", idle)


PART = Checks(_each_year, _once)
