"""Reading a case together with rows that a scenario adds to its tables."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from gtep.case import schema
from gtep.case.case import Case
from gtep.case.edits.edit import Cell, Rows
from gtep.case.edits.editing_part import Editing
from gtep.case.formats.raw_table import RawTable
from gtep.case.formats.workbook import plain_cell
from gtep.case.load import read_case, read_leniently
from gtep.case.operating_years.slots import with_each_series, with_later_series
from gtep.case.problems import Problem, raise_errors, refusal, shown, some
from gtep.case.vocabulary.spelling import header_key, respell, suggestion
from gtep.components.registry import parts

_ASSETS = tuple(name for name, (table, *_) in schema.CASE_TABLES.items() if table.is_asset)
_OPEN = {
    table.name: name
    for name, tables in schema.CASE_TABLES.items()
    for table in tables
    if table not in (schema.ZONES, schema.WEIGHTS)
}
"""The input tables that take added rows, and the table of a Case that each goes into."""
_PROFILE_OF = "Profile of"


def read_with_rows(folder: Path, added: Rows) -> Case:
    """The rows are read as a file's would be, but apart from the files, whose profiles go by row number."""
    rows: Rows = {}
    for name, given in added.items():
        table = schema.find_table(name.removesuffix(".csv"))
        if table is None or table.name not in _OPEN:
            hint = "" if table else suggestion(name, _OPEN)
            remedy = hint or f" Add them to {some(_OPEN, 20)}, or give the scenario its own case."
            raise refusal("add", f"rows cannot be added to {shown(name)}.{remedy}")
        rows.setdefault(table.name, []).extend(given)

    # Other tables may refer to the rows of an extension, so those are there when the files are read.
    openers = {name: partial(_raw_table, name, given) for name, given in rows.items() if given}
    referred = {name: openers.pop(name) for name in list(openers) if _OPEN[name] in schema.EXTENSION_TABLES}
    case = read_case(folder, referred)
    if not rows:
        return case
    left_out = [name for name in _OPEN if _OPEN[name] not in schema.EXTENSION_TABLES]
    left_out += [series.name for series in schema.SERIES if series.of or series.is_extension]
    instead: dict[str, Any] = dict.fromkeys([*left_out, schema.AVAILABILITY.name]) | openers
    more = read_leniently(folder, instead, referred)
    weather_year = schema.FUTURES.column("weather_year").header  # It may be in a series that was left out.
    labels = {f"add {name}" for name in rows}
    problems = [
        _no_slip(problem, case)
        for problem in more.problems
        if problem.file in labels or (problem.severity == "error" and problem.column != weather_year)
    ]
    raise_errors(problem for problem in problems if not problem.switch)

    def with_units(one: Case, year: float) -> Case:
        later = [series for series in more.later_series if series.year <= year]
        one = _with_assets(one, with_later_series(more, later[-1]) if later else more)
        for row in (row for name, given in rows.items() if _OPEN[name] == "generators" for row in given):
            one = _with_borrowed_profile(one, row)
        return one

    for part in parts(Editing):
        case = part.with_added(case, more)
    case = with_each_series(case, with_units)
    return replace(
        case,
        notes=tuple(dict.fromkeys([*case.notes, *(str(p) for p in problems if p.severity == "note")])),
        problems=tuple(dict.fromkeys([*case.problems, *problems])),
        missing_tables=tuple(name for name in case.missing_tables if not rows.get(name)),
    )


def _cell(row: dict[str, Cell], header: str) -> Any:
    return next((cell for key, cell in row.items() if header_key(key) == header_key(header)), "")


def _raw_table(name: str, rows: list[dict[str, Cell]], *_hints: object) -> RawTable:
    file = f"add {name}"
    for number, row in enumerate(rows, 1):
        if _OPEN[name] in _ASSETS and not str(_cell(row, "Name")).strip():
            raise refusal(file, "the row has no Name. Give it one.", number)
    headers = {header_key(header): header for row in rows for header in row}
    if _OPEN[name] == "generators":
        headers.pop(header_key(_PROFILE_OF), None)
    columns = [[plain_cell(_cell(row, header)) for row in rows] for header in headers.values()]
    return RawTable(file, list(headers.values()), columns, range(1, len(rows) + 1))


def _no_slip(problem: Problem, case: Case) -> Problem:
    """A file may carry columns for other uses. An added row has no reason to, unless gendata has them."""
    if problem.severity != "unused" or problem.column in case.generator_extras:
        return problem
    return replace(problem, severity="error", message="the table has no such column. Check its spelling.")


def joined(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([first, second], ignore_index=True) if len(second) else first


def _with_assets(case: Case, more: Case) -> Case:
    tables = {
        name: joined(getattr(case, name), getattr(more, name)) for name in (*_ASSETS, "generator_extras")
    }
    for name in schema.ASSET_TABLES:
        tables[name] = tables[name].sort_values("is_candidate", kind="stable", ignore_index=True)
    for name in ("profiles", *(series.field for series in schema.COMPONENT_SERIES if not series.of)):
        known, new = getattr(case, name), getattr(more, name)
        tables[name] = known.join(new.drop(columns=known.columns, errors="ignore"))
    tags = more.tagged_values
    return replace(
        case, tagged_values=joined(case.tagged_values, tags[tags["table"].isin(_ASSETS)]), **tables
    )


def _with_borrowed_profile(case: Case, row: dict[str, Cell]) -> Case:
    if not (lender := str(_cell(row, _PROFILE_OF))):
        return case
    generators, columns = case.generators.copy(), ["profile", "availability_factor"]
    name, lender = respell([str(_cell(row, "Name")).strip(), lender], generators["name"].tolist())
    if not (is_lender := generators["name"] == lender).any():
        hint = suggestion(lender, generators["name"]) or " Give a generator's name."
        raise refusal("add", f"{_PROFILE_OF} is {shown(lender)}, but the case has no such generator.{hint}")
    generators.loc[generators["name"] == name, columns] = generators.loc[is_lender, columns].iloc[0].tolist()
    return replace(case, generators=generators)
