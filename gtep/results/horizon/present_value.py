"""Weighing the rows of the table `operating_years`."""

import numpy as np
import pandas as pd


def mean_year_weights(years: pd.DataFrame) -> np.ndarray:
    """They add up to 1."""
    weight = (years["length_years"] * years["probability"]).to_numpy(float)
    return weight / weight.sum()


def future_totals(years: pd.DataFrame) -> pd.DataFrame:
    """By future: its probability, its cost as a present value, and its amounts in the mean year."""
    future = years.get("future", pd.Series("", index=years.index))
    share = years["length_years"] / years["length_years"].groupby(future).transform("sum")
    weighted = years[["probability", "unserved_mwh", "emissions_t"]].mul(share, axis=0)
    return weighted.assign(cost_usd=years["cost_usd"] * years["weight"]).groupby(future, sort=False).sum()
