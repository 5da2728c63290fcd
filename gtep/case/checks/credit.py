"""Checks that what counts toward the planning reserve could deliver power."""

from dataclasses import replace

import pandas as pd

from gtep.case import schema
from gtep.case.checks.places import Places, asset_places
from gtep.case.data import Case
from gtep.case.problems import Problem, Severity
from gtep.settings import Settings

_LEAST_SHARE_OF_CREDIT = 0.05
"""A flywheel of a few minutes still passes."""


def credit_problems(case: Case, settings: Settings) -> list[Problem]:
    """The reserve margin takes CC at its word, so a plan would meet it with assets that give nothing."""
    problems = []
    # HOPE grants the credit, and its runs must stay reproducible.
    severity: Severity = "warning" if settings.formulation == "hope" else "error"
    for places, stores in asset_places(case, "storage"):
        credit_mw = stores["capacity_credit"] * stores["power_mw"]
        for name, most_mw in (
            ("energy_mwh", stores["energy_mwh"]),
            ("discharge_rate", stores["discharge_rate"] * stores["power_mw"]),
        ):
            nothing = (credit_mw > 0) & (most_mw == 0)
            problems += _report(places, severity, name, nothing, "the store can deliver nothing")
            little = (most_mw > 0) & (most_mw < _LEAST_SHARE_OF_CREDIT * credit_mw)
            fault = f"over an hour the store can deliver under {_LEAST_SHARE_OF_CREDIT:.0%} of its credit"
            problems += _report(places, "warning", name, little, fault)
        is_fed = stores["name"].isin(case.storage_inflow_mw.columns[(case.storage_inflow_mw > 0).any()])
        never_filled = (credit_mw > 0) & (stores["charge_rate"] == 0) & ~is_fed
        if places.table is schema.CANDIDATE_STORAGE:
            problems += _report(
                places, severity, "charge_rate", never_filled, "the store can deliver nothing"
            )
        else:  # It may be a reservoir whose water the case leaves out, and so be firm all the same.
            fault = "the store has neither charging nor inflow, so it gives no energy"
            remedy = f"Give it a column in {schema.INFLOW.name}"
            problems += _report(places, "warning", "charge_rate", never_filled, fault, remedy)
    for places, units in asset_places(case, "generators"):
        credited = units["capacity_credit"] * units["capacity_mw"] > 0
        for name, never in (
            ("availability_factor", (units["availability_factor"] == 0) & (units["profile"] == "")),
            ("outage_rate", units["outage_rate"] == 1),
        ):
            problems += _report(places, "warning", name, credited & never, "the unit is never available")
    return problems


def _report(
    places: Places, severity: Severity, name: str, wrong: pd.Series, fault: str, remedy: str = "Correct this"
) -> list[Problem]:
    message = f"{fault}, yet it counts toward the planning reserve. {remedy}, or set its CC to 0."
    return [
        replace(p, switch="planning_reserve_mode") for p in places.first_of(severity, message, name, wrong)
    ]
