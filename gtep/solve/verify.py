"""Check a method's answer against the whole program, before any status rests on it."""

from dataclasses import replace

import numpy as np

from gtep.errors import SolveError
from gtep.findings import Finding
from gtep.lp.extend import name_at
from gtep.lp.program import Program
from gtep.solve.options import CheckOptions
from gtep.solve.presolve.bounds import sole_dispatch_entries
from gtep.solve.presolve.two_stage import usable_duals
from gtep.solve.solution import Solution

_DUAL_ROUNDING = 1e-7
"""The dual tolerance of most solvers, and the last digit that CBC writes."""


class BrokenRowError(SolveError):
    """A method gave a point that is not feasible."""


def require_feasible(
    program: Program, values: np.ndarray, row_tolerance: np.ndarray, options: CheckOptions
) -> None:
    """A row may be missed by a millionth of its terms, and a little more than the methods' tolerance.

    The methods clip values to their bounds and round integers, so what that changed shows in the rows.
    """
    activity, allowed = program.matrix @ values, options.miss_over_tolerance * row_tolerance
    miss = np.maximum(program.row_lower - activity, activity - program.row_upper)
    rows = np.flatnonzero(~(miss <= allowed))
    terms = abs(program.matrix[rows]) @ np.abs(values)
    rows = rows[~(miss[rows] <= allowed[rows] + options.miss_over_terms * terms)]
    if len(rows):
        raise BrokenRowError(
            f"The solver's plan breaks {name_at(program.constraints, rows[0])}, so it was discarded. The "
            "sizes in that constraint may be too far apart: give realistic limits to what it holds."
        )


def with_checked_bound(program: Program, found: Solution, options: CheckOptions) -> Solution:
    """A bound may pass the objective only by what the solvers' tolerances are worth."""
    highest_cost = np.abs(program.cost[program.upper > 1]).max(initial=1)
    excess = found.lower_bound - found.objective
    if excess <= options.bound_excess * (abs(found.objective) + highest_cost):
        return replace(found, lower_bound=min(found.lower_bound, found.objective))
    warning = (
        f"Numerical failure ({found.method}): the lower bound came out above the cost of a plan, which "
        "cannot be, so it was discarded. Please report this."
    )
    unproven = replace(found, status="stalled", lower_bound=-np.inf, duals=None)
    return unproven.with_findings(Finding.saying("bound_discarded", warning))


def dual_bound(program: Program, duals: np.ndarray) -> float:
    """The bound that any multipliers prove, optimal or not."""
    duals, value = usable_duals(duals, program.row_lower, program.row_upper)
    reduced = program.cost - duals @ program.matrix
    bound = np.where(reduced > 0, program.lower, program.upper)
    return float(value + reduced[reduced != 0] @ bound[reduced != 0])


def reduced_costs(program: Program, duals: np.ndarray) -> np.ndarray:
    """With 0 for those that are within rounding error of it."""
    reduced, weight = program.cost - duals @ program.matrix, float(program.hour_weight.mean()) or 1.0
    sizes = abs(program.matrix)
    terms = np.abs(duals) @ sizes + weight
    # A row that limits one hourly column takes that column's error, and hands it on to the plan.
    rows, columns, values = sole_dispatch_entries(program)
    handed_on = np.bincount(rows, (duals[rows] != 0) * terms[columns] / np.abs(values), len(duals))
    return np.where(np.abs(reduced) <= _DUAL_ROUNDING * (terms + handed_on @ sizes), 0, reduced)


def bound_within_rounding(program: Program, duals: np.ndarray) -> float:
    """For the duals of a simplex method, whose rounding error would void the bound of an unlimited column."""
    duals, _ = usable_duals(duals, program.row_lower, program.row_upper)
    paid = duals @ program.matrix
    return dual_bound(
        replace(program, cost=np.where(reduced_costs(program, duals), program.cost, paid)), duals
    )
