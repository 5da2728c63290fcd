"""Gathering the settings of a run from a case's files and a user's overrides."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from gtep.case import schema
from gtep.case.formats.raw_table import RawTable
from gtep.case.formats.text_table import read_text_table
from gtep.case.formats.workbook import Workbook
from gtep.case.formats.yaml_file import parse_yaml, read_yaml, read_yaml_with_rows
from gtep.case.problems import Problem, ProblemsError, raise_errors, shown
from gtep.case.read import locate
from gtep.case.read.parameters import parameters_of
from gtep.case.read.setting_values import (
    OLDER_KEYS,
    Given,
    build_settings,
    canonical_key,
    setting_of,
)
from gtep.case.vocabulary.spelling import header_key
from gtep.case.vocabulary.tags import Scope
from gtep.errors import InputError
from gtep.settings import Settings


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
    has_table = True
    try:
        has_table = (raw := _table(folder, schema.PARAMETERS)) is not None
        given += parameters_of(raw, lambda: _scope(folder), problems) if raw else []
    except ProblemsError as error:
        problems += [problem for problem in error.problems if problem not in problems]
    given += [Given(str(key), value) for key, value in overrides.items()]
    settings, faults = build_settings(given)
    if not has_table:
        problems.append(_note_on_parameters(settings, {setting_of(entry.key) for entry in given}))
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


def settings_notes(folder: Path, overrides: Mapping[str, Any] | None = None) -> list[str]:
    """How the settings files were read, for the log."""
    problems = gather_settings(Path(folder), overrides or {})[1]
    return [str(problem) for problem in problems if problem.severity == "note"]


def settings_warnings(folder: Path, overrides: Mapping[str, Any]) -> list[str]:
    """What a run should be warned of in the settings files and single_parameter."""
    return [str(p) for p in gather_settings(Path(folder), overrides)[1] if p.severity == "warning"]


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


def _table(folder: Path, table: schema.Table) -> RawTable | None:
    known = table.header_keys
    if table is schema.PARAMETERS:
        known = {header_key(key) for key in (*Settings.model_fields, *table.ignored)}
    data = locate.data_folder(folder)
    if path := locate.workbook(folder, data):
        book = Workbook(path)
        sheet = book.sheets.get(table.name)
        return book.read(sheet, known) if sheet else None
    path = locate.table_files(data).get(table.name)
    return read_text_table(path, known) if path else None


def _scope(folder: Path) -> Scope:
    """Faults in these two tables are reported when the case is read."""
    from gtep.case.read.parse import TableParser  # Other settings are read without loading pandas.

    def column(table: schema.Table) -> list[Any]:
        raw = _table(folder, table)
        return TableParser(table, raw, []).values(table.columns[0]).tolist() if raw else []

    years = tuple(year for year in column(schema.YEARS) if not math.isnan(year))
    return Scope(min(years, default=math.nan), tuple(filter(None, column(schema.FUTURES))), years)


def _note_on_parameters(settings: Settings, given: set[str | None]) -> Problem:
    values = {
        "VOLL": f"VOLL {settings.VOLL:,.10g} $/MWh",
        "planning_reserve_margin": f"planning_reserve_margin {settings.planning_reserve_margin * 100:g}%",
    }
    own = " and ".join(text for key, text in values.items() if key in given)
    defaults = " and ".join(text for key, text in values.items() if key not in given)
    message = f"there is no {schema.PARAMETERS.name} table, so its defaults hold"
    if own:
        message = f"there is no {schema.PARAMETERS.name} table. The settings give {own}"
        message += ". For what they leave out, defaults hold" if defaults else ""
    return Problem("note", f"{message}, such as {defaults}." if defaults else f"{message}.")
