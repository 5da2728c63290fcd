"""What the equations and the results of demand response both need."""

import numpy as np

from gtep.case.case import Case
from gtep.model.context import per_asset


def flexible_mw(case: Case) -> np.ndarray:
    """How much each resource can defer or pay back, by hour."""
    resources = case.demand_response
    return case.demand_response_share[resources["zone"]].to_numpy(float).T * per_asset(resources["power_mw"])
