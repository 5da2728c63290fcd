"""What goes into a solve beside the program and its settings."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np

from gtep.solve.options import DEFAULTS, Options


class Progress(NamedTuple):
    """The state of a solve. A bound that is not known yet is infinite."""

    phase: str
    """What it is doing, in a planner's words"""
    seconds: float
    lower_bound: float
    upper_bound: float
    gap: float


class Ranks(Protocol):
    """Processes that share a solve, of which the first is this one. `runtime/ranks.py` starts them."""

    count: int
    bytes_sent: int
    """To this process and from it"""
    parallel_s: float
    """How long all ranks have had work. For the rest of the time the first works alone"""

    def run(self, calls: list[Any], run_own: Callable[[Any], Any]) -> list[Any]:
        """Give each its call, and return their results."""


@dataclass(frozen=True)
class Resources:
    """What a solve may use."""

    cores: int = 1
    checkpoint: Path | None = None
    """A file to keep progress in, and to resume from if it belongs to the same program"""
    on_progress: Callable[[Progress], None] = lambda progress: None
    on_time_left: Callable[[float], None] = lambda seconds: None
    """Told the solver's estimate, when it has one"""
    should_stop: Callable[[], bool] = lambda: False
    """Polled often. True ends the solve as a time limit would"""
    solver_options: dict[str, Any] = field(default_factory=dict)
    """The case's own settings file for a solver other than HiGHS, under HOPE's keys"""
    options: Options = DEFAULTS
    memory_bytes: int | None = None
    """The most that this process may hold in all. None for whatever is free"""
    scratch: Path | None = None
    """A folder for nameless files. None for the temporary folder"""
    ranks: Ranks | None = None
    """Each has these cores and this memory"""


@dataclass(frozen=True)
class Start:
    """A plan to go on from. Both arrays run over the program's columns."""

    values: np.ndarray
    """NaN where the plan says nothing"""
    is_unpromising: np.ndarray
    """Columns that are likely to stay at their lower limit"""
