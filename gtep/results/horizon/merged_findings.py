"""The warnings of many operating years, without repeats."""

import re
from collections.abc import Sequence
from typing import Any

from gtep.case.horizon import label_text
from gtep.case.problems import some
from gtep.results.horizon.operating_years import Label
from gtep.results.misses import SHORTFALL_WARNINGS
from gtep.results.plan_warnings import audit_failures_first

_SIZE_OF_WARNING = {opening: key for key, opening in SHORTFALL_WARNINGS.items()}


def merged_warnings(labels: Sequence[Label], summaries: Sequence[dict[str, Any]]) -> list[str]:
    """Each kind of warning once, in the words of the operating year that it hits hardest.

    There may be summaries for the first labels only.
    """
    everywhere = set.intersection(*(set(summary["warnings"]) for summary in summaries))
    everywhere = everywhere if len(summaries) == len(labels) else set()
    kinds: dict[str, dict[int, list[str]]] = {}
    for number, summary in enumerate(summaries):
        for text in summary["warnings"]:
            kind = re.sub(r"\d[\d,.e+-]*", "", re.split(r"[:.] ", text)[0])
            kinds.setdefault(text if text in everywhere else kind, {}).setdefault(number, []).append(text)

    merged = []
    for kind, found in kinds.items():
        if kind in everywhere:
            merged.append(kind)
            continue
        size = _SIZE_OF_WARNING.get(kind, "objective")
        worst = max(found, key=lambda number: summaries[number][size])
        others = [f"[{label_text(*labels[number])}]" for number in found if number != worst]
        texts = [f"[{label_text(*labels[worst])}] {text}" for text in found[worst]]
        texts = [text.replace("The objective includes", "That year's cost includes") for text in texts]
        texts[-1] += f" Also in {some(others, most=4)}." if others else ""
        merged += texts
    return audit_failures_first(merged)
