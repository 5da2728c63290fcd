"""Reading a case, from a HOPE folder or from DataFrames."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.checks.places import under_own_headers
from gtep.case.checks.series import series_problems
from gtep.case.checks.values import with_value_problems
from gtep.case.data import Case
from gtep.case.formats.cells import as_text
from gtep.case.formats.raw_table import RawTable, check_size
from gtep.case.formats.text_table import read_text_table
from gtep.case.formats.workbook import Workbook, plain_cell
from gtep.case.problems import Problem, raise_errors, refusal, shown
from gtep.case.read import assets, locate, planning, policies, series
from gtep.case.read.inputs import Inputs, Opener
from gtep.case.read.profiles import read_profiles
from gtep.case.spelling import nearest, respell, suggestion
from gtep.errors import InputError

_OTHER_TABLE_FORMATS = (".xlsx", ".xls", ".ods", ".tsv", ".txt", ".csv", ".gz", ".zip", ".parquet")


def read_case(folder: Path) -> Case:
    """Read a HOPE case folder. What is legible but wrong is left for `gtep.case.validate.require_valid`."""
    return _require_legible(read_leniently(Path(folder)))


def case_from_tables(tables: Mapping[str, pd.DataFrame]) -> Case:
    """Make a case from DataFrames that have HOPE's table names and headers."""
    openers: dict[str, Opener] = {}
    for name, frame in tables.items():
        table = schema.find_table(str(name).removesuffix(".csv"))
        if table is None:
            hint = suggestion(str(name), [table.name for table in schema.TABLES])
            raise InputError(f"A case has no table {shown(name)}.{hint}")
        if table.name in openers:
            raise InputError(f"The table {table.name} is given twice. Keep one.")
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"The table {table.name} is a {type(frame).__name__}. Give a DataFrame.")
        openers[table.name] = partial(_from_frame, table, frame)
    problems = [
        Problem("error", "the table is missing. A case cannot do without it.", table.name)
        for table in schema.TABLES
        if table.required and table.name not in openers
    ]
    if schema.PARAMETERS.name in openers:
        message = "the table was not used. Give its values as settings."
        problems.append(Problem("warning", message, schema.PARAMETERS.name))
    return _require_legible(_assemble(openers, {}, problems))


def read_leniently(folder: Path, instead: Mapping[str, Opener | None] | None = None) -> Case:
    """Read all that can be read. After errors, the Case is only fit for finding more of them.

    `instead` has tables to read in place of the folder's own, or None for one to leave out.
    """
    data = locate.data_folder(folder)
    problems = []
    openers: dict[str, Opener]
    if path := locate.workbook(folder, data):
        book = Workbook(path)
        openers = {name: partial(_from_sheet, book, name) for name in book.sheets}
        labels = {name: book.label(sheet) for name, sheet in book.sheets.items()}
        strays = {sheet: book.label(sheet) for sheet in book.other_sheets}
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
        strays = {path.name: path.name for path in locate.data_entries(data) if path not in files.values()}
        passed_over = []
        absence, suffix = f"{data.name} has neither this file nor {schema.WORKBOOK}", ".csv"

    missing = tuple(table.name for table in schema.TABLES if table.name not in openers)
    for table in schema.TABLES:
        if table.required and table.name in missing:
            hint = suggestion(table.name, strays).replace("Did you mean", "Is it")
            problems.append(Problem("error", f"{absence}, and a case needs it.{hint}", table.name + suffix))
    problems += [_stray_problem(name, label, missing, suffix) for name, label in strays.items()]
    problems += [Problem("unused", "the workbook takes its place", name) for name in passed_over]
    if locate.settings_folder(folder) is None:  # Then nobody has asked for a policy that has no table.
        missing = tuple(name for name in missing if name not in (schema.CARBON.name, schema.RPS.name))
    openers = {name: opener for name, opener in {**openers, **(instead or {})}.items() if opener}
    return replace(_assemble(openers, labels, problems), missing_tables=missing)


def _stray_problem(name: str, label: str, missing: tuple[str, ...], suffix: str) -> Problem:
    """Most tables may be absent, so one under a wrong name would otherwise go unnoticed."""
    stem = name.partition(".")[0]
    meant = schema.find_table(nearest(stem, [table.name for table in schema.TABLES], 0.75) or "")
    if not meant or meant.required or meant.name not in missing:
        return Problem("unused", "not a table of a case", label)
    is_unreadable_form = schema.find_table(stem) and name.lower().endswith(_OTHER_TABLE_FORMATS)
    message = f"this was not read, and the case has no {meant.name}{suffix}. If this is it, save it as that."
    return Problem("error" if is_unreadable_form else "warning", message, label, switch=meant.switch)


def _assemble(openers: Mapping[str, Opener], labels: Mapping[str, str], problems: list[Problem]) -> Case:
    inputs = Inputs(openers, labels)
    inputs.problems += problems

    planning_years, futures = (planning.read_keyed(inputs, t) for t in (schema.YEARS, schema.FUTURES))
    zones = assets.read_zones(inputs)
    fuels = planning.read_keyed(inputs, schema.FUELS)
    zone_names, states = zones["zone"].tolist(), set(zones["state"]) - {""}
    generators, generator_extras = assets.read_generators(inputs, zone_names)
    generators["fuel"] = pd.Series(respell(generators["fuel"], fuels["fuel"]), dtype="str")
    lines = assets.read_lines(inputs, zone_names)
    storage = assets.read_storage(inputs, zone_names)
    demand_response = assets.read_demand_response(inputs, zone_names)
    carbon_limits = policies.read_carbon_limits(inputs, states)
    rps_targets, rps_trades = policies.read_rps(inputs, states)
    targets = planning.read_targets(inputs, zones, {*generators["technology"], *storage["technology"]})
    period_weights = policies.read_period_weights(inputs)
    zones, timeline, hours, load_share = series.read_load(inputs, zones)
    generators, profiles = read_profiles(inputs, generators, zone_names, timeline)
    response_share = series.read_response_share(inputs, demand_response, zone_names, timeline)
    return Case(
        zones=zones,
        generators=generators,
        generator_extras=generator_extras,
        lines=lines,
        storage=storage,
        demand_response=demand_response,
        carbon_limits=carbon_limits,
        rps_targets=rps_targets,
        rps_trades=rps_trades,
        period_weights=period_weights,
        hours=hours,
        load_share=load_share,
        profiles=profiles,
        demand_response_share=response_share,
        storage_inflow_mw=series.read_inflow(inputs, storage, timeline),
        fuels=fuels,
        capacity_targets=targets,
        planning_years=planning_years,
        futures=futures,
        notes=tuple(
            str(p) for p in under_own_headers(inputs.sources, inputs.problems) if p.severity == "note"
        ),
        problems=tuple(
            problem for problem in inputs.problems if problem.severity != "note" or problem.switch
        ),
        sources=inputs.sources,
    )


def _require_legible(case: Case) -> Case:
    if any(problem.severity == "error" and not problem.switch for problem in case.problems):
        problems = under_own_headers(case.sources, [*with_value_problems(case), *series_problems(case)])
        raise_errors(problem for problem in problems if not problem.switch)
    return case


def _from_sheet(book: Workbook, table: str, known: Collection[str], _names: object) -> RawTable:
    return book.read(table, known)


def _from_file(path: Path, known: Collection[str], names: Collection[str]) -> RawTable:
    table = schema.find_table(path.stem)
    return read_text_table(path, known, names, all_numbers=bool(table and table.hourly))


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
