"""Put a program in the range of sizes for which the solvers' absolute tolerances are made.

A power system in MW and dollars is there already, and is left as it is. Factors are powers of two, so
scaling adds no rounding error.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gtep.lp.program import NO_HOUR, Program
from gtep.lp.sparse import entry_rows, scaled
from gtep.solve.options import Range, ScalingOptions
from gtep.solve.resources import Start
from gtep.solve.solution import Solution

_PLAN_ROUNDS = 2
"""Enough to get from an hour to a share of a project, and from that to its number of steps."""


@dataclass(frozen=True)
class Scaling:
    program: Program
    """In the solver's units"""
    row_tolerance: np.ndarray
    """By how much the methods may miss each of its rows"""
    cost_unit: float = 1.0
    _column_unit: np.ndarray | float = 1.0
    _row_unit: np.ndarray | float = 1.0

    @classmethod
    def of(cls, program: Program, options: ScalingOptions) -> "Scaling":
        is_hourly, is_hourly_row = program.column_hours() != NO_HOUR, program.row_hours() != NO_HOUR
        column_size, row_size = _natural_units(program, is_hourly, is_hourly_row)
        flow = typical_flow(program, options, row_size)
        flow_unit = _unit_toward(options.usual_flow, flow, options.flow_range)
        if flow_unit != 1 and (is_share := _is_share(program) & is_hourly).any():
            column_size, row_size = _natural_units(program, is_hourly, is_hourly_row, is_share)
        row_unit = flow_unit * _row_units(row_size, is_hourly_row, options)
        hourly_tolerance = feasibility_tolerance(flow / flow_unit, options)
        tolerance = (flow_unit * row_size / row_unit * hourly_tolerance).astype("f4")

        column_unit = _unit(flow_unit * column_size, *(options.plan_range if flow_unit == 1 else (1, 1)))
        column_unit[program.is_integer | (program.lower == program.upper)] = 1
        is_priced = is_hourly & (program.cost != 0)
        prices = np.abs(program.cost[is_priced] * column_size[is_priced]) / (program.hour_weight.mean() or 1)
        price = float(np.median(prices)) if len(prices) else options.usual_cost
        cost_unit = flow_unit * _unit_toward(options.usual_cost, price, options.cost_range)
        if cost_unit == 1 and (row_unit == 1).all() and (column_unit == 1).all():
            return cls(program, tolerance)
        in_units = replace(
            program,
            cost=program.cost * column_unit / cost_unit,
            lower=program.lower / column_unit,
            upper=program.upper / column_unit,
            matrix=scaled(program.matrix, 1 / row_unit, column_unit),
            row_lower=program.row_lower / row_unit,
            row_upper=program.row_upper / row_unit,
        )
        return cls(in_units, tolerance, cost_unit, column_unit, row_unit)

    def scaled(self, values: np.ndarray) -> np.ndarray:
        return values / self._column_unit

    def column_units(self, columns: np.ndarray | slice) -> np.ndarray:
        return np.broadcast_to(self._column_unit, self.program.cost.shape)[columns]

    def unscaled_duals(self, duals: np.ndarray) -> np.ndarray:
        return duals * (self.cost_unit / self._row_unit)

    def start(self, start: Start | None) -> Start | None:
        return start and replace(start, values=self.scaled(start.values))

    def unscaled(self, found: Solution) -> Solution:
        return replace(
            found,
            objective=found.objective * self.cost_unit,
            lower_bound=found.lower_bound * self.cost_unit,
            values=found.values * self._column_unit,
            duals=None if found.duals is None else self.unscaled_duals(found.duals),
        )


def row_sizes(program: Program) -> np.ndarray:
    """What one unit of hourly dispatch comes to in each row."""
    return _natural_units(program, program.column_hours() != NO_HOUR, program.row_hours() != NO_HOUR)[1]


def with_rows_in_range(program: Program, options: ScalingOptions) -> tuple[Program, np.ndarray]:
    """With only its rows scaled, and the unit of each."""
    unit = _row_units(row_sizes(program), program.row_hours() != NO_HOUR, options)
    matrix = scaled(program.matrix, 1 / unit)
    lower, upper = program.row_lower / unit, program.row_upper / unit
    return replace(program, matrix=matrix, row_lower=lower, row_upper=upper), unit


