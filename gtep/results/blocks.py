"""Read the blocks that are stated for some assets only, or not at all."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gtep.lp.program import USER, Block, Program
from gtep.results.solved import Solved


def hourly_values(solved: Solved, name: str, labels: pd.Series) -> np.ndarray:
    """By label and hour, with zeros for the labels that the block lacks."""
    values = np.zeros((len(labels), len(solved.weight)))
    if block := solved.program.variables.get(name):
        values[positions(block, labels)] = solved.value(name)
    return values


def yearly_savings(solved: Solved, name: str, labels: pd.Series) -> np.ndarray:
    """What a year's cost falls by if all of a label's upper limits rise by one."""
    savings = np.full(len(labels), np.nan if solved.solution.duals is None else 0.0)
    if block := solved.program.constraints.get(name):
        savings[positions(block, labels)] -= solved.dual(name).reshape(len(block.labels), -1).sum(axis=1)
    return savings


def positions(block: Block, labels: pd.Series) -> np.ndarray:
    return pd.Index(labels).get_indexer(pd.Index(block.labels))


def rows_with(program: Program, *paying_roles: str, with_users_rows: bool = False) -> list[str]:
    """The names of these blocks."""
    return [
        name
        for name, block in program.constraints.items()
        if block.role in paying_roles or (with_users_rows and block.owner == USER)
    ]


def paid_by(solved: Solved, rows: Iterable[str]) -> np.ndarray:
    """What these blocks of rows pay for one unit of each column."""
    program, paid = solved.program, np.zeros(len(solved.program.cost))
    for name in rows:
        paid += solved.dual(name).ravel() @ program.matrix[program.constraints[name].span]
    return paid


def payments(solved: Solved, *paying_roles: str, with_users_rows: bool = False) -> np.ndarray:
    """The same for the rows that have these roles."""
    return paid_by(solved, rows_with(solved.program, *paying_roles, with_users_rows=with_users_rows))


def is_in_user_rows(program: Program, *variables: str) -> bool:
    """Whether a user's constraint has a term in any of these blocks."""
    columns = [program.variables[name].span for name in variables if name in program.variables]
    rows = (block.span for block in program.constraints.values() if block.owner == USER)
    return any(program.matrix[own][:, span].nnz for own in rows for span in columns)
