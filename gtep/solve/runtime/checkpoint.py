"""Arrays that let a solve that was stopped or killed carry on."""

import dataclasses
import hashlib
import time
import zipfile
from collections.abc import Callable
from functools import cached_property

import numpy as np

from gtep.files import atomic_file
from gtep.lp.program import Program
from gtep.solve.presolve.two_stage import TwoStage
from gtep.solve.resources import Resources

Arrays = dict[str, np.ndarray]


class Checkpoint:
    """One problem's part of a checkpoint file. What other problems stored there is kept and never used."""

    def __init__(self, resources: Resources, problem: Program | TwoStage) -> None:
        self._path, self._options, self._problem = resources.checkpoint, resources.options.runtime, problem
        self._due = time.monotonic() + self._options.min_checkpoint_interval_s

    def load(self, section: str) -> Arrays:
        stored = self._read()
        prefix = f"{self.key}.{section}." if stored else ""
        return {name.removeprefix(prefix): array for name, array in stored.items() if name.startswith(prefix)}

    def save(self, section: str, arrays: Callable[[], Arrays], *, now: bool = False) -> None:
        """Store a section, unless the last write was too recent for another to be worth its time."""
        started = time.monotonic()
        if self._path is None or not (now or self.is_due):
            return
        prefix = f"{self.key}.{section}."
        stored = {name: array for name, array in self._read().items() if not name.startswith(prefix)}
        stored |= {prefix + name: array for name, array in arrays().items()}
        with atomic_file(self._path) as scratch, scratch.open("wb") as file:
            np.savez(file, allow_pickle=False, **stored)
        self.rest_after(time.monotonic() - started)

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def rest_after(self, write_s: float) -> None:
        interval_s = self._options.checkpoint_interval_over_write_time * write_s
        self._due = time.monotonic() + max(self._options.min_checkpoint_interval_s, interval_s)

    def _read(self) -> Arrays:
        if self._path is None:
            return {}
        try:
            with np.load(self._path) as file:
                return dict(file)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return {}  # A missing or damaged checkpoint only costs time.

    @cached_property
    def key(self) -> str:
        digest = hashlib.sha256()
        for field in dataclasses.fields(self._problem):
            value = getattr(self._problem, field.name)
            for part in (value.data, value.indices, value.indptr) if hasattr(value, "indptr") else (value,):
                if not isinstance(part, dict | tuple):  # Names do not change the problem.
                    digest.update(np.ascontiguousarray(part).data)
        return digest.hexdigest()[:16]
