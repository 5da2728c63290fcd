"""Hand the whole matrix to HiGHS."""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from scipy import sparse

from gtep.errors import SolveError
from gtep.lp import highs
from gtep.lp.extend import name_at
from gtep.lp.program import NO_HOUR, Program
from gtep.lp.sparse import entry_rows, scaled
from gtep.solve.checkpoint import Checkpoint
from gtep.solve.data import Clock, Resources, Solution, no_plan_exists, no_plan_in_time
from gtep.solve.presolve.two_stage import usable_duals

_LARGEST_ROW_SIZE = 1e6
_REPORT_EVERY_S = 1.0
_PHASE = "solving the whole model"


def solve_direct(
    program: Program, gap: float, clock: Clock, resources: Resources | None = None, **options: Any
) -> Solution:
    """A solve that is stopped leaves its basis, or its best integer plan, in the checkpoint."""
    resources = resources or Resources()
    checkpoint = Checkpoint(resources.checkpoint, program)
    is_mip = bool(program.is_integer.any())
    # At the default tolerance, an unbuilt project of 100,000 MW could yield 0.1 MW.
    options = {"mip_rel_gap": gap, "mip_feasibility_tolerance": 1e-7, "threads": resources.cores} | options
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
        lower_bound = objective if is_optimal else dual_bound(program, duals)
    if is_mip and not is_optimal:
        checkpoint.save("incumbent", lambda: {"values": values}, now=True)
    clock.report(_PHASE, lower_bound, objective)
    return Solution(
        "optimal" if is_optimal else "time_limit",
        objective,
        lower_bound,
        values,
        duals,
        "direct",
        clock.history(),
    )


def dual_bound(program: Program, duals: np.ndarray) -> float:
    """The bound that any multipliers prove, optimal or not."""
    duals, value = usable_duals(duals, program.row_lower, program.row_upper)
    reduced = program.cost - duals @ program.matrix
    bound = np.where(reduced > 0, program.lower, program.upper)
    return float(value + reduced[reduced != 0] @ bound[reduced != 0])


def _require_modest_coefficients(program: Program, matrix: sparse.csr_array) -> None:
    if len(entries := np.flatnonzero(np.abs(matrix.data) >= highs.LARGEST_COEFFICIENT)):
        row, column = entry_rows(matrix)[entries[0]], matrix.indices[entries[0]]
        raise SolveError(
            f"In {name_at(program.constraints, row)}, {name_at(program.variables, column)} has a coefficient "
            f"of {program.matrix[row, column]:g}. HiGHS takes none of {highs.LARGEST_COEFFICIENT:g} or more. "
            "Use a realistic size or cost, or state the constraint in larger units."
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

    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(run_lp, bases) if bases else pool.submit(run, solver)
        while not wait([running], _REPORT_EVERY_S).done:
            clock.report(_PHASE, *bounds)
    return running.result()
