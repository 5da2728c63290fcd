"""Hand the whole matrix to HiGHS."""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from gtep.errors import InfeasibleError, SolveError
from gtep.model.program import Program
from gtep.solve import highs
from gtep.solve.data import Clock, Solution, no_plan_in_time

_REPORT_EVERY_S = 1.0


def solve_direct(program: Program, gap: float, clock: Clock, **options: Any) -> Solution:
    is_mip = bool(program.is_integer.any())
    # A whole project of 100,000 MW would otherwise yield 0.1 MW within the integrality tolerance.
    options = {"mip_rel_gap": gap, "mip_feasibility_tolerance": 1e-8} | options
    scale = float(program.hour_weight.mean()) or 1.0
    solver = highs.new_solver(
        program.cost / scale,
        program.lower,
        program.upper,
        program.matrix,
        program.row_lower,
        program.row_upper,
        program.is_integer,
        **options,
    )
    status = _run_watched(solver, clock, scale)
    if status in highs.INFEASIBLE:
        raise InfeasibleError("No plan meets every requirement.")
    is_optimal = status == highs.Status.kOptimal
    if not is_optimal and status not in (highs.Status.kTimeLimit, highs.Status.kInterrupt):
        raise SolveError(f"HiGHS failed: {solver.modelStatusToString(status)}. Try method=decompose.")
    if not is_optimal and not highs.has_feasible_point(solver):
        raise no_plan_in_time()

    found = solver.getSolution()
    values = np.clip(found.col_value, program.lower, program.upper)
    values[program.is_integer] = values[program.is_integer].round()
    objective = float(program.cost @ values)
    duals = None if is_mip else np.array(found.row_dual) * scale
    if duals is None:
        lower_bound = max(solver.getInfo().mip_dual_bound * scale, dual_bound(program, np.zeros(0)))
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
    """The bound that any multipliers prove, optimal or not. None at all gives the bound of the column limits."""
    duals = duals if len(duals) else np.zeros(len(program.row_lower))
    limit = np.where(duals > 0, program.row_lower, program.row_upper)
    duals = np.where(np.isfinite(limit), duals, 0.0)
    reduced = program.cost - duals @ program.matrix
    bound = np.where(reduced > 0, program.lower, program.upper)
    return float(duals[duals != 0] @ limit[duals != 0] + reduced[reduced != 0] @ bound[reduced != 0])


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
