"""Solve a linopy model, and leave the answer in it as linopy's own solvers do."""

import logging
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from pydantic import ValidationError

from gtep.adapters.linopy_program import Labels, program_of
from gtep.errors import InfeasibleError, InputError, SolveError, UnboundedError
from gtep.lp.program import NO_HOUR, Program
from gtep.machine import cores_to_use
from gtep.settings import SolveSettings
from gtep.solve.idle_capacity import without_idle_capacity
from gtep.solve.integer_prices import recover_prices
from gtep.solve.optimise import solve
from gtep.solve.presolve.reduce import why_not_reducible
from gtep.solve.presolve.scaling import Scaling
from gtep.solve.resources import Progress, Resources
from gtep.solve.runtime.ctrl_c import stoppable
from gtep.solve.runtime.memory import move_to_files
from gtep.solve.solution import OutOfTimeError, no_plan_in_time, relative_gap, target_gap
from gtep.solve.verify import require_feasible

Method = Literal["auto", "direct", "decompose"]
_CONDITIONS = {"optimal": "optimal", "time_limit": "time_limit", "stalled": "suboptimal"}
_FAILURES = {
    InfeasibleError: ("warning", "infeasible"),
    UnboundedError: ("warning", "unbounded"),
    OutOfTimeError: ("warning", "time_limit"),
    SolveError: ("error", "internal_solver_error"),
}
"""linopy's status and termination condition, where there is no solution."""


@dataclass(frozen=True)
class Outcome:
    status: str
    condition: str
    method: str | None = None
    bound: float = np.nan
    """On the optimum, in the model's own sense: an upper bound if it maximises"""
    gap: float = np.nan
    warnings: tuple[str, ...] = ()
    failure: str = ""
    """Why there is no solution"""

    def announced(self) -> tuple[str, str]:
        """Tell the caller of a public function, and give what linopy would return."""
        for text in self.warnings:
            warnings.warn(text, stacklevel=3)
        if self.failure:
            logging.getLogger("gtep").warning(self.failure)
        return self.status, self.condition


def solve_linopy(
    model: Any,
    time: str = "snapshot",
    *,
    method: Method = "auto",
    gap: float | None = None,
    time_limit: float | None = None,
    cores: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> tuple[str, str]:
    """In place of `model.solve()`. `time` names the dimension along which the model is decomposed.

    The proven bound and the gap are left in `model.parameters`, as `gtep_bound` and `gtep_gap`.
    """
    return solve_model(model, time, *solver_inputs(method, gap, time_limit, cores, on_progress)).announced()


def solver_inputs(
    method: Method,
    gap: float | None,
    time_limit: float | None,
    cores: int | None,
    on_progress: Callable[[Progress], None] | None,
) -> tuple[SolveSettings, Resources]:
    try:
        settings = SolveSettings(method=method, gap=gap, time_limit=time_limit)
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{fault['loc'][0]} is {fault['input']!r}. {fault['msg']}.") from None
    return settings, Resources(cores_to_use(cores), on_progress=on_progress or (lambda progress: None))


def solve_model(model: Any, time: str, settings: SolveSettings, resources: Resources) -> Outcome:
    if model.objective.expression.empty:
        raise InputError("The model has no objective. Give it one with add_objective, even if only 0 * x.")
    model.solver = None
    model.reset_solution()
    model.constraints.sanitize_zeros()
    model.constraints.sanitize_infinities()
    program, labels = program_of(model, time)

    reason = _why_not_linear(model) or _why_not_decomposed(program, time)
    notes = []
    if reason and settings.method != "direct":
        notes = [f"HiGHS solves this model whole, which can be far slower than decomposing it: {reason}."]
        settings = settings.model_copy(update={"method": "direct"})
    try:
        solver = _solve_with_linopy if _why_not_linear(model) else _solve_program
        outcome = solver(model, program, labels, settings, resources)
    except SolveError as error:
        status, condition = next(words for kind, words in _FAILURES.items() if isinstance(error, kind))
        _assign(model, status, condition)
        outcome = Outcome(status, condition, failure=str(error))
    model.parameters = model.parameters.assign(gtep_bound=outcome.bound, gtep_gap=outcome.gap)
    return replace(outcome, warnings=(*notes, *outcome.warnings))


def _why_not_linear(model: Any) -> str | None:
    for has, reason in (
        (model.is_quadratic, "its objective is quadratic"),
        (len(model.variables.semi_continuous), "it has semi-continuous variables"),
        (len(model.variables.sos), "it has special ordered sets"),
    ):
        if has:
            return reason
    return None


def _why_not_decomposed(program: Program, time: str) -> str | None:
    if (program.column_hours() == NO_HOUR).all():
        return f"no variable has the dimension {time!r}"
    return why_not_reducible(program)


def _solve_program(
    model: Any, program: Program, labels: tuple[Labels, Labels], settings: SolveSettings, resources: Resources
) -> Outcome:
    move_to_files(program, resources.options.runtime)
    with stoppable() as stop:
        resources = replace(resources, should_stop=stop.is_set)
        found = solve(program, settings, resources)
        if found.status == "optimal":
            found = recover_prices(program, found, settings, resources)
    found = without_idle_capacity(program, found, resources.options)
    _check(program, found.values, resources)

    sign, condition = -1 if model.objective.sense == "max" else 1, _CONDITIONS[found.status]
    duals = np.zeros(0) if found.duals is None else labels[1].spread(sign * found.duals)
    _assign(model, "ok", condition, labels[0].spread(found.values), duals, sign * found.objective)
    bound = sign * found.lower_bound / model.objective.scaling
    return Outcome("ok", condition, found.method, bound, found.gap, tuple(map(str, found.findings)))


def _solve_with_linopy(
    model: Any, program: Program, labels: tuple[Labels, Labels], settings: SolveSettings, resources: Resources
) -> Outcome:
    """A `Program` cannot state such a model, but its linear rows can still check the answer."""
    options = {"mip_rel_gap": target_gap(settings, has_integers=True), "threads": resources.cores}
    options |= {"time_limit": settings.time_limit} if settings.time_limit else {}
    status, condition = model.solve(
        "highs", io_api="direct", reformulate_sos="auto", log_to_console=False, **options
    )
    if status != "ok":
        return Outcome(status, condition)
    try:
        _check(program, model.matrices.sol * model.matrices.var_scaling, resources)
    except SolveError:
        model.reset_solution()
        if condition == "time_limit":
            raise no_plan_in_time() from None
        raise
    sign, objective = -1 if model.objective.sense == "max" else 1, model.objective.value
    bound = objective if condition == "optimal" else -sign * np.inf
    if np.isfinite(model.solver.report.mip_gap):
        bound = model.solver.report.dual_bound / model.objective.scaling
    return Outcome(status, condition, "direct", bound, relative_gap(sign * bound, sign * objective))


def _check(program: Program, values: np.ndarray, resources: Resources) -> None:
    """Against the model as it was given, whatever was done to it since."""
    scaling = Scaling.of(program, resources.options.scaling)
    require_feasible(scaling.program, scaling.scaled(values), scaling.row_tolerance, resources.options.checks)


def _assign(model: Any, status: str, condition: str, *solution: Any) -> None:
    from linopy.constants import Result, Solution, Status

    found = Solution(*solution) if solution else None
    model.assign_result(Result(Status.process(status, condition), found, solver_name="gtep"))
