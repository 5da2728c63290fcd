"""A program as a Pyomo model: a component for each block, indexed by label and by hour, period or day."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from gtep.lp.program import Block, Program


def to_pyomo(program: Program) -> pyo.ConcreteModel:
    """The whole model, with the objective `cost`. Hours, periods and days count from 1."""
    return to_pyomo_with_positions(program)[0]


def to_pyomo_with_positions(program: Program) -> tuple[pyo.ConcreteModel, list[Any], dict[int, Any]]:
    """The model, its variable for each column, and its constraint for each row that has a limit."""
    model = pyo.ConcreteModel("gtep")
    add_time(model, program)
    variables: list[Any] = []
    for name, block in program.variables.items():
        model.add_component(name, pyo.Var(*index_sets(block)))
        variables += model.component(name).values()
    limits = zip(program.lower.tolist(), program.upper.tolist(), program.is_integer.tolist(), strict=True)
    for variable, (lower, upper, is_integer) in zip(variables, limits, strict=True):
        variable.bounds = lower, upper
        if is_integer:
            variable.domain = pyo.Integers

    def linear(coefficients: np.ndarray, columns: np.ndarray) -> Any:
        pairs = zip(coefficients.tolist(), columns.tolist(), strict=True)
        terms = [MonomialTermExpression((coefficient, variables[column])) for coefficient, column in pairs]
        # Pyomo refuses a constraint that has no variable in it.
        return LinearExpression(terms or [MonomialTermExpression((0.0, variables[0]))])

    costly = np.flatnonzero(program.cost)
    model.cost = pyo.Objective(expr=linear(program.cost[costly], costly))

    constraints, matrix = {}, program.matrix
    for name, block in program.constraints.items():
        component = pyo.Constraint(*index_sets(block))
        model.add_component(name, component)
        for row, index in enumerate(_indices(block), block.start):
            lower, upper = float(program.row_lower[row]), float(program.row_upper[row])
            if lower == -np.inf and upper == np.inf:
                continue
            entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
            body = linear(matrix.data[entries], matrix.indices[entries])
            component[index] = (body, upper) if lower == upper else (_finite(lower), body, _finite(upper))
            constraints[row] = component[index]
    return model, variables, constraints


def add_time(model: pyo.ConcreteModel, program: Program) -> None:
    model.hours = pyo.RangeSet(len(program.hour_weight))
    for name, values in (("hour_weight", program.hour_weight), ("hour_period", program.hour_period)):
        model.add_component(name, pyo.Param(model.hours, initialize=dict(enumerate(values.tolist(), 1))))


def index_sets(block: Block) -> list[pyo.Set]:
    axes = [block.labels] if block.steps is None else [block.labels, (block.steps + 1).tolist()]
    return [pyo.Set(initialize=axis, dimen=1) for axis in axes]


def _indices(block: Block) -> Iterator[Any]:
    return iter(block.labels) if block.steps is None else product(block.labels, (block.steps + 1).tolist())


def _finite(limit: float) -> float | None:
    return limit if np.isfinite(limit) else None