def typical_flow(program: Program, options: ScalingOptions, row_size: np.ndarray | float = 1.0) -> float:
    """The median amount that an hourly row requires, such as a load, or else that a limit allows."""
    is_fixed, is_hourly_row = program.lower == program.upper, program.row_hours() != NO_HOUR
    given = program.matrix @ np.where(is_fixed, program.lower, 0)
    lower, upper = (program.row_lower - given) / row_size, (program.row_upper - given) / row_size
    required = np.maximum(lower, -upper)[is_hourly_row]
    allowed = np.append(upper[is_hourly_row], program.upper[~is_fixed & (program.column_hours() != NO_HOUR)])
    for amounts in (required, allowed):
        if len(amounts := amounts[np.isfinite(amounts) & (amounts > 0)]):
            return float(np.median(amounts))
    return options.usual_flow


def feasibility_tolerance(flow: float, options: ScalingOptions) -> float:
    """For an hourly row of a scaled program that has this typical flow."""
    return float(np.clip(options.tolerance_over_flow * flow, *options.tolerance_range))


def _row_units(size: np.ndarray, is_hourly: np.ndarray, options: ScalingOptions) -> np.ndarray:
    return np.where(is_hourly, _unit(size, *options.hourly_row_range), _unit(size, *options.yearly_row_range))


def _unit_toward(usual: float, size: float, allowed: Range) -> float:
    return float(_unit(size / usual, *np.divide(allowed, usual)))


def _unit(size: np.ndarray | float, least: float, most: float) -> np.ndarray:
    """1 where the size is in range, and otherwise the power of two that is nearest to it."""
    unit, size = np.ones(np.shape(size)), np.asarray(size)
    is_out = (size < least) | (size > most)
    unit[is_out] = np.exp2(np.log2(size[is_out]).round())
    return unit


def _natural_units(
    program: Program, is_hourly: np.ndarray, is_hourly_row: np.ndarray, is_share: np.ndarray | bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """What one unit of hourly dispatch comes to in each column and row: for a share of a project, a MW."""
    matrix, is_free = program.matrix, program.lower < program.upper
    is_dispatch = is_free & is_hourly & ~(program.is_integer | is_share)
    entries = np.where(is_dispatch[matrix.indices], np.abs(matrix.data), np.nan)
    least, most = (_by_row(pick, matrix, entries) for pick in (np.fmin, np.fmax))
    del entries
    # An hourly row is taken to be in the units of dispatch unless all its entries say otherwise.
    row_size = np.where(is_hourly_row, np.clip(1, least, most), most)

    plan = np.flatnonzero(is_free & ~is_dispatch)
    by_plan, plan_size = abs(matrix[:, plan]), np.full(len(plan), np.nan)
    rows = entry_rows(by_plan)
    is_telling = is_hourly_row[rows] | ~is_hourly[plan][by_plan.indices]
    for turn in range(_PLAN_ROUNDS + 1):
        # The geometric mean, as the largest entry could be a big-M. In the end, rows stand as they are.
        with np.errstate(divide="ignore"):
            logs = np.log2((np.nan_to_num(row_size, nan=1) if turn == _PLAN_ROUNDS else row_size)[rows])
            logs -= np.log2(by_plan.data)
        is_known = np.isfinite(logs) & is_telling
        total, count = (np.bincount(by_plan.indices[is_known], w, len(plan)) for w in (logs[is_known], None))
        is_new = np.isnan(plan_size) & (count > 0)
        plan_size[is_new] = np.exp2(total[is_new] / count[is_new])
        by_row = _by_row(np.fmax, by_plan, by_plan.data * plan_size[by_plan.indices])
        row_size = np.where(row_size > 0, row_size, by_row)
        if not np.isnan(plan_size).any():
            break
    column_size = np.ones(len(is_free))
    column_size[plan] = np.nan_to_num(plan_size, nan=1)
    return column_size, np.where(row_size > 0, row_size, 1.0)


def _is_share(program: Program) -> np.ndarray:
    """Columns that go up to 1, such as a unit's status, are pure numbers whatever the unit of power."""
    matrix, is_share = program.matrix, program.upper == 1
    rows = np.flatnonzero((program.row_upper == 1) & (np.diff(matrix.indptr) == 1))
    is_share[matrix.indices[matrix.indptr[rows]]] = True
    return is_share


def _by_row(pick: np.ufunc, matrix: sparse.csr_array, entries: np.ndarray) -> np.ndarray:
    """NaN for a row that has no entry."""
    found, has_entries = np.full(matrix.shape[0], np.nan), np.diff(matrix.indptr) > 0
    found[has_entries] = pick.reduceat(entries, matrix.indptr[:-1][has_entries])
    return found
