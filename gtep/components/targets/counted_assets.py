"""Which assets a capacity target counts. Its Types are joined by +, which a Type's own name may also hold."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gtep.case.case import Case
from gtep.case.vocabulary.spelling import respell


def known_types(case: Case) -> set[str]:
    """The Types of a case's generators and storage units."""
    return {*case.generators["technology"].unique(), *case.storage["technology"].unique()}


def target_types(joined: str, known: Collection[str], respelt: bool = False) -> list[str]:
    """The reading with the fewest unknown Types, and then the fewest in all, so a known one stays whole.

    With `respelt`, letter case and spaces may differ from those of the `known` Types.
    """
    parts = joined.split("+")
    longest = 1 + max((name.count("+") for name in known), default=0)
    spans = [(max(end - n, 0), end) for end in range(1, len(parts) + 1) for n in range(longest, 0, -1)]
    names = ["+".join(parts[start:end]).strip() for start, end in spans]
    best: dict[int, tuple[int, list[str]]] = {0: (0, [])}  # By parts read: the unknown Types, and all.
    for (start, end), name in zip(spans, respell(names, known) if respelt else names, strict=True):
        if name in known or end == start + 1:
            unknown, before = best[start]
            reading = (unknown + (name not in known), [*before, name]) if name else best[start]
            best[end] = min(best.get(end, reading), reading, key=lambda one: (one[0], len(one[1])))
    return best[len(parts)][1]


def counts_toward(case: Case, target: pd.Series, assets: pd.DataFrame) -> np.ndarray:
    """Which generators, or storage units, a row of `capacity_targets` counts."""
    counts = assets["technology"].isin(target_types(target["technology"], known_types(case)))
    if target["state"]:
        counts &= assets["zone"].isin(case.zones.loc[case.zones["state"] == target["state"], "zone"])
    if target["zone"]:
        counts &= assets["zone"] == target["zone"]
    return counts.to_numpy(bool)
