"""What the full year found wrong with a plan, from a summary alone."""

from typing import Any

from gtep.case.problems import some
from gtep.results.misses import real_shortfalls

_MISSES = (
    ("unserved_mwh", "sheds {} MWh of load"),
    ("rps_shortfall_mwh", "misses its RPS by {} MWh"),
    ("carbon_excess_tons", "exceeds its carbon limits by {} t"),
)
_NEGLIGIBLE = 1e-3


def full_year_failures(summary: dict[str, Any]) -> str:
    """As in "sheds 5 MWh of load". Empty if nothing is known: a check that was cut short proves nothing."""
    year = summary.get("full_year") or {}
    if year.get("status") == "infeasible":
        return "cannot be run"
    if year.get("status") != "optimal":
        return ""
    real = real_shortfalls(year)
    parts = [
        text.format(f"{year[key]:,.0f}" if year[key] >= 100 else f"{year[key]:.3g}")
        for key, text in _MISSES
        if real[key] > _NEGLIGIBLE
    ]
    if parts and "operating_years" in year:
        parts[-1] += " in the mean year"
    if names := missed_constraints(year):
        parts.append(f"misses your constraint{'s' * (len(names) > 1)} {some(names, 3)}")
    return " and ".join(parts)


def missed_constraints(summary: dict[str, Any]) -> list[str]:
    """The user's constraints that a fixed plan cannot meet in some operating year."""
    years = summary.get("operating_years", [summary])
    return list(dict.fromkeys(name for own in years for name in own.get("missed_constraints", ())))
