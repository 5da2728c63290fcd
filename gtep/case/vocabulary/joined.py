"""Several Types or states in one cell. They are joined by +, which a name of its own may also hold."""

from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from gtep.case.vocabulary.spelling import respell


def split_joined(joined: str, known: Collection[str], respelt: bool = False) -> list[str]:
    """The reading with the fewest unknown names, and then the fewest in all, so a known one stays whole.

    With `respelt`, letter case and spaces may differ from those of the `known` names.
    """
    parts = joined.split("+")
    longest = 1 + max((name.count("+") for name in known), default=0)
    spans = [(max(end - n, 0), end) for end in range(1, len(parts) + 1) for n in range(longest, 0, -1)]
    names = ["+".join(parts[start:end]).strip() for start, end in spans]
    best: dict[int, tuple[int, list[str]]] = {0: (0, [])}  # By parts read: the unknown names, and all.
    for (start, end), name in zip(spans, respell(names, known) if respelt else names, strict=True):
        if name in known or end == start + 1:
            unknown, before = best[start]
            reading = (unknown + (name not in known), [*before, name]) if name else best[start]
            best[end] = min(best.get(end, reading), reading, key=lambda one: (one[0], len(one[1])))
    return best[len(parts)][1]


def respell_joined(cells: Iterable[str], known: Collection[str]) -> pd.Series:
    """The cells with each name spelt as it is known. One that holds no name, such as +, is kept."""
    return pd.Series(
        ["+".join(split_joined(cell, known, respelt=True)) or cell for cell in cells], dtype="str"
    )


def without_names(cells: pd.Series, lost: Collection[str], left: Collection[str]) -> pd.Series:
    """The cells without the `lost` names."""
    known = {*lost, *left}
    kept = ["+".join(name for name in split_joined(cell, known) if name not in lost) for cell in cells]
    return pd.Series(kept, cells.index, dtype="str")


def is_named(cells: pd.Series, names: pd.Series, known: Collection[str]) -> np.ndarray:
    """By cell and entry of `names`, whether the cell lists it."""
    listed = [names.isin(split_joined(cell, known)) for cell in cells]
    return np.array(listed, dtype=bool).reshape(len(cells), len(names))
