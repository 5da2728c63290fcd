"""The time limit of a solve, and the record of its progress."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

from gtep.solve.resources import Progress, Resources
from gtep.solve.solution import relative_gap

_LOG = logging.getLogger("gtep.solve")


class PausableTimer:
    """Pauses may nest, and may overlap between threads."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0
        self._paused_at_s = self._skipped_s = 0.0

    def now_s(self) -> float:
        with self._lock:
            return (self._paused_at_s if self._pauses else time.monotonic()) - self._skipped_s

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at_s = time.monotonic()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._skipped_s += time.monotonic() - self._paused_at_s


SOLVING_TIME = PausableTimer()
"""What counts against `time_limit`: wall time, less that spent compiling the kernels."""


class Clock:
    """The time limit and the progress record of one solve."""

    def __init__(self, time_limit: float | None, resources: Resources) -> None:
        self.finishing_s = 0.0
        """How long it would take to make a plan of the work so far"""
        self._offset, self._unit = 0.0, 1.0
        self._start = SOLVING_TIME.now_s()
        self._limit = np.inf if time_limit is None else time_limit
        self._resources, self._options = resources, resources.options.runtime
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
        needed_s = min(self.finishing_s, self._options.max_finishing_share * self._limit)
        return self.remaining_s <= max(self._options.finishing_share * self.elapsed_s, needed_s)

    @property
    def overtime_s(self) -> float:
        """What is left for finishing a plan, which may pass the limit a little. Ctrl-C waits for that."""
        return max(0.0, (1 + self._options.overtime_share) * self._limit - self.elapsed_s)

    def expect(self, seconds: float) -> None:
        """The solve should end in about so long."""
        self._resources.on_time_left(float(min(seconds, self.remaining_s)))

    def report(self, phase: str, lower_bound: float, upper_bound: float) -> None:
        phase, lower_bound, upper_bound = self._shown or (phase, *self._unscaled(lower_bound, upper_bound))
        gap = relative_gap(lower_bound, upper_bound)
        self._history.append(Progress(phase, self.elapsed_s, float(lower_bound), float(upper_bound), gap))
        self._resources.on_progress(self._history[-1])

    def log(self, iteration: str, bound: float, objective: float, **figures: float) -> None:
        """One line of the iteration log (docs/solver.md#the-iteration-log)."""
        bound, objective = self._unscaled(bound, objective)
        figures = {"gap": relative_gap(bound, objective), **figures}
        shown = " ".join(f"{name}={value:.1e}" for name, value in figures.items())
        line = "%-21s objective=%.7e bound=%.7e %s seconds=%.2f"
        _LOG.debug(line, iteration, objective, bound, shown, self.elapsed_s)

    def _unscaled(self, lower: float, upper: float) -> tuple[float, float]:
        return lower * self._unit + self._offset, upper * self._unit + self._offset

    @contextmanager
    def aside(self, phase: str, lower_bound: float, upper_bound: float) -> Iterator[None]:
        """Go on showing these bounds while a different problem is solved."""
        before, self._shown = self._shown, self._shown or (phase, lower_bound, upper_bound)
        try:
            yield
        finally:
            self._shown = before

    @contextmanager
    def costs_in(self, unit: float, offset: float = 0.0) -> Iterator[None]:
        """Multiply the bounds of a scaled problem by `unit`, and add what it leaves out."""
        before = self._unit, self._offset
        self._unit, self._offset = self._unit * unit, self._offset + self._unit * offset
        try:
            yield
        finally:
            self._unit, self._offset = before

    def history(self) -> pd.DataFrame:
        return pd.DataFrame(self._history, columns=Progress._fields)
