"""Cost without penalties over the energy served. It lacks sunk and distribution costs, so is no tariff."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

AVERAGE_COST = "average_cost_per_mwh"
_LEAST_MWH = 1e-3


def average_cost_per_mwh(summary: Mapping[str, Any]) -> float:
    """Of one operating year. NaN if nothing is served."""
    served_mwh = summary["load_mwh"] - summary["unserved_mwh"]
    return summary["cost_without_penalties"] / served_mwh if served_mwh > _LEAST_MWH else math.nan


def levelised_cost_per_mwh(years: pd.DataFrame) -> float:
    """Of some rows of `operating_years`: the expected present value of their cost over that of their MWh."""
    weight = years["weight"] * years["probability"]
    served_mwh = years["load_mwh"] - years["unserved_mwh"]
    # Large penalties can round the difference away, so it is only for rows that lack an average.
    cost_usd = (years.get(AVERAGE_COST, math.nan) * served_mwh).fillna(
        years["cost_usd"] - years["penalties_usd"]
    )
    return float(weight @ cost_usd / (weight @ served_mwh)) if served_mwh.max() > _LEAST_MWH else math.nan
