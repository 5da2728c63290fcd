"""Hand the whole matrix to HiGHS."""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from gtep.errors import SolveError
from gtep.lp import highs
from gtep.lp.program import NO_HOUR, Program
from gtep.lp.sparse import scaled
from gtep.solve.data import Clock, Solution, no_plan_exists, no_plan_in_time
from gtep.solve.presolve.two_stage import usable_duals

_LARGEST_ROW_SIZE = 1e6
_REPORT_EVERY_S = 1.0


def solve_direct(program: Program, gap: float, clock: Clock, **options: Any) -> Solution:
    is_mip = bool(program.is_integer.any())
    # At the default tolerance, an unbuilt project of 100,000 MW could yield 0.1 MW.
    options = {"mip_rel_gap": gap, "mip_feasibility_tolerance": 1e-7} | options
    # Tolerances are absolute, and a yearly total of 1e8 MWh cannot be added up that exactly.
    is_large = (program.row_hours() == NO_HOUR) & is_mip
    size = abs(program.matrix) @ np.where(
        program.column_hours() == NO_HOUR, program.is_integer, np.minimum(program.upper, 1e6)
    )
    row_unit = np.where(is_large, np.maximum(1, size / _LARGEST_ROW_SIZE), 1)
    scale = float(program.hour_weight.mean()) or 1.0
    solver = highs.new_solver(
        program.cost / scale,
        program.lower,
        program.upper,
        scaled(program.matrix, rows=1 / row_unit),
        program.row_lower / row_unit,
        program.row_upper / row_unit,
        program.is_integer,
        **options,
    )
    status = _run_watched(solver, clock, scale)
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
    lower_bound = min(lower_bound, objective)
    clock.report("direct", lower_bound, objective)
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


def _run_watched(solver: Any, clock: Clock, scale: float) -> Any:
    """Run HiGHS beside this thread, which stays free to report progress and to notice Ctrl-C."""
    bounds = [-np.inf, np.inf]

    def check(event: Any) -> None:
        if clock.expired:
            event.interrupt()

    def check_mip(event: Any) -> None:
        bounds[:] = event.data_out.mip_dual_bound * scale, event.data_out.mip_primal_bound * scale
        check(event)

    solver.cbSimplexInterrupt.subscribe(check)
    solver.cbIpmInterrupt.subscribe(check)
    solver.cbMipInterrupt.subscribe(check_mip)
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(highs.run, solver, clock.remaining_s)
        while not wait([running], _REPORT_EVERY_S).done:
            clock.report("direct", *bounds)
    return running.result()
