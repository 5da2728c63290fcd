"""The passes over a block's dispatch columns in a Newton step. docs/solver.md has the equations.

A column's entries are in the block's rows and then, from `first_plan` on, in the plan columns that raise its
upper bound. Arrays of pairs have a value for its lower bound and one for its upper.
"""

import numpy as np

from gtep.solve.ipm.cholesky import Compressed
from gtep.solve.ipm.compiled import kernel

PRIMAL_REG = 1e-11


@kernel
def measure(
    columns: Compressed,
    first_plan: int,
    cost: np.ndarray,
    upper: np.ndarray,
    slack: np.ndarray,
    multiplier: np.ndarray,
    duals: np.ndarray,
    residual: np.ndarray,
    used: np.ndarray,
    rents: np.ndarray,
) -> tuple[float, float, float, float]:
    """Fill each column's dual `residual`; add to `used` its activity in rows and its multiplier on the plan,
    and to `rents` the part of its reduced cost that its upper bound takes.

    `duals` is 0 on the plan. Returns the cost, the worth of the upper bounds, the complementarity, and
    the residuals' worth.
    """
    pointers, indices, values = columns
    objective = worth = complementarity = error = 0.0
    for column in range(len(cost)):
        reduced = cost[column]
        for entry in range(pointers[column], pointers[column + 1]):
            reduced -= values[entry] * duals[indices[entry]]
        rent = min(reduced, 0.0)
        for entry in range(pointers[column], pointers[column + 1]):
            index = indices[entry]
            if index < first_plan:
                used[index] += values[entry] * slack[column, 0]
            else:
                used[index] += values[entry] * multiplier[column, 1]
                rents[index] += values[entry] * rent
        residual[column] = reduced - multiplier[column, 0] + multiplier[column, 1]
        objective += cost[column] * slack[column, 0]
        worth += rent * upper[column]
        complementarity += slack[column, 0] * multiplier[column, 0] + slack[column, 1] * multiplier[column, 1]
        error += abs(residual[column]) * min(slack[column, 0], slack[column, 1])
    return objective, worth, complementarity, error


@kernel
def eliminate(
    columns: Compressed,
    first_border: int,
    first_plan: int,
    slack: np.ndarray,
    multiplier: np.ndarray,
    weights: np.ndarray,
    schur: np.ndarray,
) -> None:
    """Fill `weights` with each column's scaling, and the share that it takes of a rise in its upper bound.

    Add its terms among the border to `schur`, above the diagonal.
    """
    pointers, indices, values = columns
    for column in range(len(slack)):
        on_lower = multiplier[column, 0] / slack[column, 0] + PRIMAL_REG
        on_upper = multiplier[column, 1] / slack[column, 1]
        weights[column, 0] = scaling = 1 / (on_lower + on_upper)
        weights[column, 1] = share = on_upper * scaling
        for entry in range(pointers[column], pointers[column + 1]):
            first = indices[entry]
            if first >= first_border:
                for other in range(entry, pointers[column + 1]):
                    second = indices[other]
                    weight = (
                        scaling if second < first_plan else share if first < first_plan else -on_lower * share
                    )
                    schur[first - first_border, second - first_border] += (
                        weight * values[entry] * values[other]
                    )


@kernel
def reduce_rhs(
    columns: Compressed,
    first_plan: int,
    weights: np.ndarray,
    residual: np.ndarray,
    centring: np.ndarray,
    rhs: np.ndarray,
) -> None:
    """Add the columns' part of the right-hand side."""
    pointers, indices, values = columns
    for column in range(len(residual)):
        dual_rhs = residual[column] - centring[column, 0] + centring[column, 1]
        on_rows, on_plan = weights[column, 0] * dual_rhs, weights[column, 1] * dual_rhs - centring[column, 1]
        for entry in range(pointers[column], pointers[column + 1]):
            rhs[indices[entry]] += values[entry] * (on_rows if indices[entry] < first_plan else on_plan)


@kernel
def back_substitute(
    columns: Compressed,
    first_plan: int,
    weights: np.ndarray,
    residual: np.ndarray,
    centring: np.ndarray,
    solution: np.ndarray,
    step: np.ndarray,
    adds: bool,
    used: np.ndarray,
) -> None:
    """Fill each slack's `step` from those in the duals and the plan, and add its activity to `used`."""
    pointers, indices, values = columns
    for column in range(len(residual)):
        value = upper_step = 0.0
        for entry in range(pointers[column], pointers[column + 1]):
            term = values[entry] * solution[indices[entry]]
            is_row = indices[entry] < first_plan
            value += term if is_row else 0.0
            upper_step += 0.0 if is_row else term
        dual_rhs = residual[column] - centring[column, 0] + centring[column, 1]
        moved = weights[column, 0] * (value - dual_rhs) + weights[column, 1] * upper_step
        step[column, 0] = moved + (step[column, 0] if adds else 0.0)
        step[column, 1] = upper_step - moved + (step[column, 1] if adds else 0.0)
        for entry in range(pointers[column], pointers[column + 1]):
            used[indices[entry]] += values[entry] * moved


@kernel
def upper_rise(columns: Compressed, first_plan: int, plan: np.ndarray, rise: np.ndarray) -> None:
    """Add to `rise` what a change in the block's plan columns adds to each upper bound."""
    pointers, indices, values = columns
    for column in range(len(rise)):
        for entry in range(pointers[column], pointers[column + 1]):
            if indices[entry] >= first_plan:
                rise[column] += values[entry] * plan[indices[entry] - first_plan]
