"""The headers and values of an edit, as the columns and amounts of a Case."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from gtep.case.formats.cells import CellError, as_flag, as_number
from gtep.case.problems import shown, some
from gtep.case.schema import Column, Table
from gtep.case.spelling import header_key, suggestion

_DOLLARS_PER_MILLION = 1e6


def find_column(table: Table, header: str) -> Column | None:
    key = header_key(header)
    return next((c for c in table.columns if key in map(header_key, (c.header, *c.aliases))), None)


def require_column(table: Table, header: str, others: Iterable[str] = ()) -> Column:
    """A declared column, or one of the user's own among `others`."""
    if column := find_column(table, header):
        return column
    own = set(others) - {column.name for column in table.columns} - {"is_candidate", "profile"}
    for name in sorted(own):
        if header_key(name) == header_key(header):
            return Column(name, name, "number", "")
    headers = [column.header for column in table.columns]
    raise CellError(f"{table.name} has no column {shown(header)}.{offer(header, headers)}")


def offer(name: str, known: Iterable[str]) -> str:
    return suggestion(name, known) or f" It has {some(known, most=20)}."


def stored_value(column: Column, value: Any) -> float | bool:
    """A value in the file's unit, as the Case holds it."""
    if column.kind == "flag":
        if np.isnan(flag := as_flag(value)):
            raise CellError(f"{column.header} is a flag: give 0 or 1.")
        return bool(flag)
    number = finite_number(value, is_share=column.kind == "share")
    if column.name == "loss_share" and number and not str(value).endswith("%"):
        raise CellError(f"a loss of {shown(value)} could be a share or a percentage. Write it as in 2%.")
    return number * _DOLLARS_PER_MILLION if column.name == "invest_per_yr" else number


def finite_number(value: Any, is_share: bool = True) -> float:
    number = np.nan if isinstance(value, bool) else as_number(value, ".", is_share)
    if not np.isfinite(number):
        raise CellError(f"{shown(value)} is not a number.")
    return number
