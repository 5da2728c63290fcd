"""What the risk term makes of the operating years' costs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gtep.model.risk import penalty_cap
from gtep.results.outputs import cost_names, shortfalls
from gtep.settings import Settings


def risk_figures(
    years: pd.DataFrame, summaries: Sequence[dict[str, Any]], settings: Settings
) -> dict[str, float]:
    """Of running costs, as present values. The objective is the expected cost plus `premium`.

    `years` is the table `operating_years`, with a summary for each row. With myopic foresight, each figure
    is the sum of the planning years' own.
    """
    outcomes = years.assign(
        usd=years["weight"] * np.array([_running_usd(summary) for summary in summaries]),
        stage=years.get("year", 0) if settings.foresight == "myopic" else 0,
        future=years.get("future", ""),
    )
    figures, tail = np.zeros(3), 1 - settings.risk_level
    for _, stage in outcomes.groupby("stage"):
        futures = stage.groupby("future").agg({"usd": "sum", "probability": "first"}).sort_values("usd")
        usd, chance = futures.to_numpy(float).T
        # The least cost that is not exceeded with probability risk_level
        at_risk = usd[min(np.searchsorted(chance.cumsum(), settings.risk_level - 1e-12), len(usd) - 1)]
        figures += chance @ usd, at_risk, at_risk + chance @ np.maximum(usd - at_risk, 0) / tail
    expected, at_risk, cvar = figures.tolist()
    premium = settings.risk_weight * (cvar - expected)
    return {"expected_running_cost": expected, "value_at_risk": at_risk, "cvar": cvar, "premium": premium}


def _running_usd(summary: dict[str, Any]) -> float:
    """With penalties at no more than the cap."""
    own, fixed = summary["settings"], cost_names("fixed")
    cap, total = penalty_cap(own["VOLL"]), 0.0
    prices = {shortfall.cost: shortfall.penalty_setting for shortfall in shortfalls()}
    for name, usd in summary["costs"].items():
        if name in prices:
            total += usd * cap / max(own[prices[name]], cap)
        elif name not in fixed:
            total += usd
    return total
