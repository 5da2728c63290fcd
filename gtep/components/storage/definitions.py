"""What the equations and the results of storage both need."""

import numpy as np
import pandas as pd

from gtep.case.case import Case
from gtep.model.context import per_asset


def kept_share(storage: pd.DataFrame) -> np.ndarray:
    """The share of each storage unit's level that is left an hour later."""
    return 1 - per_asset(storage["self_discharge_share"].fillna(0))


def has_inflow(case: Case) -> np.ndarray:
    return case.storage["name"].isin(case.storage_inflow_mw.columns).to_numpy(bool)


def reservoir_earns_credits(case: Case) -> np.ndarray:
    """Which storage units count toward an RPS. One without inflow only returns what it was charged with."""
    return case.storage["earns_credits"].to_numpy(bool) & has_inflow(case)
