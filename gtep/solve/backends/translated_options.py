"""Translate HOPE's solver settings files into each solver's own options.

A file may tune a solver, but not stop it short of gtep's `gap`. Only known keys with numbers pass: some
options name files to write, and settings are data.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gtep.errors import InputError
from gtep.findings import Finding

_OWN_NAMES = {
    "gurobi": {
        "gap": "MIPGap",
        "seconds": "TimeLimit",
        "threads": "Threads",
        "Feasib_Tol": "FeasibilityTol",
        "Optimal_Tol": "OptimalityTol",
        "Pre_Solve": "Presolve",
        **{key: key for key in ("Method", "BarConvTol", "NumericFocus", "Crossover", "PreDual", "AggFill")},
    },
    "cplex": {
        "gap": "mip_tolerances_mipgap",
        "seconds": "timelimit",
        "threads": "threads",
        "Feasib_Tol": "simplex_tolerances_feasibility",
        "Optimal_Tol": "simplex_tolerances_optimality",
        "Pre_Solve": "preprocessing_presolve",
        "Method": "lpmethod",
        "BarConvTol": "barrier_convergetol",
        "BarObjRng": "barrier_limits_objrange",
        "NumericFocus": "emphasis_numerical",
        "PreDual": "preprocessing_dual",
        "AggFill": "preprocessing_fill",
        "SolutionType": "solutiontype",
    },
    "scip": {
        "gap": "limits/gap",
        "seconds": "limits/time",
        "threads": "lp/threads",
        "Feasib_Tol": "numerics/feastol",
        "Optimal_Tol": "numerics/dualfeastol",
    },
    "cbc": {
        "gap": "ratioGap",
        "seconds": "seconds",
        "threads": "threads",
        "Feasib_Tol": "primalTolerance",
        "Optimal_Tol": "dualTolerance",
    },
    "glpk": {"gap": "mipgap", "seconds": "tmlim"},
}
# A whole project of 100,000 MW would yield a free MW within the usual integrality tolerance.
_ALWAYS: dict[str, dict[str, Any]] = {
    "gurobi": {"IntFeasTol": 1e-8},
    "cplex": {"mip_tolerances_integrality": 1e-8},
    "cbc": {"integerTolerance": 1e-8, "timeMode": "elapsed"},
}
_LOOSEST = {"Feasib_Tol": 1e-5, "Optimal_Tol": 1e-5, "BarConvTol": 1e-6}
_GAP_KEYS = ("MIPGap", "ratioGap", "limitsgap")
_EARLY_STOPS = ("maxSolutions", "maxNodes", "allowableGap")
_OF_NO_EFFECT = ("logLevel", "OutputFlag", "Dispverblevel", "threads", "BarObjRng")
"""Logs are not shown, threads follow the cores granted, and Gurobi has no BarObjRng."""
_LONGEST_LIMIT_S = 2e6
"""GLPK counts milliseconds in 32 bits."""


@dataclass(frozen=True)
class TranslatedOptions:
    values: dict[str, Any]
    gap: float
    seconds: float
    findings: tuple[Finding, ...]


def translate(
    solver: str, given: Mapping[str, Any], gap: float, seconds: float, cores: int
) -> TranslatedOptions:
    """The tighter of the file's and gtep's gap and time limit applies."""
    names, file = _OWN_NAMES[solver], f"{solver}_settings.yml"
    values, unused = dict(_ALWAYS.get(solver, {})), []
    for key, text in given.items():
        if key in _GAP_KEYS:
            number = _number(file, key, text)
            unused += [key] if number > gap else []
            gap = min(gap, max(number, 0))
        elif key == "TimeLimit":
            seconds = min(seconds, max(_number(file, key, text), 0))
        elif key in _EARLY_STOPS:
            unused += [key] if _number(file, key, text) > 0 else []
        elif key in names and key not in ("gap", "seconds", "threads"):
            number = _number(file, key, text)
            unused += [key] if number > _LOOSEST.get(key, math.inf) else []
            values[names[key]] = min(number, _LOOSEST.get(key, math.inf))
        elif key not in _OF_NO_EFFECT:
            unused.append(key)

    values[names["gap"]] = gap
    if seconds < _LONGEST_LIMIT_S:
        values[names["seconds"]] = math.ceil(seconds)
    if "threads" in names:
        values[names["threads"]] = cores
    warning = (
        f"{file}: {', '.join(unused)} not used. gtep passes on only the options that it knows, and none that "
        "would stop the solver short of the gap. To accept a rougher plan, set gap."
    )
    findings = (Finding.saying("solver_options_unused", warning),) if unused else ()
    return TranslatedOptions(values, gap, seconds, findings)


def _number(file: str, key: str, text: Any) -> float:
    try:
        number = float(text)
    except (TypeError, ValueError):
        number = math.nan
    if math.isnan(number):
        raise InputError(f"{file}: {key} is {text!r}. Give a number.")
    return int(number) if number.is_integer() and abs(number) < 2**31 else number
