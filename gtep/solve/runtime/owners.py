"""Objects that stay with their owners, one for each part of a problem, and calls that go to them.

An owner is a process: this one, or each of several MPI ranks. It holds as many objects in memory as fit, and
the others on disk. Only a call's arguments and its results travel.
"""

import copy
import itertools
import threading
import weakref
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from gtep.on_disk import OnDisk, size_bytes
from gtep.solve.resources import Ranks
from gtep.solve.runtime.memory import return_freed_memory
from gtep.solve.runtime.threads import thread_pool

T = TypeVar("T")
R = TypeVar("R")


class Limits(NamedTuple):
    """Of one owner."""

    at_once: int = 1
    """How many objects it works on side by side"""
    held_bytes: float = np.inf
    scratch: Path | None = None


class Each(list[Any]):
    """An argument that has a value for each object."""


class _Held(NamedTuple):
    """An argument that the owner already has."""

    key: int


class Call(NamedTuple):
    """What one owner is to do."""

    function: Callable[..., Any]
    arguments: dict[int, tuple[Any, ...]]
    """By the number of the object"""
    kept_as: int | None
    """The key under which results stay with the owner, if they are not to come back"""
    resizes: bool
    """Whether the objects may grow or shrink by much"""
    limits: Limits
    dropped: list[int]
    """Keys that are no longer in use"""


class Owner:
    def __init__(self) -> None:
        self._objects: dict[int, dict[int, Any]] = {}
        self._held_bytes: dict[int, dict[int, int]] = {}
        self._lock = threading.RLock()

    def run(self, call: Call) -> dict[int, Any]:
        for key in call.dropped:
            self.drop(key)

        def visit(number: int) -> Any:
            with np.errstate(all="ignore"):  # A breakdown is caught by its result.
                return self._visit(call, number)

        # What is on disk goes first, so that no thread is left to wait for it alone.
        numbers = sorted(call.arguments, key=lambda number: self._is_in_memory(call, number))
        if min(call.limits.at_once, len(numbers)) < 2:
            return dict(zip(numbers, map(visit, numbers), strict=True))
        with thread_pool(call.limits.at_once) as pool:
            return dict(zip(numbers, pool.map(visit, numbers), strict=True))

    def drop(self, key: int) -> None:
        with self._lock:
            self._objects.pop(key, None)
            self._held_bytes.pop(key, None)

    def _is_in_memory(self, call: Call, number: int) -> bool:
        held = (given.key for given in call.arguments[number] if isinstance(given, _Held))
        return not any(isinstance(self._objects[key][number], _Swapped) for key in held)

    def _visit(self, call: Call, number: int) -> Any:
        arguments, in_memory, is_mapped = list(call.arguments[number]), {}, False
        with ExitStack() as stack:
            for position, given in enumerate(arguments):
                if isinstance(given, _Held):
                    own = self._objects[given.key][number]
                    if isinstance(own, _Swapped):
                        own, is_mapped = stack.enter_context(own.changing()), True
                    elif call.resizes:
                        in_memory[given.key] = own
                    arguments[position] = own
            result = call.function(*arguments)
            result = copy.deepcopy(result) if is_mapped else result
        if call.kept_as is not None:
            in_memory[call.kept_as], result = result, None
        for key, own in in_memory.items():
            self._keep(key, number, own, call.limits)
        return result

    def _keep(self, key: int, number: int, value: Any, limits: Limits) -> None:
        size = size_bytes(value) if limits.held_bytes < np.inf else 0
        with self._lock:
            sizes = self._held_bytes.setdefault(key, {})
            before = sizes.pop(number, 0)
            fits = (
                size + sum(sum(each.values()) for each in [*self._held_bytes.values()]) <= limits.held_bytes
            )
            sizes[number] = size * fits
        kept = value if fits else _Swapped(value, limits.scratch)
        with self._lock:
            self._objects.setdefault(key, {})[number] = kept
        if abs(size - before) > size / 2:  # Much was made or let go.
            return_freed_memory()


class _Swapped(OnDisk[Any]):
    """Tells an object that was moved to disk from one that is itself an `OnDisk`."""


class Owners:
    """The objects are dealt out in turn. Results come in their order, however many owners there are."""

    _keys = itertools.count()

    def __init__(self, limits: Limits | None = None, ranks: Ranks | None = None) -> None:
        self._limits, self._ranks, self._own = limits or Limits(), ranks, Owner()
        self._dropped: list[int] = []

    def make(self, function: Callable[..., T], arguments: Sequence[Any], *more: Any) -> "Owned[T]":
        """An object from each of `arguments`."""
        return self.keep(function, range(len(arguments)), (Each(arguments), *more))

    def keep(self, function: Callable[..., T], numbers: range, arguments: Sequence[Any]) -> "Owned[T]":
        made: Owned[T] = Owned(self, key := next(self._keys), len(numbers))
        weakref.finalize(made, self._drop, key).atexit = False
        self.call(function, numbers, arguments, key)
        return made

    def call(
        self,
        function: Callable[..., R],
        numbers: Sequence[int],
        given: Sequence[Any],
        key: int | None = None,
        *,
        resizes: bool = False,
    ) -> list[R]:
        def own(value: Any, number: int) -> Any:
            if isinstance(value, Owned):
                return _Held(value.key)
            return value[number] if isinstance(value, Each) else value

        count, dropped, self._dropped = self.count, self._dropped, []
        calls = [Call(function, {}, key, resizes, self._limits, dropped) for _ in range(count)]
        for number in numbers:
            calls[number % count].arguments[number] = tuple(own(value, number) for value in given)
        results = self._ranks.run(calls, self._own.run) if self._ranks else [self._own.run(calls[0])]
        return [results[number % count][number] for number in numbers]

    @property
    def count(self) -> int:
        return self._ranks.count if self._ranks else 1

    def _drop(self, key: int) -> None:
        self._own.drop(key)
        self._dropped.append(key)


class Owned(Generic[T]):
    """A function gets one of the objects, then the arguments. An `Each` or an `Owned` gives it its own."""

    def __init__(self, owners: Owners, key: int, count: int) -> None:
        self.owners, self.key, self.count = owners, key, count

    def each(self, function: Callable[..., R], *arguments: Any) -> list[R]:
        return self.some(range(self.count), function, *arguments)

    def resize(self, function: Callable[..., R]) -> list[R]:
        """As `each`, for a function that makes or frees much. What no longer fits goes to disk."""
        return self.owners.call(function, range(self.count), (self,), resizes=True)

    def some(self, numbers: Sequence[int], function: Callable[..., R], *arguments: Any) -> list[R]:
        return self.owners.call(function, numbers, (self, *arguments))

    def add(self, function: Callable[..., T], *arguments: Any) -> None:
        """One more object, made from the arguments alone."""
        self.owners.call(function, [self.count], arguments, self.key)
        self.count += 1

    def derive(self, function: Callable[..., R], *arguments: Any) -> "Owned[R]":
        """The results stay with the owners."""
        return self.owners.keep(function, range(self.count), (self, *arguments))
