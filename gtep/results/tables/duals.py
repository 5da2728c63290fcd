"""The duals that results show.

Where a requirement asks for nothing, many duals are optimal and a solver returns any. Each rule here picks
the least of them.
"""

import numpy as np
import pandas as pd

from gtep.case.data import Case
from gtep.lp.extend import reach
from gtep.lp.program import USER_PREFIX, Program

_ROUNDING_SHARE = 1e-12
_CREDIT_COLUMNS = ("credits", "credits_sold", "rps_shortfall")


def least_duals(case: Case, program: Program, duals: np.ndarray, name: str) -> np.ndarray:
    """Those of one block of rows."""
    block = program.constraints[name]
    own = duals[block.span]
    if not own.any():
        return block.of(duals)
    is_vacuous = _is_redundant(program, block.span)
    if name == "spinning_reserve":  # Headroom is never negative.
        is_vacuous |= program.row_lower[block.span] <= 0
    if name == "rps_target":
        is_vacuous |= _needs_no_credits(program)
    if name == "credits_earned" and not is_in_user_rows(program, "credits", "credits_sold"):
        own = np.minimum(own, _best_use_per_mwh(case, program, duals))
    return np.where(is_vacuous, 0.0, own).reshape(block.shape)


def is_in_user_rows(program: Program, *variables: str) -> bool:
    """Whether a user's constraint has a term in any of these blocks."""
    columns = [program.variables[name].span for name in variables if name in program.variables]
    rows = (block.span for name, block in program.constraints.items() if name.startswith(USER_PREFIX))
    return any(program.matrix[own][:, span].nnz for own in rows for span in columns)


def _is_redundant(program: Program, rows: slice) -> np.ndarray:
    """Which rows hold whatever values their columns take, as a limit with no emitter does."""
    (least, most), lower, upper = reach(program, rows), program.row_lower[rows], program.row_upper[rows]
    with np.errstate(invalid="ignore"):
        return (least >= lower - _ROUNDING_SHARE * np.abs(lower)) & (
            most <= upper + _ROUNDING_SHARE * np.abs(upper)
        )


def _needs_no_credits(program: Program) -> np.ndarray:
    """With no target and no losses to cover, a state's row only repeats that it sells what it has."""
    rows, is_loss = program.constraints["rps_target"].span, np.ones(len(program.cost))
    for name in program.variables.keys() & _CREDIT_COLUMNS:
        is_loss[program.variables[name].span] = 0
    return (program.row_lower[rows] <= 0) & (abs(program.matrix[rows]) @ is_loss == 0)


def _best_use_per_mwh(case: Case, program: Program, duals: np.ndarray) -> np.ndarray:
    """A credit is worth no more than the price in its own state, or in one that it may be sold to."""
    states = pd.Index(program.constraints["rps_target"].labels)
    price = least_duals(case, program, duals, "rps_target")
    best = price.copy()
    if "credits_sold" in program.variables:
        seller, buyer = (states.get_indexer(case.rps_trades[side]) for side in ("seller", "buyer"))
        np.maximum.at(best, seller, price[buyer])
    return best
