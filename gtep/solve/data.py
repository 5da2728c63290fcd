"""What goes into a solve beside the program, and what comes out."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from gtep.errors import InfeasibleError, SolveError
from gtep.settings import SolveSettings

DEFAULT_GAP = 1e-4
DEFAULT_INTEGER_GAP = 1e-3
EXACT_GAP = 1e-9
"""A gap this small is rounding error, and meets any target."""
Status = Literal["optimal", "time_limit"]


class Progress(NamedTuple):
    """The state of a solve. A bound that is not known yet is infinite."""

    phase: str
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
    warnings: tuple[str, ...] = ()

    @property
    def gap(self) -> float:
        return relative_gap(self.lower_bound, self.objective)


def relative_gap(lower_bound: float, upper_bound: float) -> float:
    if not np.isfinite(upper_bound - lower_bound):
        return np.inf
    return max(0.0, upper_bound - lower_bound) / max(abs(upper_bound), 1.0)


def status_at(gap: float, target: float) -> Status:
    return "optimal" if gap <= target + EXACT_GAP else "time_limit"


def target_gap(settings: SolveSettings, has_integers: bool) -> float:
    if settings.gap is not None:
        return settings.gap
    return DEFAULT_INTEGER_GAP if has_integers else DEFAULT_GAP


def no_plan_exists() -> InfeasibleError:
    return InfeasibleError("No plan meets every requirement.")


def no_plan_in_time() -> SolveError:
    return SolveError("The solve was stopped before it had found any feasible plan. Raise time_limit.")


class Clock:
    """The time limit and the progress record of one solve."""

    def __init__(self, time_limit: float | None, resources: Resources) -> None:
        self._start = time.monotonic()
        self._limit = np.inf if time_limit is None else time_limit
        self._resources = resources
        self._history: list[Progress] = []
        self._shown: tuple[str, float, float] | None = None

    @property
    def elapsed_s(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining_s(self) -> float:
        return 0.0 if self._resources.should_stop() else max(0.0, self._limit - self.elapsed_s)

    @property
    def expired(self) -> bool:
        return self.remaining_s == 0

    @property
    def has_limit(self) -> bool:
        return bool(np.isfinite(self._limit))

    @property
    def is_nearly_out(self) -> bool:
        return self.remaining_s <= 0.1 * self.elapsed_s

    def report(self, phase: str, lower_bound: float, upper_bound: float) -> None:
        phase, lower_bound, upper_bound = self._shown or (phase, lower_bound, upper_bound)
        gap = relative_gap(lower_bound, upper_bound)
        self._history.append(Progress(phase, self.elapsed_s, float(lower_bound), float(upper_bound), gap))
        self._resources.on_progress(self._history[-1])

    @contextmanager
    def aside(self, phase: str, lower_bound: float, upper_bound: float) -> Iterator[None]:
        """Go on showing these bounds while a different problem is solved."""
        self._shown = phase, lower_bound, upper_bound
        try:
            yield
        finally:
            self._shown = None

    def history(self) -> pd.DataFrame:
        return pd.DataFrame(self._history, columns=Progress._fields)
