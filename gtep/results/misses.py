"""Telling a missed RPS target or carbon limit from what a solve leaves within its tolerance.

The interior-point method can stop with a little of a penalty in use, where the optimum has none. The amount
and its cost stay in the results, but it does not set the policy's price, and is not warned of.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # The launcher reads summaries, and need not wait for pandas.
    import pandas as pd

ROUNDING_ERROR = 1e-6
"""A smaller miss, in MWh or tons a year, is not in use."""
SHORTFALL_WARNINGS = {
    "unserved_mwh": "Unserved energy",
    "rps_shortfall_mwh": "RPS shortfall",
    "carbon_excess_tons": "Carbon limit exceeded",
}
"""Keys of a summary, and how the warning of each begins"""
_POLICIES = ("rps_shortfall_mwh", "carbon_excess_tons")


def real_misses(missed: "pd.Series", price: "pd.Series", penalty_usd: "pd.Series") -> "pd.Series":
    """From columns of the table `rps` or `carbon`. Only a real miss is priced at its penalty."""
    return missed.mask((missed > ROUNDING_ERROR) & (missed * price < penalty_usd), 0.0)


def real_shortfalls(summary: dict[str, Any]) -> dict[str, float]:
    """A summary's unserved energy, misses and penalties, with 0 for what is only within tolerance."""
    found = {key: summary[key] for key in (*SHORTFALL_WARNINGS, "penalties")}
    if summary["status"] != "optimal":  # An unfinished dispatch has no such warnings.
        return found
    for key in _POLICIES:
        if not any(f"{SHORTFALL_WARNINGS[key]}: " in text for text in summary["warnings"]):
            found[key] = 0.0
    if not any(found[key] for key in _POLICIES):
        found["penalties"] = summary["costs"]["unserved_energy"]
    return found
