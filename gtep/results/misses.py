"""Which shortfalls are real, and which are within the tolerance that `policy_misses` allows a solve."""

from typing import TYPE_CHECKING, Any

from gtep.findings import UNCLASSIFIED, findings_of
from gtep.results.outputs import shortfalls

if TYPE_CHECKING:  # The launcher reads summaries, and need not wait for pandas.
    import pandas as pd

ROUNDING_ERROR = 1e-6
"""A smaller miss, in MWh or tons a year, is not in use."""
_ALWAYS_REAL = "unserved_mwh"


def real_misses(missed: "pd.Series", price: "pd.Series", penalty_usd: "pd.Series") -> "pd.Series":
    """From columns of a policy's table. Only a real miss is priced at its penalty."""
    return missed.mask((missed > ROUNDING_ERROR) & (missed * price < penalty_usd), 0.0)


def real_shortfalls(summary: dict[str, Any]) -> dict[str, float]:
    """A summary's shortfalls and `penalties`, with 0 for what is only within tolerance.

    A real miss has a finding. Every miss counts in an unfinished dispatch, which has no such findings, and
    beside the warnings of an earlier release, which have no codes.
    """
    codes = {finding.code for finding in findings_of(summary)}
    all_count = summary["status"] != "optimal" or UNCLASSIFIED in codes
    real = [own for own in shortfalls() if all_count or own.code in codes or own.key == _ALWAYS_REAL]
    found = {own.key: summary.get(own.key, 0.0) if own in real else 0.0 for own in shortfalls()}
    if any(amount for key, amount in found.items() if key != _ALWAYS_REAL):
        return found | {"penalties": summary["penalties"]}
    return found | {"penalties": sum(summary["costs"].get(own.cost, 0.0) for own in real)}
