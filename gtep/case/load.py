"""Reading a case, from a HOPE folder or from DataFrames."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.case import Case, tag_table
from gtep.case.checks.hourly_values import series_problems
from gtep.case.checks.places import under_own_headers
from gtep.case.checks.values import with_value_problems
from gtep.case.formats.cells import as_text
from gtep.case.formats.raw_table import RawTable, check_size
from gtep.case.formats.text_table import read_text_table
from gtep.case.formats.workbook import Workbook, plain_cell
from gtep.case.problems import Problem, raise_errors, refusal, shown
from gtep.case.read import locate
from gtep.case.read.declared_tables import read_declared, read_period_weights, read_years_and_futures
from gtep.case.read.input_tables import Added, Inputs, Opener
from gtep.case.read.parameters import parameters_of
from gtep.case.read.reading_part import Reading
from gtep.case.read.series.all_series import SeriesAgain, read_series
from gtep.case.read.zone_table import read_zones
from gtep.case.tables.declaration import Series
from gtep.case.vocabulary.spelling import nearest, suggestion
from gtep.case.vocabulary.tags import Scope, series_of_year
from gtep.components.registry import parts
from gtep.errors import InputError
from gtep.settings import Settings

_OTHER_TABLE_FORMATS = (".xlsx", ".xls", ".ods", ".tsv", ".txt", ".csv", ".gz", ".zip", ".parquet")


def read_case(folder: Path, added: Added | None = None) -> Case:
    """Read a HOPE case folder. What is legible but wrong is left for `gtep.case.validate.require_valid`."""
    return _require_legible(read_leniently(Path(folder), added=added))


def case_from_tables(tables: Mapping[str, pd.DataFrame]) -> Case:
    """Make a case from DataFrames that have HOPE's table names and headers."""
    openers: dict[str, Opener] = {}
    again = []
    for name, frame in tables.items():
        stem = str(name).removesuffix(".csv")
        later = series_of_year(stem)
        table = later[0] if later else schema.find_table(stem)
        if table is None:
            hint = suggestion(str(name), [table.name for table in schema.TABLES])
            raise InputError(f"A case has no table {shown(name)}.{_misplaced_tag(stem) or hint}")
        if table.name in openers and not later:
            raise InputError(f"The table {table.name} is given twice. Keep one.")
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"The table {table.name} is a {type(frame).__name__}. Give a DataFrame.")
        if later:
            label = f"{table.name} [{later[1]}]"
            again.append(SeriesAgain(*later, label, partial(_from_frame, replace(table, name=label), frame)))
        else:
            openers[table.name] = partial(_from_frame, table, frame)
    problems = [
        Problem("error", "the table is missing. A case cannot do without it.", table.name)
        for table in schema.TABLES
        if table.required and table.name not in openers
    ]
    if schema.PARAMETERS.name in openers:
        message = "the table was not used. Give its values as settings."
        problems.append(Problem("warning", message, schema.PARAMETERS.name))
    return _require_legible(_assemble(openers, {}, problems, again, {}))


def parameters_from_table(table: pd.DataFrame, case: Case) -> tuple[dict[str, object], list[str]]:
    """The settings in a single_parameter DataFrame with rows by year or future, and the warnings on it."""
    years = tuple(case.planning_years["year"])
    scope = Scope(min(years, default=np.nan), tuple(case.futures["name"]), years)
    problems: list[Problem] = []
    given = parameters_of(_from_frame(schema.PARAMETERS, table), lambda: scope, problems)
    raise_errors(problems)
    return {entry.key: entry.value for entry in given}, [str(p) for p in problems if p.severity == "warning"]


def read_leniently(
    folder: Path, instead: Mapping[str, Opener | None] | None = None, added: Added | None = None
) -> Case:
    """Read all that can be read. After errors, the Case is only fit for finding more of them.

    `instead` has tables to read in place of the folder's own, or None for one to leave out.
    `added` has further rows for the tables that are not HOPE's.
    """
    data = locate.data_folder(folder)
    problems = []
    openers: dict[str, Opener]
    if path := locate.workbook(folder, data):
        book = Workbook(path)
        openers = {name: partial(_from_sheet, book, sheet) for name, sheet in book.sheets.items()}
        labels = {name: book.label(sheet) for name, sheet in book.sheets.items()}
        again = [
            SeriesAgain(*later, book.label(sheet), partial(_from_sheet, book, sheet))
            for sheet in book.other_sheets
            if (later := series_of_year(sheet))
        ]
        strays = {sheet: book.label(sheet) for sheet in book.other_sheets if not series_of_year(sheet)}
        neighbours = [] if path == folder else locate.data_entries(data)
        passed_over = [entry.name for entry in neighbours if entry != path]
        absence, suffix = f"{book.file} has no such sheet", ""
        beside = (
            ", and the CSV files beside it are not used" if neighbours and locate.table_files(data) else ""
        )
        problems.append(Problem("note", f"the case is read from this workbook{beside}.", book.file))
    else:
        files = locate.table_files(data)
        openers = {name: partial(_from_file, path) for name, path in files.items()}
        labels = {name: path.name for name, path in files.items()}
        by_year = locate.series_by_year(data)
        again = [SeriesAgain(*later, path.name, partial(_from_file, path)) for path, later in by_year.items()]
        read = {*files.values(), *by_year}
        strays = {path.name: path.name for path in locate.data_entries(data) if path not in read}
        passed_over = []
        absence, suffix = f"{data.name} has neither this file nor {schema.WORKBOOK}", ".csv"

    missing = tuple(table.name for table in schema.TABLES if table.name not in openers)
    for table in schema.TABLES:
        if table.required and table.name in missing:
            hint = suggestion(table.name, strays).replace("Did you mean", "Is it")
            problems.append(Problem("error", f"{absence}, and a case needs it.{hint}", table.name + suffix))
    has_horizon = not {schema.YEARS.name, schema.FUTURES.name}.isdisjoint(openers)
    for name, label in strays.items():
        if has_horizon and (fault := _misplaced_tag(name.removesuffix(".csv"))):
            problems.append(Problem("error", f"this was not read.{fault}", label))
        else:
            problems.append(_stray_problem(name, label, missing, suffix))
    problems += [Problem("unused", "the workbook takes its place", name) for name in passed_over]
    if locate.settings_folder(folder) is None:  # Then nobody has asked for a policy that has no table.
        policies = {t.name for t in schema.TABLES if t.switch and Settings.model_fields[t.switch].default}
        missing = tuple(name for name in missing if name not in policies)
    openers = {name: opener for name, opener in {**openers, **(instead or {})}.items() if opener}
    again = [one for one in again if one.table.name not in (instead or {})]
    return replace(_assemble(openers, labels, problems, again, added or {}), missing_tables=missing)


