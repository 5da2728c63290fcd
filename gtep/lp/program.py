"""A sparse linear program whose columns and rows come in named, labelled blocks."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

NO_HOUR = -1
USER_PREFIX = "user_"
"""Starts the name of each block that a user added."""
Axis = Literal["hour", "period", "day"]


@dataclass(frozen=True)
class Block:
    """Consecutive columns or rows: one for each label or, with an axis, for each label and step."""

    start: int
    labels: tuple[str, ...]
    axis: Axis | None = None
    steps: np.ndarray | None = None
    """Positions along the axis, from 0"""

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


class Builder:
    """Collects blocks and coefficients. Array arguments broadcast against the block's shape."""

    def __init__(self, hour_period: np.ndarray, hour_weight: np.ndarray) -> None:
        self._hour_period, self._hour_weight = hour_period, hour_weight
        self._variables: dict[str, Block] = {}
        self._constraints: dict[str, Block] = {}
        self._columns: list[list[np.ndarray]] = []
        self._rows: list[list[np.ndarray]] = []
        self._entries: list[list[np.ndarray]] = []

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
        block = _append(self._variables, name, labels, axis, steps)
        self._columns.append(_spread(block, cost, lower, upper, is_integer, is_penalty))
        return block.numbers()

    def constraints(
        self,
        name: str,
        labels: Iterable[str],
        steps: np.ndarray | None = None,
        *,
        axis: Axis = "hour",
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        equals: ArrayLike | None = None,
    ) -> np.ndarray:
        """Add a block of empty rows, and return their numbers."""
        block = _append(self._constraints, name, labels, axis, steps)
        self._rows.append(_spread(block, lower, upper) if equals is None else _spread(block, equals, equals))
        return block.numbers()

    def add(self, rows: np.ndarray, columns: np.ndarray, coefficients: ArrayLike = 1.0) -> None:
        """Add coefficient * column to each row."""
        parts = np.broadcast_arrays(rows, columns, np.asarray(coefficients, dtype=float))
        self._entries.append([part[parts[2] != 0] for part in parts])

    def finish(self) -> Program:
        cost, lower, upper, is_integer, is_penalty = map(np.concatenate, zip(*self._columns, strict=True))
        row_lower, row_upper = map(np.concatenate, zip(*self._rows, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csr_array((values, (rows, columns)), shape=(len(row_lower), len(cost)))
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
            constraints=self._constraints,
            hour_period=self._hour_period,
            hour_weight=self._hour_weight,
        )


def _append(
    blocks: dict[str, Block], name: str, labels: Iterable[str], axis: Axis, steps: np.ndarray | None
) -> Block:
    if name in blocks:
        raise ValueError(f"block {name!r} is stated twice")
    start = next(reversed(blocks.values())).span.stop if blocks else 0
    blocks[name] = Block(start, tuple(labels), None if steps is None else axis, steps)
    return blocks[name]


def _spread(block: Block, *values: ArrayLike) -> list[np.ndarray]:
    return [np.broadcast_to(np.asarray(value, dtype=float), block.shape).ravel() for value in values]
