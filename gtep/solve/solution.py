"""What comes out of a solve: a solution with its gap and status, or an error."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse

from gtep.errors import InfeasibleError, SolveError
from gtep.findings import Finding
from gtep.lp.extend import numbers, with_constraints
from gtep.lp.program import Block, Program
from gtep.on_disk import Deferred
from gtep.settings import SolveSettings

DEFAULT_GAP = 1e-4
DEFAULT_INTEGER_GAP = 1e-3
EXACT_GAP = 1e-9
"""A gap this small is rounding error, and meets any target."""
Status = Literal["optimal", "time_limit", "stalled"]
"""The gap was met; the solve was stopped short of it; or the methods could get no closer."""


@dataclass(frozen=True)
class Unavoidable:
    """Penalties that every plan pays. The rest of the cost is kept apart, as it would drown in their sum."""

    penalties: float
    avoidable_cost: float
    avoidable_lower_bound: float
    blocks: tuple[str, ...]
    """The blocks of penalty columns whose cost is all unavoidable"""


@dataclass(frozen=True)
class PartDispatch:
    """Of a part whose dispatch is detached."""

    values: Deferred[np.ndarray]
    """Of its hourly columns"""
    least: np.ndarray
    most: np.ndarray
    """How far the part's columns can move, with those as they are"""


@dataclass(frozen=True)
class Solution:
    """A feasible point of a program, and how far from the optimum it can be."""

    status: Status
    objective: float
    lower_bound: float
    values: np.ndarray
    duals: np.ndarray | None
    """The rise in the objective for each unit of rise in a row's binding limit"""
    method: str
    history: pd.DataFrame
    """The columns of `Progress`"""
    findings: tuple[Finding, ...] = ()
    unavoidable: Unavoidable | None = None
    dispatch: dict[str, PartDispatch] = field(default_factory=dict)
    dispatch_duals: dict[str, Deferred[np.ndarray]] = field(default_factory=dict)
    """By the name of the part, what goes with `values` and `duals` if the program's dispatch is detached"""

    def with_findings(self, *added: Finding) -> "Solution":
        """After its own, and each only once."""
        found = (*self.findings, *added)
        return replace(self, findings=tuple(one for n, one in enumerate(found) if one not in found[:n]))

    @property
    def gap(self) -> float:
        return relative_gap(self.lower_bound, self.objective)

    @property
    def split(self) -> Unavoidable:
        """Penalties count as avoidable unless they were proven not to be."""
        return self.unavoidable or Unavoidable(0.0, self.objective, self.lower_bound, ())

    @property
    def avoidable_gap(self) -> float:
        return relative_gap(self.split.avoidable_lower_bound, self.split.avoidable_cost)


def moved_to(program: Program, solution: Solution, values: np.ndarray) -> Solution:
    """The solution at another feasible point, with the same bounds and any detached dispatch."""
    change, objective = program.cost * (values - solution.values), float(program.cost @ values)
    moved = replace(
        solution, values=values, objective=objective, lower_bound=min(solution.lower_bound, objective)
    )
    if (split := solution.unavoidable) is None:
        return moved
    penalties = split.penalties
    for name in split.blocks:
        penalties += float(program.variables[name].of(change).sum())
        program.variables[name].of(change)[:] = 0
    cost = split.avoidable_cost + float(change.sum())
    bound = min(split.avoidable_lower_bound, cost)
    return replace(moved, unavoidable=Unavoidable(penalties, cost, bound, split.blocks))


def with_detached_rows_held(program: Program, solution: Solution) -> Program:
    """With a last row for each column, which keeps it where the solution's detached dispatch is feasible."""
    if not solution.dispatch:
        return program
    least, most = np.full(len(program.cost), -np.inf), np.full(len(program.cost), np.inf)
    for part in program.parts:
        if own := solution.dispatch.get(part.name):
            columns = numbers(program.variables, part.variables.values())
            least[columns], most[columns] = (
                np.fmax(least[columns], own.least),
                np.fmin(most[columns], own.most),
            )
    blocks, each = {"detached": Block(0, ("",) * len(least))}, sparse.eye_array(len(least), format="csr")
    return with_constraints(
        program, blocks, each, np.fmin(least, solution.values), np.fmax(most, solution.values)
    )


def relative_gap(lower_bound: float, upper_bound: float) -> float:
    if not np.isfinite(upper_bound - lower_bound):
        return np.inf
    return max(0.0, upper_bound - lower_bound) / max(abs(upper_bound), 1.0)


def status_at(gap: float, target: float, was_stopped: bool) -> Status:
    return "optimal" if gap <= target + EXACT_GAP else "time_limit" if was_stopped else "stalled"


def target_gap(settings: SolveSettings, has_integers: bool) -> float:
    if settings.gap is not None:
        return settings.gap
    return DEFAULT_INTEGER_GAP if has_integers else DEFAULT_GAP


def no_plan_exists() -> InfeasibleError:
    return InfeasibleError("No plan meets every requirement.")


class OutOfTimeError(SolveError):
    """A time limit or Ctrl-C came before any plan."""


def no_plan_in_time() -> SolveError:
    return OutOfTimeError("The solve was stopped before it had found any feasible plan. Raise time_limit.")
