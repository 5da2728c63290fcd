"""Checks that what counts toward the planning reserve could deliver power."""

from dataclasses import replace

import pandas as pd

from gtep.case.checks.places import Places
from gtep.case.problems import Problem, Severity


def undelivered_credit(
    places: Places, severity: Severity, name: str, wrong: pd.Series, fault: str, remedy: str = "Correct this"
) -> list[Problem]:
    """The reserve margin takes CC at its word, so a plan would meet it with assets that give nothing."""
    message = f"{fault}, yet it counts toward the planning reserve. {remedy}, or set its CC to 0."
    return [
        replace(p, switch="planning_reserve_mode")
        for p in places.first_of(severity, message, name, wrong, "undelivered_credit")
    ]
