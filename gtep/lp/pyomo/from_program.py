"""A program as a Pyomo model: a component for each block, indexed by label and by hour, period or day."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from gtep.lp.labels import placed_blocks
from gtep.lp.program import Block, Program


def to_pyomo(program: Program) -> pyo.ConcreteModel:
    """The whole model, with the objective `cost`. Hours, periods and days count from 1.

    The blocks of a joined program are in `model.part[name]`.
    """
    return to_pyomo_with_positions(program)[0]


def to_pyomo_with_positions(program: Program) -> tuple[pyo.ConcreteModel, list[Any], dict[int, Any]]:
    """The model, its variable for each column, and its constraint for each row that has a limit."""
    model = pyo.ConcreteModel("gtep")
    columns, rows = placed_blocks(program, "variables"), placed_blocks(program, "constraints")
    homes = {"": model}
    if program.parts:
        model.part = pyo.Block(list(dict.fromkeys(each.part for each in columns + rows if each.part)))
        homes |= dict(model.part.items())
        for part in program.parts:
            add_time(homes[part.name], program, slice(part.first_hour, part.first_hour + part.hour_count))
    else:
        add_time(model, program)

    variables: list[Any] = []
    for name, home, block in columns:
        homes[home].add_component(name, pyo.Var(*index_sets(block)))
        variables += homes[home].component(name).values()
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
    for name, home, block in rows:
        component = pyo.Constraint(*index_sets(block))
        homes[home].add_component(name, component)
        for row, index in enumerate(_indices(block), block.start):
            lower, upper = float(program.row_lower[row]), float(program.row_upper[row])
            if lower == -np.inf and upper == np.inf:
                continue
            entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
            body = linear(matrix.data[entries], matrix.indices[entries])
            component[index] = (body, upper) if lower == upper else (_finite(lower), body, _finite(upper))
            constraints[row] = component[index]
    return model, variables, constraints


def add_time(model: pyo.Block, program: Program, hours: slice = slice(None)) -> None:
    weight, period = program.hour_weight[hours], program.hour_period[hours]
    model.hours = pyo.RangeSet(len(weight))
    for name, values in (("hour_weight", weight), ("hour_period", period - period[0] + 1)):
        model.add_component(name, pyo.Param(model.hours, initialize=dict(enumerate(values.tolist(), 1))))


def index_sets(block: Block) -> list[pyo.Set]:
    axes = [block.labels] if block.steps is None else [block.labels, (block.steps + 1).tolist()]
    return [pyo.Set(initialize=axis, dimen=1) for axis in axes]


def _indices(block: Block) -> Iterator[Any]:
    return iter(block.labels) if block.steps is None else product(block.labels, (block.steps + 1).tolist())


def _finite(limit: float) -> float | None:
    return limit if np.isfinite(limit) else None
