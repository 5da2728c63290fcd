"""`gtep run network.nc`: solve a PyPSA network, and write it with a summary."""

import logging
import tempfile
import time
import warnings
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from gtep import __version__
from gtep.adapters.linopy_model import Outcome, solver_inputs
from gtep.adapters.pypsa_network import solve_network
from gtep.cli.terminal.text import percent, plain, shown_path, stderr, stdout
from gtep.errors import InputError, SolveError
from gtep.files import sha256, write_json
from gtep.pipeline.publish import publish
from gtep.solve.resources import Progress

FORMAT_VERSION = 1
_NETWORK, _SUMMARY = "network.nc", "summary.json"
_SOLVER_KEYS = ("method", "gap", "time_limit")
_SWITCHES = (
    "multi_investment_periods",
    "linearized_unit_commitment",
    "include_objective_constant",
    "assign_all_duals",
)
_LOSSES = "transmission_losses"
_SHOW_EVERY_S = 3.0


def run_network(path: Path, out: Path, given: dict[str, Any], cores: int | None) -> None:
    _require_known(given)
    method, gap, time_limit = given.get("method", "auto"), given.get("gap"), given.get("time_limit")
    settings, resources = solver_inputs(method, gap, time_limit, cores, _ProgressLines())
    if (out / _NETWORK).resolve() == path.resolve():
        raise InputError(f"The solved network would replace {path}. Give another folder to --out.")
    n, source = _read(path), {"file": path.name, "sha256": sha256(path)}
    modelling = {"multi_investment_periods": n.has_periods, "include_objective_constant": False}
    modelling |= {key: value for key, value in given.items() if key not in _SOLVER_KEYS}

    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=out, prefix=".") as scratch:
        started, staged = time.monotonic(), Path(scratch) / "staged"
        try:
            outcome = solve_network(n, settings, resources, **modelling)
        except (ValueError, NotImplementedError) as error:
            raise InputError(f"PyPSA could not make a model of {path}: {error}") from None
        if outcome.status != "ok":
            raise SolveError(f"{path} was not solved ({outcome.condition}). {outcome.failure}")
        summary = {
            "format_version": FORMAT_VERSION,
            "kind": "pypsa_network",
            "gtep_version": __version__,
            "input": source,
            "settings": settings.model_dump(include=set(_SOLVER_KEYS)) | modelling,
            "status": outcome.condition,
            "method": outcome.method,
            "objective": float(n.objective),
            "lower_bound": n.meta["gtep"]["bound"],
            "gap": n.meta["gtep"]["gap"],
            "seconds": round(time.monotonic() - started, 1),
            "capacity": _capacities(n),
            "warnings": list(outcome.warnings),
        }
        write_json(summary, staged / _SUMMARY)
        n.export_to_netcdf(staged / _NETWORK)
        notices = publish(staged, out, _SUMMARY, [path.resolve()])[1]
    _print_closing(summary, replace(outcome, warnings=(*outcome.warnings, *notices)), out)


def _require_known(given: dict[str, Any]) -> None:
    for key, value in given.items():
        if key not in (*_SOLVER_KEYS, *_SWITCHES, _LOSSES):
            known = ", ".join((*_SOLVER_KEYS, *_SWITCHES, _LOSSES))
            raise InputError(f"--set {key} does not apply to a PyPSA network. These do: {known}.")
        if key in _SWITCHES and value not in (0, 1):
            raise InputError(f"--set {key} is {value!r}. Give true or false.")
        if key == _LOSSES and not isinstance(value, int | dict):
            raise InputError(f"--set {key} is {value!r}. Give true, false, or a mapping as for n.optimize.")


def _read(path: Path) -> Any:
    if not find_spec("pypsa"):
        raise InputError("A .nc file needs PyPSA. Install gtep with its extra: pip install '.[pypsa]'")
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    import pypsa

    for library in ("pypsa", "linopy"):
        logging.getLogger(library).setLevel(logging.WARNING)
    warnings.simplefilter("ignore", FutureWarning)  # Those are for programmers.
    try:
        n = pypsa.Network(path.resolve())
    except (OSError, ValueError, KeyError, AttributeError):
        n = None
    if n is None or n.buses.empty:
        raise InputError(f"{path} is not a PyPSA network. Write one with n.export_to_netcdf.")
    return n


def _capacities(n: Any) -> list[dict[str, Any]]:
    """By component and carrier, and by period or scenario if there are any. A Store's is in MWh."""
    found = n.statistics.optimal_capacity()
    found = found if found.ndim == 1 else found.rename_axis(columns="period").stack()
    return found.dropna().rename("optimal_capacity").reset_index().to_dict("records") if len(found) else []


class _ProgressLines:
    def __init__(self) -> None:
        self._shown_s = 0.0

    def __call__(self, progress: Progress) -> None:
        if progress.seconds - self._shown_s > max(_SHOW_EVERY_S, progress.seconds / 20):
            self._shown_s = progress.seconds
            bounds = f"gap {percent(progress.gap)}  bound {_amount(progress.lower_bound)}"
            stderr.print(plain(f"solve {progress.seconds:7.1f} s  {bounds}  ({progress.phase})", "cyan"))


def _amount(cost: float | None) -> str:
    """A network does not name its currency."""
    return f"{cost:,.2f}" if cost is not None and abs(cost) < float("inf") else "unknown"


def _print_closing(summary: dict[str, Any], outcome: Outcome, out: Path) -> None:
    ending = "" if outcome.condition == "optimal" else ", short of the gap that was asked for"
    stdout.print(plain(f"Objective    {_amount(summary['objective'])}", "bold"))
    stdout.print(
        plain(f"Lower bound  {_amount(summary['lower_bound'])}  (gap {percent(summary['gap'])}{ending})")
    )
    stdout.print(plain(f"\nNetwork: {shown_path(out / _NETWORK)}\nSummary: {shown_path(out / _SUMMARY)}"))
    for text in outcome.warnings:
        stderr.print(plain("Warning: ", "bold yellow") + plain(text))
