"""A linopy model as a `Program`. All that it adds to the matrix is the time step of each column and row."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from gtep.errors import InputError
from gtep.lp.extend import name_at
from gtep.lp.program import NO_HOUR, Block, Program, packed
from gtep.lp.sparse import entry_rows

_LONGEST_LOCAL_ROW = 24
"""A row over so few steps, such as a daily limit, is taken as a row of its last step."""


class Labels(NamedTuple):
    """linopy numbers masked entries too. These are the numbers of the others."""

    used: np.ndarray
    total: int

    def spread(self, values: np.ndarray) -> np.ndarray:
        by_label = np.full(self.total, np.nan)
        by_label[self.used] = values
        return by_label


def program_of(model: Any, time: str) -> tuple[Program, tuple[Labels, Labels]]:
    """And the labels of its columns and rows. A maximum becomes a minimum. A quadratic cost is left out."""
    if len(model.indicator_constraints):
        raise InputError("HiGHS takes no indicator constraints. State them with binary variables.")
    matrices, steps = model.matrices, _time_steps(model, time)
    column_steps = _steps_by_label(model.variables.items(), time, steps)
    row_steps = _steps_by_label(model.constraints.items(), time, steps)
    labels = Labels(matrices.vlabels, len(column_steps)), Labels(matrices.clabels, len(row_steps))
    column_steps, row_steps = column_steps[matrices.vlabels], row_steps[matrices.clabels]
    matrix = sparse.csr_array((0, len(column_steps)) if matrices.A is None else matrices.A)
    is_local, last = _local_rows(matrix, column_steps, row_steps == NO_HOUR)
    row_steps[is_local] = last
    program = Program(
        cost=matrices.c * (-1 if model.objective.sense == "max" else 1),
        lower=matrices.lb,
        upper=matrices.ub,
        is_integer=np.isin(matrices.vtypes, ("B", "I")),
        is_penalty=np.zeros(len(column_steps), dtype=bool),
        matrix=matrix,
        row_lower=np.where(matrices.sense == "<", -np.inf, matrices.b),
        row_upper=np.where(matrices.sense == ">", np.inf, matrices.b),
        variables=_blocks(model.variables.items(), matrices.vlabels, column_steps),
        constraints=_blocks(model.constraints.items(), matrices.clabels, row_steps),
        hour_period=np.zeros(max(len(steps), 1), dtype=np.int32),
        hour_weight=np.ones(max(len(steps), 1)),
    )
    _require_numbers(program)
    return program, labels


def _require_numbers(program: Program) -> None:
    is_bad_column = np.isnan(program.lower) | np.isnan(program.upper) | ~np.isfinite(program.cost)
    is_bad_row = np.isnan(program.row_lower) | np.isnan(program.row_upper)
    if (is_bad_entry := ~np.isfinite(program.matrix.data)).any():
        is_bad_row[entry_rows(program.matrix)[is_bad_entry]] = True
    for blocks, is_bad, fault in (
        (program.variables, is_bad_column, "a bound or a cost"),
        (program.constraints, is_bad_row, "a coefficient or a right-hand side"),
    ):
        if is_bad.any():
            name = name_at(blocks, int(is_bad.argmax()))
            raise InputError(f"{name} has {fault} that is not a number. Give it one, or mask the entry.")


def _own_steps(array: Any, time: str) -> pd.Index:
    return array.labels.get_index(time).to_flat_index()


def _time_steps(model: Any, time: str) -> pd.Index:
    """In the order of the variable that has the most. Any that it lacks come after."""
    own = [_own_steps(variable, time) for _, variable in model.variables.items() if time in variable.dims]
    own.sort(key=len, reverse=True)
    return (
        own[0].append([steps for steps in own if not steps.equals(own[0])]).unique() if own else pd.Index([])
    )


def _steps_by_label(arrays: Iterable[tuple[str, Any]], time: str, steps: pd.Index) -> np.ndarray:
    named = [array for _, array in arrays]
    found = np.full(max((array.range[1] for array in named), default=0), NO_HOUR, dtype=np.int32)
    for array in named:
        if time in array.labels.dims:
            labels = np.moveaxis(array.labels.values, array.labels.dims.index(time), -1)
            is_there = labels >= 0
            own = steps.get_indexer(_own_steps(array, time))
            found[labels[is_there]] = np.broadcast_to(own, labels.shape)[is_there]
    return found


def _local_rows(
    matrix: sparse.csr_array, column_steps: np.ndarray, is_timeless: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Those of these rows whose columns lie within a few steps, and the last step of each."""
    rows = np.flatnonzero(is_timeless & (np.diff(matrix.indptr) > 0))
    if not len(rows):
        return rows, rows
    own = matrix[rows]
    steps = column_steps[own.indices]
    last = np.maximum.reduceat(steps, own.indptr[:-1])
    first = np.minimum.reduceat(np.where(steps == NO_HOUR, steps.max(), steps), own.indptr[:-1])
    is_local = (last != NO_HOUR) & (last - first < min(_LONGEST_LOCAL_ROW, column_steps.max() / 2))
    return rows[is_local], last[is_local]


def _blocks(arrays: Iterable[tuple[str, Any]], labels: np.ndarray, steps: np.ndarray) -> dict[str, Block]:
    """Masked entries leave gaps, so each block is one run of entries, with a step for each."""
    blocks, start = {}, 0
    for name, array in arrays:
        count = int(((labels >= array.range[0]) & (labels < array.range[1])).sum())
        blocks[name] = Block(0, ("",), "hour", steps[start : start + count])
        start += count
    return packed(blocks)
