"""What goes into a solve beside the program, and what comes out."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from gtep.errors import InfeasibleError, SolveError
from gtep.findings import Finding
from gtep.lp.program import Program
from gtep.settings import SolveSettings
from gtep.solve.solving_time import SOLVING_TIME

DEFAULT_GAP = 1e-4
DEFAULT_INTEGER_GAP = 1e-3
EXACT_GAP = 1e-9
"""A gap this small is rounding error, and meets any target."""
Status = Literal["optimal", "time_limit", "stalled"]
"""The gap was met; the solve was stopped short of it; or the methods could get no closer."""


class Progress(NamedTuple):
    """The state of a solve. A bound that is not known yet is infinite."""

    phase: str
    """What it is doing, in a planner's words"""
    seconds: float
    lower_bound: float
    upper_bound: float
    gap: float


@dataclass(frozen=True)
class Resources:
    """What a solve may use."""

    cores: int = 1
    checkpoint: Path | None = None
    """A file to keep progress in, and to resume from if it belongs to the same program"""
    on_progress: Callable[[Progress], None] = lambda progress: None
    should_stop: Callable[[], bool] = lambda: False
    """Polled often. True ends the solve as a time limit would"""
    solver_options: dict[str, Any] = field(default_factory=dict)
    """The case's own settings file for a solver other than HiGHS, under HOPE's keys"""


@dataclass(frozen=True)
class Start:
    """A plan to go on from. Both arrays run over the program's columns."""

    values: np.ndarray
    """NaN where the plan says nothing"""
    is_unpromising: np.ndarray
    """Columns that are likely to stay at their lower limit"""


@dataclass(frozen=True)
class Unavoidable:
    """Penalties that every plan pays. The rest of the cost is kept apart, as it would drown in their sum."""

    penalties: float
    avoidable_cost: float
    avoidable_lower_bound: float
    blocks: tuple[str, ...]
    """The blocks of penalty columns whose cost is all unavoidable"""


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

    def with_findings(self, *added: Finding) -> "Solution":
        """After its own, and each only once."""
        found = (*self.findings, *added)
        return replace(self, findings=tuple(one for n, one in enumerate(found) if one not in found[:n]))

    @property
    def warnings(self) -> tuple[str, ...]:  # SHIM
        return tuple(map(str, self.findings))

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
    """The solution at another feasible point, with the same bounds."""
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


class Clock:
    """The time limit and the progress record of one solve."""

    def __init__(self, time_limit: float | None, resources: Resources) -> None:
        self.finishing_s = 0.0
        """How long it would take to make a plan of the work so far"""
        self._offset, self._unit = 0.0, 1.0
        self._start = SOLVING_TIME.now_s()
        self._limit = np.inf if time_limit is None else time_limit
        self._resources = resources
        self._history: list[Progress] = []
        self._shown: tuple[str, float, float] | None = None

    @property
    def elapsed_s(self) -> float:
        return SOLVING_TIME.now_s() - self._start

    @property
    def remaining_s(self) -> float:
        return 0.0 if self._resources.should_stop() else max(0.0, self._limit - self.elapsed_s)

    @property
    def expired(self) -> bool:
        return self.remaining_s == 0

    @property
    def is_nearly_out(self) -> bool:
        return self.remaining_s <= max(0.1 * self.elapsed_s, min(self.finishing_s, self._limit / 4))

    @property
    def overtime_s(self) -> float:
        """What is left for finishing a plan, which may pass the limit a little. Ctrl-C waits for that."""
        return max(0.0, 1.05 * self._limit - self.elapsed_s)

    def report(self, phase: str, lower_bound: float, upper_bound: float) -> None:
        phase, lower_bound, upper_bound = self._shown or (
            phase,
            lower_bound * self._unit + self._offset,
            upper_bound * self._unit + self._offset,
        )
        gap = relative_gap(lower_bound, upper_bound)
        self._history.append(Progress(phase, self.elapsed_s, float(lower_bound), float(upper_bound), gap))
        self._resources.on_progress(self._history[-1])

    @contextmanager
    def aside(self, phase: str, lower_bound: float, upper_bound: float) -> Iterator[None]:
        """Go on showing these bounds while a different problem is solved."""
        before, self._shown = self._shown, self._shown or (phase, lower_bound, upper_bound)
        try:
            yield
        finally:
            self._shown = before

    @contextmanager
    def offset_by(self, cost: float) -> Iterator[None]:
        """Add this to the bounds of a problem that leaves it out."""
        self._offset = cost
        try:
            yield
        finally:
            self._offset = 0.0

    @contextmanager
    def costs_in(self, unit: float) -> Iterator[None]:
        """Multiply the bounds of a scaled problem by this."""
        self._unit = unit
        try:
            yield
        finally:
            self._unit = 1.0

    def history(self) -> pd.DataFrame:
        return pd.DataFrame(self._history, columns=Progress._fields)
