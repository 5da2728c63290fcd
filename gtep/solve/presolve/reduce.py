"""Exact reductions from a labelled program to a scaled `TwoStage`, and the way back.

Fixed columns leave, singleton rows become bounds, parallel columns merge, and redundant rows go.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gtep.lp.extend import name_at
from gtep.lp.program import NO_HOUR, USER_PREFIX, Program
from gtep.lp.sparse import largest_entries, scaled, selector
from gtep.solve.data import Start, no_plan_exists
from gtep.solve.presolve.bounds import NO_ROW, TOLERANCE, Rows, VariableBound, absorb_singleton_rows
from gtep.solve.presolve.parallel_columns import parallel_groups
from gtep.solve.presolve.two_stage import TwoStage, usable_duals

# Cuts need finite bounds. These stand in for missing upper ones, far beyond any power system.
_LARGEST_DISPATCH = 1e9
_LARGEST_PLAN = 1e13


@dataclass(frozen=True)
class Reduction:
    problem: TwoStage
    cost_unit: float
    """The program's objective for each unit of the problem's"""
    _program: Program
    _plan_columns: np.ndarray
    _plan_unit: np.ndarray
    _dispatch_columns: np.ndarray
    _low: VariableBound
    _high: VariableBound
    _merge: sparse.csr_array
    """Groups by dispatch columns: each member's direction"""
    _rows: np.ndarray
    _row_unit: np.ndarray

    def start(self, start: Start, added_columns: int) -> Start:
        """The same start over the problem's plan, and over columns that were added to it."""
        values = np.pad(
            start.values[self._plan_columns] / self._plan_unit, (0, added_columns), constant_values=np.nan
        )
        return Start(values, np.pad(start.is_unpromising[self._plan_columns], (0, added_columns)))

    def values(self, plan: np.ndarray, dispatch: np.ndarray) -> np.ndarray:
        """The program's columns. The members of a merged column are all loaded to the same share."""
        span = self.problem.upper + self.problem.upper_by_plan @ plan
        loading = np.clip(np.divide(dispatch, span, out=np.zeros(len(span)), where=span > 0), 0, 1)
        is_reversed = np.ones(len(span)) @ self._merge < 0
        share = is_reversed + loading @ self._merge

        program = self._program
        values = program.lower.copy()
        values[self._plan_columns] = plan * self._plan_unit
        values[program.is_integer] = values[program.is_integer].round()
        values = np.clip(values, program.lower, program.upper)
        low, high = self._low.at(values[self._plan_columns]), self._high.at(values[self._plan_columns])
        values[self._dispatch_columns] = low + share * (high - low)
        return values

    def duals(self, row_duals: np.ndarray) -> np.ndarray:
        """The program's duals. A row that became a bound takes its column's reduced cost."""
        duals = np.zeros(len(self._program.row_lower))
        row_duals, _ = usable_duals(row_duals, self.problem.row_lower, self.problem.row_upper)
        duals[self._rows] = row_duals * self.cost_unit / self._row_unit
        reduced = (self._program.cost - duals @ self._program.matrix)[self._dispatch_columns]
        for limit, presses in ((self._low, reduced > 0), (self._high, reduced < 0)):
            binds = presses & (limit.row != NO_ROW)
            duals[limit.row[binds]] = reduced[binds] / limit.coefficient[binds]
        return duals


def why_not_reducible(program: Program) -> str | None:
    """What keeps the program from the two-stage form, if anything. Users' own variables may."""
    is_bounded = (program.column_hours() == NO_HOUR) & np.isfinite(program.upper)
    for is_unfit, fault in (
        (np.isinf(program.lower), "has no lower bound. Give it one"),
        (program.is_integer & ~is_bounded, "is an integer with no upper bound. Give it one"),
    ):
        if is_unfit.any():
            return f"{name_at(program.variables, int(is_unfit.argmax())).removeprefix(USER_PREFIX)} {fault}"
    return None