def _misplaced_tag(name: str) -> str:
    """What to say of a table's name with a tag, or with a year that a sheet's 31 characters cut short."""
    found = re.fullmatch(r"(.+?) ?(\[.*|[ _(]\d{1,3}(?<=.{31}))", name)
    if not (found and (table := schema.find_table(found[1]))):
        return ""
    if not isinstance(table, Series):
        return " Only series are given again whole. Tag this table's columns, as in Demand (MW) [2040]."
    return (
        f" A series is given again for a year only, as {table.name} [2040].csv or the sheet "
        f"{table.short_name} 2040. Futures differ in their Weather year."
    )


def _stray_problem(name: str, label: str, missing: tuple[str, ...], suffix: str) -> Problem:
    """Most tables may be absent, so one under a wrong name would otherwise go unnoticed."""
    stem = name.partition(".")[0]
    meant = schema.find_table(nearest(stem, [table.name for table in schema.TABLES], 0.75) or "")
    if not meant or meant.required or meant.name not in missing:
        return Problem("unused", "not a table of a case", label)
    is_unreadable_form = schema.find_table(stem) and name.lower().endswith(_OTHER_TABLE_FORMATS)
    message = f"this was not read, and the case has no {meant.name}{suffix}. If this is it, save it as that."
    return Problem("error" if is_unreadable_form else "warning", message, label, switch=meant.switch)


def _assemble(
    openers: Mapping[str, Opener],
    labels: Mapping[str, str],
    problems: list[Problem],
    again: list[SeriesAgain],
    added: Added,
) -> Case:
    inputs = Inputs(openers, labels)
    inputs.added, inputs.problems = added, [*problems]

    tables = {}
    tables["planning_years"], tables["futures"] = read_years_and_futures(inputs)
    inputs.scope = inputs.scope._replace(years=tuple(tables["planning_years"]["year"].dropna()))
    tables["zones"] = read_zones(inputs)
    readers = {name: read for part in parts(Reading) for name, read in part.tables.items()}
    for name, (table, *_) in schema.CASE_TABLES.items():
        if name in readers:
            tables |= readers[name](inputs, tables)
        elif table is schema.WEIGHTS:
            tables[name] = read_period_weights(inputs)
        elif name not in tables:
            tables[name] = read_declared(inputs, table, tables["zones"]["zone"])
    case = Case(**tables | read_series(inputs, tables, again))
    for part in parts(Reading):
        case = part.finish(inputs, case)
    problems = list(dict.fromkeys(inputs.problems))
    return replace(
        case,
        tagged_values=tag_table(inputs.tags),
        notes=tuple(str(p) for p in under_own_headers(inputs.sources, problems) if p.severity == "note"),
        problems=tuple(problems),
        sources=inputs.sources,
    )


def _require_legible(case: Case) -> Case:
    if any(problem.severity == "error" and not problem.switch for problem in case.problems):
        problems = under_own_headers(case.sources, [*with_value_problems(case), *series_problems(case)])
        raise_errors(problem for problem in problems if not problem.switch)
    return case


def _from_sheet(book: Workbook, sheet: str, known: Collection[str], _names: object) -> RawTable:
    return book.read(sheet, known)


def _from_file(path: Path, known: Collection[str], names: Collection[str]) -> RawTable:
    table = schema.find_table(path.stem)
    return read_text_table(path, known, names, all_numbers=not table or bool(table.hourly))


def _from_frame(table: schema.Table, frame: pd.DataFrame, *_hints: object) -> RawTable:
    """Rows of a DataFrame are numbered by position, from 0."""
    if frame.columns.nlevels > 1:
        raise refusal(table.name, "the table has several levels of headers. Give it one.")
    check_size(table.name, *frame.shape)
    if isinstance(frame.index, pd.DatetimeIndex) and table.hourly:
        frame = frame.rename_axis("Timestamp")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    filled = frame.notna().any(axis=1).to_numpy(bool)
    columns: list[object] = []
    for _, column in frame[filled].items():
        if column.dtype.kind in "iuf":
            columns.append(column.to_numpy(float, na_value=np.nan))
        else:
            columns.append([plain_cell(cell) for cell in column.astype(object).where(column.notna(), "")])
    headers = [as_text(plain_cell(header)) for header in frame.columns]
    return RawTable(table.name, headers, columns, np.flatnonzero(filled).tolist())
