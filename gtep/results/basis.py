"""Which hours a figure is for. Whatever is shown to a reader is for the full year, where that is known."""

from typing import Any

from gtep.results.record import Results

FULL_YEAR, DAYS = "Full year", "Representative days"


def basis_of(summary: dict[str, Any]) -> str:
    return FULL_YEAR if summary["time_structure"] == "full_year" else DAYS


def best_known(results: Results) -> Results:
    """The refined plan, or the check on the full year if it can be relied on, or else `results`."""
    year = results.full_year
    if year is None or (not is_refined(results) and shortfalls_are_in_doubt(year.summary)):
        return results
    return year


def is_refined(results: Results) -> bool:
    return results.full_year is not None and results.full_year.summary.get("mode") == "refine"


def shortfalls_are_in_doubt(summary: dict[str, Any]) -> bool:
    """What an unfinished dispatch sheds or misses, a better one might not: it says nothing of the plan."""
    unproven_usd = summary["penalties"] - summary["unavoidable_penalties"]
    return bool(summary["status"] != "optimal" and unproven_usd >= max(0.5, 1e-6 * summary["penalties"]))
