"""The table of near-optimal ranges."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from gtep.alternatives.request import Alternative

_AMOUNTS = (
    *("least_mw", "optimal_mw", "most_mw", "least_bound_mw", "most_bound_mw", "fixed_mw"),
    *("least_cost_usd", "optimal_cost_usd", "most_cost_usd"),
)
_TEXTS = ("least_scenario", "most_scenario", "time_structure")
_DECIMALS = 3


def range_table(wanted: Mapping[str, Alternative], summaries: Mapping[str, dict[str, Any]]) -> pd.DataFrame:
    """A row for each Type and slack. Both arguments are by scenario, and one with no plan leaves blanks."""
    rows: dict[tuple[str, float], dict[str, Any]] = {}
    for name, own in wanted.items():
        row = rows.setdefault((own.type, own.slack), {"type": own.type, "slack": own.slack})
        row[f"{own.extreme}_scenario"] = name
        if summary := summaries.get(name):
            found = summary["alternative"]
            row |= {
                f"{own.extreme}_mw": found["mw"],
                f"{own.extreme}_bound_mw": found["bound_mw"],
                f"{own.extreme}_cost_usd": summary["avoidable_cost"],
                "optimal_mw": found["optimal_mw"],
                "fixed_mw": found["fixed_mw"],
                "optimal_cost_usd": found["optimal_cost"],
                "time_structure": summary["time_structure"],
            }
    table = pd.DataFrame(list(rows.values()), columns=["type", "slack", *_AMOUNTS, *_TEXTS])
    table[list(_AMOUNTS)] = table[list(_AMOUNTS)].astype(float).round(_DECIMALS) + 0.0
    return table.fillna({"time_structure": ""}).astype(dict.fromkeys(("type", *_TEXTS), "str"))