def reduce(program: Program) -> Reduction:
    hours, is_fixed = program.column_hours(), program.lower == program.upper
    plan = np.flatnonzero(~is_fixed & (hours == NO_HOUR))
    dispatch = np.flatnonzero(~is_fixed & (hours != NO_HOUR))
    dispatch = dispatch[np.argsort(hours[dispatch], kind="stable")]
    fixed_values = np.where(is_fixed, program.lower, 0)
    fixed_part = program.matrix @ fixed_values
    rows = Rows(
        program.matrix[:, dispatch],
        program.matrix[:, plan],
        program.row_lower - fixed_part,
        program.row_upper - fixed_part,
    )
    box = program.lower[plan], np.minimum(program.upper[plan], _LARGEST_PLAN)
    upper = np.minimum(program.upper[dispatch], _LARGEST_DISPATCH)
    low, high, is_absorbed = absorb_singleton_rows(rows, program.lower[dispatch], upper, box)

    kept = np.flatnonzero(~is_absorbed)
    matrix, cost = rows.by_dispatch[kept], program.cost[dispatch]
    span, span_by_plan = high.constant - low.constant, high.by_plan - low.by_plan
    free = np.flatnonzero((span > 0) | (np.diff(span_by_plan.indptr) > 0))
    group, direction, first = parallel_groups(matrix[:, free], cost[free], hours[dispatch[free]])
    merge, leaders = selector(group, free, direction, (len(first), len(dispatch))), free[first]

    # Each column is measured from its lower bound, or down from its upper one if it runs against its group.
    is_reversed = np.zeros(len(dispatch))
    is_reversed[free] = direction < 0
    origin = low.constant + is_reversed * span
    origin_by_plan = low.by_plan + scaled(span_by_plan, rows=is_reversed)
    origin_part, merged = matrix @ origin, matrix[:, leaders]
    problem = TwoStage(
        offset=float(program.cost @ fixed_values + cost @ origin),
        plan_cost=program.cost[plan] + cost @ origin_by_plan,
        plan_lower=box[0],
        plan_upper=box[1],
        plan_step=program.is_integer[plan].astype(float),
        plan_is_penalty=program.is_penalty[plan],
        cost=cost[leaders],
        is_penalty=program.is_penalty[dispatch[leaders]],
        hour=hours[dispatch[leaders]],
        upper=abs(merge) @ span,
        upper_by_plan=abs(merge) @ span_by_plan,
        matrix=merged,
        matrix_by_plan=rows.by_plan[kept] + matrix @ origin_by_plan,
        row_lower=rows.lower[kept] - origin_part,
        row_upper=rows.upper[kept] - origin_part,
        row_hour=np.where(np.diff(merged.indptr) > 0, program.row_hours()[kept], NO_HOUR),
    )
    problem, binding = _without_redundant_rows(problem)
    hour_weight = float(program.hour_weight.mean()) or 1.0
    cost_unit = hour_weight * float(np.mean([part.weight for part in program.parts] or 1))
    problem, plan_unit, row_unit = _scale(problem, cost_unit, hour_weight)
    return Reduction(
        problem, cost_unit, program, plan, plan_unit, dispatch, low, high, merge, kept[binding], row_unit
    )


def _without_redundant_rows(problem: TwoStage) -> tuple[TwoStage, np.ndarray]:
    """Keep the rows that can bind, in order of hour, and say which they were."""
    least, most = problem.row_extremes()
    margin = TOLERANCE * (1 + np.minimum(np.abs(least), np.abs(most)))
    if (least > problem.row_upper + margin).any() or (most < problem.row_lower - margin).any():
        raise no_plan_exists()
    rows = np.flatnonzero(((least < problem.row_lower) | (most > problem.row_upper)) & (least < most))
    hour = problem.row_hour[rows]
    rows = rows[np.lexsort((hour, hour == NO_HOUR))]
    kept = replace(
        problem,
        matrix=problem.matrix[rows],
        matrix_by_plan=problem.matrix_by_plan[rows],
        row_lower=problem.row_lower[rows],
        row_upper=problem.row_upper[rows],
        row_hour=problem.row_hour[rows],
    )
    return kept, rows


def _scale(
    problem: TwoStage, cost_unit: float, hour_weight: float
) -> tuple[TwoStage, np.ndarray, np.ndarray]:
    """Put plan columns and yearly rows in the units of dispatch: MW, say, for a share of a project."""
    by_dispatch = largest_entries(problem.matrix, axis=1)
    has_dispatch = by_dispatch > 0
    row_unit = np.where(has_dispatch & (problem.row_hour == NO_HOUR), by_dispatch, 1.0)

    hourly = problem.matrix_by_plan[: problem.hourly_rows]
    size = np.maximum(largest_entries(problem.upper_by_plan, axis=0), largest_entries(hourly, axis=0))
    # A column that never meets an hour is a yearly amount, or a decision that only yearly rows see.
    yearly_size = np.where(problem.plan_upper <= 1, problem.typical_size, 1 / hour_weight)
    plan_unit = 1 / np.where(size > 0, size, yearly_size)
    by_plan = scaled(problem.matrix_by_plan, columns=plan_unit)
    row_unit = np.where(has_dispatch, row_unit, largest_entries(by_plan, axis=1))

    scaled_problem = replace(
        problem,
        offset=problem.offset / cost_unit,
        plan_cost=problem.plan_cost * plan_unit / cost_unit,
        plan_lower=problem.plan_lower / plan_unit,
        plan_upper=problem.plan_upper / plan_unit,
        plan_step=problem.plan_step / plan_unit,
        cost=problem.cost / cost_unit,
        upper_by_plan=scaled(problem.upper_by_plan, columns=plan_unit),
        matrix=scaled(problem.matrix, rows=1 / row_unit),
        matrix_by_plan=scaled(by_plan, rows=1 / row_unit),
        row_lower=problem.row_lower / row_unit,
        row_upper=problem.row_upper / row_unit,
    )
    return scaled_problem, plan_unit, row_unit
