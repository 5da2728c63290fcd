"""Words that the findings of several components share."""

import calendar
from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.components.registry import parts
from gtep.findings import Finding
from gtep.results.arrays import hour_weights
from gtep.results.audit.check import RELATIVE_TOLERANCE, Summary
from gtep.results.record import NEGLIGIBLE_MW, Tables
from gtep.results.solved import ResultTables

_NAMES_SHOWN = 3


def amount(value: float) -> str:
    """A number with its thousands marked, and never rounded to nothing."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value:.3g}"


def hour_name(tables: Tables, time_structure: str, position: int) -> str:
    hour = tables["hours"].iloc[position]
    if time_structure != "full_year":
        return f"hour {hour['hour_of_day']:.0f} of representative day {hour['period']:.0f}"
    if not 1 <= hour["month"] <= 12:
        return f"hour {position + 1}"
    month = calendar.month_name[int(hour["month"])]
    return f"hour {hour['hour_of_day']:.0f} of {hour['day_of_month']:.0f} {month}"


def largest(names: pd.Series, values: pd.Series | np.ndarray, unit: str) -> str:
    ranked = pd.Series(np.asarray(values), index=names.to_numpy()).sort_values(ascending=False, kind="stable")
    ranked = ranked[ranked > RELATIVE_TOLERANCE * ranked.max()]
    shown = ", ".join(f"{name} {amount(value)} {unit}" for name, value in ranked.head(_NAMES_SHOWN).items())
    return shown + (f" and {len(ranked) - _NAMES_SHOWN} more" if len(ranked) > _NAMES_SHOWN else "")


def burnt_energy(
    tables: Tables, summary: Summary, names: pd.Series, burnt_mw: np.ndarray, how: str
) -> Iterator[Finding]:
    """A linear model can waste a surplus in losses that no real equipment would have."""
    burnt_mwh = np.where(burnt_mw > NEGLIGIBLE_MW, burnt_mw, 0) @ hour_weights(tables)
    if burnt_mwh.sum() <= RELATIVE_TOLERANCE * abs(summary["load_mwh"]):  # A gap leaves less.
        return
    reasons = [reason for part in parts(ResultTables) for reason in part.reasons_to_burn(tables, summary)]
    why = " ".join(["The model does this to be rid of a surplus, such as must-run output.", *reasons])
    if summary["status"] == "time_limit":
        why = f"{why} The solve was stopped, and a finished one may burn none."
    where = largest(names, burnt_mwh, "MWh")
    text = f"Energy burnt: {amount(burnt_mwh.sum())} MWh a year is lost by {how} ({where}). {why}"
    yield Finding.saying("energy_burnt", text, amount=float(burnt_mwh.sum()))
