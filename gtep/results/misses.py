"""Which shortfalls are real, and which are within the tolerance that `policy_misses` allows a solve."""

from typing import Any

from gtep.findings import UNCLASSIFIED, findings_of
from gtep.results.outputs import shortfalls

_ALWAYS_REAL = "unserved_mwh"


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
