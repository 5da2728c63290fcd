"""The constraints that a user states in Pyomo."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from gtep.case.case import Case
from gtep.case.vocabulary.spelling import suggestion
from gtep.errors import InputError
from gtep.lp.program import Program
from gtep.model.vintages import ONE_YEAR, TABLES, Pathway, Vintages

Constraints = Path | Callable[[Any, Case], Any]
"""A function `(model, case)`, or a file that defines one as `add_constraints`."""


def add_user_constraints(
    program: Program, case: Case, source: Constraints | None, pathway: Pathway = ONE_YEAR
) -> Program:
    """To the program of one operating year."""
    if source is None:
        return program
    from gtep.lp.pyomo.user_function import run_user_function

    # Changes made to the tables must not reach later stages. pandas copies data only on a write.
    copies: dict[str, Any] = {
        name: copy(table) for name, table in vars(case).items() if isinstance(table, pd.DataFrame)
    }
    shed = program.variables["load_shed"]
    parameters = {"load_mw": (shed, shed.of(program.upper))}
    try:
        return run_user_function(
            program, source, replace(case, **copies), parameters, _horizon(case, pathway)
        )
    except InputError as error:
        if where := ", ".join(str(part) for part in (pathway.year, pathway.future) if part):
            raise InputError(f"{error} That was in the run for {where}.") from error
        raise


def _horizon(case: Case, pathway: Pathway) -> dict[str, Any]:
    """What tells the user's function where it is, and reaches the plan of earlier years."""
    years = (*(each.year for each in pathway.earlier), pathway.year)

    @cache
    def vintages(kind: str) -> tuple[Vintages, dict[str, int]]:
        if kind not in TABLES:
            raise InputError(f"{kind!r} is no kind of capacity. Write one of {', '.join(TABLES)}")
        own = Vintages.of(kind, case, pathway)
        return own, {name: row for row, name in enumerate(own.assets["name"])}

    def locate(kind: str, name: str, year: int | None) -> tuple[Vintages, int, int]:
        own, rows = vintages(kind)
        if name not in rows:
            raise InputError(f"case.{TABLES[kind]} has no {name!r}.{suggestion(name, rows)} Use its names")
        if year is not None and year not in years:
            raise InputError(f"{year} is not this planning year or an earlier one. Take one of model.years")
        return own, rows[name], years.index(year or pathway.year)

    def share_in_service(model: Any, kind: str, name: str, year: int | None = None) -> Any:
        own, row, n = locate(kind, name, year)
        return getattr(model, pathway.block(kind if own.has_column[row] else "storage", years[n]))[name]

    def share_built(model: Any, kind: str, name: str, year: int | None = None) -> Any:
        own, row, n = locate(kind, name, year)
        factors = own.built_by_share[row, n].tolist()
        return sum(
            f * share_in_service(model, kind, name, y) for f, y in zip(factors, years, strict=True) if f
        )

    return {
        "year": pathway.year,
        "future": pathway.future,
        "years": tuple(year for year in years if year is not None),
        "share_in_service": share_in_service,
        "share_built": share_built,
    }
