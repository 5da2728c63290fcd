"""A sparse linear program whose columns and rows come in named, labelled blocks."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gtep.on_disk import Deferred

NO_HOUR = -1
USER = "user"
"""The owner of each block that a user added."""
USER_PREFIX = "user_"
"""Keeps their names apart from gtep's own."""
Axis = Literal["hour", "period", "day"]


@dataclass(frozen=True)
class Block:
    """Consecutive columns or rows: one for each label or, with an axis, for each label and step."""

    start: int
    labels: tuple[str, ...]
    axis: Axis | None = None
    steps: np.ndarray | None = None
    """Positions along the axis, from 0"""
    owner: str = ""
    """The kind of asset or policy that it belongs to"""
    role: str = ""
    """What it is to its owner. `gtep.model.roles` lists them"""

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.labels),) if self.steps is None else (len(self.labels), len(self.steps))

    @property
    def span(self) -> slice:
        return slice(self.start, self.start + int(np.prod(self.shape)))

    def of(self, vector: np.ndarray) -> np.ndarray:
        """This block's part of a vector over all columns or rows, shaped (labels,) or (labels, steps)."""
        return vector[self.span].reshape(self.shape)

    def numbers(self) -> np.ndarray:
        return np.arange(self.span.start, self.span.stop, dtype=np.int32).reshape(self.shape)


@dataclass(frozen=True)
class Detached:
    """The way back to a part whose dispatch is kept out of its program. `detach.py` says what is left."""

    program: "Deferred[Program]"
    """As it was built"""
    variables: dict[str, Block]
    constraints: dict[str, Block]
    """Those of that program"""
    origin: np.ndarray
    """From which each of the part's columns is now measured"""
    has_limits: bool
    """Whether all its columns have finite bounds, and no hourly one is an integer"""

    @property
    def size(self) -> int:
        """Its rows and columns."""
        return total_size(self.variables) + total_size(self.constraints)


@dataclass(frozen=True)
class Part:
    """One of the programs from which another was joined."""

    name: str
    weight: float
    """Of its costs in the whole"""
    myopic_step: int
    """Steps are decided in turn, each with no thought for the later ones"""
    first_hour: int
    hour_count: int
    variables: dict[str, str]
    constraints: dict[str, str]
    """What the whole calls each of its blocks"""
    cost: np.ndarray
    """Of its own columns, unweighted"""
    detached: Detached | None = None


@dataclass(frozen=True)
class Program:
    """Minimise cost @ x, with lower <= x <= upper and row_lower <= matrix @ x <= row_upper."""

    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    is_integer: np.ndarray
    is_penalty: np.ndarray
    """Columns that break a rule at a price, which may be too high for a solver to work with"""
    matrix: sparse.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    variables: dict[str, Block]
    constraints: dict[str, Block]
    hour_period: np.ndarray
    hour_weight: np.ndarray
    parts: tuple[Part, ...] = ()
    """Empty unless it was joined"""

    def column_weights(self) -> np.ndarray:
        """How often each column counts in the objective: its hour's weight times its part's."""
        hours = self.column_hours()
        weight, of_part = np.where(hours == NO_HOUR, 1.0, self.hour_weight[hours]), dict[str, float]()
        for part in self.parts:
            for name in part.variables.values():
                of_part[name] = of_part.get(name, 0) + part.weight
        for name, factor in of_part.items():
            weight[self.variables[name].span] *= factor
        return weight

    def column_hours(self) -> np.ndarray:
        return _hours(self.variables.values(), len(self.cost))

    def row_hours(self) -> np.ndarray:
        return _hours(self.constraints.values(), len(self.row_lower))


def _hours(blocks: Iterable[Block], size: int) -> np.ndarray:
    hours = np.full(size, NO_HOUR, dtype=np.int32)
    for block in blocks:
        if block.axis == "hour":
            block.of(hours)[:] = block.steps
    return hours


@dataclass(frozen=True)
class Term:
    """coefficient * columns, in the rows of a constraint that `labels` and `steps` pick by position or mask.

    Rows, columns and coefficient broadcast, and whatever falls in one row is summed. So columns by asset and
    hour are summed over assets in a row for the system, and over hours in a row that has no steps.
    """

    coefficient: ArrayLike
    columns: np.ndarray
    labels: np.ndarray | slice = field(default_factory=lambda: slice(None))
    steps: np.ndarray | slice = field(default_factory=lambda: slice(None))

    def entries(self, block_rows: np.ndarray) -> list[np.ndarray]:
        """The rows, columns and values of its nonzeros."""
        rows, columns = block_rows[self.labels][..., self.steps], self.columns
        if rows.ndim != columns.ndim:
            rows, columns = (part if part.ndim == 2 else part[:, None] for part in (rows, columns))
        parts = np.broadcast_arrays(rows, columns, np.asarray(self.coefficient, dtype=float))
        is_nonzero = parts[2] != 0
        return [part[is_nonzero] for part in parts]


