"""One primal-dual interior-point step: Mehrotra's predictor-corrector, with Gondzio's correctors."""

from dataclasses import dataclass

import numpy as np

from gtep.solve.ipm.newton import Iterate, NewtonSystem, Partition, Residuals, inner
from gtep.solve.ipm.standard_form import StandardForm

_MOST_CORRECTORS = 2
_LONG_ENOUGH = 0.8
_STEP_FRACTION = 0.9
_START_SIZE, _START_PRICE = 10, 10
_SIGMA_RANGE = (1e-3, 0.5)
"""Of the centring parameter. A few columns can block the predictor and make it too timid."""
_REFINE_ABOVE = 1e-7
_CENTRAL_RANGE = (0.1, 10.0)


def starting_point(form: StandardForm, typical_size: float) -> Iterate:
    """A generously sized, central point."""
    size, cost = _START_SIZE * typical_size, form.cost[form.dispatch]
    mu = _START_PRICE * size * max(np.abs(cost).sum() / max(len(cost), 1), 1e-3)
    columns = np.zeros(len(form.cost))
    columns[form.plan] = np.minimum(form.upper[form.plan] / 2, 2 * size)
    half = np.minimum(form.upper_slack(columns)[form.dispatch] / 2, size)
    columns[form.dispatch] = np.minimum(half, mu / np.maximum(cost, 1e-30))

    # A column only doubles or so in a step, so yearly amounts start at the size of the rows they must meet.
    yearly_size = max(size, np.abs(form.row_residual(columns)[form.linking]).max(initial=0))
    yearly = np.minimum(np.minimum(form.upper / 2, yearly_size), mu / np.maximum(form.cost, 1e-30))
    columns = np.where(form.is_yearly(), np.maximum(columns, yearly), columns)
    slack = np.stack([columns, form.upper_slack(columns)])
    return Iterate(slack, mu / slack, np.zeros(len(form.rhs)))


class _Bounds:
    """The lower and upper bounds of one part's columns at the current point."""

    def __init__(self, point: Iterate, columns: slice) -> None:
        self.columns = columns
        self.slack, self.multiplier = point.slack[:, columns], point.multiplier[:, columns]
        self.per_slack = 1 / self.slack
        self.curvature = self.multiplier * self.per_slack

    def direction(self, centring: np.ndarray, slack: np.ndarray) -> "_Delta":
        """The direction that changes each slack * multiplier, to first order, by centring * slack."""
        multiplier = centring - self.curvature * slack
        ratios = ((slack * self.per_slack).min(initial=0), (multiplier / self.multiplier).min(initial=0))
        return _Delta(self, centring, slack, multiplier, ratios)


@dataclass(frozen=True)
class _Delta:
    start: _Bounds
    centring: np.ndarray
    slack: np.ndarray
    multiplier: np.ndarray
    ratios: tuple[float, float]
    """For the ratio test: the most negative relative change in a slack, and in a multiplier"""

    def after(self, primal: float, dual: float) -> tuple[np.ndarray, np.ndarray]:
        return self.start.slack + primal * self.slack, self.start.multiplier + dual * self.multiplier


class _Direction:
    def __init__(self, by_part: list[_Delta], duals: np.ndarray) -> None:
        self.by_part, self.duals = by_part, duals
        self.length = 1 / np.maximum(_STEP_FRACTION, -np.min([part.ratios for part in by_part], axis=0))
        """The primal and the dual step length at which a bound is met"""


def newton_step(parts: Partition, point: Iterate, at: Residuals, is_restoring: bool = False) -> Iterate:
    """A restoring step only clears the residuals, and keeps each slack * multiplier as it is."""
    bounds = parts.each(lambda columns: _Bounds(point, columns), parts.columns)
    system = NewtonSystem(parts, [part.curvature for part in bounds])

    def direction_for(centring: list[np.ndarray]) -> _Direction:
        moved, duals = system.solve(at.row_residual, at.column_residual, centring)
        return _Direction(parts.each(_Bounds.direction, bounds, centring, moved), duals)

    if is_restoring:
        step = direction_for([np.zeros(part.slack.shape) for part in bounds])
        return _take(parts, point, _refined(parts, system, at, step))

    step = direction_for(parts.each(lambda part: -part.multiplier, bounds))  # The affine-scaling predictor.
    length = np.minimum(step.length, 1)
    predicted = sum(parts.each(lambda part: inner(*part.after(*length)), step.by_part))
    sigma = np.clip((predicted / at.complementarity) ** 2, *_SIGMA_RANGE)
    target = sigma * at.complementarity / point.slack.size
    damp = min(1.0, 3 * length.min())  # The second-order term of a step that was cut short is a poor guide.

    def mehrotra(part: _Delta) -> np.ndarray:
        return (target - damp * part.slack * part.multiplier) * part.start.per_slack + part.centring

    def gondzio(part: _Delta) -> np.ndarray:
        least, most = (target * end for end in _CENTRAL_RANGE)
        products = np.multiply(*part.after(*np.minimum(1, 1.3 * step.length + 0.2)))
        return part.centring + np.maximum(products.clip(least, most) - products, -most) * part.start.per_slack

    step = direction_for(parts.each(mehrotra, step.by_part))
    for _ in range(_MOST_CORRECTORS):
        if step.length.min() > _LONG_ENOUGH:
            break
        trial = direction_for(parts.each(gondzio, step.by_part))
        if trial.length.sum() < 1.02 * step.length.sum():
            break
        step = trial
    return _take(parts, point, _refined(parts, system, at, step))


def _refined(parts: Partition, system: NewtonSystem, at: Residuals, step: _Direction) -> _Direction:
    """One round of iterative refinement: near the end, rounding error makes a step miss the rows."""
    missed = at.row_residual - parts.form.matrix_by_plan @ step.by_part[-1].slack[0]
    used = parts.each(lambda block, part: block.matrix @ part.slack[0], parts.blocks, step.by_part)
    for block, rows in zip(parts.blocks, used, strict=True):
        missed[block.rows] -= rows
    if np.abs(missed).max(initial=0) <= max(_REFINE_ABOVE, at.infeasibility / 10):
        return step
    nothing = [np.broadcast_to(0.0, part.centring.shape) for part in step.by_part]
    extra, duals = system.solve(missed, [part[0] for part in nothing], nothing)
    by_part = parts.each(
        lambda part, more: part.start.direction(part.centring, part.slack + more), step.by_part, extra
    )
    return _Direction(by_part, step.duals + duals)


def _take(parts: Partition, point: Iterate, step: _Direction) -> Iterate:
    primal, dual = np.minimum(1, _STEP_FRACTION * step.length)
    slack, multiplier = np.empty(point.slack.shape), np.empty(point.slack.shape)

    def fill(part: _Delta) -> None:
        slack[:, part.start.columns], multiplier[:, part.start.columns] = part.after(primal, dual)

    parts.each(fill, step.by_part)
    return Iterate(slack, multiplier, point.duals + dual * step.duals)
