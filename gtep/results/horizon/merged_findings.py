"""The findings of many operating years, without repeats."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gtep.findings import Finding, errors_first, findings_of
from gtep.results.horizon.operating_years import Label
from gtep.results.outputs import shortfalls


def merged_findings(labels: Sequence[Label], summaries: Sequence[dict[str, Any]]) -> list[Finding]:
    """Each kind once, from the operating year with the largest such shortfall, or else the highest cost.

    One that is the same in all has no year or future. There may be summaries for the first labels only.
    """
    everywhere = set.intersection(*(set(summary["warnings"]) for summary in summaries))
    everywhere = everywhere if len(summaries) == len(labels) else set()
    kinds: dict[str | tuple[str, str], dict[int, list[Finding]]] = {}
    for number, summary in enumerate(summaries):
        for finding in findings_of(summary):
            kind = str(finding) if str(finding) in everywhere else (finding.code, finding.subject)
            kinds.setdefault(kind, {}).setdefault(number, []).append(finding)

    merged, size_keys = [], {shortfall.code: shortfall.key for shortfall in shortfalls()}
    for kind, found in kinds.items():
        first = found[min(found)][0]
        if kind in everywhere:
            merged.append(first)
            continue
        size_key = size_keys.get(first.code, "objective")
        worst = max(found, key=lambda number: summaries[number][size_key])
        merged += [_in_year(finding, labels[worst]) for finding in found[worst]]
        merged[-1] = replace(merged[-1], also_in=tuple(labels[number] for number in found if number != worst))
    return errors_first(merged)


def _in_year(finding: Finding, label: Label) -> Finding:
    cost = {"whose_cost": "That year's cost"} if "whose_cost" in finding.details else {}
    return replace(finding, details={**finding.details, **cost}, year=label[0], future=label[1], also_in=())
