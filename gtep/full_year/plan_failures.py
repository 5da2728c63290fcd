"""What the full year found wrong with a plan, from a summary alone."""

from typing import Any

from gtep.case.problems import some
from gtep.results.misses import real_shortfalls
from gtep.results.outputs import shortfalls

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
        own.failure.format(f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}")
        for own in shortfalls()
        if (amount := real[own.key]) > _NEGLIGIBLE
    ]
    if parts:
        parts[-1] += amount_basis(year)
    if names := missed_constraints(year):
        parts.append(f"misses your constraint{'s' * (len(names) > 1)} {some(names, 3)}")
    return " and ".join(parts)


def amount_basis(summary: dict[str, Any]) -> str:
    return " in the mean year" if "years" in summary or "futures" in summary else ""


def missed_constraints(summary: dict[str, Any]) -> list[str]:
    """The user's constraints that a fixed plan cannot meet in some operating year."""
    years = summary.get("operating_years", [summary])
    return list(dict.fromkeys(name for own in years for name in own.get("missed_constraints", ())))
