"""Exact reductions from a labelled program to a scaled `TwoStage`, and the way back.

Fixed columns leave, singleton rows become bounds, parallel columns merge, and redundant rows go.
"""

from dataclasses import dataclass, replace

import numpy as np

from gtep.lp.extend import given_name_at
from gtep.lp.program import NO_HOUR, Program
from gtep.lp.sparse import largest_entries, scaled, selector
from gtep.solve.options import ScalingOptions
from gtep.solve.presolve.bounds import TOLERANCE, Rows, VariableBound, absorb_singleton_rows
from gtep.solve.presolve.parallel_columns import parallel_groups
from gtep.solve.presolve.scaling import feasibility_tolerance, typical_flow
from gtep.solve.presolve.two_stage import TwoStage, usable_duals
from gtep.solve.resources import Start
from gtep.solve.solution import no_plan_exists


@dataclass(frozen=True)
class _Columns:
    """Where a program's columns went."""

    plan: np.ndarray
    dispatch: np.ndarray
    """In order of hour"""
    low: VariableBound
    high: VariableBound
    group: np.ndarray
    """The merged column of each of `dispatch`, or -1 if it has no room to move"""
    is_reversed: np.ndarray


@dataclass(frozen=True)
class Reduction:
    """The way back. It holds no matrix of the reduced problem, so that one can be let go."""

    cost_unit: float
    """The program's objective for each unit of the problem's"""
    plan_unit: np.ndarray
    """Likewise for its plan columns"""
    _program: Program
    _columns: _Columns
    _rows: np.ndarray
    _row_unit: np.ndarray

    @property
    def plan(self) -> np.ndarray:
        """The program's number for each of the problem's plan columns."""
        return self._columns.plan

    def start(self, start: Start, added_columns: int) -> Start:
        """The same start over the problem's plan, and over columns that were added to it."""
        plan = self._columns.plan
        values = np.pad(start.values[plan] / self.plan_unit, (0, added_columns), constant_values=np.nan)
        return Start(values, np.pad(start.is_unpromising[plan], (0, added_columns)))

    def values(self, plan: np.ndarray, dispatch: np.ndarray) -> np.ndarray:
        """The program's columns. The members of a merged column are all loaded to the same share."""
        program, columns = self._program, self._columns
        values = program.lower.copy()
        values[columns.plan] = plan * self.plan_unit
        values[program.is_integer] = values[program.is_integer].round()
        np.clip(values, program.lower, program.upper, out=values)

        lower, upper = _dispatch_bounds(program, columns.dispatch)
        low = columns.low.at(values[columns.plan], lower)
        span = np.maximum(columns.high.at(values[columns.plan], upper) - low, 0)
        total = np.bincount(columns.group + 1, span, len(dispatch) + 1)
        loading = np.divide(np.append(0, dispatch), total, out=np.zeros(len(total)), where=total > 0)
        share = np.abs(columns.is_reversed - np.clip(loading, 0, 1)[columns.group + 1])
        values[columns.dispatch] = low + share * span
        return values

    def duals(self, row_duals: np.ndarray) -> np.ndarray:
        """The program's duals. A row that became a bound takes its column's reduced cost."""
        program, columns, duals = self._program, self._columns, np.zeros(len(self._program.row_lower))
        row_duals, _ = usable_duals(row_duals, program.row_lower[self._rows], program.row_upper[self._rows])
        duals[self._rows] = row_duals * self.cost_unit / self._row_unit
        reduced_cost = program.cost - duals @ program.matrix
        for limit, sign in ((columns.low, 1), (columns.high, -1)):
            reduced = reduced_cost[columns.dispatch[limit.columns]]
            binds = sign * reduced > 0
            duals[limit.row[binds]] = reduced[binds] / limit.coefficient[binds]
        return duals


def why_not_reducible(program: Program) -> str | None:
    """What keeps the program from the two-stage form, if anything. Users' own variables may."""
    is_unfit = program.is_integer & (program.column_hours() != NO_HOUR) & (program.lower < program.upper)
    if not is_unfit.any():
        return None
    return f"{given_name_at(program.variables, int(is_unfit.argmax()))} is an hourly integer"


def reduce(program: Program, options: ScalingOptions) -> tuple[TwoStage, Reduction]:
    """Every column must have finite bounds."""
    problem, columns, kept = _two_stage(program, options)
    problem, binding = _without_redundant_rows(problem)
    hour_weight = float(program.hour_weight.mean()) or 1.0
    cost_unit = hour_weight * float(np.mean([part.weight for part in program.parts] or 1))
    problem, plan_unit, row_unit = _scale(problem, cost_unit, hour_weight)
    return problem, Reduction(cost_unit, plan_unit, program, columns, kept[binding], row_unit)


