"""The dispatch of one block of time under a trial plan, and the cut that its duals give."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from gtep.errors import SolveError
from gtep.lp import highs
from gtep.lp.sparse import selector
from gtep.solve.options import BendersOptions
from gtep.solve.presolve.two_stage import TwoStage, span_of, usable_duals

_MEDIAN_COST = 30.0
_LARGEST_COST = 1e9
_ENDED = (highs.Status.kOptimal, highs.Status.kTimeLimit, highs.Status.kModelEmpty)
_RETRIES: tuple[dict[str, Any], ...] = ({}, {"simplex_scale_strategy": 2, "presolve": "on"})
"""With every row elastic, and then for entries that lie too far apart for the unscaled simplex method."""


@dataclass(frozen=True)
class Cut:
    """A block costs at least constant + slope @ plan[columns], under any plan."""

    block: int
    constant: float
    columns: np.ndarray
    slope: np.ndarray
    duals: np.ndarray


@dataclass(frozen=True)
class Dispatch:
    values: np.ndarray
    violation: np.ndarray
    """Of each row"""
    duals: np.ndarray


class Subproblem:
    """Elastic rows may be violated at a penalty, so every plan has a dispatch and an optimality cut.

    At first only rows that link blocks are elastic. The others become so if that proves too few.
    """

    def __init__(
        self, problem: TwoStage, number: int, is_link: np.ndarray, hourly_rows: int, options: BendersOptions
    ) -> None:
        self.number = number
        self.columns = span_of(problem.hour, number)
        self.rows = span_of(problem.row_hour[:hourly_rows], number)
        self._problem, self._options = problem, options
        readers = problem.matrix_by_plan[self.rows], problem.upper_by_plan[self.columns]
        self.plan_columns = np.union1d(*(matrix.indices for matrix in readers))
        self._cost, self._upper = problem.cost[self.columns], problem.upper[self.columns]
        self._row_lower, self._row_upper = problem.row_lower[self.rows], problem.row_upper[self.rows]
        # Tolerances are absolute, so a day of little weight must not be solved in tiny costs.
        costs = np.abs(self._cost[self._cost != 0])
        self._cost_unit = float(np.median(costs)) / _MEDIAN_COST if len(costs) else 1.0
        self._is_elastic = is_link[self.rows]
        self._solver: Any = None
        self._basis: Any = None
        self._interior: tuple[np.ndarray, np.ndarray] | None = None

    @cached_property
    def _matrices(self) -> tuple[sparse.csr_array, sparse.csr_array, sparse.csr_array]:
        """Its rows by dispatch and by `plan_columns`, and its upper bounds by those."""
        problem, plan = self._problem, self.plan_columns
        by_plan, upper_by_plan = problem.matrix_by_plan[self.rows], problem.upper_by_plan[self.columns]
        return problem.matrix[self.rows, self.columns], by_plan[:, plan], upper_by_plan[:, plan]

    def cut(self, duals: np.ndarray) -> Cut:
        """The Lagrangian bound of these multipliers. It holds however inexact they are."""
        duals, value = usable_duals(duals, self._row_lower, self._row_upper)
        matrix, by_plan, upper_by_plan = self._matrices
        upper_duals = np.minimum(self._cost - duals @ matrix, 0)
        constant = value + upper_duals @ self._upper
        slope = upper_duals @ upper_by_plan - duals @ by_plan
        return Cut(self.number, float(constant), self.plan_columns[slope != 0], slope[slope != 0], duals)

    def start_near(self, values: np.ndarray, duals: np.ndarray) -> None:
        """Give the next solve an interior point to fall back on, and to take its first basis from."""
        self._interior = values[self.columns], duals[self.rows]

    @property
    def has_interior_point(self) -> bool:
        return self._interior is not None

    def solve(self, plan: np.ndarray, elastic_penalty: np.ndarray, seconds: float) -> Dispatch | None:
        """The cheapest dispatch. If time runs out, that of the interior point, or else None."""
        own_plan, (matrix, by_plan, upper_by_plan) = plan[self.plan_columns], self._matrices
        upper = np.maximum(self._upper + upper_by_plan @ own_plan, 0)
        shift = by_plan @ own_plan
        lhs, rhs, penalty = self._row_lower - shift, self._row_upper - shift, elastic_penalty[self.rows]

        def dispatch(values: np.ndarray, duals: np.ndarray) -> Dispatch:
            activity = matrix @ (values := np.clip(values, 0, upper))
            return Dispatch(values, np.maximum(0, np.maximum(lhs - activity, activity - rhs)), duals)

        def by_simplex() -> Dispatch | None:
            found = self._run(upper, lhs, rhs, penalty, seconds) if seconds else None
            return found and dispatch(*found)

        if self._interior is None:
            return by_simplex()
        inner, found, has_failed = dispatch(*self._interior), None, True
        with suppress(SolveError):
            found, has_failed = by_simplex(), False
        self._interior = None
        if has_failed or (found and not self._is_feasible(found)):  # A nearly singular basis, or cycling.
            self._solver = self._basis = None
            if self._is_feasible(inner):
                return inner
            with suppress(SolveError):
                found = by_simplex()
        return found or inner

    def _run(
        self, upper: np.ndarray, lhs: np.ndarray, rhs: np.ndarray, penalty: np.ndarray, seconds: float
    ) -> tuple[np.ndarray, np.ndarray] | None:
        """Values and duals, unless time runs out."""
        (self._update if self._solver else self._load)(upper, lhs, rhs, penalty)
        most = self._options.subproblem_iterations_over_rows * (len(lhs) + 100)
        highs.set_options(self._solver, simplex_iteration_limit=most if self._interior else highs.NO_LIMIT)
        status = highs.run(self._solver, seconds)
        for retry in _RETRIES if self._interior is None else ():
            if status in _ENDED:
                break
            self._is_elastic, self._basis = np.ones(len(lhs), dtype=bool), None
            self._load(upper, lhs, rhs, penalty)
            highs.set_options(self._solver, **retry)
            status = highs.run(self._solver, seconds)
        if status == highs.Status.kTimeLimit:
            return None
        if status not in _ENDED:
            raise SolveError(f"HiGHS failed on a block of hours ({status.name}). Try method=direct.")
        solution = self._solver.getSolution()
        return np.array(solution.col_value)[: len(upper)], np.array(solution.row_dual) * self._cost_unit

    def _is_feasible(self, found: Dispatch) -> bool:
        return bool(found.violation.max(initial=0) <= self._problem.tolerance)

    def release(self) -> None:
        """Free the solver's memory, keeping the basis for the next solve."""
        if self._solver is not None:
            self._basis, self._solver = self._solver.getBasis(), None
            del self._loaded
        del self._matrices

    def _load(self, upper: np.ndarray, lhs: np.ndarray, rhs: np.ndarray, penalty: np.ndarray) -> None:
        raised = np.flatnonzero(self._is_elastic & np.isfinite(lhs))
        lowered = np.flatnonzero(self._is_elastic & np.isfinite(rhs))
        self._slack_rows = np.concatenate([raised, lowered])
        count = len(self._slack_rows)
        self._cost_unit = max(self._cost_unit, penalty[self._slack_rows].max(initial=0) / _LARGEST_COST)
        signs = np.repeat([1.0, -1.0], [len(raised), len(lowered)])
        self._solver = highs.new_solver(
            np.concatenate([self._cost, penalty[self._slack_rows]]) / self._cost_unit,
            np.zeros(len(upper) + count),
            np.concatenate([upper, np.full(count, np.inf)]),
            sparse.hstack(
                [self._matrices[0], selector(self._slack_rows, np.arange(count), signs, (len(lhs), count))]
            ),
            lhs,
            rhs,
            solver="simplex",
            presolve="off",
            simplex_scale_strategy=0,
        )
        if self._basis is not None:
            self._solver.setBasis(self._basis)
        elif self._interior is not None:
            highs.set_options(self._solver, simplex_dual_edge_weight_strategy=highs.DEVEX)
            highs.set_basis(self._solver, self._crash_basis(*self._interior, upper, lhs, rhs))
        self._loaded = upper, lhs, rhs, penalty.copy()

    def _crash_basis(
        self, values: np.ndarray, duals: np.ndarray, upper: np.ndarray, lhs: np.ndarray, rhs: np.ndarray
    ) -> dict[str, np.ndarray]:
        """The columns and rows that are farthest from their bounds, for their reduced costs, are basic."""
        from gtep.solve.ipm.basis import heaviest_basis  # Only a barrier solve has loaded Numba.

        matrix, activity = self._matrices[0], self._matrices[0] @ values
        below, above = np.append(values, activity - lhs), np.append(upper - values, rhs - activity)
        reduced = np.abs(np.append(self._cost - duals @ matrix, duals)) / self._cost_unit
        indicator = np.maximum(np.minimum(below, above), 0) / (reduced + 1e-3) * (below + above > 1e-9)
        status = np.where(below <= above, highs.AT_LOWER, highs.AT_UPPER)
        status[heaviest_basis(matrix, indicator)] = highs.BASIC
        columns, rows = np.split(status, [len(values)])
        return {
            "col_status": np.pad(columns, (0, len(self._slack_rows)), constant_values=highs.AT_LOWER),
            "row_status": rows,
        }

    def _update(self, upper: np.ndarray, lhs: np.ndarray, rhs: np.ndarray, penalty: np.ndarray) -> None:
        old_upper, old_lhs, old_rhs, old_penalty = self._loaded
        columns = np.flatnonzero(upper != old_upper).astype(np.int32)
        self._solver.changeColsBounds(len(columns), columns, np.zeros(len(columns)), upper[columns])
        rows = np.flatnonzero((lhs != old_lhs) | (rhs != old_rhs)).astype(np.int32)
        self._solver.changeRowsBounds(len(rows), rows, lhs[rows], rhs[rows])
        slacks = np.flatnonzero((penalty != old_penalty)[self._slack_rows]).astype(np.int32)
        self._solver.changeColsCost(
            len(slacks), slacks + len(upper), penalty[self._slack_rows[slacks]] / self._cost_unit
        )
        self._loaded = upper, lhs, rhs, penalty.copy()
