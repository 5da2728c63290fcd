"""Hand the whole matrix to HiGHS."""

from concurrent.futures import wait
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from gtep.errors import SolveError
from gtep.lp import highs
from gtep.lp.extend import name_at, reach, with_rows_freed
from gtep.lp.program import NO_HOUR, Program
from gtep.lp.sparse import entry_rows, scaled
from gtep.solve.resources import Resources
from gtep.solve.runtime.checkpoint import Checkpoint
from gtep.solve.runtime.threads import thread_pool
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import Solution, no_plan_exists, no_plan_in_time, relative_gap, status_at
from gtep.solve.verify import bound_within_rounding, dual_bound

STRICTEST = {"mip_feasibility_tolerance": 1e-10, "primal_feasibility_tolerance": 1e-9}
_LARGEST_ROW_SIZE = 1e6
_SIMPLEX_GAP = 1e-6
"""What the tolerances of a finished simplex solve may leave between its objective and its duals' bound."""
_REPORT_EVERY_S = 1.0
_PHASE = "solving the whole model"


def solve_direct(
    program: Program, gap: float, clock: Clock, resources: Resources | None = None, **options: Any
) -> Solution:
    """A solve that is stopped leaves its basis, or its best integer plan, in the checkpoint."""
    resources = resources or Resources()
    checkpoint = Checkpoint(resources, program)
    is_mip = bool(program.is_integer.any())
    # At the default tolerance, an unbuilt project of 100,000 MW could yield 0.1 MW.
    options = {"mip_rel_gap": gap, "mip_feasibility_tolerance": 1e-7, "threads": resources.cores} | options
    options["small_matrix_value"] = highs.SMALLEST_COEFFICIENT
    program = _without_huge_idle_rows(program)
    # Tolerances are absolute, and a yearly total of 1e8 MWh cannot be added up that exactly.
    is_large = (program.row_hours() == NO_HOUR) & is_mip
    size = abs(program.matrix) @ np.where(
        program.column_hours() == NO_HOUR, program.is_integer, np.minimum(program.upper, 1e6)
    )
    row_unit = np.where(is_large, np.maximum(1, size / _LARGEST_ROW_SIZE), 1)
    scale = float(program.hour_weight.mean()) or 1.0
    matrix = scaled(program.matrix, rows=1 / row_unit)
    _require_modest_coefficients(program, matrix)
    solver = highs.new_solver(
        program.cost / scale,
        program.lower,
        program.upper,
        matrix,
        program.row_lower / row_unit,
        program.row_upper / row_unit,
        program.is_integer,
        **options,
    )
    if is_mip and (stored := checkpoint.load("incumbent")):
        solver.setSolution(len(program.cost), np.arange(len(program.cost), dtype=np.int32), stored["values"])
    status = _run_watched(solver, clock, scale, None if is_mip else checkpoint, options)
    if status in highs.INFEASIBLE:
        raise no_plan_exists()
    is_optimal = status == highs.Status.kOptimal
    if not is_optimal and status not in highs.STOPPED:
        raise SolveError(f"HiGHS failed: {solver.modelStatusToString(status)}. Try method=decompose.")
    if not is_optimal and not highs.has_feasible_point(solver):
        raise no_plan_in_time()

    found = solver.getSolution()
    values = np.clip(found.col_value, program.lower, program.upper)
    values[program.is_integer] = values[program.is_integer].round()
    objective = float(program.cost @ values)
    duals = None if is_mip else np.array(found.row_dual) * scale
    if duals is None:
        lower_bound = max(
            solver.getInfo().mip_dual_bound * scale, dual_bound(program, np.zeros(len(row_unit)))
        )
    else:
        lower_bound = (bound_within_rounding if is_optimal else dual_bound)(program, duals)
        if is_optimal and relative_gap(lower_bound, objective) <= _SIMPLEX_GAP:
            lower_bound = objective
    if is_mip and not is_optimal:
        checkpoint.save("incumbent", lambda: {"values": values}, now=True)
    clock.report(_PHASE, lower_bound, objective)
    gap_left = 0.0 if is_optimal and is_mip else relative_gap(lower_bound, objective)
    ending = status_at(gap_left, gap, not is_optimal)
    return Solution(ending, objective, lower_bound, values, duals, "direct", clock.history())


def _without_huge_idle_rows(program: Program) -> Program:
    """A row that cannot bind, such as a budget left at its default, may hold more than HiGHS takes."""
    if np.abs(program.matrix.data).max(initial=0) < highs.LARGEST_COEFFICIENT:
        return program
    least, most = reach(program)
    is_idle = (least >= program.row_lower) & (most <= program.row_upper)
    return replace(with_rows_freed(program, is_idle), matrix=scaled(program.matrix, rows=1.0 - is_idle))


def _require_modest_coefficients(program: Program, matrix: sparse.csr_array) -> None:
    if len(entries := np.flatnonzero(np.abs(matrix.data) >= highs.LARGEST_COEFFICIENT)):
        row, column = entry_rows(matrix)[entries[0]], matrix.indices[entries[0]]
        raise SolveError(
            f"In {name_at(program.constraints, row)}, {name_at(program.variables, column)} has a coefficient "
            f"of {program.matrix[row, column]:g}. HiGHS takes none of {highs.LARGEST_COEFFICIENT:g} or more. "
            "Use a realistic size or cost."
        )


def _run_watched(
    solver: highs.Solver, clock: Clock, scale: float, bases: Checkpoint | None, options: dict[str, Any]
) -> Any:
    """Run HiGHS beside this thread, which stays free to report progress and to notice Ctrl-C."""
    bounds = [-np.inf, np.inf]

    def check(event: Any) -> None:
        if clock.expired:
            event.interrupt()

    def check_mip(event: Any) -> None:
        bounds[:] = event.data_out.mip_dual_bound * scale, event.data_out.mip_primal_bound * scale
        check(event)

    def run(instance: highs.Solver) -> Any:
        instance.cbSimplexInterrupt.subscribe(check)
        instance.cbIpmInterrupt.subscribe(check)
        instance.cbMipInterrupt.subscribe(check_mip)
        return highs.run(instance, clock.remaining_s)

    def run_lp(bases: Checkpoint) -> Any:
        """HiGHS discards the basis of an unfinished LP that it presolved, so this presolves apart."""
        reduced = highs.presolved(solver, clock.remaining_s, **options) if not clock.expired else None
        instance, section = (reduced, "presolved_basis") if reduced else (solver, "basis")
        if stored := bases.load(section):
            highs.set_basis(instance, stored)
        status = run(instance)
        if status in highs.STOPPED and (basis := highs.basis_of(instance)):
            bases.save(section, lambda: basis, now=True)
        if reduced is None or status in (*highs.STOPPED, *highs.INFEASIBLE):
            return status
        if status != highs.Status.kOptimal:
            return run(solver)
        highs.set_options(solver, time_limit=np.inf)
        solver.postsolve(reduced.getSolution(), reduced.getBasis())
        return solver.getModelStatus()

    with thread_pool(1) as pool:
        running = pool.submit(run_lp, bases) if bases else pool.submit(run, solver)
        while not wait([running], _REPORT_EVERY_S).done:
            clock.report(_PHASE, *bounds)
    return running.result()