def _dispatch_bounds(program: Program, dispatch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return program.lower[dispatch], program.upper[dispatch]


def _two_stage(program: Program, options: ScalingOptions) -> tuple[TwoStage, _Columns, np.ndarray]:
    """Also returns the program's row for each of the problem's."""
    hours, is_fixed = program.column_hours(), program.lower == program.upper
    plan = np.flatnonzero(~is_fixed & (hours == NO_HOUR))
    dispatch = np.flatnonzero(~is_fixed & (hours != NO_HOUR)).astype(np.int32)
    dispatch = dispatch[np.argsort(hours[dispatch], kind="stable")]
    hours, cost = hours[dispatch], program.cost[dispatch]
    fixed_part = program.matrix @ np.where(is_fixed, program.lower, 0)
    rows = Rows(
        program.matrix[:, dispatch],
        program.matrix[:, plan],
        program.row_lower - fixed_part,
        program.row_upper - fixed_part,
    )
    box = program.lower[plan], program.upper[plan]
    low, high, is_absorbed = absorb_singleton_rows(rows, *_dispatch_bounds(program, dispatch), box)
    kept = np.flatnonzero(~is_absorbed).astype(np.int32)
    rows = Rows(rows.by_dispatch[kept], rows.by_plan[kept], rows.lower[kept], rows.upper[kept])

    (origin, origin_by_plan), (span, span_by_plan) = map(
        VariableBound.spread, (low, high), _dispatch_bounds(program, dispatch)
    )
    span, span_by_plan = span - origin, span_by_plan - origin_by_plan
    is_free = (span > 0) | (np.diff(span_by_plan.indptr) > 0)
    group, is_reversed = np.full(len(dispatch), -1, dtype=np.int32), np.zeros(len(dispatch), dtype=bool)
    projection = (np.random.default_rng(0).uniform(1, 2, len(kept)) @ rows.by_dispatch)[is_free]
    group[is_free], is_reversed[is_free], leaders = parallel_groups(projection, cost[is_free], hours[is_free])
    del projection
    leaders, entries = np.flatnonzero(is_free)[leaders], span_by_plan.tocoo()

    # Each column is measured from its lower bound, or down from its upper one if it runs against its group.
    origin[is_reversed] += span[is_reversed]
    origin_by_plan += scaled(span_by_plan, rows=is_reversed)
    origin_part, merged = rows.by_dispatch @ origin, rows.by_dispatch[:, leaders]
    flow = typical_flow(program, options)
    problem = TwoStage(
        offset=float(program.cost[is_fixed] @ program.lower[is_fixed] + cost @ origin),
        plan_cost=program.cost[plan] + cost @ origin_by_plan,
        plan_lower=box[0],
        plan_upper=box[1],
        plan_step=program.is_integer[plan].astype(float),
        plan_is_penalty=program.is_penalty[plan],
        cost=cost[leaders],
        is_penalty=program.is_penalty[dispatch[leaders]],
        hour=hours[leaders],
        upper=np.bincount(group + 1, span, len(leaders) + 1)[1:],
        upper_by_plan=selector(group[entries.row], entries.col, entries.data, (len(leaders), len(plan))),
        matrix=merged,
        matrix_by_plan=rows.by_plan + rows.by_dispatch @ origin_by_plan,
        row_lower=rows.lower - origin_part,
        row_upper=rows.upper - origin_part,
        row_hour=np.where(np.diff(merged.indptr) > 0, program.row_hours()[kept], NO_HOUR),
        typical_flow=flow,
        tolerance=feasibility_tolerance(flow, options),
    )
    return problem, _Columns(plan, dispatch, low, high, group, is_reversed), kept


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
    in_sums = largest_entries(scaled(problem.matrix_by_plan, rows=has_dispatch / row_unit), axis=0)
    yearly_size = np.where(in_sums > 0, in_sums, 1 / hour_weight)
    yearly_size[problem.plan_upper <= 1] = problem.typical_size
    plan_unit = 1 / np.where(size > 0, size, yearly_size)
    # A number of steps takes the units of what it counts, or a row would hold MW against whole plants.
    is_count = (size == 0) & (problem.plan_step > 0)
    beside = largest_entries(scaled(problem.matrix_by_plan, columns=plan_unit * ~is_count), axis=1)
    per_row = np.divide(1, beside, out=np.zeros(len(beside)), where=(beside > 0) & ~has_dispatch)
    counted = largest_entries(scaled(problem.matrix_by_plan, rows=per_row), axis=0)
    np.divide(1, counted, out=plan_unit, where=is_count & (counted > 0))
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
