"""Solve through Pyomo with Gurobi, CPLEX, SCIP, CBC or GLPK.

The status that Pyomo reports is not taken on trust: it calls an LP that GLPK left unfinished optimal or
infeasible. The point is checked against the program, and an LP's bound is worked out from its duals.
"""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from gtep.errors import InputError, SolveError
from gtep.findings import Finding
from gtep.lp.extend import reach, with_rows_freed
from gtep.lp.program import Program
from gtep.lp.pyomo.from_program import to_pyomo_with_positions
from gtep.solve.backends.direct import solve_direct
from gtep.solve.backends.interrupt import interruptible
from gtep.solve.backends.translated_options import TranslatedOptions, translate
from gtep.solve.resources import Resources
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import Solution, no_plan_exists, no_plan_in_time, relative_gap, status_at
from gtep.solve.verify import bound_within_rounding, dual_bound

_INTERFACES = {
    "gurobi": (("gurobi_direct",), "Run `pip install gurobipy`, and set up its licence"),
    "cplex": (("cplex_direct", "cplex"), "Install its Python package, or put `cplex` on the PATH"),
    "scip": (("scip_direct", "scip"), "Run `pip install pyscipopt`, or put `scip` on the PATH"),
    "cbc": (("cbc",), "Put `cbc` on the PATH (Debian: coinor-cbc; conda-forge: coincbc)"),
    "glpk": (("glpk",), "Put `glpsol` on the PATH (Debian: glpk-utils; conda-forge: glpk)"),
}
_TOLERANCE = 1e-5


@dataclass(frozen=True)
class _Answer:
    """What the solver said, in the program's units."""

    condition: str
    ran_out_of_time: bool
    values: np.ndarray | None
    duals: np.ndarray | None
    bound: float


def find_solver(name: str) -> Any:
    """Pyomo's interface to an installed solver."""
    interfaces, remedy = _INTERFACES[name]
    with LoggingIntercept(module="pyomo"):
        for interface in interfaces:
            solver = pyo.SolverFactory(interface)
            if solver.available(exception_flag=False):
                return solver
    raise InputError(f"The solver {name} is not installed. {remedy}. Or use solver=highs, which is built in.")


def solve_with_pyomo(program: Program, name: str, gap: float, clock: Clock, resources: Resources) -> Solution:
    is_mip, solver = bool(program.is_integer.any()), find_solver(name)
    options = translate(name, resources.solver_options, gap, clock.remaining_s, resources.cores)
    if not options.seconds:
        raise no_plan_in_time()
    clock.report(f"solving with {name}", -np.inf, np.inf)
    answer = _ask(solver, name, _without_idle_limits(program), options, resources.should_stop)

    values = answer.values
    if values is None or not _is_feasible(program, values):
        if answer.ran_out_of_time:
            raise no_plan_in_time()
        if "infeasible" in answer.condition.lower():
            raise no_plan_exists()
        raise SolveError(
            f"{name} ended without a feasible plan (its status: {answer.condition}). Try solver=highs."
        )

    objective, duals, findings = float(program.cost @ values), answer.duals, options.findings
    is_finished = answer.condition == "optimal" and not answer.ran_out_of_time
    if duals is None:
        bound = max(answer.bound, dual_bound(program, np.zeros(len(program.row_lower))))
        if is_finished and not is_mip:
            bound, duals = objective, _duals_from_highs(program, gap, clock, resources)
            text = f"{name} gives Pyomo no duals, so prices come from HiGHS."
            findings += (Finding.saying("prices_from_highs", text),)
        elif is_finished and name == "cbc":
            # CBC can report its plan as its bound when all that it has proven is the gap.
            bound = objective - options.gap * abs(objective)
    else:
        bound = bound_within_rounding(program, duals)
        bound = objective if is_finished and relative_gap(bound, objective) <= _TOLERANCE else bound
    clock.report(f"solving with {name}", bound, objective)
    status = status_at(relative_gap(bound, objective), gap, answer.ran_out_of_time)
    return Solution(status, objective, bound, values, duals, name, clock.history(), findings)


def _without_idle_limits(program: Program) -> Program:
    """Budgets of 1e16 upset some solvers, and rows that can never be met upset Pyomo's writers."""
    least, most = reach(program)
    if (least > program.row_upper + _TOLERANCE * (1 + abs(least))).any() or (
        most < program.row_lower - _TOLERANCE * (1 + abs(most))
    ).any():
        raise no_plan_exists()
    is_idle = (least > program.row_lower) & (most < program.row_upper) | (np.diff(program.matrix.indptr) == 0)
    return with_rows_freed(program, is_idle)


def _ask(
    solver: Any, name: str, program: Program, options: TranslatedOptions, should_stop: Callable[[], bool]
) -> _Answer:
    scale = float(program.hour_weight.mean()) or 1.0
    model, variables, constraints = to_pyomo_with_positions(replace(program, cost=program.cost / scale))
    wants_duals = not program.is_integer.any() and name != "scip"
    if wants_duals:
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    with TemporaryDirectory(prefix="gtep-") as folder, LoggingIntercept(module="pyomo"):
        log, started = Path(folder) / "solver.log", time.monotonic()
        logging = {"logfile": str(log)} if name == "glpk" else {}
        try:
            with interruptible(solver, should_stop):
                result = solver.solve(model, load_solutions=False, options=options.values, **logging)
        except Exception as error:
            if should_stop():
                raise no_plan_in_time() from None
            raise SolveError(f"{name} failed: {' '.join(str(error).split())}") from error
        ran_out_of_time = time.monotonic() - started >= options.seconds or should_stop()
        bound = _glpk_bound(log.read_text(errors="replace")) if name == "glpk" else None
        bound = result.problem.lower_bound if bound is None else bound
        condition, has_point = str(result.solver.termination_condition), bool(len(result.solution))
        if has_point:
            # Pyomo will not load the point of a solve that it counts as aborted or failed.
            result.solver.status = pyo.SolverStatus.ok
            model.solutions.load_from(result)

    values = duals = None
    if has_point:
        values = np.clip([variable.value or 0.0 for variable in variables], program.lower, program.upper)
        values[program.is_integer] = values[program.is_integer].round()
    if has_point and wants_duals and len(model.dual):
        duals = np.zeros(len(program.row_lower))
        duals[list(constraints)] = [scale * model.dual.get(row, 0.0) for row in constraints.values()]
    bound = scale * float(bound) if isinstance(bound, int | float) and np.isfinite(bound) else -np.inf
    if name == "cbc":
        bound -= _TOLERANCE * abs(bound)  # Its log has six digits.
    return _Answer(condition, ran_out_of_time, values, duals, bound)


def _glpk_bound(log: str) -> float | None:
    """The last bound of an unfinished search, which Pyomo does not read."""
    bounds = re.findall(r">=\s+(-?\d\.\d+e[-+]\d+)", log)
    return float(bounds[-1]) if bounds and "INTEGER OPTIMAL SOLUTION FOUND" not in log else None


def _is_feasible(program: Program, values: np.ndarray) -> bool:
    activity = program.matrix @ values
    margin = _TOLERANCE * (10 + abs(program.matrix) @ np.abs(values))
    return bool(((activity >= program.row_lower - margin) & (activity <= program.row_upper + margin)).all())


def _duals_from_highs(program: Program, gap: float, clock: Clock, resources: Resources) -> np.ndarray | None:
    try:
        found = solve_direct(program, gap, clock, resources)
    except SolveError:
        return None
    return found.duals if found.status == "optimal" else None
