"""The outcome of a run."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

FORMAT_VERSION = 1
HORIZON_FORMAT_VERSION = 2
"""That of results with planning years or futures."""
AVOIDABLE_KEYS = ("unavoidable_penalties", "avoidable_cost", "avoidable_lower_bound", "avoidable_gap")
NEGLIGIBLE_MW = 1e-3
"""Less than a kilowatt is a solver's rounding, not a decision."""

Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True, repr=False)
class Results:
    """A plan with its dispatch and prices. docs/outputs.md describes every key and column."""

    summary: dict[str, Any]
    """The content of summary.json"""
    tables: dict[str, pd.DataFrame]
    """Tidy tables, by name"""
    audit_csv: dict[str, pd.DataFrame] = field(default_factory=dict)
    """How days were chosen and units merged, by the stem of its CSV file"""
    full_year: Results | None = None
    """The plan on every hour of the year, after a full-year check or refinement"""

    def __repr__(self) -> str:
        shown = ", ".join(f"{key}={self.summary.get(key)!r}" for key in ("status", "objective", "gap"))
        return (
            f"Results({shown}, warnings={len(self.summary.get('warnings', ()))}, tables={list(self.tables)})"
        )


def as_json(value: Any) -> Any:
    """Plain Python values that any JSON reader accepts: what is not finite becomes None."""
    if isinstance(value, dict):
        return {str(key): as_json(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(part) for part in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
