"""Give each column a lower bound by exact changes of variable, and find the way back.

Modelling tools leave columns free, and state their limits as rows. A row with one entry becomes a bound. A
column that is still free is replaced by the activity of one of its rows, which has that row's limits: for an
equality, that is substitution (Andersen and Andersen 1995). Columns and rows keep their numbers.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gtep.lp.extend import with_rows_freed
from gtep.lp.program import NO_HOUR, Program
from gtep.lp.sparse import entry_rows, largest_entries, scaled, selector, without_rows
from gtep.solve.options import PresolveOptions
from gtep.solve.presolve.bounds import TOLERANCE, sole_dispatch_entries
from gtep.solve.resources import Start
from gtep.solve.solution import Solution, no_plan_exists

_CANCELLED = 1e-13
"""A sum this small, over the size of its terms, is rounding error."""


class _Entries(NamedTuple):
    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray

    def where(self, chosen: np.ndarray) -> "_Entries":
        return _Entries(*(part[chosen] for part in self))


class _Round(NamedTuple):
    change: sparse.csr_array | None
    """The columns before it are the columns after it, plus this matrix times those"""
    lower: _Entries
    upper: _Entries
    """The rows that then became bounds"""


@dataclass(frozen=True)
class LowerBounded:
    program: Program
    """A column may still be free, if it is an integer or replacing it would fill the matrix"""
    _original: Program
    _rounds: tuple[_Round, ...]

    @classmethod
    def of(cls, original: Program, options: PresolveOptions) -> "LowerBounded":
        if np.isfinite(original.lower).all():
            return cls(original, original, ())
        program, rounds = _with_rows_as_bounds(original, _singletons(original), None)
        while len(rounds) <= options.max_substitution_rounds:
            pivots = _pivots(program, options)
            if not len(pivots.rows):
                break
            program, change = _substituted(program, pivots)
            program, added = _with_rows_as_bounds(program, pivots, change)
            rounds += added
        is_capped = np.isinf(program.lower) & np.isfinite(program.upper) & ~_is_held_up(program)
        if is_capped.any():
            program, change = _reflected(program, is_capped)
            none = _Entries(*np.zeros((3, 0), dtype=int))
            rounds += (_Round(change, none, none),)
        return cls(program, original, rounds)

    def start(self, start: Start | None) -> Start | None:
        """It says nothing of the columns that were replaced."""
        if start is None:
            return None
        is_kept = np.ones(len(start.values), dtype=bool)
        for change in (step.change for step in self._rounds if step.change is not None):
            is_kept &= np.diff(change.indptr) == 0
        return Start(np.where(is_kept, start.values, np.nan), start.is_unpromising & is_kept)

    def restored(self, found: Solution) -> Solution:
        if not self._rounds:
            return found
        values, original = found.values, self._original
        for step in reversed(self._rounds):
            values = values if step.change is None else values + step.change @ values
        values = np.clip(values, original.lower, original.upper)
        return replace(found, values=values, duals=None if found.duals is None else self._duals(found.duals))

    def _duals(self, duals: np.ndarray) -> np.ndarray:
        """A row that became a bound takes its column's reduced cost, the latest first."""
        duals = duals.copy()
        for last in reversed(range(len(self._rounds))):
            reduced = self._original.cost - duals @ self._original.matrix
            for step in self._rounds[: last + 1]:
                reduced = reduced if step.change is None else reduced + reduced @ step.change
            for bound, sign in ((step.lower, 1), (step.upper, -1)):
                binding = bound.where(sign * reduced[bound.columns] > 0)
                duals[binding.rows] = reduced[binding.columns] / binding.values
        return duals


def _singletons(program: Program) -> _Entries:
    matrix = program.matrix
    rows = np.flatnonzero(np.diff(matrix.indptr) == 1).astype(np.int32)
    found = _Entries(rows, matrix.indices[matrix.indptr[rows]], matrix.data[matrix.indptr[rows]])
    return found.where(found.values != 0)


def _with_rows_as_bounds(
    program: Program, single: _Entries, change: sparse.csr_array | None
) -> tuple[Program, tuple[_Round, ...]]:
    ends = program.row_lower[single.rows] / single.values, program.row_upper[single.rows] / single.values
    least, most = np.minimum(*ends), np.maximum(*ends)
    lower, upper = program.lower.copy(), program.upper.copy()
    np.maximum.at(lower, single.columns, least)
    np.minimum.at(upper, single.columns, most)

    def setting(bound: np.ndarray, end: np.ndarray) -> _Entries:
        rows = single.where(np.isfinite(end) & (end == bound[single.columns]))
        return rows.where(np.unique(rows.columns, return_index=True)[1])

    step = _Round(change, setting(lower, least), setting(upper, most))
    lower = np.where(program.is_integer, np.ceil(lower - TOLERANCE), lower)
    upper = np.where(program.is_integer, np.floor(upper + TOLERANCE), upper)
    crosses = lower > upper
    if (lower[crosses] - upper[crosses] > TOLERANCE * (1 + np.abs(upper[crosses]))).any():
        raise no_plan_exists()
    is_bound = np.zeros(len(program.row_lower), dtype=bool)
    is_bound[single.rows] = True
    bounded = replace(
        with_rows_freed(program, is_bound),
        lower=lower,
        upper=np.maximum(lower, upper),
        matrix=without_rows(program.matrix, is_bound),
    )
    return bounded, (step,)


