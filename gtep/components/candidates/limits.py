"""The requirements and limits that bear on each vintage in one operating year, by name."""

import numpy as np
import pandas as pd
from scipy import sparse

from gtep.components.candidates.vintages import KEYS
from gtep.lp.program import NO_HOUR, USER, USER_PREFIX, Block
from gtep.model import roles
from gtep.results.audit.check import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE
from gtep.results.blocks import rows_with
from gtep.results.solved import Solved

_TYPES = {
    **dict.fromkeys(["kind", "name", "reason", "limit"], "str"),
    "vintage": int,
    "paid_per_mw": float,
    "needs": bool,
    "blocks": bool,
}
NO_LIMITS = pd.DataFrame(columns=list(_TYPES)).astype(_TYPES)


def limit_table(solved: Solved, vintages: pd.DataFrame, quantities: sparse.csc_array) -> pd.DataFrame:
    """A row for each vintage and each limit that pays or charges it at its shadow price.

    Prices are found with whole units fixed, so limits on them have none. Such a limit `needs` a vintage if it
    would be broken with one unit less of it, and `blocks` it if it would be with one more.
    """
    program, found = solved.program, []
    built_mw, least = (vintages[name].to_numpy(float) for name in ("built_mw", "least_share"))
    for name in rows_with(program, roles.CAPACITY, roles.TARGETS, roles.BUDGET, with_users_rows=True):
        block = program.constraints[name]
        effect = (program.matrix[block.span] @ quantities).tocoo()
        row, vintage = effect.row, effect.col
        paid_usd = solved.dual(name).ravel()[row] * effect.data * (block.role != roles.CAPACITY)
        unit = least[vintage] * effect.data
        needs, blocks = _is_broken(solved, block, row, np.stack([-unit * (built_mw[vintage] > 0), unit]))
        phrases = np.repeat(
            np.array(_phrases(name, block), dtype=object), np.prod(block.shape[1:], dtype=int)
        )
        if (bears := (np.abs(paid_usd) > 0) | needs | blocks).any():
            own = vintages.iloc[vintage[bears]]
            piece = own[KEYS].assign(
                reason=_reason(block),
                limit=phrases[row[bears]],
                paid_per_mw=paid_usd[bears] / own["capacity_mw"],
                needs=needs[bears],
                blocks=blocks[bears],
            )
            found.append(piece)
    return (summed(pd.concat(found)) if found else NO_LIMITS).astype(_TYPES)


def summed(limits: pd.DataFrame) -> pd.DataFrame:
    """One row for each vintage and limit."""
    groups = limits.groupby([*KEYS, "reason", "limit"], sort=False, as_index=False)
    return groups.agg({"paid_per_mw": "sum", "needs": "any", "blocks": "any"})


def _is_broken(solved: Solved, block: Block, row: np.ndarray, change: np.ndarray) -> np.ndarray:
    """Whether these rows would be broken by a change. Those on dispatch would not, as it could adapt."""
    program = solved.program
    if not change.any():
        return np.zeros(change.shape, dtype=bool)
    matrix = program.matrix[block.span]
    is_of_plan = abs(matrix) @ (program.column_hours() != NO_HOUR) == 0
    value = (matrix @ solved.solution.values)[row] + change
    excess = np.maximum(
        program.row_lower[block.span][row] - value, value - program.row_upper[block.span][row]
    )
    return (
        is_of_plan[row] & (change != 0) & (excess > ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * np.abs(value))
    )


def _reason(block: Block) -> str:
    named = {roles.CAPACITY: "Reliability", roles.TARGETS: "Capacity target", roles.BUDGET: "Budget"}
    return named.get(block.role, "Own constraint")


def _phrases(name: str, block: Block) -> list[str]:
    """What a sentence calls the rows of each label."""
    if block.role == roles.TARGETS and block.owner != "targets":
        return [f"the limit set for this {name}"] * len(block.labels)
    if block.role == roles.TARGETS:
        return [f'the capacity target "{label}"' for label in block.labels]
    if block.owner == USER:
        return [f'the constraint "{name.removeprefix(USER_PREFIX)}"'] * len(block.labels)
    phrase = "the investment budget" if block.role == roles.BUDGET else "the requirement for firm capacity"
    return [phrase] * len(block.labels)
