"""Whether a program with unlimited columns is unbounded, or infeasible. No solve within bounds can tell."""

from dataclasses import replace

import numpy as np

from gtep.lp import highs
from gtep.lp.extend import with_variables
from gtep.lp.program import Block, Program
from gtep.lp.sparse import selector
from gtep.solve.presolve.bounds import sole_dispatch_entries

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


def least_violation(program: Program) -> tuple[Program, np.ndarray]:
    """The LP of least total violation, which is feasible. Also gives the row of each column that it adds."""
    may_miss = np.diff(program.matrix.indptr) > 0
    may_miss[sole_dispatch_entries(program)[0]] = False  # Those become bounds.
    raised, lowered = (
        np.flatnonzero(may_miss & np.isfinite(end)) for end in (program.row_lower, program.row_upper)
    )
    rows, signs = np.append(raised, lowered), np.repeat([1, -1], [len(raised), len(lowered)])
    relaxed = replace(program, cost=0 * program.cost, is_integer=np.zeros_like(program.is_integer))
    entries = selector(rows, np.arange(len(rows)), signs, (len(may_miss), len(rows)))
    shape = Block(0, ("",), "hour", program.row_hours()[rows])
    return with_variables(relaxed, "violation of a row", shape, entries, cost=1), rows
