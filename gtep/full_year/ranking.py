"""How closely the costs of scenarios can be compared, when they come from representative days."""

from collections.abc import Sequence
from math import isnan, nan
from typing import Any


def days_error(summary: dict[str, Any]) -> float:
    """How far the full year's cost is from that on clustered days, as a share of the latter. NaN if unknown.

    Penalties are left out: at their prices a small shortfall would hide everything else.
    """
    year, estimate = summary.get("full_year") or {}, summary["cost_without_penalties"]
    if year.get("status") != "optimal" or not estimate:
        return nan
    return abs(year["cost_without_penalties"] / estimate - 1)


def ranking_caution(errors: Sequence[float]) -> str:
    """`errors` has the `days_error` of each scenario that was planned on clustered days."""
    if not errors:
        return ""
    known = [error for error in errors if not isnan(error)]
    size = "That error was not measured"
    if known:
        size = f"On the full year, costs before penalties differ by up to {100 * max(known):,.2f}%"
        size += f", in the {len(known)} of {len(errors)} that were run on it" * (len(known) < len(errors))
    return (
        "These costs come from representative days, so scenarios closer than the days' error cannot be "
        f"ranked, however small the gap. {size}. Rank close scenarios by their full-year costs, with "
        "full_year=refine."
    )
