"""Gathering the settings of a run from a case's files and a user's overrides."""

import math
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from gtep.case import schema
from gtep.case.formats.cells import CellError, as_number, decimal_marks
from gtep.case.formats.raw_table import RawTable
from gtep.case.formats.text_table import read_text_table
from gtep.case.formats.workbook import Workbook
from gtep.case.formats.yaml_file import parse_yaml, read_yaml, read_yaml_with_rows
from gtep.case.problems import Problem, ProblemsError, raise_errors, shown
from gtep.case.read import locate
from gtep.case.read.setting_values import (
    OLDER_KEYS,
    SHARES,
    Given,
    build_settings,
    canonical_key,
    setting_of,
    tagged_setting,
)
from gtep.case.spelling import header_key, suggestion
from gtep.case.tags import split_tag
from gtep.errors import InputError
from gtep.settings import Parameters, Settings


def read_settings(folder: Path, overrides: Mapping[str, Any] | None = None) -> Settings:
    """The settings in a case's files and its single_parameter table, then `overrides`."""
    settings, problems = gather_settings(Path(folder), overrides or {})
    raise_errors(problems)
    return settings


def make_settings(values: Mapping[str, Any]) -> Settings:
    """Settings from values under their HOPE or gtep names, written as loosely as in a file."""
    settings, problems = build_settings(Given(str(key), value) for key, value in values.items())
    raise_errors(problems)
    return settings


def gather_settings(folder: Path, overrides: Mapping[str, Any]) -> tuple[Settings, list[Problem]]:
    """The settings, with defaults in place of any that are wrong, and all that was found."""
    problems: list[Problem] = []
    given = []
    for entry in _from_files(folder, problems):
        if canonical_key(entry.key) != "solver":
            given.append(entry)
        elif header_key(str(entry.value)) != "highs" and "solver" not in map(
            canonical_key, map(str, overrides)
        ):
            message = (
                f"the case prefers the solver {entry.value}. gtep uses HiGHS unless another is asked for, "
                "as with --set solver=NAME."
            )
            problems.append(Problem("note", message, entry.file))
    try:
        given += _from_parameters(folder, problems)
    except ProblemsError as error:
        problems += [problem for problem in error.problems if problem not in problems]
    settings, faults = build_settings([*given, *(Given(str(key), value) for key, value in overrides.items())])
    return settings, problems + faults


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """The values of `KEY=VALUE` arguments. A value is YAML, so it may be a list or a mapping."""
    values = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals and text):
            raise InputError(f"{shown(assignment)} is not of the form KEY=VALUE, as in carbon_policy=0.")
        values[canonical_key(key) or key] = parse_yaml(text, f"--set {key}")
    return values


def read_solver_options(folder: Path, solver: str) -> dict[str, Any]:
    """What the case's <solver>_settings.yml holds, if it has one."""
    path = locate.settings_file(Path(folder), f"{solver}_settings")
    return {str(key): value for key, value in read_yaml(path).items()} if path else {}


def settings_notes(folder: Path) -> list[str]:
    """How the settings files were read, for the log."""
    problems = gather_settings(Path(folder), {})[1]
    return [str(problem) for problem in problems if problem.severity in ("note", "warning")]


def _from_files(folder: Path, problems: list[Problem]) -> list[Given]:
    found: dict[str, Given] = {}
    if locate.settings_folder(folder) is None:
        message = "there is no Settings folder, so the defaults hold: every hour is modelled, and a candidate"
        problems.append(Problem("note", f"{message} may be built in part. Change one with --set KEY=VALUE."))
    for stem in locate.SETTINGS_STEMS:
        path = locate.settings_file(folder, stem)
        try:
            content, rows = read_yaml_with_rows(path) if path else ({}, {})
        except ProblemsError as error:
            problems += error.problems
            continue
        if path and not content:
            problems.append(Problem("note", "the file holds no setting, so the defaults hold.", path.name))
        for key, value in content.items():
            assert path
            entry = Given(str(key), value, path.name, rows.get(str(key)))
            name = setting_of(entry.key) or entry.key
            earlier = found.setdefault(name, entry)
            if earlier is not entry and earlier.meaning != entry.meaning:
                found[name] = _prefer(earlier, entry, problems)
    return list(found.values())