def _is_held_up(program: Program) -> np.ndarray:
    """Which hourly columns have a lower bound that moves with the plan, as a line's flow has."""
    rows, columns, values = sole_dispatch_entries(program)
    is_held = np.zeros(len(program.cost), dtype=bool)
    is_held[columns[np.isfinite(np.where(values > 0, program.row_lower[rows], program.row_upper[rows]))]] = (
        True
    )
    return is_held


def _pivots(program: Program, options: PresolveOptions) -> _Entries:
    """A row for each of many free columns, by Markowitz's rule. No such row holds two of them."""
    matrix, is_free = program.matrix, np.isinf(program.lower) & np.isinf(program.upper) & ~program.is_integer
    if is_free.any():
        is_free &= ~_is_held_up(program)
    at = np.flatnonzero(is_free[matrix.indices])
    held = _Entries(entry_rows(matrix)[at], matrix.indices[at], matrix.data[at])
    if not len(at):
        return held

    is_hourly = program.column_hours() != NO_HOUR
    by_dispatch = largest_entries(scaled(matrix, columns=1.0 * is_hourly), axis=1)[held.rows]
    size = np.abs(held.values) / np.where(by_dispatch > 0, by_dispatch, np.abs(held.values))
    added = np.diff(matrix.indptr)[held.rows] - (program.row_lower == program.row_upper)[held.rows]
    fill = added * (np.bincount(held.columns)[held.columns] - 1)
    # An hourly column takes a row of its hour. A plan column takes one with dispatch only if it is yearly.
    is_hourly_row = (program.row_hours() != NO_HOUR)[held.rows]
    is_yearly = (~is_hourly & (np.bincount(held.columns, is_hourly_row, len(is_hourly)) == 0))[held.columns]
    is_fit = (fill <= options.max_fill) & np.where(is_hourly[held.columns], is_hourly_row, by_dispatch == 0)
    is_fit = np.where(is_yearly, fill <= matrix.nnz, is_fit & (size >= options.pivot_range[0]))
    is_fit &= (np.isfinite(program.row_lower) | np.isfinite(program.row_upper))[held.rows]
    order = np.lexsort((added, size < options.pivot_range[1], held.columns))
    order = order[is_fit[order]]
    best = held.where(order[np.unique(held.columns[order], return_index=True)[1]])

    # Of two columns that meet in the row of either, the one that draws the lower number waits (Luby 1986).
    draw, owner_draw = np.zeros(len(is_free)), np.zeros(len(program.row_lower))
    draw[best.columns] = np.random.default_rng(0).uniform(1, 2, len(best.columns))
    np.maximum.at(owner_draw, best.rows, draw[best.columns])
    highest_in_row, highest_owner = np.zeros(len(owner_draw)), np.zeros(len(draw))
    np.maximum.at(highest_in_row, held.rows, draw[held.columns])
    np.maximum.at(highest_owner, held.columns, owner_draw[held.rows])
    return best.where(
        draw[best.columns] >= np.maximum(highest_in_row[best.rows], highest_owner[best.columns])
    )


def _substituted(program: Program, pivots: _Entries) -> tuple[Program, sparse.csr_array]:
    """Each pivot's column comes to stand for its whole row, in the column's own units."""
    others, count = program.matrix[pivots.rows].tocoo(), len(program.cost)
    is_other = others.col != pivots.columns[others.row]
    own = others.row[is_other]
    change = selector(
        pivots.columns[own], others.col[is_other], -others.data[is_other] / pivots.values[own], (count, count)
    )
    added = program.matrix @ change
    matrix = program.matrix + added
    matrix = matrix.multiply(abs(matrix) > _CANCELLED * abs(added)).tocsr()
    return replace(program, cost=program.cost + program.cost @ change, matrix=matrix), change


def _reflected(program: Program, is_reflected: np.ndarray) -> tuple[Program, sparse.csr_array]:
    sign, columns = np.where(is_reflected, -1.0, 1.0), np.flatnonzero(is_reflected)
    reflected = replace(
        program,
        cost=program.cost * sign,
        lower=np.where(is_reflected, -program.upper, program.lower),
        upper=np.where(is_reflected, -program.lower, program.upper),
        matrix=scaled(program.matrix, columns=sign),
    )
    return reflected, selector(columns, columns, -2.0, (len(sign), len(sign)))
