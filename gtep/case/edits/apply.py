"""Applying a scenario's edits to a case that is already read."""

import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.case import Case, with_frames
from gtep.case.edits.edit import Edit
from gtep.case.edits.edit_cells import find_column, finite_number, offer, require_heading
from gtep.case.edits.edit_values import changed, edit_column, edit_tagged, without_tags
from gtep.case.edits.editing_part import Editing
from gtep.case.edits.match import Match
from gtep.case.formats.cells import CellError
from gtep.case.operating_years.slots import with_a_column, with_each_series
from gtep.case.operating_years.tagged_values import untagged_year
from gtep.case.problems import shown, some
from gtep.case.tables.declaration import Column, Series, Table
from gtep.case.vocabulary.headers import Heading
from gtep.case.vocabulary.spelling import respell, suggestion
from gtep.case.vocabulary.tags import Tag, series_of_year, split_tag
from gtep.components.registry import parts
from gtep.errors import InputError

_SERIES = (schema.LOAD, *schema.COMPONENT_SERIES)


def apply_edits(case: Case, edits: Iterable[Edit]) -> Case:
    """The case after each edit in turn. The original is left as it is."""
    for edit in edits:
        try:
            match = Match(edit)
            for table in _tables(edit):
                case = _apply(case, table, edit, match)
            match.require_found()
        except CellError as error:
            raise InputError(
                f"The edit {json.dumps(edit.as_written(), ensure_ascii=False)}: {error}"
            ) from None
    return case


def _tables(edit: Edit) -> list[Table]:
    tables: list[Table] = []
    for name in [edit.table] if isinstance(edit.table, str) else edit.table:
        if (table := schema.find_table(name.removesuffix(".csv"))) is None:
            if later := series_of_year(name.removesuffix(".csv")):
                raise CellError(f"an edit of {later[0].name} reaches every year. Name it without one.")
            known = [one.name for one in schema.TABLES if one in _SERIES or (one.field and not one.hourly)]
            raise CellError(f"there is no such table.{suggestion(name, known) or f' Try {some(known)}.'}")
        if table in tables:
            raise CellError(f"{table.name} is listed twice. Keep one.")
        tables.append(table)
    return tables


def _apply(case: Case, table: Table, edit: Edit, match: Match) -> Case:
    if table is schema.PARAMETERS:
        raise CellError("its columns are settings. Give them under `settings:`.")
    if isinstance(table, Series) and table in _SERIES:
        return with_each_series(
            case, lambda one, _: _edit_series(one, table, edit, match.rows(one.hours, table))
        )
    if table.hourly:
        raise CellError("to change availability, edit the column AF of gendata or gendata_candidate.")
    for part in parts(Editing):
        if edited := part.apply(case, table, edit, match):
            return edited

    name = table.field
    rows = frame = getattr(case, name)
    if "is_candidate" in frame:
        rows = frame[frame["is_candidate"] == (table is not schema.CASE_TABLES[name][0])]
    if table is schema.GENERATORS:
        extras = case.generator_extras.set_index("name").reindex(rows["name"]).set_axis(rows.index)
        rows = rows.join(extras.drop(columns=rows.columns, errors="ignore"))
    chosen = frame.index.isin(rows.index[match.rows(rows, table)])
    if edit.drop:
        return drop_rows(case, name, chosen)

    header, tag = split_tag(str(edit.column), case.futures["name"].tolist()) or (str(edit.column), None)
    restated = [heading for part in parts(Editing) for heading in part.headings(case, table, header)]
    for heading in restated or [require_heading(table, header)]:
        case = _edit_amounts(case, table, chosen, heading, tag, edit)
    return case


def _edit_amounts(
    case: Case, table: Table, chosen: np.ndarray, heading: Heading, tag: Tag | None, edit: Edit
) -> Case:
    name, column = table.field, heading.column
    if column.kind in ("text", "zone") or column.name in ("period", "year", "weather_year"):
        raise CellError(f"{column.header} says what a row is. Only amounts and flags can be edited.")
    if series := next((one for one in _SERIES if one.name == column.or_series), None):
        if not tag:
            return _edit_price(case, series, chosen, heading, edit)
        if hourly := with_a_column(case, series) & set(getattr(case, name)[schema.key_column(name)][chosen]):
            raise CellError(
                f"{series.name} gives the price of {some(sorted(hourly))}. Edit Price factor [{tag}]."
            )
    if tag:
        return edit_tagged(case, name, chosen, heading, tag, edit)
    case = edit_column(case, name, chosen, heading, edit)
    if table is schema.GENERATORS and column.is_extension:  # Aggregation would go by the cells as saved.
        saved = [header for header in case.generator_extras if find_column(table, header) is column]
        case = replace(case, generator_extras=case.generator_extras.drop(columns=saved))
    if column.name == "availability_factor":
        return with_each_series(case, lambda one, _: _follow_availability(one, chosen, edit))
    return case


