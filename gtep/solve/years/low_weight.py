"""Solve again the parts that weigh too little for the gap to hold them, such as a year a century away."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gtep.errors import SolveError
from gtep.findings import Finding
from gtep.lp import highs
from gtep.lp.extend import numbers, with_columns_fixed, with_rows_freed
from gtep.lp.program import Part, Program
from gtep.solve.options import MethodOptions
from gtep.solve.solution import EXACT_GAP, Solution, moved_to


def with_low_weights_solved(
    program: Program,
    found: Solution,
    gap: float,
    solve: Callable[[Program], Solution],
    options: MethodOptions,
) -> Solution:
    """What the other parts decide stays as it is. The bound of the whole still holds."""
    least = np.clip(options.low_weight_over_gap * found.avoidable_gap, *options.low_weight_range)
    least *= max((part.weight for part in program.parts), default=0)
    low = [part for part in program.parts if 0 < part.weight < least]
    if found.status != "optimal" or not low:
        return found
    is_joint_column, is_joint_row = (~mask for mask in _owned_by(program, program.parts))
    if found.duals is None and is_joint_row.any():  # It is left to the LP that finds the prices.
        return found

    is_held, is_held_row = _owned_by(program, [part for part in program.parts if part.weight >= least])
    is_held, is_held_row = is_held | is_joint_column, is_held_row | is_joint_row
    # Rows over several parts, as of CVaR, go into the costs at their prices.
    cost = (
        program.cost if found.duals is None else program.cost - (found.duals * is_joint_row) @ program.matrix
    )
    unit = max(part.weight for part in low)
    parts = tuple(replace(part, weight=part.weight / unit * (part.weight < least)) for part in program.parts)
    rest = with_rows_freed(with_columns_fixed(program, is_held, found.values), is_held_row)
    rest = replace(rest, cost=np.where(is_held, 0, cost / unit), parts=parts)
    with suppress(SolveError):
        again = solve(rest)
        values = _with_joint_columns_solved(program, again.values, is_joint_column, is_joint_row)
        moved = moved_to(program, found, values)
        if again.status == "optimal" and moved.avoidable_gap <= gap + EXACT_GAP:
            duals = found.duals
            if duals is not None and again.duals is not None:
                duals = np.where(is_held_row, duals, again.duals * unit)
            return replace(moved, duals=duals).with_findings(*again.findings)
    warning = (
        f"The gap says little of {', '.join(part.name for part in low)}, whose weight in the objective is "
        "very low. Its plan and dispatch may be far from the cheapest. Lower gap or discount_rate."
    )
    return found.with_findings(Finding.saying("low_weight", warning))


def _owned_by(program: Program, parts: Iterable[Part]) -> tuple[np.ndarray, np.ndarray]:
    """Masks of the columns and the rows."""
    columns, rows = np.zeros(len(program.cost), dtype=bool), np.zeros(len(program.row_lower), dtype=bool)
    for part in parts:
        columns[numbers(program.variables, part.variables.values())] = True
        rows[numbers(program.constraints, part.constraints.values())] = True
    return columns, rows


def _with_joint_columns_solved(
    program: Program, values: np.ndarray, columns: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    if not rows.any():
        return values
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
