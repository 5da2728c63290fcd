"""The constraints that a user states in Pyomo."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from gtep.case.data import Case
from gtep.lp.program import Program

Constraints = Path | Callable[[Any, Case], Any]
"""A function `(model, case)`, or a file that defines one as `add_constraints`."""


def add_user_constraints(program: Program, case: Case, source: Constraints | None) -> Program:
    if source is None:
        return program
    from gtep.lp.pyomo.user_function import run_user_function

    # Changes made to the tables must not reach later stages. pandas copies data only on a write.
    copies: dict[str, Any] = {
        name: copy(table) for name, table in vars(case).items() if isinstance(table, pd.DataFrame)
    }
    shed = program.variables["load_shed"]
    parameters = {"load_mw": (shed, shed.of(program.upper))}
    return run_user_function(program, source, replace(case, **copies), parameters)