def _edit_series(case: Case, table: Series, edit: Edit, chosen: np.ndarray) -> Case:
    if edit.drop:
        raise CellError("hours cannot be dropped.")
    header = str(edit.column)
    if find_column(table, header) is schema.NET_IMPORTS:
        imports = changed(case.hours["net_import_mw"], chosen, require_heading(table, header), edit)
        return replace(case, hours=case.hours.assign(net_import_mw=imports))
    name = table.field
    series = getattr(case, name).copy()
    (key,) = respell([header], series.columns)
    if key not in series:
        raise CellError(f"there is no column {shown(header)}.{offer(header, series.columns)}")
    column = table.column_for(key) if table.measure else Column(key, key, "share", "")
    series[key] = changed(series[key], chosen, Heading(column), edit)
    return replace(case, **{name: series})


def drop_rows(case: Case, name: str, chosen: np.ndarray) -> Case:
    if name in ("zones", "period_weights"):
        raise CellError("other tables depend on these rows, so they cannot be dropped.")
    frame = getattr(case, name)
    changes: dict[str, Any] = {
        name: without(frame, chosen),
        "tagged_values": without_tags(case, name, chosen),
    }
    if name == "planning_years":
        changes[name] = changes[name].assign(untagged_year=untagged_year(frame))
    if name == "futures":
        kept = changes[name]
        changes[name] = kept.assign(probability=kept["probability"] / kept["probability"].sum())
        if kept.empty and frame["weather_year"].notna().any():
            raise CellError("the futures choose the weather years, so one must be left.")
    if name == "generators":
        extras = case.generator_extras
        changes["generator_extras"] = without(extras, extras["name"].isin(frame["name"][chosen]))
    case = _without_series(with_frames(case, changes), name, frame[chosen])
    for part in parts(Editing):
        case = part.after_drop(case, name, frame[chosen])
    return case


def _without_series(case: Case, name: str, rows: pd.DataFrame, column: Column | None = None) -> Case:
    """Without these rows' columns in all series, or in the one that stands in for `column`."""
    keys = rows[schema.key_column(name)]
    fields = [s.field for s in _SERIES if s.of and s.of.field == name and column in (None, s.replaced)]

    def change(one: Case, _: float) -> Case:
        return with_frames(one, {f: getattr(one, f).drop(columns=keys, errors="ignore") for f in fields})

    return with_each_series(case, change) if fields else case


def _edit_price(case: Case, series: Series, chosen: np.ndarray, heading: Heading, edit: Edit) -> Case:
    """A series overrides a price, so an edit of the price scales the series too, or takes its place."""
    assert series.of
    name, column = series.of.field, heading.column
    rows = getattr(case, name)
    keys = rows[schema.key_column(name)]
    if edit.scale is None:
        return _without_series(edit_column(case, name, chosen, heading, edit), name, rows[chosen], column)
    is_hourly = (keys.isin(with_a_column(case, series)) & rows[column.name].isna()).to_numpy()

    def scale(one: Case, _: float) -> Case:
        hourly = getattr(one, series.field)
        factor = np.where(hourly.columns.isin(keys[chosen]), finite_number(edit.scale), 1)
        return with_frames(one, {series.field: hourly * factor})

    return with_each_series(edit_column(case, name, chosen & ~is_hourly, heading, edit), scale)


def without(frame: pd.DataFrame, chosen: Any) -> pd.DataFrame:
    return frame[~chosen].reset_index(drop=True)


def _follow_availability(case: Case, chosen: np.ndarray, edit: Edit) -> Case:
    """An hourly profile overrides AF, so an edit of AF has to reach the profile to have any effect."""
    profile, profiles = case.generators["profile"].copy(), case.profiles
    follows = chosen & (profile != "").to_numpy()
    if edit.scale is None:
        profile[follows] = ""
    elif follows.any():
        scaled = profiles[profile[follows].unique()] * finite_number(edit.scale)
        suffix = f" (edit {profiles.shape[1]})"
        profiles = pd.concat([profiles, scaled.add_suffix(suffix)], axis=1)
        profile[follows] += suffix
    return replace(case, generators=case.generators.assign(profile=profile), profiles=profiles)
