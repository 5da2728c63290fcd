"""Telling a missed policy from what a solve leaves within its tolerance.

The interior-point method can stop with a little of a penalty in use, where the optimum has none. The amount
and its cost stay in the results, but it does not set the policy's price, and is not warned of.
"""

import numpy as np
import pandas as pd

from gtep.findings import Finding
from gtep.results.audit.check import ABSOLUTE_TOLERANCE
from gtep.results.solved import Solved
from gtep.results.wording import amount, largest
from gtep.solve.solution import DEFAULT_GAP

ROUNDING_ERROR = 1e-6
"""A smaller miss, in MWh or tons a year, is not in use."""

_CLEARLY_CHEAPER = 0.9


def policy_price(
    solved: Solved, dual: np.ndarray, penalty: float, missed: np.ndarray, limit: np.ndarray
) -> np.ndarray:
    """The penalty where a policy is missed, unless the miss is within the solve's tolerance.

    It is if it is tiny, the dual shows that complying is cheaper, and that saving fits in the open gap.
    """
    cost_usd, bound_usd = solved.solution.split.avoidable_cost, solved.solution.split.avoidable_lower_bound
    open_usd = min(cost_usd - bound_usd, DEFAULT_GAP * abs(cost_usd))
    is_within = (missed <= DEFAULT_GAP * limit) & (dual < _CLEARLY_CHEAPER * penalty)
    is_within &= missed * (penalty - dual) <= open_usd
    return np.where((missed > ROUNDING_ERROR) & ~is_within, penalty, dual)


def real_misses(missed: pd.Series, price: pd.Series, penalty_usd: pd.Series) -> pd.Series:
    """Only a real miss is priced at its penalty."""
    return missed.mask((missed > ROUNDING_ERROR) & (missed * price < penalty_usd), 0.0)


def miss_finding(
    code: str, title: str, table: pd.DataFrame, missed: str, price: str, unit: str
) -> Finding | None:
    """`missed` and `price` name columns of a table by state."""
    real = real_misses(table[missed], table[price], table["penalty_usd"])
    penalty_usd = table["penalty_usd"][real > 0].sum()
    if not (real > ABSOLUTE_TOLERANCE).any() and penalty_usd < 1:
        return None
    details = {
        "where": largest(table["state"], real, unit),
        "whose_cost": "The objective",
        "usd": amount(penalty_usd),
    }
    template = title + ": {where}. {whose_cost} includes ${usd} of penalty for it."
    return Finding(code, template, details, amount=float(real.sum()))
