"""Weighing the rows of the table `operating_years`."""

import numpy as np
import pandas as pd

from gtep.settings import Settings


def mean_year_weights(years: pd.DataFrame) -> np.ndarray:
    """They add up to 1."""
    weight = (years["length_years"] * years["probability"]).to_numpy(float)
    return weight / weight.sum()


def future_totals(years: pd.DataFrame) -> pd.DataFrame:
    """By future: its probability, its cost as a present value, and its amounts in the mean year."""
    future = _futures(years)
    share = years["length_years"] / years["length_years"].groupby(future).transform("sum")
    weighted = years[["probability", "unserved_mwh", "emissions_t"]].mul(share, axis=0)
    return weighted.assign(cost_usd=years["cost_usd"] * years["weight"]).groupby(future, sort=False).sum()


def objective_weights(years: pd.DataFrame, settings: Settings) -> np.ndarray:
    """What each operating year's cost counts for in the objective.

    CVaR is a mean over the dearest futures, so aversion to risk only moves probability to those.
    """
    totals = future_totals(years).sort_values("cost_usd", ascending=False, kind="stable")
    tail = max(1 - settings.risk_level, 1e-12)
    in_tail = np.diff(np.minimum(totals["probability"].cumsum(), tail), prepend=0) / tail
    probability = (1 - settings.risk_weight) * totals["probability"] + settings.risk_weight * in_tail
    return (years["weight"] * _futures(years).map(probability)).to_numpy(float)


def _futures(years: pd.DataFrame) -> pd.Series:
    return years["future"] if "future" in years else pd.Series("", index=years.index)
