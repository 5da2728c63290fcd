"""Optimise a PyPSA network. PyPSA builds the model and reads the answer back; only the solve is gtep's."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gtep.adapters.linopy_model import Method, Outcome, solve_model, solver_inputs
from gtep.errors import InputError
from gtep.settings import SolveSettings
from gtep.solve.resources import Progress, Resources

_STRICT_CHECKS = ["unknown_buses", "maintenance", "phase_shift_bounds"]
"""Those on which `n.optimize` stops."""


def optimize_network(
    n: Any,
    snapshots: Any = None,
    *,
    method: Method = "auto",
    gap: float | None = None,
    time_limit: float | None = None,
    cores: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    **arguments: Any,
) -> tuple[str, str]:
    """In place of `n.optimize(snapshots, **arguments)`. `n.meta["gtep"]` gets the bound and the gap."""
    inputs = solver_inputs(method, gap, time_limit, cores, on_progress)
    return solve_network(n, *inputs, snapshots=snapshots, **arguments).announced()


def solve_network(
    n: Any,
    settings: SolveSettings,
    resources: Resources,
    *,
    extra_functionality: Callable[[Any, Any], None] | None = None,
    assign_all_duals: bool = False,
    model_kwargs: dict[str, Any] | None = None,
    **arguments: Any,
) -> Outcome:
    import pypsa

    if not isinstance(n, pypsa.Network):
        raise InputError(f"n is a {type(n).__name__}. Give a pypsa.Network, as from pypsa.Network(path).")
    modelling, unused = _sorted_arguments(n, arguments)
    if model_kwargs is None:
        model_kwargs = pypsa.options.params.optimize.model_kwargs
    n.consistency_check(strict=_STRICT_CHECKS)
    model = n.optimize.create_model(**modelling, consistency_check=False, **model_kwargs)
    if extra_functionality:
        extra_functionality(n, model.parameters.snapshots.to_index())

    outcome = solve_model(model, "snapshot", settings, resources)
    if outcome.status == "ok":
        n.optimize.assign_solution()
        n.optimize.assign_duals(assign_all_duals)
        n.optimize.post_processing()
    figures = {"bound": outcome.bound, "gap": outcome.gap}
    n.meta["gtep"] = {"condition": outcome.condition, "method": outcome.method} | {
        name: float(value) if np.isfinite(value) else None for name, value in figures.items()
    }
    note = f"Not used: {', '.join(unused)}. gtep's solver takes method, gap, time_limit and cores."
    return replace(outcome, warnings=(note, *outcome.warnings)) if unused else outcome


def _sorted_arguments(n: Any, arguments: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """Those that shape the model, and the names of those that would steer another solver."""
    import linopy

    def names(function: Callable[..., Any]) -> set[str]:
        own = inspect.signature(function).parameters.values()
        return {parameter.name for parameter in own if parameter.kind is not parameter.VAR_KEYWORD}

    modelling = names(n.optimize.create_model) & names(n.optimize.__call__)
    if unknown := sorted(arguments.keys() - names(n.optimize.__call__) - names(linopy.Model.solve)):
        known = ", ".join(sorted({*modelling, "extra_functionality", "assign_all_duals", "model_kwargs"}))
        raise InputError(
            f"optimize_network has no argument {unknown[0]!r}. It takes method, gap, time_limit, cores, and "
            f"these of n.optimize: {known}."
        )
    unused = [name for name, value in arguments.items() if name not in modelling and value]
    return {name: value for name, value in arguments.items() if name in modelling}, unused
