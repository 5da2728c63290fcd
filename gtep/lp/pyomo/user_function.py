"""Run a user's `add_constraints(model, case)`, and add what it states in Pyomo to the program."""

import sys
import traceback
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pyomo.common.log import LoggingIntercept
from pyomo.core.expr.relational_expr import RelationalExpression

from gtep.errors import InputError
from gtep.lp.program import Program
from gtep.lp.pyomo.rows import with_user_blocks
from gtep.lp.pyomo.view import Extras, ModelView, Parameters

FUNCTION_NAME = "add_constraints"
_MODULE_NAME = "gtep_user_constraints"


def run_user_function(
    program: Program,
    source: Path | Callable[[Any, Any], Any],
    case: Any,
    parameters: Parameters,
    extras: Extras,
) -> Program:
    """`source` is the function, or a file that defines it. Its blocks are named `user_<name>`."""
    if callable(source):
        origin, file = (
            getattr(source, "__name__", FUNCTION_NAME),
            getattr(getattr(source, "__code__", None), "co_filename", ""),
        )
    else:
        origin = file = str(source)
    model = ModelView(program, parameters, extras)
    try:
        # Pyomo logs a failing rule at length before it raises.
        with LoggingIntercept(module="pyomo"):
            function = source if callable(source) else _load(Path(source))
            returned = function(model, case)
        if isinstance(returned, RelationalExpression | types.GeneratorType | list) or (
            getattr(returned, "parent_block", lambda: model)() is None and returned is not model
        ):
            raise InputError(
                "what the function returns is not used. Assign it: model.name = pyo.Constraint(...)"
            )
        return with_user_blocks(program, model)
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file
        ]
        line = error.lineno if isinstance(error, SyntaxError) else lines[-1] if lines else None
        where = origin + (f", line {line}" if line else "")
        raise InputError(f"The constraints in {where} cannot be added: {_reason(error)}.") from error


def _load(path: Path) -> Callable[[Any, Any], Any]:
    """Run the file without leaving a __pycache__ beside it."""
    if not path.is_file():
        raise InputError("there is no such file")
    module = sys.modules[_MODULE_NAME] = types.ModuleType(_MODULE_NAME)
    module.__file__ = str(path)
    exec(compile(path.read_bytes(), str(path), "exec"), module.__dict__)
    function = getattr(module, FUNCTION_NAME, None)
    if not callable(function):
        raise InputError(f"the file must define a function {FUNCTION_NAME}(model, case)")
    return function


def _reason(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    text = " ".join(str(error.msg if isinstance(error, SyntaxError) else error).split()).rstrip(".")
    if "trivial Boolean" in text:
        return "a constraint has no variable in it. Check that its selection of assets or hours is not empty"
    if "is not valid for indexed component" in text:
        text += (
            ". Assets go by their `name` in the case's tables, after any aggregation, and hours count from 1"
        )
    return f"{type(error).__name__}: {text}"
