"""What the yearly policies share: the emissions that they count, and missing one at a price."""

import numpy as np
import pandas as pd

from gtep.case.tables.shared_columns import MOST_ORDINARY_PAYMENT
from gtep.lp.program import Term
from gtep.model.context import Context, per_asset
from gtep.model.equations_part import Supply


def emissions(model: Context, supplies: list[Supply], covers: np.ndarray) -> tuple[list[Term], np.ndarray]:
    """The terms of Σ w × EF × p for limits that cover these zones, and more tons than each could count."""
    terms, most_t = [], np.zeros(len(covers))
    for assets in (assets for supply in supplies for assets in supply.emitting):
        limit, asset = np.nonzero(covers[:, assets.node])
        tons_per_mw = per_asset(assets.t_per_mwh[asset]) * model.weight
        terms.append(Term(tons_per_mw, assets.columns[asset], limit))
        most_t += 2 * np.bincount(limit, np.abs(tons_per_mw).sum(axis=1) * assets.most_mw[asset], len(covers))
    return terms, most_t


def add_miss(
    model: Context, name: str, labels: pd.Series, payment: pd.Series, penalty: float, most: np.ndarray
) -> np.ndarray:
    """Columns for what each row misses: at its own payment or, where it has none, at the penalty."""
    is_penalty = ~(payment <= MOST_ORDINARY_PAYMENT).to_numpy(bool)
    price, columns = payment.fillna(penalty).to_numpy(float), np.zeros(len(labels), np.int32)
    # The solver proves a shortfall unavoidable block by block, so payments have a block of their own.
    for block, own in ((name, is_penalty), (f"{name}_paid", ~is_penalty)):
        if own.any():
            columns[own] = model.builder.variables(
                block, labels[own], upper=most[own], cost=price[own], is_penalty=block == name
            )
    return columns