class Builder:
    """Collects blocks of variables and constraints. Array arguments broadcast against the block's shape."""

    def __init__(self, hour_period: np.ndarray, hour_weight: np.ndarray) -> None:
        self._hour_period, self._hour_weight = hour_period, hour_weight
        self._variables: dict[str, Block] = {}
        self._constraints: dict[str, Block] = {}
        self._columns: list[list[np.ndarray]] = []
        self._row_bounds: dict[str, list[np.ndarray]] = {}
        self._entries: list[list[np.ndarray]] = []
        self._owner = self._role = ""

    @contextmanager
    def declaring(self, role: str, owner: str | None = None) -> Iterator[None]:
        """Give this role, and owner, to the blocks that are added within it."""
        before = self._role, self._owner
        self._role, self._owner = role, self._owner if owner is None else owner
        try:
            yield
        finally:
            self._role, self._owner = before

    def variables(
        self,
        name: str,
        labels: Iterable[str],
        steps: np.ndarray | None = None,
        *,
        axis: Axis = "hour",
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        is_integer: ArrayLike = False,
        is_penalty: bool = False,
    ) -> np.ndarray:
        """Add a block of columns, and return their numbers."""
        block = self._append(self._variables, name, labels, axis, steps, self._role)
        self._columns.append(_spread(block, cost, lower, upper, is_integer, is_penalty))
        return block.numbers()

    def constraints(
        self,
        name: str,
        labels: Iterable[str],
        steps: np.ndarray | None = None,
        *,
        terms: Iterable[Term],
        axis: Axis = "hour",
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        equals: ArrayLike | None = None,
        role: str = "",
    ) -> None:
        """Add a block of rows: lower <= the sum of the terms <= upper."""
        block = self._append(self._constraints, name, labels, axis, steps, role or self._role)
        self._row_bounds[name] = _spread(block, *((lower, upper) if equals is None else (equals, equals)))
        rows = block.numbers()
        self._entries += [term.entries(rows) for term in terms]

    def finish(self, first: Sequence[str] = ()) -> Program:
        """Columns and rows are in the order stated, but for the constraints named in `first`."""
        constraints = packed(dict(sorted(self._constraints.items(), key=lambda item: item[0] not in first)))
        position = np.empty(total_size(constraints), dtype=np.int32)
        for name, block in constraints.items():
            position[self._constraints[name].span] = block.numbers().ravel()

        cost, lower, upper, is_integer, is_penalty = map(np.concatenate, zip(*self._columns, strict=True))
        row_lower, row_upper = map(np.concatenate, zip(*map(self._row_bounds.get, constraints), strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        self._entries.clear()
        matrix = sparse.csr_array((values, (position[rows], columns)), shape=(len(row_lower), len(cost)))
        matrix.eliminate_zeros()
        return Program(
            cost=cost,
            lower=lower,
            upper=upper,
            is_integer=is_integer.astype(bool),
            is_penalty=is_penalty.astype(bool),
            matrix=matrix,
            row_lower=row_lower,
            row_upper=row_upper,
            variables=self._variables,
            constraints=constraints,
            hour_period=self._hour_period,
            hour_weight=self._hour_weight,
        )

    def _append(
        self,
        blocks: dict[str, Block],
        name: str,
        labels: Iterable[str],
        axis: Axis,
        steps: np.ndarray | None,
        role: str,
    ) -> Block:
        if name in blocks:
            raise ValueError(f"block {name!r} is stated twice")
        own_axis = None if steps is None else axis
        blocks[name] = Block(total_size(blocks), tuple(labels), own_axis, steps, self._owner, role)
        return blocks[name]


def packed(blocks: dict[str, Block], start: int = 0) -> dict[str, Block]:
    """Numbered one after another."""
    numbered = {}
    for name, block in blocks.items():
        numbered[name] = replace(block, start=start)
        start = numbered[name].span.stop
    return numbered


def total_size(blocks: dict[str, Block]) -> int:
    return next(reversed(blocks.values())).span.stop if blocks else 0


def _spread(block: Block, *values: ArrayLike) -> list[np.ndarray]:
    return [np.broadcast_to(np.asarray(value, dtype=float), block.shape).ravel() for value in values]
