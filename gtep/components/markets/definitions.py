"""What the equations and the results of markets both need."""

import numpy as np

from gtep.case.case import Case


def hourly_price_per_mwh(case: Case) -> np.ndarray:
    """By market and hour: its series or else its Price, times its Price factor, before wheeling."""
    markets, series = case.markets, case.market_price_per_mwh
    price = np.repeat(markets["price_per_mwh"].to_numpy(float)[:, None], len(case.hours), axis=1)
    column = series.columns.get_indexer(markets["name"])
    price[column >= 0] = series.to_numpy(float).T[column[column >= 0]]
    return price * markets["price_factor"].to_numpy(float)[:, None]
