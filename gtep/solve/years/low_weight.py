"""Solve again the parts that weigh too little for the gap to hold them, such as a year a century away."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gtep.errors import SolveError
from gtep.findings import Finding
from gtep.lp.extend import with_columns_fixed, with_rows_freed
from gtep.lp.program import Program
from gtep.on_disk import Deferred
from gtep.solve.options import MethodOptions
from gtep.solve.solution import EXACT_GAP, Solution, moved_to
from gtep.solve.years.joint_columns import owned_by, with_joint_columns_solved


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
    is_joint_column, is_joint_row = (~mask for mask in owned_by(program, program.parts))
    if found.duals is None and is_joint_row.any():  # It is left to the LP that finds the prices.
        return found

    is_held, is_held_row = owned_by(program, [part for part in program.parts if part.weight >= least])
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
        values = with_joint_columns_solved(program, again.values)
        moved = replace(moved_to(program, found, values), dispatch=found.dispatch | again.dispatch)
        if again.status == "optimal" and moved.avoidable_gap <= gap + EXACT_GAP:
            if found.duals is not None and again.duals is not None:
                own = {name: _times(duals, unit) for name, duals in again.dispatch_duals.items()}
                duals = np.where(is_held_row, found.duals, again.duals * unit)
                moved = replace(moved, duals=duals, dispatch_duals=found.dispatch_duals | own)
            return moved.with_findings(*again.findings)
    warning = (
        f"The gap says little of {', '.join(part.name for part in low)}, whose weight in the objective is "
        "very low. Its plan and dispatch may be far from the cheapest. Lower gap or discount_rate."
    )
    return found.with_findings(Finding.saying("low_weight", warning))


def _times(array: Deferred[np.ndarray], factor: float) -> Deferred[np.ndarray]:
    return Deferred(lambda: array() * factor)
