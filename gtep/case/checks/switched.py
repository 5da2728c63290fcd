"""Checks that set a table or a column against the switch that needs it."""

from collections.abc import Iterator

from gtep.case import schema
from gtep.case.case import Case
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.places import Places, asset_places
from gtep.case.problems import Problem
from gtep.case.tables.declaration import Table
from gtep.case.tables.extensions import is_given, is_set
from gtep.case.tables.switches import condition, is_on
from gtep.components.registry import parts
from gtep.settings import Settings


def missing_table_problems(case: Case, settings: Settings) -> Iterator[Problem]:
    """Switches that are on, without their table."""
    for table, *_ in schema.CASE_TABLES.values():
        if _is_missing(case, settings, table):
            value = getattr(settings, table.switch)
            message = (
                f"the table is missing, but {table.switch} is {value}. Add it, or set {table.switch} to 0."
            )
            yield Problem("error", message, table.name)


def _is_missing(case: Case, settings: Settings, table: Table) -> bool:
    is_needed = bool(table.switch and getattr(settings, table.switch))
    return is_needed and table.name in case.missing_tables and getattr(case, table.field).empty


def without_effect(case: Case, settings: Settings, table: Table, message: str) -> Iterator[Problem]:
    """Say that a table leaves its switch little to act on, unless the table has an error."""
    file = Places(case, table, ()).file
    # With neither a table nor its switch given, nothing suggests that one was forgotten.
    is_meant = len(getattr(case, table.field)) or table.name in case.sources
    is_meant = is_meant or table.switch in settings.model_fields_set
    has_error = any(problem.file == file and problem.severity == "error" for problem in case.problems)
    if not (has_error or _is_missing(case, settings, table)):
        yield Problem("warning" if is_meant else "note", message, file, switch=table.switch)


def lacking_columns(
    case: Case, settings: Settings, table: Table, lack: str, *names: str
) -> Iterator[Problem]:
    """An error if the switch of these columns is on, and no asset has a value in any of them."""
    switch, tags = table.column(names[0]).switch, case.tagged_values
    is_tagged = ((tags["table"] == table.field) & tags["column"].isin(names)).any()
    is_faulty = any(p.severity == "error" and p.switch == switch for p in case.problems)
    is_there = any(is_given(getattr(case, table.field), name).any() for name in names)
    if is_set(switch, settings) and not (is_there or is_tagged or is_faulty):
        off = Settings.model_fields[switch].default
        message = f"{switch} is {getattr(settings, switch)}, but {lack}. Add that, or set {switch} to {off}."
        yield Problem("error", message, Places(case, table, ()).file)


def idle_inputs(case: Case, settings: Settings) -> list[Problem]:
    """Notes on columns that are given and switched off."""
    notes = [note for part in parts(Checks) for note in part.notes(case, settings)]
    for places, assets in (part for name in schema.ASSET_TABLES for part in asset_places(case, name)):
        idle: dict[str, list[str]] = {}
        for column in places.table.columns:
            if (
                column.is_extension
                and not is_on(column.switch, case, settings)
                and is_given(assets, column.name).any()
                and not (column.name == "build_step_mw" and settings.outages == "sampled")  # It sizes units.
            ):
                idle.setdefault(column.switch, []).append(places.header(column))
        for switch, headers in idle.items():
            notes.append(
                Problem("note", f"{', '.join(headers)}: used only {condition(switch)}.", places.file)
            )
    return notes
