"""SHIM: delete, with its two calls, once `collect_year` gives findings."""

import re
from dataclasses import replace

from gtep.findings import Finding, with_findings
from gtep.results.record import Results

_CODES = {"AUDIT FAILED": "audit_failed", "Unserved energy": "unserved_energy"}
_CODES |= {"RPS shortfall": "rps_shortfall", "Carbon limit exceeded": "carbon_excess"}


def classified(text: str | Finding) -> Finding:
    if isinstance(text, Finding):
        return text
    kind = re.sub(r"\d[\d,.e+-]*", "", re.split(r"[:.] ", text)[0])
    before, whose, after = text.partition("The objective includes")
    return Finding(
        _CODES.get(kind, "other"),
        "{before}{whose_cost} includes{after}" if whose else "{before}",
        {"before": before, "whose_cost": "The objective", "after": after},
        "error" if kind == "AUDIT FAILED" else "warning",
        subject=kind,
    )


def with_codes(results: Results) -> Results:
    if "findings" in results.summary:
        return results
    found = map(classified, results.summary["warnings"])
    return replace(results, summary=with_findings(results.summary, found))