def _prefer(earlier: Given, later: Given, problems: list[Problem]) -> Given:
    """Of two values for one setting, the one in its present-day spelling and place."""
    is_older = [header_key(entry.key) in map(header_key, OLDER_KEYS) for entry in (earlier, later)]
    kept, dropped = (earlier, later) if is_older == [False, True] else (later, earlier)
    if is_older[0] != is_older[1] or (
        canonical_key(later.key) == "time_periods" and earlier.file != later.file
    ):
        message = f"{dropped.key} is not used, as {kept.file} gives {kept.key}."
        problems.append(Problem("note", message, dropped.file))
    else:
        message = (
            f"{later.key} is {shown(later.value)}, but {earlier.file} also gives {shown(earlier.value)}."
        )
        problems.append(Problem("error", f"{message} Keep one.", later.file))
    return kept


def _parameter_table(folder: Path) -> RawTable | None:
    known = {header_key(key) for key in (*Settings.model_fields, *schema.PARAMETERS.ignored)}
    data = locate.data_folder(folder)
    if path := locate.workbook(folder, data):
        book = Workbook(path)
        sheet = book.sheets.get(schema.PARAMETERS.name)
        return book.read(sheet, known) if sheet else None
    path = locate.table_files(data).get(schema.PARAMETERS.name)
    return read_text_table(path, known) if path else None


def _from_parameters(folder: Path, problems: list[Problem]) -> list[Given]:
    raw = _parameter_table(folder)
    if raw is None:
        voll, margin = (Parameters.model_fields[key].default for key in ("VOLL", "planning_reserve_margin"))
        message = (
            f"there is no {schema.PARAMETERS.name} table, so its defaults hold, such as VOLL {voll:,.0f}"
        )
        problems.append(Problem("note", f"{message} $/MWh and planning_reserve_margin {margin:.0%}."))
        return []
    problems += raw.problems
    if len(raw.rows) != 1:
        message = f"found {len(raw.rows)} rows of values. Give one row of names, and one of values below it."
        problems.append(Problem("error", message, raw.file))
        return []
    row = raw.rows[0]
    marks = decimal_marks(column[0] for column in raw.columns) or ("." if raw.delimiter == "," else ".,")
    keys = [canonical_key(header) for header in raw.headers]
    # As in any table, a parameter in another unit is not used beside its plain spelling.
    keys = [
        key or (None if (k := setting_of(h)) in keys else k) for key, h in zip(keys, raw.headers, strict=True)
    ]
    absent = [key for key in Parameters.model_fields if key not in keys]
    given = []
    for position, (header, key, (cell,)) in enumerate(zip(raw.headers, keys, raw.columns, strict=True)):
        try:
            if tagged := tagged_setting(header):
                key = tagged[0]
            if key in Parameters.model_fields:
                if (
                    tagged in map(tagged_setting, raw.headers[:position])
                    if tagged
                    else key in keys[:position]
                ):
                    raise CellError("the column appears twice. Keep one.")
                if math.isnan(value := as_number(cell, marks, share=key in SHARES)):
                    message = f"the cell is empty, so {'it is skipped' if tagged else 'the default holds'}."
                    problems.append(Problem("note", message, raw.file, row, header if tagged else key))
                else:
                    has_own_unit = str(cell).strip().endswith("%")
                    unitless = f"{key} [{tagged[1]}]" if tagged else key
                    given.append(Given(unitless if has_own_unit else header, value, raw.file, row))
            elif key in Settings.model_fields:
                raise CellError("this setting belongs in the Settings folder. Move it there.")
            elif key is None and (
                hint := suggestion(
                    _stem(header), Parameters.model_fields if split_tag(header) else absent, 0.7
                )
            ):
                raise CellError(f"this is not a parameter.{hint}")
            elif header and key is None:
                problems.append(Problem("unused", "", raw.file, column=header))
        except CellError as error:
            problems.append(Problem("error", str(error), raw.file, row, header))
    return given


def _stem(header: str) -> str:
    return re.split(r"[(\[]", header)[0]
