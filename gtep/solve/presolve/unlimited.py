"""Columns that have no limit: whether they make the program unbounded, and stand-in bounds for the rest."""

from dataclasses import replace

import numpy as np

from gtep.lp import highs
from gtep.lp.program import NO_HOUR, Program
from gtep.solve.options import PresolveOptions
from gtep.solve.solution import Solution
from gtep.solve.verify import reduced_costs

_LEAST_SAVING = 1e-7
"""Along a ray, over the size of its cost's terms."""


def unbounded_column(program: Program) -> int | None:
    """The column that saves most on a ray: a direction that breaks no limit, however far it is followed."""
    may_rise, may_fall = np.isinf(program.upper), np.isinf(program.lower)
    saves = (may_rise & (program.cost < 0)) | (may_fall & (program.cost > 0))
    if not saves.any():
        return None
    columns = np.flatnonzero(may_rise | may_fall)
    cost = program.cost[columns] / np.abs(program.cost[saves]).min()
    solver = highs.new_solver(
        cost,
        -1.0 * may_fall[columns],
        1.0 * may_rise[columns],
        program.matrix[:, columns],
        np.where(np.isfinite(program.row_lower), 0, -np.inf),
        np.where(np.isfinite(program.row_upper), 0, np.inf),
        primal_feasibility_tolerance=1e-10,
    )
    if highs.run(solver) != highs.Status.kOptimal:
        return None
    terms = cost * solver.getSolution().col_value
    return (
        int(columns[terms.argmin()]) if terms.sum() < -_LEAST_SAVING * max(np.abs(terms).sum(), 1) else None
    )


def with_stand_ins(program: Program, options: PresolveOptions, factor: float = 1.0) -> Program:
    """Cuts need finite bounds of a moderate size. The program itself if it has those."""
    if program.upper.max(initial=0) <= options.stand_in_bound:
        return program
    is_given_plan = (program.column_hours() == NO_HOUR) & np.isfinite(program.upper)
    room = factor * np.where(is_given_plan, options.stand_in_plan_bound, options.stand_in_bound)
    upper = np.minimum(program.upper, np.maximum(program.lower, 0) + room)
    return replace(program, upper=upper) if (upper < program.upper).any() else program


def rests_on_stand_ins(program: Program, boxed: Program, found: Solution) -> bool:
    """Whether a solve of `boxed` proves nothing of the program: a stand-in has a price, or is in reach."""
    is_stand_in = boxed.upper < program.upper
    if not is_stand_in.any():
        return False
    if found.duals is None:
        return bool((found.values > boxed.upper / 2)[is_stand_in].any())
    return bool((reduced_costs(program, found.duals) < 0)[is_stand_in].any())
