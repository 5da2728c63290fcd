"""The outcome of a run, and how to read its tables as arrays."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

FORMAT_VERSION = 1
HORIZON_FORMAT_VERSION = 2
"""That of results with planning years or futures, whose tables are stacked."""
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


def column(table: pd.DataFrame, name: str) -> np.ndarray:
    """One number for each row, shaped to broadcast over hours."""
    return table[name].to_numpy(float)[:, None]


def hourly(tables: Tables, table: str, name: str) -> np.ndarray:
    """A column of an hourly table, shaped (assets, hours)."""
    return tables[table][name].to_numpy(float).reshape(-1, len(tables["hours"]))


def hour_weights(tables: Tables) -> np.ndarray:
    return tables["hours"]["weight_hours"].to_numpy(float)


def mean_price_per_mwh(results: Results) -> float | None:
    """What load pays, in the results of one operating year."""
    tables = results.tables
    load_mwh = hourly(tables, "zone_hours", "load_mw") * hour_weights(tables)
    if not results.summary["has_prices"] or not load_mwh.sum():
        return None
    return float(np.nansum(hourly(tables, "zone_hours", "price_per_mwh") * load_mwh) / load_mwh.sum())


def sum_by(keys: pd.Series, order: pd.Series, values: np.ndarray | pd.Series) -> np.ndarray:
    """Add up the rows of `values` that share a key, into one row for each entry of `order`."""
    rows, numbers = pd.Index(order).get_indexer(keys), np.asarray(values, dtype=float)
    total = np.zeros((len(order), *numbers.shape[1:]))
    for row in np.unique(rows[rows >= 0]):
        total[row] = numbers[rows == row].sum(axis=0)
    return total


def states_of(tables: Tables, assets: pd.DataFrame) -> pd.Series:
    return assets["zone"].map(tables["zones"].set_index("zone")["state"])


def ratio(top: np.ndarray | pd.Series, bottom: np.ndarray | pd.Series, otherwise: float = 0.0) -> np.ndarray:
    """top / bottom, or `otherwise` where bottom is zero."""
    above, below = np.broadcast_arrays(np.asarray(top, dtype=float), np.asarray(bottom, dtype=float))
    return np.divide(above, below, out=np.full(above.shape, otherwise), where=below != 0)


def as_json(value: Any) -> Any:
    """Plain Python values that any JSON reader accepts: what is not finite becomes None."""
    if isinstance(value, dict):
        return {str(key): as_json(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(part) for part in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
