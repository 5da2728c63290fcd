"""What the equations, the results and the audit of generators all need."""

import numpy as np
import pandas as pd

from gtep.case.tables.extensions import is_given
from gtep.model.context import per_asset


def is_committed(generators: pd.DataFrame, commitment: int) -> np.ndarray:
    """A flagged unit with no Pmin loses nothing by staying online, so it needs no variables."""
    has_minimum = (
        (generators["min_output_mw"] > 0) & (generators["capacity_mw"] > 0) & ~generators["is_must_run"]
    )
    return is_given(generators, "is_committed") & has_minimum.to_numpy(bool) & bool(commitment)


def minimum_share(units: pd.DataFrame) -> np.ndarray:
    """m: the least output of each MW online, by unit."""
    return per_asset((1 - units["outage_rate"]) * units["min_output_mw"] / units["capacity_mw"])


def window_hours(minimum_hours: pd.Series | np.ndarray, period_hours: int) -> np.ndarray:
    """A minimum time in whole hours: at least one, and at most the period."""
    return np.minimum(np.fmax(np.ceil(np.asarray(minimum_hours, float)), 1), period_hours).astype(int)


def carbon_cost_per_mwh(generators: pd.DataFrame, carbon_price: float) -> np.ndarray:
    """The price is paid on what the limits count, whether or not a unit's state has one."""
    return carbon_price * (generators["emission_t_per_mwh"] * generators["is_thermal"]).to_numpy(float)


def hour_before(values: np.ndarray, period: np.ndarray | pd.Series) -> np.ndarray:
    """Values by asset and hour, as they were an hour earlier. Each period wraps round."""
    count = len(np.unique(period))
    return np.roll(values.reshape(len(values), count, len(period) // count), 1, axis=2).reshape(values.shape)
