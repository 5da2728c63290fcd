"""Add blocks to a finished program, take part of one, and find how far its rows can reach."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gtep.lp.program import USER, USER_PREFIX, Block, Part, Program, packed
from gtep.lp.sparse import entry_rows


def with_variables(
    program: Program,
    name: str,
    shape: Block,
    entries: sparse.sparray | None = None,
    *,
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    cost: ArrayLike = 0.0,
    is_integer: ArrayLike = False,
) -> Program:
    """Append columns labelled like `shape`, with these entries in the existing rows."""
    count = int(np.prod(shape.shape))
    entries = sparse.csr_array((len(program.row_lower), count)) if entries is None else entries

    def extended(vector: np.ndarray, values: ArrayLike) -> np.ndarray:
        return np.concatenate([vector, np.broadcast_to(np.asarray(values, vector.dtype), count)])

    return replace(
        program,
        cost=extended(program.cost, cost),
        lower=extended(program.lower, lower),
        upper=extended(program.upper, upper),
        is_integer=extended(program.is_integer, is_integer),
        is_penalty=extended(program.is_penalty, False),
        matrix=sparse.hstack([program.matrix, sparse.csr_array(entries)], format="csr"),
        variables=program.variables | {name: replace(shape, start=len(program.cost))},
    )


def with_constraints(
    program: Program, shapes: dict[str, Block], matrix: sparse.csr_array, lower: np.ndarray, upper: np.ndarray
) -> Program:
    """Append the rows of these blocks, in order."""
    return replace(
        program,
        matrix=sparse.vstack([program.matrix, matrix], format="csr"),
        row_lower=np.concatenate([program.row_lower, lower]),
        row_upper=np.concatenate([program.row_upper, upper]),
        constraints=program.constraints | packed(shapes, len(program.row_lower)),
    )


def with_columns_fixed(program: Program, is_fixed: np.ndarray, values: np.ndarray) -> Program:
    lower, upper = (np.where(is_fixed, values, end) for end in (program.lower, program.upper))
    return replace(program, lower=lower, upper=upper, is_integer=program.is_integer & ~is_fixed)


def with_rows_freed(program: Program, is_freed: np.ndarray) -> Program:
    lower = np.where(is_freed, -np.inf, program.row_lower)
    return replace(program, row_lower=lower, row_upper=np.where(is_freed, np.inf, program.row_upper))


def measured_from(program: Program, origin: np.ndarray) -> Program:
    """The program in x - origin. Its objective leaves out the cost of `origin`, penalties included."""
    activity = program.matrix @ origin

    def measured(part: Part) -> Part:
        if not part.detached:
            return part
        own = part.detached.origin + origin[numbers(program.variables, part.variables.values())]
        return replace(part, detached=replace(part.detached, origin=own))

    return replace(
        program,
        parts=tuple(map(measured, program.parts)),
        lower=program.lower - origin,
        upper=program.upper - origin,
        is_penalty=np.zeros_like(program.is_penalty),
        row_lower=program.row_lower - activity,
        row_upper=program.row_upper - activity,
    )


def part_of(program: Program, variables: Collection[str], constraints: Collection[str]) -> Program:
    """The program with only these blocks."""
    column_blocks = {name: program.variables[name] for name in variables}
    row_blocks = {name: program.constraints[name] for name in constraints}
    columns, rows = numbers(program.variables, variables), numbers(program.constraints, constraints)
    return replace(
        program,
        cost=program.cost[columns],
        lower=program.lower[columns],
        upper=program.upper[columns],
        is_integer=program.is_integer[columns],
        is_penalty=program.is_penalty[columns],
        matrix=program.matrix[rows][:, columns],
        row_lower=program.row_lower[rows],
        row_upper=program.row_upper[rows],
        variables=packed(column_blocks),
        constraints=packed(row_blocks),
    )


def numbers(blocks: Mapping[str, Block], names: Iterable[str]) -> np.ndarray:
    """The columns or rows of these blocks, in the order named."""
    return np.concatenate([np.zeros(0, np.int32), *(blocks[name].numbers().ravel() for name in names)])


def reach(program: Program, rows: slice = slice(None)) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most that each of these rows can be, from the limits of its columns alone."""
    matrix = program.matrix[rows]
    rises, falls = matrix.maximum(0), matrix.minimum(0)
    return rises @ program.lower + falls @ program.upper, rises @ program.upper + falls @ program.lower


def room(program: Program, values: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most that these columns can be together, with all others as they are."""
    matrix, activity = program.matrix[:, columns], program.matrix @ values
    matrix.eliminate_zeros()
    rows, least, most = entry_rows(matrix), np.full(len(columns), -np.inf), np.full(len(columns), np.inf)
    share = 1 / (matrix.data * np.diff(matrix.indptr)[rows])  # A row's columns share its room equally.
    down, up = np.minimum(program.row_lower - activity, 0), np.maximum(program.row_upper - activity, 0)
    ends = down[rows] * share, up[rows] * share
    np.maximum.at(least, matrix.indices, np.minimum(*ends))
    np.minimum.at(most, matrix.indices, np.maximum(*ends))
    return values[columns] + least, values[columns] + most


def name_at(blocks: dict[str, Block], number: int) -> str:
    """Of one column or row, as in `output[G1, 24]`."""
    name, block = next((name, block) for name, block in blocks.items() if number < block.span.stop)
    label, *step = np.unravel_index(number - block.start, block.shape)
    index = [block.labels[label], *([] if block.steps is None else [str(block.steps[step[0]] + 1)])]
    return f"{name}[{', '.join(filter(None, index))}]".removesuffix("[]")


def given_name_at(blocks: dict[str, Block], number: int) -> str:
    """The same, but a user's block is called what the user called it."""
    owner = next(block.owner for block in blocks.values() if number < block.span.stop)
    return name_at(blocks, number).removeprefix(USER_PREFIX if owner == USER else "")
