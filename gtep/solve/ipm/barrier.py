"""One primal-dual interior-point step: Mehrotra's predictor-corrector, with Gondzio's correctors."""

from dataclasses import dataclass

import numpy as np

from gtep.solve.ipm.equality_form import EqualityForm
from gtep.solve.ipm.newton import Measures, NewtonSystem, Parts, Point, inner

_MOST_CORRECTORS = 2
_LONG_ENOUGH = 0.8
_TO_BOUNDARY = 0.9
_START_SIZE, _START_PRICE = 10, 10
_AIM_RANGE = (1e-3, 0.5)
"""Of the next complementarity over this one. A few columns can block the predictor and make it too timid."""
_REFINE_ABOVE = 1e-7
_CENTRAL_RANGE = (0.1, 10.0)


def starting_point(form: EqualityForm, typical_size: float) -> Point:
    """A generously sized, central point."""
    size, cost = _START_SIZE * typical_size, form.cost[form.dispatch]
    barrier = _START_PRICE * size * max(np.abs(cost).sum() / max(len(cost), 1), 1e-3)
    columns = np.zeros(len(form.cost))
    columns[form.plan] = np.minimum(form.width[form.plan] / 2, 2 * size)
    half = np.minimum(form.room(columns)[form.dispatch] / 2, size)
    columns[form.dispatch] = np.minimum(half, barrier / np.maximum(cost, 1e-30))

    # A column only doubles or so in a step, so yearly amounts start at the size of the rows they must meet.
    yearly_size = max(size, np.abs(form.row_residual(columns)[form.distant]).max(initial=0))
    yearly = np.minimum(np.minimum(form.width / 2, yearly_size), barrier / np.maximum(form.cost, 1e-30))
    columns = np.where(form.is_yearly(), np.maximum(columns, yearly), columns)
    distance = np.stack([columns, form.room(columns)])
    return Point(distance, barrier / distance, np.zeros(len(form.rhs)))


class _Limits:
    """The floors and ceilings of one part's columns at the current point."""

    def __init__(self, point: Point, columns: slice) -> None:
        self.columns = columns
        self.distance, self.multiplier = point.distance[:, columns], point.multiplier[:, columns]
        self.per_distance = 1 / self.distance
        self.stiffness = self.multiplier * self.per_distance

    def move(self, push: np.ndarray, distance: np.ndarray) -> "_Move":
        """The move that changes each distance * multiplier, to first order, by push * distance."""
        multiplier = push - self.stiffness * distance
        closing = (distance * self.per_distance).min(initial=0), (multiplier / self.multiplier).min(initial=0)
        return _Move(self, push, distance, multiplier, closing)


@dataclass(frozen=True)
class _Move:
    start: _Limits
    push: np.ndarray
    distance: np.ndarray
    multiplier: np.ndarray
    closing: tuple[float, float]
    """The most negative relative change in a distance, and in a multiplier"""

    def after(self, primal: float, dual: float) -> tuple[np.ndarray, np.ndarray]:
        return self.start.distance + primal * self.distance, self.start.multiplier + dual * self.multiplier


class _Step:
    def __init__(self, moves: list[_Move], duals: np.ndarray) -> None:
        self.moves, self.duals = moves, duals
        self.reach = 1 / np.maximum(_TO_BOUNDARY, -np.min([move.closing for move in moves], axis=0))
        """How much of the step the primal and the dual side can take before they meet a limit"""


def advance(parts: Parts, point: Point, at: Measures, is_restoring: bool = False) -> Point:
    """A restoring step only clears the residuals, and keeps each distance * multiplier as it is."""
    limits = parts.each(lambda columns: _Limits(point, columns), parts.columns)
    system = NewtonSystem(parts, [part.stiffness for part in limits])

    def step_for(push: list[np.ndarray]) -> _Step:
        moved, duals = system.solve(at.row_residual, at.column_residual, push)
        return _Step(parts.each(_Limits.move, limits, push, moved), duals)

    if is_restoring:
        step = step_for([np.zeros(part.distance.shape) for part in limits])
        return _take(parts, point, _refined(parts, system, at, step))

    step = step_for(parts.each(lambda part: -part.multiplier, limits))
    reach = np.minimum(step.reach, 1)
    predicted = sum(parts.each(lambda move: inner(*move.after(*reach)), step.moves))
    aim = np.clip((predicted / at.complementarity) ** 2, *_AIM_RANGE)
    target = aim * at.complementarity / point.distance.size
    damp = min(1.0, 3 * reach.min())  # The second-order term of a step that was cut short is a poor guide.

    def centred(move: _Move) -> np.ndarray:
        return (target - damp * move.distance * move.multiplier) * move.start.per_distance + move.push

    def corrected(move: _Move) -> np.ndarray:
        least, most = (target * end for end in _CENTRAL_RANGE)
        products = np.multiply(*move.after(*np.minimum(1, 1.3 * step.reach + 0.2)))
        return move.push + np.maximum(products.clip(least, most) - products, -most) * move.start.per_distance

    step = step_for(parts.each(centred, step.moves))
    for _ in range(_MOST_CORRECTORS):
        if step.reach.min() > _LONG_ENOUGH:
            break
        trial = step_for(parts.each(corrected, step.moves))
        if trial.reach.sum() < 1.02 * step.reach.sum():
            break
        step = trial
    return _take(parts, point, _refined(parts, system, at, step))


def _refined(parts: Parts, system: NewtonSystem, at: Measures, step: _Step) -> _Step:
    """Near the end, rounding error makes a step miss the rows. One more solve removes most of that."""
    missed = at.row_residual - parts.form.matrix_by_plan @ step.moves[-1].distance[0]
    used = parts.each(lambda piece, move: piece.matrix @ move.distance[0], parts.pieces, step.moves)
    for piece, rows in zip(parts.pieces, used, strict=True):
        missed[piece.rows] -= rows
    if np.abs(missed).max(initial=0) <= max(_REFINE_ABOVE, at.infeasibility / 10):
        return step
    nothing = [np.broadcast_to(0.0, move.push.shape) for move in step.moves]
    extra, duals = system.solve(missed, [part[0] for part in nothing], nothing)
    moves = parts.each(lambda move, more: move.start.move(move.push, move.distance + more), step.moves, extra)
    return _Step(moves, step.duals + duals)


def _take(parts: Parts, point: Point, step: _Step) -> Point:
    primal, dual = np.minimum(1, _TO_BOUNDARY * step.reach)
    distance, multiplier = np.empty(point.distance.shape), np.empty(point.distance.shape)

    def fill(move: _Move) -> None:
        distance[:, move.start.columns], multiplier[:, move.start.columns] = move.after(primal, dual)

    parts.each(fill, step.moves)
    return Point(distance, multiplier, point.duals + dual * step.duals)
