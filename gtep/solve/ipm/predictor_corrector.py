"""One primal-dual interior-point step: Mehrotra's predictor-corrector, toward weighted centres.

With few investments and many hours, a handful of scarce hours would cut every step short. So a step may
overshoot the bounds of a few columns, which are projected back and given more weight in the barrier.
"""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from gtep.solve.ipm import complementarity
from gtep.solve.ipm.complementarity import BINS, LONGEST, STEP_FRACTION
from gtep.solve.ipm.newton import Iterate, NewtonSystem, Partition, Residuals
from gtep.solve.ipm.standard_form import StandardForm
from gtep.solve.options import StepOptions

Kind = Literal["long", "closing", "proving", "feasible", "restoring"]
"""A feasible step projects no slack, which would unbalance its rows. Nor does a closing one, unless it would
then be short. A restoring one only clears the rows' residuals, by primal affine scaling (Dikin 1967).
Clearing the dual ones too would cut it short. A proving step is a closing one that projects no multiplier,
and nor does a feasible one while the bound lags."""
_LEAST_PRICE = 1e-3


def starting_point(form: StandardForm, typical_size: float, options: StepOptions) -> Iterate:
    """A generously sized, central point."""
    size, cost = options.start_size * typical_size, form.running_cost()
    price = np.abs(cost).sum() / max(len(cost), 1)
    if price < _LEAST_PRICE and form.cost.any():
        # Where only a shortfall is minimised, dispatch is free, and is worth about what it saves of that.
        price = np.abs(form.cost[form.cost != 0]).mean()
    mu = options.start_price * size * max(price, _LEAST_PRICE)
    columns = np.zeros(len(form.cost))
    columns[form.plan] = np.minimum(form.upper[form.plan] / 2, 2 * size)
    half = np.minimum(form.upper_slack(columns)[form.dispatch] / 2, size)
    columns[form.dispatch] = np.minimum(half, mu / np.maximum(cost, 1e-30))

    # A column only doubles or so in a step, so yearly amounts start at the size of the rows they must meet.
    yearly_size = max(size, np.abs(form.row_residual(columns)[form.linking]).max(initial=0))
    yearly = np.minimum(np.minimum(form.upper / 2, yearly_size), mu / np.maximum(form.cost, 1e-30))
    columns = np.where(form.is_yearly(), np.maximum(columns, yearly), columns)
    slack = np.column_stack([columns, form.upper_slack(columns)])
    return Iterate(slack, mu / slack, np.zeros(len(form.rhs)), np.ones(slack.shape, dtype=np.float32))


def narrowed(
    point: Iterate, form: StandardForm, kept: np.ndarray | slice, rows: np.ndarray | slice
) -> Iterate:
    """The point in a form that has only these of its columns and rows. Dispatch shrinks with its bounds."""
    inside, old_upper_slack = point.slack[kept].T
    upper_slack = form.upper_slack(inside)
    squeeze = np.clip((inside + upper_slack) / (inside + old_upper_slack), 1e-9, 1)
    slack = np.column_stack([inside * squeeze, np.maximum(upper_slack, old_upper_slack * squeeze)])
    return Iterate(slack, point.multiplier[kept], point.duals[rows], point.weight[kept])


def newton_step(
    parts: Partition, point: Iterate, at: Residuals, kind: Kind, options: StepOptions
) -> tuple[float, float]:
    """Move the point in place, and return the primal and dual step lengths.

    It stays as it is if rounding error has taken over, which raises.
    """
    system, weight, (centring, step) = NewtonSystem(parts, point), point.weight, parts.direction
    parts.each(
        lambda own: np.multiply(point.multiplier[own], -float(kind != "restoring"), out=centring[own]),
        parts.columns,
    )

    clears_duals = kind == "proving" or (kind == "feasible" and at.bound_lags)

    def pairs(own: slice, *more: np.ndarray) -> list[np.ndarray]:
        return [part[own].ravel() for part in (point.slack, point.multiplier, centring, step, *more)]

    def over_pairs(kernel: Callable[..., Any], more: tuple[np.ndarray, ...], *scalars: float) -> list[Any]:
        return parts.each(lambda own: kernel(*pairs(own, *more), *map(float, scalars)), parts.columns)

    def lengths() -> np.ndarray:
        """The primal and the dual step length at which a bound is met, by all pairs but a few."""
        counts = np.zeros((len(parts.columns), 2 * BINS))
        falls = parts.each(
            lambda own, bins: complementarity.ratio_test(*pairs(own), bins), parts.columns, counts
        )
        first = 1 / np.max(falls, axis=0)
        few = options.overshooting * np.sqrt(step.size)
        passed = (counts.sum(axis=0).reshape(2, BINS).cumsum(axis=1) <= few).sum(axis=1)
        length = np.clip(passed * LONGEST / BINS, first, options.max_gain * first)
        is_feasible = kind == "feasible" or (
            kind in ("closing", "proving") and first[0] > options.shortest_closing_step
        )
        return np.where([is_feasible, clears_duals], first, length)

    column_residual = np.zeros(len(step)) if kind == "restoring" else at.column_residual
    duals, missed = system.solve(at.row_residual, column_residual, centring, step)
    if kind != "restoring":  # That was the affine-scaling predictor.
        length = np.minimum(lengths(), 1)
        predicted = sum(over_pairs(complementarity.product_after, (), *length))
        sigma = np.clip((predicted / at.complementarity) ** 2, *options.sigma_range)
        sigma = np.clip(options.sigma_per_dual_error * at.dual_error / at.complementarity, sigma, 1)
        sigma = max(sigma, options.sigma_to_clear_duals * (clears_duals and at.bound_lags))
        over_pairs(complementarity.correct, (weight,), sigma * at.complementarity / weight.sum(dtype=float))
        duals, missed = system.solve(at.row_residual, at.column_residual, centring, step)
    # Near the end, rounding error makes a step miss the rows. One round of iterative refinement mends that.
    if np.abs(missed).max(initial=0) > max(options.refine_above, at.infeasibility / 10):
        duals += system.solve(missed, np.zeros(len(step)), np.zeros(step.shape), step, adds=True)[0]

    primal, dual = np.minimum(1, STEP_FRACTION * lengths())
    if not np.isfinite(duals.sum() + missed.sum() + step[parts.form.plan].sum() + primal + dual):
        raise np.linalg.LinAlgError("The Newton direction is not finite.")
    if kind == "restoring":
        over_pairs(complementarity.keep_products, (), primal)
        dual = 0.0

    def advance(own: slice, widening: np.ndarray) -> None:
        complementarity.advance(*pairs(own, weight), widening, float(primal), float(dual))

    # The plan goes first, as other columns' upper bounds move with it.
    plan = parts.form.plan
    unprojected = point.columns[plan] + primal * step[plan, 0]
    advance(plan, np.zeros(len(unprojected)))
    projection = point.columns[plan] - unprojected
    parts.each(lambda block: advance(block.columns, block.upper_rise(projection)), parts.blocks)
    point.duals[:] += dual * duals
    return primal, dual
