"""Read what a user added to a Pyomo model back into blocks of a program."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from gtep.errors import InputError
from gtep.lp.extend import with_constraints, with_variables
from gtep.lp.program import NO_HOUR, USER, USER_PREFIX, Block, Program
from gtep.lp.pyomo.view import LazyVar, ModelView

_UNDERSTOOD = (
    pyo.Constraint,
    pyo.Var,
    pyo.Expression,
    pyo.Param,
    pyo.Set,
    pyo.RangeSet,
    pyo.SetOf,
    pyo.Block,
)
_MOST_PADDING = 20
"""Blocks are rectangular. One that would be this many times its rows is labelled by number instead."""


@dataclass(frozen=True)
class _Row:
    index: tuple[Any, ...]
    columns: list[int]
    coefficients: list[float]
    lower: float
    upper: float


def with_user_blocks(program: Program, model: ModelView) -> Program:
    for component in model.component_objects(active=True):
        if component.ctype not in _UNDERSTOOD:
            kind = component.ctype.__name__
            raise InputError(
                f"{component.name} is a Pyomo {kind}. Only linear constraints and variables can be added"
            )
    stated = dict(_changed_bounds(program, model))
    column_of = {id(variable): column for variable, column in model.used_columns()}
    for component in model.component_objects(pyo.Var):
        if not isinstance(component, LazyVar) and not component.is_reference():
            column_of |= {id(variable): n for n, variable in enumerate(component.values(), len(program.cost))}
            program = _with_own_variable(program, component)
    for component in model.component_objects(pyo.Constraint, active=True):
        rows = [_row(index, data, column_of) for index, data in component.items() if data.active]
        stated[component.name] = stated.get(component.name, []) + rows

    column_hours = program.column_hours()
    shapes: dict[str, Block] = {}
    placed: list[_Row | None] = []
    for name, rows in stated.items():
        for suffix, shape, ordered in _arrange(rows, column_hours, len(program.hour_weight)):
            shapes[_new_name(name + suffix, program.constraints | shapes)] = replace(shape, owner=USER)
            placed += ordered
    return _with_rows(program, shapes, placed) if shapes else program


def _new_name(name: str, taken: dict[str, Block]) -> str:
    if USER_PREFIX + name in taken:
        raise InputError(f"the name {name} is used twice. Choose another")
    return USER_PREFIX + name


def _bounds(variable: Any) -> tuple[float, float]:
    if variable.fixed:
        if variable.value is None:
            raise InputError(f"{variable.name} is fixed, but has no value")
        return float(variable.value), float(variable.value)
    lower, upper = variable.bounds
    return -np.inf if lower is None else float(lower), np.inf if upper is None else float(upper)


def _changed_bounds(program: Program, model: ModelView) -> Iterator[tuple[str, list[_Row]]]:
    """A variable that was fixed or bounded becomes a row, with a shadow price. Its own bounds stay too."""
    rows: dict[str, list[_Row]] = {}
    for variable, column in model.used_columns():
        (lower, upper), least, most = _bounds(variable), program.lower[column], program.upper[column]
        if variable.is_integer() != program.is_integer[column]:
            raise InputError(
                f"the domain of {variable.name} was changed. Use inv_dcs_bin, or a Var of your own"
            )
        if lower > upper and lower != least and upper != most:
            raise InputError(f"{variable.name} has a lower bound above its upper one")
        if lower > least or upper < most:
            lower, upper = lower if lower > least else -np.inf, upper if upper < most else np.inf
            row = _Row(_as_tuple(variable.index()), [column], [1.0], lower, upper)
            rows.setdefault(f"{variable.parent_component().name}_bounds", []).append(row)
    yield from rows.items()


def _with_own_variable(program: Program, component: Any) -> Program:
    variables = list(component.values())
    shape = Block(0, tuple(_label(_as_tuple(index)) for index in component), owner=USER)
    lower, upper = np.array([_bounds(variable) for variable in variables]).reshape(-1, 2).T
    if (lower > upper).any():
        raise InputError(f"{variables[(lower > upper).argmax()].name} has a lower bound above its upper one")
    is_integer = [variable.is_integer() for variable in variables]
    name = _new_name(component.name, program.variables)
    return with_variables(program, name, shape, lower=lower, upper=upper, is_integer=is_integer)


def _row(index: Any, constraint: Any, column_of: dict[int, int]) -> _Row:
    body = generate_standard_repn(constraint.body, quadratic=False)
    if not body.is_linear():
        raise InputError(
            f"{constraint.name} is not linear. Variables may only be multiplied by numbers, and added"
        )
    if strays := [variable.name for variable in body.linear_vars if id(variable) not in column_of]:
        raise InputError(f"{constraint.name} uses {strays[0]}, which is not a variable of this model")
    lower = -np.inf if constraint.lb is None else constraint.lb - body.constant
    upper = np.inf if constraint.ub is None else constraint.ub - body.constant
    if np.isnan([lower, upper]).any() or not np.isfinite([body.constant, *body.linear_coefs]).all():
        raise InputError(f"{constraint.name} has a number that is missing or infinite")
    if lower > upper:
        raise InputError(f"{constraint.name} has a lower limit above its upper one")
    columns = [column_of[id(variable)] for variable in body.linear_vars]
    return _Row(_as_tuple(index), columns, list(body.linear_coefs), lower, upper)


def _arrange(
    rows: list[_Row], column_hours: np.ndarray, hour_count: int
) -> Iterator[tuple[str, Block, list[_Row | None]]]:
    """Rows within one hour go in a block with the hour axis, which the decomposition solves hour by hour."""
    touched = [set(column_hours[row.columns].tolist()) - {NO_HOUR} for row in rows]
    within_one = [(row, min(hours)) for row, hours in zip(rows, touched, strict=True) if len(hours) == 1]
    places = range(min((len(row.index) for row in rows), default=0) if within_one else 0)
    hour_place = next((n for n in places[::-1] if all(row.index[n] == h + 1 for row, h in within_one)), None)

    hourly: list[tuple[_Row, str, int]] = []
    others: list[_Row] = []
    for row, hours in zip(rows, touched, strict=True):
        if hour_place is not None and len(hours) <= 1 and row.index[hour_place] in range(1, hour_count + 1):
            rest = row.index[:hour_place] + row.index[hour_place + 1 :]
            hourly.append((row, _label(rest), int(row.index[hour_place]) - 1))
        elif len(hours) == 1:
            hourly.append((row, _label(row.index), min(hours)))
        else:
            others.append(row)
    if others:
        yield "", Block(0, tuple(_label(row.index) for row in others)), list(others)
    if hourly:
        yield "_hourly" if others else "", *_grid(hourly)


def _grid(hourly: list[tuple[_Row, str, int]]) -> tuple[Block, list[_Row | None]]:
    """Rows by label and hour, with None where a label has no row."""
    cells = {(label, hour): row for row, label, hour in hourly}
    steps = sorted({hour for _, hour in cells})
    if len(cells) < len(hourly) or len({label for label, _ in cells}) * len(steps) > _MOST_PADDING * len(
        cells
    ):
        seen: Counter[int] = Counter()
        cells = {}
        for row, _, hour in hourly:
            seen[hour] += 1
            cells[str(seen[hour]), hour] = row
    labels = tuple(dict.fromkeys(label for label, _ in cells))
    return Block(0, labels, "hour", np.array(steps)), [
        cells.get((label, h)) for label in labels for h in steps
    ]


def _with_rows(program: Program, shapes: dict[str, Block], placed: list[_Row | None]) -> Program:
    rows = [row or _Row((), [], [], -np.inf, np.inf) for row in placed]
    matrix = sparse.csr_array(
        (
            np.array([value for row in rows for value in row.coefficients], float),
            np.array([column for row in rows for column in row.columns], np.int32),
            np.cumsum([0, *(len(row.columns) for row in rows)], dtype=np.int32),
        ),
        shape=(len(rows), len(program.cost)),
    )
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    lower, upper = np.array([(row.lower, row.upper) for row in rows], float).T
    return with_constraints(program, shapes, matrix, lower, upper)


def _as_tuple(index: Any) -> tuple[Any, ...]:
    return () if index is None else index if isinstance(index, tuple) else (index,)


def _label(index: tuple[Any, ...]) -> str:
    return ", ".join(map(str, index))
