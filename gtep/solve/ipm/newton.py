"""The optimality conditions of the barrier problem: how far a point is from them, and their linearisation."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from gtep.solve.ipm.corner import factorise
from gtep.solve.ipm.equality_form import EqualityForm
from gtep.solve.ipm.piece import COLUMN_SHIFT, ROW_SHIFT, Piece, PieceSystem

T = TypeVar("T")


class Point(NamedTuple):
    distance: np.ndarray
    """Two rows: of each column from its floor, and from its ceiling"""
    multiplier: np.ndarray
    """Of those limits"""
    duals: np.ndarray

    @property
    def columns(self) -> np.ndarray:
        return self.distance[0]


@dataclass(frozen=True)
class Measures:
    objective: float
    bound: float
    infeasibility: float
    """The largest row residual"""
    complementarity: float
    row_residual: np.ndarray
    column_residual: list[np.ndarray]
    """By part"""


class Parts:
    """The form's columns in parts that threads can take one each: the pieces, and last the plan."""

    def __init__(self, form: EqualityForm, pool: Executor | None) -> None:
        self.form, self._pool = form, pool
        self.pieces = self.each(lambda number: Piece(form, number), np.unique(form.column_piece))
        self.columns = [piece.columns for piece in self.pieces] + [form.plan]
        by_plan = form.matrix_by_plan[form.distant]
        self.constant_corner = sparse.block_array(
            [[ROW_SHIFT * sparse.eye_array(by_plan.shape[0]), by_plan], [by_plan.T, None]], format="coo"
        )

    def each(self, function: Callable[..., T], *arguments: Iterable[Any]) -> list[T]:
        def quietly(*values: Any) -> T:
            with np.errstate(all="ignore"):  # A breakdown is caught by its result.
                return function(*values)

        return list((self._pool.map if self._pool else map)(quietly, *arguments))

    def measure(self, point: Point) -> Measures:
        form, plan = self.form, point.columns[self.form.plan]

        def of_piece(piece: Piece) -> tuple[np.ndarray, ...]:
            distance, multiplier = point.distance[:, piece.columns], point.multiplier[:, piece.columns]
            reduced = piece.cost - piece.matrix_transpose @ point.duals[piece.rows]
            gain = np.minimum(reduced, 0)
            return (
                piece.matrix @ distance[0],
                reduced - multiplier[0] + multiplier[1],
                piece.widening_transpose @ multiplier[1],
                piece.widening_transpose @ gain,
                np.array([piece.cost @ distance[0], gain @ piece.width, inner(distance, multiplier)]),
            )

        floor, ceiling = multiplier = point.multiplier[:, form.plan]
        row_residual = form.rhs - form.matrix_by_plan @ plan
        reduced = form.cost[form.plan] - point.duals @ form.matrix_by_plan
        plan_residual, column_residual = reduced - floor + ceiling, []
        totals = np.array([form.cost[form.plan] @ plan, 0, inner(point.distance[:, form.plan], multiplier)])
        for piece, (used, residual, pressed, gained, sums) in zip(
            self.pieces, self.each(of_piece, self.pieces), strict=True
        ):
            row_residual[piece.rows] -= used
            plan_residual[piece.plan] -= pressed
            reduced[piece.plan] += gained
            column_residual.append(residual)
            totals += sums
        return Measures(
            objective=form.offset + totals[0],
            bound=form.bound(point.duals, totals[1], reduced),
            infeasibility=float(np.abs(row_residual).max(initial=0)),
            complementarity=totals[2],
            row_residual=row_residual,
            column_residual=[*column_residual, plan_residual],
        )


class NewtonSystem:
    """The step equations at one iterate, factorised. Lists hold an array for each part."""

    def __init__(self, parts: Parts, stiffness: list[np.ndarray]) -> None:
        self._parts = parts
        self._systems = parts.each(PieceSystem, parts.pieces, stiffness)
        constant = parts.constant_corner
        plan = np.arange(constant.shape[0] - stiffness[-1].shape[1], constant.shape[0])
        entries = [
            (constant.data, constant.row, constant.col),
            (-stiffness[-1].sum(axis=0) - COLUMN_SHIFT, plan, plan),
        ]
        entries += [part for system in self._systems for part in system.corner]
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        self._solve_corner = factorise(sparse.coo_array((values, (rows, columns)), shape=constant.shape))

    def solve(
        self, row_residual: np.ndarray, column_residual: list[np.ndarray], push: list[np.ndarray]
    ) -> tuple[list[np.ndarray], np.ndarray]:
        """The steps in the distances and in the duals that clear these residuals, and push on each limit."""
        parts, distant = self._parts, self._parts.form.distant

        def condense(system: PieceSystem, residual: np.ndarray, push: np.ndarray) -> np.ndarray:
            return system.condense(row_residual, residual - push[0] + push[1], push[1])

        right = np.concatenate([row_residual[distant], column_residual[-1] - push[-1][0] + push[-1][1]])
        for piece, added in zip(
            parts.pieces, parts.each(condense, self._systems, column_residual, push), strict=True
        ):
            right[piece.border] += added
        border = self._solve_corner(right)
        distant_duals, plan = np.split(border, [len(row_residual[distant])])
        expanded = parts.each(lambda system: system.expand(border), self._systems)
        moved = [part for part, _ in expanded] + [np.stack([plan, -plan])]
        return moved, np.concatenate([part for _, part in expanded] + [distant_duals])


def inner(left: np.ndarray, right: np.ndarray) -> float:
    return float(left[0] @ right[0] + left[1] @ right[1])
