"""The KKT conditions of the barrier problem: their residuals, and the Newton system (docs/solver.md)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from gtep.solve.ipm.columns import PRIMAL_REG
from gtep.solve.ipm.diagonal_block import DUAL_REG, DiagonalBlock
from gtep.solve.ipm.ordering import Orders
from gtep.solve.ipm.schur import SchurPattern
from gtep.solve.ipm.standard_form import StandardForm
from gtep.solve.options import FactorOptions
from gtep.solve.runtime.threads import thread_pool

T = TypeVar("T")


class Iterate(NamedTuple):
    slack: np.ndarray
    """A row for each column: its distance from its lower bound, and from its upper bound"""
    multiplier: np.ndarray
    """Of those bounds"""
    duals: np.ndarray
    weight: np.ndarray
    """Of each bound in the barrier"""

    @property
    def columns(self) -> np.ndarray:
        return self.slack[:, 0]


@dataclass(frozen=True)
class Residuals:
    objective: float
    bound: float
    infeasibility: float
    """The largest row residual"""
    complementarity: float
    dual_error: float
    """The dual residuals, each times its column's distance from the nearer bound"""
    primal_error: float
    """What the row residuals are worth at the duals"""
    row_residual: np.ndarray
    column_residual: np.ndarray
    plan_reduced_cost: np.ndarray

    @property
    def expected_gap(self) -> float:
        """Between the objective and the bound, if no column's far limit came into that."""
        return self.complementarity + self.dual_error + self.primal_error

    @property
    def bound_lags(self) -> bool:
        """Where a column has no real limit, the least error in its reduced cost spoils the bound."""
        return self.objective - self.bound > 10 * self.expected_gap


class Partition:
    """The form's columns in parts that threads can take one each: the diagonal blocks, then the plan."""

    def __init__(self, form: StandardForm, cores: int, options: FactorOptions) -> None:
        self.form, self._pool = form, thread_pool(cores) if cores > 1 else None
        orders: Orders = {}
        numbers = np.unique(form.column_block)
        # The others get copies of the first block's orders, so that none depends on which thread is quicker.
        self.blocks = [DiagonalBlock(form, number, orders) for number in numbers[:1]]
        self.blocks += self.each(lambda number: DiagonalBlock(form, number, dict(orders)), numbers[1:])
        self.columns = [block.columns for block in self.blocks] + [form.plan]
        self.direction = np.empty((2, len(form.cost), 2))
        """Room for each pair's centring term and its slack's step"""
        by_plan = form.matrix_by_plan[form.linking]
        constant = sparse.block_array(
            [[DUAL_REG * sparse.eye_array(by_plan.shape[0]), by_plan], [by_plan.T, None]], format="csr"
        )
        borders = [block.border for block in self.blocks if not block.is_diagonal]
        self.schur = SchurPattern(constant, borders, by_plan.shape[0], options)

    def each(self, function: Callable[..., T], *arguments: Iterable[Any]) -> list[T]:
        def quietly(*values: Any) -> T:
            with np.errstate(all="ignore"):  # A breakdown is caught by its result.
                return function(*values)

        return list((self._pool.map if self._pool else map)(quietly, *arguments))

    def residuals(self, point: Iterate) -> Residuals:
        form, plan = self.form, point.columns[self.form.plan]

        column_residual = np.empty(len(point.slack))

        def of_block(block: DiagonalBlock) -> tuple[np.ndarray, ...]:
            own = (part[block.columns] for part in (point.slack, point.multiplier, column_residual))
            return block.measure(point.duals, *own)

        on_lower, on_upper = (multiplier := point.multiplier[form.plan]).T
        row_residual = form.rhs - form.matrix_by_plan @ plan
        reduced = form.cost[form.plan] - point.duals @ form.matrix_by_plan
        plan_residual = column_residual[form.plan]
        plan_residual[:] = reduced - on_lower + on_upper
        totals = np.array([form.cost[form.plan] @ plan, 0, np.vdot(point.slack[form.plan], multiplier), 0])
        for block, (used, pressed, rents, sums) in zip(
            self.blocks, self.each(of_block, self.blocks), strict=True
        ):
            row_residual[block.rows] -= used
            plan_residual[block.plan] -= pressed
            reduced[block.plan] += rents
            totals += sums
        return Residuals(
            objective=form.offset + totals[0],
            bound=form.bound(point.duals, totals[1], reduced),
            infeasibility=float(np.abs(row_residual).max(initial=0)),
            complementarity=totals[2],
            dual_error=totals[3] + np.abs(plan_residual) @ point.slack[form.plan].min(axis=1),
            primal_error=abs(float(point.duals @ row_residual)),
            row_residual=row_residual,
            column_residual=column_residual,
            plan_reduced_cost=reduced,
        )


class NewtonSystem:
    """The Newton equations at one iterate, factorised."""

    def __init__(self, parts: Partition, point: Iterate) -> None:
        self._parts, plan = parts, parts.form.plan
        terms = parts.each(
            lambda block: block.factorise(point.slack[block.columns], point.multiplier[block.columns]),
            parts.blocks,
        )
        curvature = (point.multiplier[plan] / point.slack[plan]).sum(axis=1) + PRIMAL_REG
        diagonal = np.pad(-curvature, (len(parts.form.rhs[parts.form.linking]), 0))
        for block, term in zip(parts.blocks, terms, strict=True):
            if block.is_diagonal:
                diagonal[block.border] += term
        self._solve_schur = parts.schur.factorise(diagonal, [term for term in terms if term.ndim == 2])

    def solve(
        self,
        row_residual: np.ndarray,
        column_residual: np.ndarray,
        centring: np.ndarray,
        step: np.ndarray,
        adds: bool = False,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Fill the slacks' `step`, or add to it. Returns the duals', and by how much it misses each row.

        `centring` is the right-hand side of complementarity, over the slack.
        """
        parts, form = self._parts, self._parts.form
        rhs = np.concatenate(
            [row_residual[form.linking], column_residual[form.plan] - centring[form.plan] @ [1, -1]]
        )
        reduced = parts.each(
            lambda block: block.reduce_rhs(row_residual, column_residual, centring), parts.blocks
        )
        for block, added in zip(parts.blocks, reduced, strict=True):
            rhs[block.border] += added
        border, duals = self._solve_schur(rhs), np.empty(len(row_residual))
        duals[form.linking], plan = np.split(border, [len(row_residual[form.linking])])
        step[form.plan] = np.outer(plan, [1, -1]) + (step[form.plan] if adds else 0)
        missed = row_residual - form.matrix_by_plan @ plan
        used = parts.each(
            lambda block: block.back_substitute(border, column_residual, centring, step, adds, duals),
            parts.blocks,
        )
        for block, activity in zip(parts.blocks, used, strict=True):
            missed[block.rows] -= activity
        return duals, missed
