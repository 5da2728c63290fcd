"""What a user writes constraints against: the model's variables, each made only when it is first used.

Making a million Pyomo variables takes longer than building and solving some models.
"""

from collections.abc import Iterator
from difflib import get_close_matches
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.component import Component
from pyomo.core.base.var import IndexedVar
from pyomo.core.expr.relational_expr import RelationalExpression

from gtep.errors import InputError
from gtep.lp.program import Block, Program
from gtep.lp.pyomo.from_program import add_time, index_sets

Parameters = dict[str, tuple[Block, np.ndarray]]
"""Hourly data to offer beside the variables: by name, a block that has its labels, and its values."""
Extras = dict[str, Any]
"""Values, and functions of the model, to offer under any of these names that the user leaves free."""


class LazyVar(IndexedVar):
    """A block of columns. Unlike a sparse Var, it yields all its members to loops and slices."""

    def __init__(self, program: Program, block: Block) -> None:
        super().__init__(*index_sets(block), dense=False)
        self._program = program
        self._offset = {} if block.steps is None else {int(step) + 1: n for n, step in enumerate(block.steps)}
        width = len(self._offset) or 1
        self._first_column = {label: block.start + n * width for n, label in enumerate(block.labels)}
        self.used: list[tuple[Any, int]] = []
        """Each variable that has been made, and its column"""

    def __len__(self) -> int:
        return len(self.index_set())

    def __contains__(self, index: Any) -> bool:
        return index in self.index_set()

    def _getitem_when_not_present(self, index: Any) -> Any:
        variable, program = super()._getitem_when_not_present(index), self._program
        label, step = index if self._offset else (index, 0)
        column = self._first_column[label] + self._offset.get(step, 0)
        variable.bounds = float(program.lower[column]), float(program.upper[column])
        variable.domain = pyo.Integers if program.is_integer[column] else pyo.Reals
        self.used.append((variable, column))
        return variable


class ModelView(pyo.ConcreteModel):
    """The variables of `to_pyomo`, its hours, and parameters. It has no constraints but the user's."""

    def __init__(self, program: Program, parameters: Parameters, extras: Extras) -> None:
        super().__init__("gtep")
        self._program, self._parameters, self._extras = program, parameters, extras
        add_time(self, program)

    def __getattr__(self, name: str) -> Any:
        program = self.__dict__.get("_program")
        if program is None or name.startswith("_"):
            return super().__getattr__(name)
        if name in program.variables:
            self.add_component(name, LazyVar(program, program.variables[name]))
        elif name in self._parameters:
            block, values = self._parameters[name]
            by_index = dict(zip(product(block.labels, self.hours), values.ravel().tolist(), strict=True))
            self.add_component(name, pyo.Param(*index_sets(block), initialize=by_index))
        elif name in self._extras:
            extra = self._extras[name]
            return partial(extra, self) if callable(extra) else extra
        else:
            try:
                return super().__getattr__(name)
            except AttributeError:
                hint = "".join(
                    f" Did you mean {near}?" for near in get_close_matches(name, program.variables, 1)
                )
                names = ", ".join(program.variables)
                raise AttributeError(
                    f"the model has no {name}.{hint} With these settings it has: {names}"
                ) from None
        return self.__dict__[name]

    def __setattr__(self, name: str, value: Any) -> None:
        """Refuse two slips that Pyomo lets pass, each of which loses a constraint."""
        if isinstance(value, RelationalExpression):
            raise InputError(f"model.{name} is a bare comparison. Write pyo.Constraint(expr=...) around it")
        program = self.__dict__.get("_program")
        is_taken = name in self.__dict__ or (
            program and name in (*program.variables, *self.__dict__.get("_parameters", ()))
        )
        if isinstance(value, Component) and is_taken and self.__dict__.get(name) is not value:
            raise InputError(f"the model already has a {name}. Choose another name, or use an index")
        super().__setattr__(name, value)

    def used_columns(self) -> Iterator[tuple[Any, int]]:
        for component in self.component_objects(pyo.Var, descend_into=False):
            if isinstance(component, LazyVar):
                yield from component.used
