"""The columns and rows that belong to no part, such as those of the CVaR."""

from collections.abc import Iterable

import numpy as np

from gtep.errors import SolveError
from gtep.lp import highs
from gtep.lp.extend import numbers
from gtep.lp.program import Part, Program


def owned_by(program: Program, parts: Iterable[Part]) -> tuple[np.ndarray, np.ndarray]:
    """Masks of the columns and the rows."""
    columns, rows = np.zeros(len(program.cost), dtype=bool), np.zeros(len(program.row_lower), dtype=bool)
    for part in parts:
        columns[numbers(program.variables, part.variables.values())] = True
        rows[numbers(program.constraints, part.constraints.values())] = True
    return columns, rows


def with_joint_columns_solved(program: Program, values: np.ndarray) -> np.ndarray:
    """At least cost, with the parts' columns as they are."""
    columns, rows = (~mask for mask in owned_by(program, program.parts))
    if not (columns.any() and program.cost[columns].any()):
        return values
    rows |= np.diff(program.matrix[:, columns].indptr) > 0
    values, matrix = np.where(columns, 0, values), program.matrix[rows]
    used = matrix @ values
    solver = highs.new_solver(
        program.cost[columns] / np.abs(program.cost[columns]).max(initial=1),
        program.lower[columns],
        program.upper[columns],
        matrix[:, columns],
        program.row_lower[rows] - used,
        program.row_upper[rows] - used,
    )
    if highs.run(solver) != highs.Status.kOptimal:
        raise SolveError("The parts no longer keep to the rows that join them.")
    values[columns] = solver.getSolution().col_value
    return values
