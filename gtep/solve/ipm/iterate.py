"""A point of the barrier method, and what is measured at one."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gtep.solve.ipm import complementarity
from gtep.solve.ipm.complementarity import BINS, STEP_FRACTION, TALLIES
from gtep.solve.ipm.standard_form import StandardForm
from gtep.solve.options import StepOptions

_LEAST_PRICE = 1e-3
_LEAST_KEPT_IN_RESTORING = 1e-3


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

    def of(self, columns: np.ndarray | slice) -> "Iterate":
        """A copy of some columns, with no rows."""
        own = (part[columns].copy() for part in (self.slack, self.multiplier, self.weight))
        return Iterate(next(own), next(own), np.zeros(0), next(own))


@dataclass(frozen=True)
class Residuals:
    objective: float
    penalties: float
    """What the objective has of them"""
    bound: float
    infeasibility: float
    """The largest row residual"""
    complementarity: float
    dual_error: float
    """The dual residuals, each times its column's distance from the nearer bound"""
    primal_error: float
    """What the row residuals are worth at the duals"""
    plan_residual: np.ndarray
    plan_reduced_cost: np.ndarray

    @property
    def expected_gap(self) -> float:
        """Between the objective and the bound, if no column's far limit came into that."""
        return self.complementarity + self.dual_error + self.primal_error

    @property
    def bound_lags(self) -> bool:
        """Where a column has no real limit, the least error in its reduced cost spoils the bound."""
        return self.objective - self.bound > 10 * self.expected_gap


class Pairs(NamedTuple):
    """Some columns' slacks and multipliers, and a direction for them, as `complementarity` takes them."""

    slack: np.ndarray
    multiplier: np.ndarray
    centring: np.ndarray
    step: np.ndarray
    weight: np.ndarray

    @classmethod
    def of(cls, point: Iterate, direction: np.ndarray, columns: slice = slice(None)) -> "Pairs":
        arrays = point.slack, point.multiplier, *direction, point.weight
        return cls(*(array[columns].ravel() for array in arrays))

    def aim(self, is_restoring: bool) -> float:
        """At complementarity, or at no change in it. Returns the sum of the weights."""
        np.multiply(self.multiplier, -float(not is_restoring), out=self.centring)
        return float(self.weight.sum(dtype=float))

    def ratio_test(self) -> tuple[tuple[float, float], np.ndarray]:
        tallies = np.zeros(TALLIES * BINS)
        return complementarity.ratio_test(*self[:4], tallies), tallies

    def product_after(self, primal: float, dual: float) -> float:
        return complementarity.product_after(*self[:4], float(primal), float(dual))

    def correct(self, target: float) -> None:
        complementarity.correct(*self, float(target))

    def advance(self, widening: np.ndarray, primal: float, dual: float | None) -> None:
        """With no `dual` step, each pair keeps its product."""
        if dual is None:
            complementarity.keep_products(*self[:4], float(primal))
        least_kept = _LEAST_KEPT_IN_RESTORING if dual is None else 1 - STEP_FRACTION
        complementarity.advance(*self, widening, float(primal), float(dual or 0), least_kept)


def typical_price(form: StandardForm) -> float:
    cost = form.running_cost()
    price = np.abs(cost).sum() / max(len(cost), 1)
    if price < _LEAST_PRICE and form.cost.any():
        # Where only a shortfall is minimised, dispatch is free, and is worth about what it saves of that.
        price = np.abs(form.cost[form.cost != 0]).mean()
    return max(float(price), _LEAST_PRICE)


def starting_point(
    form: StandardForm,
    typical_size: float,
    options: StepOptions,
    price: float | None = None,
    plan: np.ndarray | None = None,
) -> Iterate:
    """A generously sized, central point. Forms that share a `plan` are given what is not NaN of it."""
    size, cost = options.start_size * typical_size, form.running_cost()
    mu = options.start_price * size * (price or typical_price(form))
    columns = np.zeros(len(form.cost))
    given = np.full(len(form.cost[form.plan]), np.nan) if plan is None else plan
    columns[form.plan] = np.where(np.isnan(given), np.minimum(form.upper[form.plan] / 2, 2 * size), given)
    half = np.minimum(form.upper_slack(columns)[form.dispatch] / 2, size)
    columns[form.dispatch] = np.minimum(half, mu / np.maximum(cost, 1e-30))

    # A column only doubles or so in a step, so yearly amounts start at the size of the rows they must meet.
    yearly_size = max(size, np.abs(form.row_residual(columns)[form.linking]).max(initial=0))
    yearly = np.minimum(np.minimum(form.upper / 2, yearly_size), mu / np.maximum(form.cost, 1e-30))
    columns = np.where(form.is_yearly(), np.maximum(columns, yearly), columns)
    columns[form.plan] = np.where(np.isnan(given), columns[form.plan], given)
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
