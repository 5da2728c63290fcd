"""Applying a scenario's edits to a case that is already read."""

import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.data import Case
from gtep.case.edits.cells import find_column, finite_number, offer, require_heading, stored_value
from gtep.case.edits.data import Edit
from gtep.case.edits.match import Match
from gtep.case.formats.cells import CellError
from gtep.case.headers import Heading
from gtep.case.problems import shown, some
from gtep.case.schema import Column, Table
from gtep.case.spelling import respell, suggestion
from gtep.errors import InputError

_FRAMES = {table.name: frame for frame, tables in schema.CASE_TABLES.items() for table in tables}
_ZONAL_SERIES = {schema.LOAD.name: "load_share", schema.RESPONSE_SHARE.name: "demand_response_share"}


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
            known = [*_FRAMES, *_ZONAL_SERIES]
            raise CellError(f"there is no such table.{suggestion(name, known) or f' Try {some(known)}.'}")
        if table in tables:
            raise CellError(f"{table.name} is listed twice. Keep one.")
        tables.append(table)
    return tables


def _apply(case: Case, table: Table, edit: Edit, match: Match) -> Case:
    if table is schema.PARAMETERS:
        raise CellError("its columns are settings. Give them under `settings:`.")
    if table.name in _ZONAL_SERIES:
        return _edit_series(case, table, edit, match.rows(case.hours, table))
    if table.name not in _FRAMES:
        raise CellError("to change availability, edit the column AF of gendata or gendata_candidate.")
    if table is schema.RPS and any(
        find_column(table, header) is table.column("buyer") for header in edit.where
    ):
        if not edit.drop:
            raise CellError("a target belongs to its From_state. To_state only chooses trades to drop.")
        chosen = match.rows(case.rps_trades.rename(columns={"seller": "state"}), table)
        return replace(case, rps_trades=_without(case.rps_trades, chosen))

    name = _FRAMES[table.name]
    frame = getattr(case, name)
    rows = frame
    if "is_candidate" in frame:
        rows = frame[frame["is_candidate"] == (table is not schema.CASE_TABLES[name][0])]
    if table is schema.GENERATORS:
        extras = case.generator_extras.set_index("name").reindex(rows["name"]).set_axis(rows.index)
        rows = rows.join(extras.drop(columns=rows.columns, errors="ignore"))
    chosen = frame.index.isin(rows.index[match.rows(rows, table)])
    if edit.drop:
        return _drop(case, name, chosen)

    heading = require_heading(table, str(edit.column))
    column = heading.column
    if column.kind in ("text", "zone") or column.name == "period":
        raise CellError(f"{column.header} says what a row is. Only amounts and flags can be edited.")
    targets = ["forward_mw", "reverse_mw"] if column.name == "both_ways_mw" else [column.name]
    changed = {target: _changed(frame[target], chosen, heading, edit) for target in targets}
    case = replace(case, **{name: frame.assign(**changed)})
    return _follow_availability(case, chosen, edit) if column.name == "availability_factor" else case


def _edit_series(case: Case, table: Table, edit: Edit, chosen: np.ndarray) -> Case:
    if edit.drop:
        raise CellError("hours cannot be dropped.")
    header = str(edit.column)
    if find_column(table, header) is schema.NET_IMPORTS:
        imports = _changed(case.hours["net_import_mw"], chosen, require_heading(table, header), edit)
        return replace(case, hours=case.hours.assign(net_import_mw=imports))
    name = _ZONAL_SERIES[table.name]
    series = getattr(case, name).copy()
    (zone,) = respell([header], series.columns)
    if zone not in series:
        raise CellError(f"there is no column {shown(header)}.{offer(header, series.columns)}")
    series[zone] = _changed(series[zone], chosen, Heading(Column(zone, zone, "share", "")), edit)
    return replace(case, **{name: series})


def _drop(case: Case, name: str, chosen: np.ndarray) -> Case:
    if name in ("zones", "period_weights"):
        raise CellError("other tables depend on these rows, so they cannot be dropped.")
    frame = getattr(case, name)
    changes: dict[str, Any] = {name: _without(frame, chosen)}
    if name == "generators":
        extras = case.generator_extras
        changes["generator_extras"] = _without(extras, extras["name"].isin(frame["name"][chosen]))
    if name == "rps_targets":
        changes["rps_trades"] = _without(
            case.rps_trades, case.rps_trades["seller"].isin(frame["state"][chosen])
        )
    return replace(case, **changes)


def _without(frame: pd.DataFrame, chosen: Any) -> pd.DataFrame:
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


def _changed(values: pd.Series, chosen: np.ndarray, heading: Heading, edit: Edit) -> pd.Series:
    column = heading.column
    if edit.scale is None:
        return values.mask(chosen, stored_value(heading, edit.set))
    if column.kind == "flag":
        raise CellError(f"{column.header} is a flag: set it to 0 or 1.")
    if values[chosen].isna().any():
        raise CellError(f"{column.header} is empty in some of these rows, so it cannot be scaled. Set it.")
    return values.mask(chosen, values * finite_number(edit.scale))
