"""The headers and values of an edit, as the columns and amounts of a Case."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from gtep.case.formats.cells import CellError, as_flag, as_number, is_infinity
from gtep.case.problems import shown, some
from gtep.case.tables.declaration import Column, Table
from gtep.case.vocabulary.headers import Heading, UnitError, resolve_header
from gtep.case.vocabulary.spelling import header_key, suggestion


def find_column(table: Table, header: str) -> Column | None:
    with suppress(UnitError):  # Whoever needs the column will say so.
        if heading := resolve_header(table.columns, header):
            return heading.column
    return None


def require_heading(table: Table, header: str, others: Iterable[str] = ()) -> Heading:
    """One of the user's own columns among `others`, or a declared one in any unit that converts."""
    own = set(others) - {column.name for column in table.columns} - {"is_candidate", "profile"}
    for name in sorted(own):
        if header_key(name) == header_key(header):
            return Heading(Column(name, name, "number", ""))
    try:
        if heading := resolve_header(table.columns, header):
            return heading
    except UnitError as error:
        raise CellError(f"{table.name} has no column {shown(header)}, and {error}") from None
    headers = [column.header for column in table.columns]
    raise CellError(f"{table.name} has no column {shown(header)}.{offer(header, headers)}")


def offer(name: str, known: Iterable[str]) -> str:
    return suggestion(name, known) or f" It has {some(known, most=20)}."


def stored_value(heading: Heading, value: Any) -> float | bool:
    """A value in the header's unit, as the Case holds it."""
    column = heading.column
    if column.kind == "flag":
        if np.isnan(flag := as_flag(value)):
            raise CellError(f"{column.header} is a flag: give 0 or 1.")
        return bool(flag)
    if column.may_be_infinite and is_infinity(value):
        return np.inf
    number = finite_number(value, is_share=column.kind == "share")
    if str(value).strip().endswith("%"):
        return heading.per_hour(number)
    if column.name == "loss_share" and number and not heading.unit:
        raise CellError(f"a loss of {shown(value)} could be a share or a percentage. Write it as in 2%.")
    return heading.convert(number)


def finite_number(value: Any, is_share: bool = True) -> float:
    number = np.nan if isinstance(value, bool) else as_number(value, ".", is_share)
    if not np.isfinite(number):
        raise CellError(f"{shown(value)} is not a number.")
    return number
