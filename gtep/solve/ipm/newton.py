"""The KKT conditions of the barrier problem: their residuals, and the Newton system (docs/solver.md)."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from gtep.solve.ipm.diagonal_block import DUAL_REG, PRIMAL_REG, DiagonalBlock, EliminatedBlock
from gtep.solve.ipm.schur import factorise
from gtep.solve.ipm.standard_form import StandardForm

T = TypeVar("T")


class Iterate(NamedTuple):
    slack: np.ndarray
    """Two rows: of each column from its lower bound, and from its upper bound"""
    multiplier: np.ndarray
    """Of those bounds"""
    duals: np.ndarray

    @property
    def columns(self) -> np.ndarray:
        return self.slack[0]


@dataclass(frozen=True)
class Residuals:
    objective: float
    bound: float
    infeasibility: float
    """The largest row residual"""
    complementarity: float
    row_residual: np.ndarray
    column_residual: list[np.ndarray]
    """By part"""


class Partition:
    """The form's columns in parts that threads can take one each: the diagonal blocks, then the plan."""

    def __init__(self, form: StandardForm, pool: Executor | None) -> None:
        self.form, self._pool = form, pool
        self.blocks = self.each(lambda number: DiagonalBlock(form, number), np.unique(form.column_block))
        self.columns = [block.columns for block in self.blocks] + [form.plan]
        by_plan = form.matrix_by_plan[form.linking]
        self.constant_schur = sparse.block_array(
            [[DUAL_REG * sparse.eye_array(by_plan.shape[0]), by_plan], [by_plan.T, None]], format="coo"
        )

    def each(self, function: Callable[..., T], *arguments: Iterable[Any]) -> list[T]:
        def quietly(*values: Any) -> T:
            with np.errstate(all="ignore"):  # A breakdown is caught by its result.
                return function(*values)

        return list((self._pool.map if self._pool else map)(quietly, *arguments))

    def residuals(self, point: Iterate) -> Residuals:
        form, plan = self.form, point.columns[self.form.plan]

        def of_block(block: DiagonalBlock) -> tuple[np.ndarray, ...]:
            slack, multiplier = point.slack[:, block.columns], point.multiplier[:, block.columns]
            reduced = block.cost - block.matrix_t @ point.duals[block.rows]
            upper_duals = np.minimum(reduced, 0)
            return (
                block.matrix @ slack[0],
                reduced - multiplier[0] + multiplier[1],
                block.upper_by_plan_t @ multiplier[1],
                block.upper_by_plan_t @ upper_duals,
                np.array([block.cost @ slack[0], upper_duals @ block.upper, inner(slack, multiplier)]),
            )

        on_lower, on_upper = multiplier = point.multiplier[:, form.plan]
        row_residual = form.rhs - form.matrix_by_plan @ plan
        reduced = form.cost[form.plan] - point.duals @ form.matrix_by_plan
        plan_residual, column_residual = reduced - on_lower + on_upper, []
        totals = np.array([form.cost[form.plan] @ plan, 0, inner(point.slack[:, form.plan], multiplier)])
        for block, (used, residual, pressed, rents, sums) in zip(
            self.blocks, self.each(of_block, self.blocks), strict=True
        ):
            row_residual[block.rows] -= used
            plan_residual[block.plan] -= pressed
            reduced[block.plan] += rents
            column_residual.append(residual)
            totals += sums
        return Residuals(
            objective=form.offset + totals[0],
            bound=form.bound(point.duals, totals[1], reduced),
            infeasibility=float(np.abs(row_residual).max(initial=0)),
            complementarity=totals[2],
            row_residual=row_residual,
            column_residual=[*column_residual, plan_residual],
        )


class NewtonSystem:
    """The Newton equations at one iterate, factorised. Lists hold an array for each part."""

    def __init__(self, parts: Partition, curvature: list[np.ndarray]) -> None:
        self._parts = parts
        self._systems = parts.each(EliminatedBlock, parts.blocks, curvature)
        constant = parts.constant_schur
        plan = np.arange(constant.shape[0] - curvature[-1].shape[1], constant.shape[0])
        entries = [
            (constant.data, constant.row, constant.col),
            (-curvature[-1].sum(axis=0) - PRIMAL_REG, plan, plan),
        ]
        entries += [part for system in self._systems for part in system.schur_entries]
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        self._solve_schur = factorise(sparse.coo_array((values, (rows, columns)), shape=constant.shape))

    def solve(
        self, row_residual: np.ndarray, column_residual: list[np.ndarray], centring: list[np.ndarray]
    ) -> tuple[list[np.ndarray], np.ndarray]:
        """The Newton direction in the slacks and duals. `centring` is the complementarity rhs / slack."""
        parts, linking = self._parts, self._parts.form.linking

        def reduce_rhs(system: EliminatedBlock, residual: np.ndarray, centring: np.ndarray) -> np.ndarray:
            return system.reduce_rhs(row_residual, residual - centring[0] + centring[1], centring[1])

        rhs = np.concatenate([row_residual[linking], column_residual[-1] - centring[-1][0] + centring[-1][1]])
        for block, added in zip(
            parts.blocks, parts.each(reduce_rhs, self._systems, column_residual, centring), strict=True
        ):
            rhs[block.border] += added
        border = self._solve_schur(rhs)
        linking_duals, plan = np.split(border, [len(row_residual[linking])])
        expanded = parts.each(lambda system: system.back_substitute(border), self._systems)
        moved = [part for part, _ in expanded] + [np.stack([plan, -plan])]
        return moved, np.concatenate([part for _, part in expanded] + [linking_duals])


def inner(left: np.ndarray, right: np.ndarray) -> float:
    return float(left[0] @ right[0] + left[1] @ right[1])
