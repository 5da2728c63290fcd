"""Checks that a Case which was changed in Python still has the form that reading gives it."""

from collections.abc import Iterator

import pandas as pd

from gtep.case import schema
from gtep.case.case import HOURS_PER_DAY, TAG_COLUMNS, Case
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.places import asset_places
from gtep.case.problems import Problem, some
from gtep.case.schema import SERIES_FIELDS
from gtep.case.vocabulary.tags import Tag, column_fault
from gtep.components.registry import parts

_DTYPE_KINDS = {"number": "iuf", "share": "iuf", "flag": "b", "text": "O", "zone": "O"}
_KIND_NAMES = {"iuf": "numbers", "b": "True and False", "O": "text"}


def shape_problems(case: Case) -> list[Problem]:
    """What would trip the other checks, or a later stage."""
    problems = [
        Problem("error", message, f"case.{name}", column=column)
        for name, kinds in _column_kinds().items()
        for column, kind in kinds.items()
        if (message := _column_fault(getattr(case, name), column, kind))
    ]
    if problems:
        return problems
    return [Problem("error", message, f"case.{name}") for name, message in _misfits(case)]


def _column_kinds() -> dict[str, dict[str, str]]:
    kinds = {
        name: {
            column.name: _DTYPE_KINDS[column.kind]
            for table in tables
            for column in table.columns
            if not column.is_folded
        }
        | ({"is_candidate": "b"} if len(tables) > 1 else {})
        for name, tables in schema.CASE_TABLES.items()
    }
    kinds["generators"]["profile"] = "O"
    kinds["tagged_values"] = {name: "O" if kind == "str" else "iuf" for name, kind in TAG_COLUMNS.items()}
    kinds |= {name: dict.fromkeys(columns, "O") for name, columns in schema.DERIVED_TABLES.items()}
    kinds["hours"] = dict.fromkeys(["period", "month", "day", "hour", "net_import_mw"], "iuf")
    return kinds


def _column_fault(frame: pd.DataFrame, column: str, kind: str) -> str | None:
    if column not in frame:
        return "the column is missing. Keep every column, even of a table with no rows."
    values = frame[column]
    if kind != "iuf" and values.isna().any():
        return f"some rows have no value. Fill them with {_KIND_NAMES[kind]}."
    if len(values) and values.dtype.kind not in kind:
        return f"the column is of type {values.dtype}. It must hold {_KIND_NAMES[kind]}."
    return None


def _misfits(case: Case) -> list[tuple[str, str]]:
    misfits = []
    if case.zones.empty:
        misfits.append(("zones", "there is no zone. A case needs one."))
    hours = case.hours["hour"].tolist()
    if not hours or hours != list(range(1, HOURS_PER_DAY + 1)) * (len(hours) // HOURS_PER_DAY):
        misfits.append(("hours", "the rows must be whole days of hours 1 to 24, in order."))
    for name in SERIES_FIELDS:
        series = getattr(case, name)
        if len(series) != len(hours):
            misfits.append((name, f"the series has {len(series):,} rows, but case.hours has {len(hours):,}."))
        if any(dtype.kind not in "iuf" for dtype in series.dtypes) or not series.columns.is_unique:
            misfits.append((name, "each column must hold numbers, and have a name of its own."))
    if list(case.load_share.columns) != list(dict.fromkeys(case.zones["zone"])):
        misfits.append(("load_share", "it needs a column for each zone, in the order of case.zones."))
    if unknown := set(case.generators["profile"]) - {"", *case.profiles.columns}:
        misfits.append(
            ("profiles", f"generators follow {some(sorted(unknown))}, but there is no such column.")
        )
    for one in schema.COMPONENT_SERIES:
        if one.of:
            keys = next(asset_places(case, one.of.field))[0].keys
            noun = "existing " * (one.of.field in schema.ASSET_TABLES) + one.of.noun
            if unknown := set(getattr(case, one.field)) - set(keys):
                misfits.append((one.field, f"{some(sorted(unknown))} is no {noun}. Remove it."))
    for series in case.later_series:
        if list(series.load_share.columns) != list(case.load_share.columns):
            misfits.append(
                ("later_series", f"the load from {series.year} on is for other zones. Replace it.")
            )
    for table, name in case.tagged_values[["table", "column"]].drop_duplicates().itertuples(index=False):
        column = schema.CASE_COLUMNS.get(table, {}).get(name)
        if not column or column_fault(column, Tag()):
            misfits.append(("tagged_values", f"{name} of {table} cannot be tagged. Remove those rows."))
    return misfits + [misfit for part in parts(Checks) for misfit in part.misfits(case)]


def unknown_states(case: Case, **columns: list[str]) -> Iterator[tuple[str, str]]:
    """Misfits in these columns of states, by table."""
    for name, own in columns.items():
        if unknown := set(getattr(case, name)[own].to_numpy().ravel()) - set(case.zones["state"]):
            yield name, f"no zone is in {some(sorted(unknown))}. Remove those rows."
