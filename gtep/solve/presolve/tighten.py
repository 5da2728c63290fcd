"""Rows that every plan in whole projects keeps to, and that its relaxation does not.

A project far larger than its zone can use gives all that the zone needs when a small share of it is built.
So its bound on dispatch is cut to what the hourly row can take: coefficient reduction (Savelsbergh 1994).
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from gtep.lp.program import NO_HOUR
from gtep.lp.sparse import entry_rows, extremes, scaled, selector
from gtep.solve.options import PresolveOptions
from gtep.solve.presolve.two_stage import TwoStage


def with_tight_bounds(problem: TwoStage, options: PresolveOptions) -> TwoStage:
    """For y ≤ c + Σ u x over binary x, and a row by which y ≤ b + Σ k x, add

        y ≤ c + Σ min(u, b − c) x + Σ min(k, e) x,    e = Σ max(u − (b − c), 0)

    The duals of the result are not those of the problem.
    """
    is_binary = (
        (problem.plan_step > 0) & (problem.plan_lower == 0) & (problem.plan_upper < 1.5 * problem.plan_step)
    )
    if not is_binary.any():
        return problem
    unit = np.where(is_binary, problem.plan_step, 1.0)
    sizes = scaled(problem.upper_by_plan, columns=unit)
    largest = scaled(sizes, columns=1.0 * is_binary).max(axis=1).toarray().ravel()
    found = [_implied_bounds(problem, sign, unit, sizes, largest > 0) for sign in (1, -1)]
    columns, room = (np.concatenate([part[index] for part in found]) for index in range(2))
    helpers = sparse.vstack([part[2] for part in found], format="csr")

    own = helpers.multiply(sizes[columns] > 0).sum(axis=1)
    kept = (room + own) / largest[columns]
    order = np.argsort(kept, kind="stable")
    order = order[np.sort(np.unique(columns[order], return_index=True)[1])]
    most = int(options.max_tightening_rows * problem.hourly_rows)
    order = order[kept[order] < options.tighten_below][:most]
    columns, room, helpers = columns[order], room[order], helpers[order]

    sizes = sizes[columns]
    reduced = _capped(sizes, room, is_binary)
    by_plan = scaled(reduced + _capped(helpers, (sizes - reduced).sum(axis=1), is_binary), columns=-1 / unit)
    hour = np.concatenate([problem.row_hour, problem.hour[columns]])
    rows, count = np.lexsort((hour, hour == NO_HOUR)), len(columns)
    picks = selector(np.arange(count), columns, 1.0, (count, len(problem.cost)))
    return replace(
        problem,
        matrix=sparse.vstack([problem.matrix, picks], format="csr")[rows],
        matrix_by_plan=sparse.vstack([problem.matrix_by_plan, by_plan], format="csr")[rows],
        row_lower=np.append(problem.row_lower, np.full(count, -np.inf))[rows],
        row_upper=np.append(problem.row_upper, problem.upper[columns])[rows],
        row_hour=hour[rows],
    )


def _implied_bounds(
    problem: TwoStage, sign: int, unit: np.ndarray, sizes: sparse.csr_array, is_wanted: np.ndarray
) -> tuple[np.ndarray, np.ndarray, sparse.csr_array]:
    """For each entry of this sign in an hourly row: its column, b − c and k."""
    hourly = slice(0, problem.hourly_rows)
    matrix, limit = (
        sign * problem.matrix[hourly],
        sign * (problem.row_upper if sign > 0 else problem.row_lower),
    )
    against = (-matrix).maximum(0)
    by_plan = against @ sizes - sign * scaled(problem.matrix_by_plan[hourly], columns=unit)
    # A plan column that may be negative is taken at its most helpful.
    is_signed = 1.0 * (problem.plan_lower < 0)
    most = extremes(by_plan, problem.plan_lower * is_signed, problem.plan_upper * is_signed)[1]
    limit = limit[hourly] + against @ problem.upper + most

    rows = entry_rows(matrix)
    is_chosen = (matrix.data > 0) & is_wanted[matrix.indices] & np.isfinite(limit[rows])
    rows, columns, factor = rows[is_chosen], matrix.indices[is_chosen], 1 / matrix.data[is_chosen]
    helpers = scaled(by_plan.maximum(0)[rows], rows=factor, columns=1 - is_signed)
    return columns, np.maximum(limit[rows] * factor - problem.upper[columns], 0), helpers


def _capped(matrix: sparse.csr_array, most: np.ndarray, is_binary: np.ndarray) -> sparse.csr_array:
    data = np.where(is_binary[matrix.indices], np.minimum(matrix.data, most[entry_rows(matrix)]), matrix.data)
    return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)
