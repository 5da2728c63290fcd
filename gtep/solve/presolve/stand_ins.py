"""Finite upper bounds: those that the rows imply, and stand-ins for the rest."""

from dataclasses import replace

import numpy as np

from gtep.lp.program import NO_HOUR, Program
from gtep.lp.sparse import entry_rows, largest_entries, scaled
from gtep.solve.options import PresolveOptions
from gtep.solve.presolve.bounds import sole_dispatch_entries
from gtep.solve.solution import Solution, no_plan_exists
from gtep.solve.verify import reduced_costs


def with_stand_ins(program: Program, options: PresolveOptions, factor: float = 1.0) -> Program:
    """Cuts need finite bounds of a moderate size. The program itself if it has those."""
    if program.upper.max(initial=0) <= options.stand_in_bound and np.isfinite(program.lower).all():
        return program
    is_plan = program.column_hours() == NO_HOUR
    room = np.where(is_plan & np.isfinite(program.upper), options.stand_in_plan_bound, options.stand_in_bound)
    room[program.is_integer & np.isinf(program.upper)] = options.stand_in_steps
    depth = np.where(is_plan, room, options.stand_in_hourly_depth)
    room = np.maximum(room, options.stand_in_hourly_depth * _yearly_sizes(program))

    def boxed(given: Program, is_wanted: np.ndarray) -> Program:
        lower = np.where(
            is_wanted & np.isinf(given.lower), np.minimum(given.upper, 0) - factor * depth, given.lower
        )
        upper = np.minimum(given.upper, np.maximum(lower, 0) + factor * room)
        return replace(given, lower=lower, upper=np.where(is_wanted, upper, given.upper))

    # A bound that moves with the plan must be the tighter under every plan, to take the place of its row.
    found, is_sole = boxed(program, is_plan), np.zeros(len(program.row_lower), dtype=bool)
    is_sole[sole_dispatch_entries(program)[0]] = True
    found = _with_implied_bounds(found, is_sole)
    found = boxed(found, np.isinf(found.upper - found.lower) | (np.isfinite(program.upper) & ~is_plan))
    is_same = (found.upper == program.upper).all() and (found.lower == program.lower).all()
    return program if is_same else found


def _yearly_sizes(program: Program) -> np.ndarray:
    """For a column that sums the hours, such as a cost: that sum, for one unit of dispatch in each."""
    is_hourly, is_yearly_row = program.column_hours() != NO_HOUR, program.row_hours() == NO_HOUR
    rows = program.matrix[is_yearly_row]
    sums = largest_entries(scaled(rows, columns=1.0 * is_hourly), axis=1) * len(program.hour_period)
    rows.data = np.divide(1, rows.data, out=np.zeros(rows.nnz), where=rows.data != 0)
    is_read_hourly = program.matrix.astype(bool).T @ ~is_yearly_row
    return np.where(is_hourly | is_read_hourly, 0, largest_entries(scaled(rows, rows=sums), axis=0))


def _with_implied_bounds(
    program: Program, may_use: np.ndarray, may_gain: np.ndarray | bool = True
) -> Program:
    """Give columns the missing bounds that these rows imply, loosened so that they never bind."""
    is_open = np.isinf(program.upper - program.lower) & may_gain
    if not is_open.any():
        return program
    rows = np.flatnonzero(may_use & (program.matrix.astype(bool) @ is_open))
    matrix, lower, upper = program.matrix[rows], program.lower.copy(), program.upper.copy()
    row, column, value = entry_rows(matrix), matrix.indices, matrix.data
    for side, limit in ((1, program.row_upper[rows]), (-1, program.row_lower[rows])):
        rises = side * value > 0
        least = np.where(
            value == 0, 0, side * value * np.where(rises, program.lower[column], program.upper[column])
        )
        is_endless = np.isinf(least)
        least[is_endless] = 0
        others = np.bincount(row, least, len(rows))[row] - least
        is_known = np.bincount(row, is_endless, len(rows))[row] == is_endless
        is_known &= is_open[column] & np.isfinite(limit[row]) & (value != 0)
        for bound, own, sign in ((upper, program.upper, 1), (lower, program.lower, -1)):
            at = np.flatnonzero(is_known & (rises == (sign > 0)) & np.isinf(own[column]))
            end = (side * limit[row[at]] - others[at]) / np.abs(value[at])
            (np.minimum if sign > 0 else np.maximum).at(
                bound, column[at], sign * (end + 1 + 0.01 * np.abs(end))
            )
    if (lower > upper).any():
        raise no_plan_exists()
    return replace(program, lower=lower, upper=upper)


def with_true_bounds(program: Program, options: PresolveOptions) -> Program:
    """Those that follow from the rows alone. Columns that the plan limits are left to it."""
    may_gain, every_row = program.column_hours() != NO_HOUR, np.ones(len(program.row_lower), dtype=bool)
    if not np.isinf(program.upper - program.lower)[may_gain].any():
        return program
    may_gain[sole_dispatch_entries(program)[1]] = False
    for _ in range(options.propagation_rounds):
        program = _with_implied_bounds(program, every_row, may_gain)
    return program


def rests_on_stand_ins(program: Program, boxed: Program, found: Solution) -> bool:
    """Whether a solve of `boxed` proves nothing of the program: a stand-in has a price, or is in reach."""
    is_above, is_below = boxed.upper < program.upper, boxed.lower > program.lower
    if not (is_above.any() or is_below.any()):
        return False
    if found.duals is None:
        is_far = np.abs(found.values) > np.abs(np.where(found.values > 0, boxed.upper, boxed.lower)) / 2
        is_far[sole_dispatch_entries(program)[1]] = False  # It is the plan that limits them.
        return bool((is_far & np.where(found.values > 0, is_above, is_below)).any())
    reduced = reduced_costs(program, found.duals)
    return bool((reduced[is_above] < 0).any() or (reduced[is_below] > 0).any())
