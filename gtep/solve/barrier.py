"""One primal-dual interior-point step: Mehrotra's predictor-corrector, with Gondzio's correctors."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gtep.solve.equality_form import EqualityForm
from gtep.solve.newton import NewtonSystem

_MOST_CORRECTORS = 2
_TO_BOUNDARY = 0.9
_START_SIZE, _START_PRICE = 10, 100
_NEAR_SHARE, _NEAR_SIZE, _NEAR_PRICE = 1.2, 0.1, 0.01
_REFINE_ABOVE = 1e-7
_CENTRAL_RANGE = (0.1, 10.0)


class Point(NamedTuple):
    """An iterate, or a step from one."""

    distance: np.ndarray
    """Of each column from its floor, then of each from its ceiling"""
    multiplier: np.ndarray
    """Of those limits"""
    duals: np.ndarray

    @property
    def columns(self) -> np.ndarray:
        return self.distance[: len(self.distance) // 2]


@dataclass(frozen=True)
class Measures:
    objective: float
    bound: float
    infeasibility: float
    """The largest row residual"""
    complementarity: float
    row_residual: np.ndarray
    column_residual: np.ndarray


def starting_point(form: EqualityForm, typical_size: float, near: np.ndarray | None = None) -> Point:
    """A central point that knows nothing of the rows, generously sized or somewhat above the plan `near`."""
    size = _START_SIZE * typical_size
    barrier = (
        _START_PRICE * size * max(np.abs(form.cost[form.dispatch]).sum() / max(form.plan.start, 1), 1e-3)
    )
    width, columns = form.width[form.plan], np.zeros(len(form.cost))
    columns[form.plan] = np.minimum(width / 2, 2 * size)
    if near is not None:
        above = np.minimum(
            _NEAR_SHARE * near + np.minimum(_NEAR_SIZE * typical_size, width / 10), 0.9 * width
        )
        columns[form.plan] = np.where(np.isnan(near), columns[form.plan], above)
        barrier *= _NEAR_PRICE
    half = np.minimum(form.room(columns) / 2, size)
    columns[form.dispatch] = np.minimum(half, barrier / np.maximum(form.cost, 1e-30))[form.dispatch]
    distance = np.concatenate([columns, form.room(columns)])
    return Point(distance, barrier / distance, np.zeros(len(form.rhs)))


def measure(form: EqualityForm, point: Point) -> Measures:
    floor, ceiling = np.split(point.multiplier, 2)
    reduced = form.reduced_cost(point.duals)
    row_residual = form.row_residual(point.columns)
    column_residual = reduced - floor + ceiling
    column_residual[form.plan] -= form.width_transpose @ ceiling[form.dispatch]
    return Measures(
        objective=form.offset + float(form.cost @ point.columns),
        bound=form.dual_bound(point.duals, reduced),
        infeasibility=float(np.abs(row_residual).max(initial=0)),
        complementarity=float(point.distance @ point.multiplier),
        row_residual=row_residual,
        column_residual=column_residual,
    )


def advance(form: EqualityForm, point: Point, at: Measures, pool: Executor) -> Point:
    distance, multiplier, _ = point
    per_distance, per_multiplier = 1 / distance, 1 / multiplier
    stiffness = multiplier * per_distance
    system = NewtonSystem(form, *np.split(stiffness, 2), pool)

    def with_reach(step: Point) -> tuple[Point, float, float]:
        """The step, and how much of it the primal and the dual side can take before they meet a limit."""
        primal = 1 / max(_TO_BOUNDARY, -(step.distance * per_distance).min())
        dual = 1 / max(_TO_BOUNDARY, -(step.multiplier * per_multiplier).min())
        return step, primal, dual

    def direction(push: np.ndarray) -> tuple[Point, float, float]:
        """The step that changes each distance * multiplier by push * distance, and how far it can go."""
        on_floor, on_ceiling = np.split(push, 2)
        residual = at.column_residual - on_floor + on_ceiling
        residual[form.plan] -= form.width_transpose @ on_ceiling[form.dispatch]
        columns, room, duals = system.solve(at.row_residual, residual)
        moved = np.concatenate([columns, room])
        return with_reach(Point(moved, push - stiffness * moved, duals))

    step, primal, dual = direction(-multiplier)
    primal, dual = min(1.0, primal), min(1.0, dual)
    predicted = (distance + primal * step.distance) @ (multiplier + dual * step.multiplier)
    target = max((predicted / at.complementarity) ** 2, 1e-3) * at.complementarity / len(distance)
    # The second-order term of a step that was cut short is a poor guide.
    damp = min(1.0, 3 * min(primal, dual))
    push = (target - damp * step.distance * step.multiplier) * per_distance - multiplier
    step, primal, dual = direction(push)

    least, most = (target * end for end in _CENTRAL_RANGE)
    for _ in range(_MOST_CORRECTORS):
        if min(primal, dual) > 0.8:
            break
        hoped = min(1.0, 1.3 * primal + 0.2), min(1.0, 1.3 * dual + 0.2)
        products = (distance + hoped[0] * step.distance) * (multiplier + hoped[1] * step.multiplier)
        corrected = push + np.maximum(np.clip(products, least, most) - products, -most) * per_distance
        trial = direction(corrected)
        if trial[1] + trial[2] < 1.02 * (primal + dual):
            break
        push, (step, primal, dual) = corrected, trial

    missed = form.row_residual(point.columns + step.columns)
    if np.abs(missed).max(initial=0) > max(_REFINE_ABOVE, at.infeasibility / 10):
        columns, room, duals = system.solve(missed, np.zeros(len(form.cost)))
        moved = np.concatenate([columns, room])
        step, primal, dual = with_reach(
            Point(step.distance + moved, step.multiplier - stiffness * moved, step.duals + duals)
        )

    primal, dual = min(1.0, _TO_BOUNDARY * primal), min(1.0, _TO_BOUNDARY * dual)
    return Point(
        distance + primal * step.distance,
        multiplier + dual * step.multiplier,
        point.duals + dual * step.duals,
    )
