"""What a yearly policy's row misses, and what is paid for that."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gtep.results.blocks import positions, yearly_savings
from gtep.results.policy_misses import miss_finding, policy_price
from gtep.results.solved import Missed, Solved


class Compliance(NamedTuple):
    """By row of a policy's table."""

    missed: np.ndarray
    payment_usd: np.ndarray
    """Of the rows that have a Payment"""
    penalty_usd: np.ndarray
    """Of the others"""
    price: np.ndarray


def compliance(
    solved: Solved,
    blocks: tuple[str, str],
    names: pd.Series,
    limit: np.ndarray,
    beyond_limit: np.ndarray,
    payment: pd.Series,
    penalty: float,
) -> Compliance:
    """`blocks` names the rows, and the columns of `add_miss`. A `limit` of NaN has not begun."""
    missed, each_usd = np.zeros(len(names)), payment.fillna(penalty).to_numpy(float)
    for name in solved.program.variables.keys() & {blocks[1], f"{blocks[1]}_paid"}:
        missed[positions(solved.program.variables[name], names)] = solved.value(name)
    missed = np.where(each_usd == 0, np.fmax(beyond_limit, 0), missed)  # A free miss can take any value.
    price = policy_price(solved, np.abs(yearly_savings(solved, blocks[0], names)), each_usd, missed, limit)
    paid_usd, is_payment = missed * each_usd, payment.notna().to_numpy(bool)
    return Compliance(
        missed, paid_usd * is_payment, paid_usd * ~is_payment, np.where(np.isnan(limit), np.nan, price)
    )


def penalised(
    block: str, title: str, table: pd.DataFrame, missed: str, price: str, unit: str, out_of_reach: str
) -> Iterator[Missed]:
    """A miss at a Payment is the plan's choice, so only the others are findings."""
    rows = table[table["penalty_usd"] > 0]
    if found := miss_finding(block, title, rows.assign(state=rows["name"]), missed, price, unit):
        yield Missed(block, found, out_of_reach)
