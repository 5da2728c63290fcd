"""What the full year found wrong with a plan, from a summary alone."""

from typing import Any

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
    found = " and ".join(
        text.format(f"{year[key]:,.0f}" if year[key] >= 100 else f"{year[key]:.3g}")
        for key, text in _MISSES
        if real[key] > _NEGLIGIBLE
    )
    return found + " in the mean year" * bool(found and "operating_years" in year)
