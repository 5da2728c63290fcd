"""Join programs that have some columns in common, and take them out again."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from gtep.lp.extend import part_of
from gtep.lp.program import Block, Detached, Part, Program, total_size

_OF_COLUMNS = ("cost", "lower", "upper", "is_integer", "is_penalty")


@dataclass(frozen=True)
class Piece:
    """A program to be joined. The whole calls its blocks `<block> [<name>]`, but for the shared ones."""

    program: Program
    name: str
    weight: float = 1.0
    shared: Mapping[str, str] = field(default_factory=dict)
    """The whole's name for each block of variables that other pieces may have too. None is hourly"""
    myopic_step: int = 0
    detached: Detached | None = None


def join(pieces: Iterable[Piece]) -> Program:
    """Minimise the weighted sum of their costs. Their hours follow each other.

    A shared column keeps to the bounds that every piece gives it. A block of rows that reads only shared
    columns is stated once, however many pieces have it. One piece with no name comes back as it is.
    """
    whole = _Whole()
    for piece in pieces:
        if not piece.name:
            return piece.program
        whole.add(piece)
    return whole.finish()


class _Whole:
    def __init__(self) -> None:
        self._variables: dict[str, Block] = {}
        self._constraints: dict[str, Block] = {}
        self._columns: dict[str, list[np.ndarray]] = {}
        self._rows: list[tuple[sparse.csr_array, np.ndarray, np.ndarray]] = []
        self._shared_rows: dict[tuple[str, bytes], str] = {}
        self._hours: list[tuple[np.ndarray, np.ndarray]] = []
        self._parts: list[Part] = []

    def add(self, piece: Piece) -> None:
        program, first_hour = piece.program, sum(part.hour_count for part in self._parts)
        variables = {name: piece.shared.get(name, f"{name} [{piece.name}]") for name in program.variables}
        position, is_shared = np.empty(len(program.cost), np.int32), np.zeros(len(program.cost), bool)
        for name, block in program.variables.items():
            self._add_columns(variables[name], block, piece, first_hour)
            position[block.span] = self._variables[variables[name]].numbers().ravel()
            is_shared[block.span] = name in piece.shared

        constraints = {}
        for name, block in program.constraints.items():
            own, constraints[name] = program.matrix[block.span], f"{name} [{piece.name}]"
            limits = program.row_lower[block.span], program.row_upper[block.span]
            arrays = own.data, position[own.indices], own.indptr
            if block.steps is None and is_shared[own.indices].all():
                content = [repr(block.labels).encode(), *(part.tobytes() for part in (*arrays, *limits))]
                key = name, hashlib.sha256(b"".join(content)).digest()
                constraints[name] = self._shared_rows.setdefault(key, constraints[name])
            if constraints[name] not in self._constraints:
                _append(self._constraints, constraints[name], block, first_hour)
                self._rows.append((sparse.csr_array(arrays, (own.shape[0], 2**31 - 1)), *limits))

        first_period = self._hours[-1][0].max() if self._hours else 0
        self._hours.append((first_period + program.hour_period, program.hour_weight))
        hours = first_hour, len(program.hour_period)
        blocks = variables, constraints
        self._parts.append(
            Part(piece.name, piece.weight, piece.myopic_step, *hours, *blocks, program.cost, piece.detached)
        )

    def _add_columns(self, name: str, block: Block, piece: Piece, first_hour: int) -> None:
        own = [getattr(piece.program, key)[block.span] for key in _OF_COLUMNS]
        own[0] = piece.weight * own[0]
        if name not in self._variables:
            _append(self._variables, name, block, first_hour)
        elif self._variables[name].labels != block.labels or block.steps is not None:
            raise ValueError(f"the pieces do not agree on block {name!r}")
        else:
            merges = np.add, np.maximum, np.minimum, np.logical_or, np.logical_or
            own = [merge(*pair) for merge, *pair in zip(merges, self._columns[name], own, strict=True)]
        self._columns[name] = own

    def finish(self) -> Program:
        columns = dict(
            zip(_OF_COLUMNS, map(np.concatenate, zip(*self._columns.values(), strict=True)), strict=True)
        )
        self._columns.clear()
        matrices, lower, upper = zip(*self._rows, strict=True)
        matrix = sparse.vstack(matrices, format="csr")
        matrix = sparse.csr_array(
            (matrix.data, matrix.indices, matrix.indptr), (matrix.shape[0], len(columns["cost"]))
        )
        matrix.sort_indices()
        hour_period, hour_weight = map(np.concatenate, zip(*self._hours, strict=True))
        return Program(
            **columns,
            matrix=matrix,
            row_lower=np.concatenate(lower),
            row_upper=np.concatenate(upper),
            variables=self._variables,
            constraints=self._constraints,
            hour_period=hour_period,
            hour_weight=hour_weight,
            parts=tuple(self._parts),
        )


def _append(blocks: dict[str, Block], name: str, block: Block, hour_shift: int) -> None:
    steps = block.steps + hour_shift if block.axis == "hour" and block.steps is not None else block.steps
    blocks[name] = replace(block, start=total_size(blocks), steps=steps)


def part_program(program: Program, number: int) -> Program:
    """A piece as it was joined. A program that was not joined is its own only part."""
    if not program.parts:
        return program
    part = program.parts[number]
    hours = slice(part.first_hour, part.first_hour + part.hour_count)
    return replace(selected(program, part.variables, part.constraints, hours), cost=part.cost)


def selected(
    program: Program, variables: Mapping[str, str], constraints: Mapping[str, str], hours: slice
) -> Program:
    """Some of a program's blocks, each under its key. They lie within `hours`, and read no other column."""
    own = part_of(program, variables.values(), constraints.values())

    def renamed(blocks: dict[str, Block], names: Mapping[str, str]) -> dict[str, Block]:
        chosen: dict[str, Block] = {}
        for name, source in names.items():
            _append(chosen, name, blocks[source], -hours.start)
        return chosen

    return replace(
        own,
        variables=renamed(own.variables, variables),
        constraints=renamed(own.constraints, constraints),
        hour_period=program.hour_period[hours] - program.hour_period[hours.start] + 1,
        hour_weight=program.hour_weight[hours],
        parts=(),
    )
