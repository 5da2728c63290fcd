"""Applying a scenario's edits to a case that is already read."""

import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.data import Case
from gtep.case.edits.cells import find_column, finite_number, offer, require_heading
from gtep.case.edits.data import Edit
from gtep.case.edits.match import Match
from gtep.case.edits.values import changed, edit_column, edit_tagged, without_tags
from gtep.case.formats.cells import CellError
from gtep.case.headers import Heading
from gtep.case.problems import shown, some
from gtep.case.schema import Column, Table
from gtep.case.spelling import respell, suggestion
from gtep.case.tagged_values import untagged_year
from gtep.case.tags import series_of_year, split_tag
from gtep.case.targets import known_types, target_types
from gtep.case.years import with_each_series
from gtep.errors import InputError

_SERIES = {
    schema.LOAD.name: "load_share",
    schema.RESPONSE_SHARE.name: "demand_response_share",
    schema.INFLOW.name: "storage_inflow_mw",
}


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
            known = [*schema.CASE_TABLE_OF, *_SERIES]
            raise CellError(f"there is no such table.{suggestion(name, known) or f' Try {some(known)}.'}")
        if table in tables:
            raise CellError(f"{table.name} is listed twice. Keep one.")
        tables.append(table)
    return tables


def _apply(case: Case, table: Table, edit: Edit, match: Match) -> Case:
    if table is schema.PARAMETERS:
        raise CellError("its columns are settings. Give them under `settings:`.")
    if table.name in _SERIES:
        return with_each_series(
            case, lambda one, _: _edit_series(one, table, edit, match.rows(one.hours, table))
        )
    if table.name not in schema.CASE_TABLE_OF:
        raise CellError("to change availability, edit the column AF of gendata or gendata_candidate.")
    if table is schema.RPS and any(
        find_column(table, header) is table.column("buyer") for header in edit.where
    ):
        if not edit.drop:
            raise CellError("a target belongs to its From_state. To_state only chooses trades to drop.")
        chosen = match.rows(case.rps_trades.rename(columns={"seller": "state"}), table)
        return replace(case, rps_trades=_without(case.rps_trades, chosen))

    name = schema.CASE_TABLE_OF[table.name]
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

    header, tag = split_tag(str(edit.column), case.futures["name"].tolist()) or (str(edit.column), None)
    heading = require_heading(table, header)
    column = heading.column
    if column.kind in ("text", "zone") or column.name in ("period", "year", "weather_year"):
        raise CellError(f"{column.header} says what a row is. Only amounts and flags can be edited.")
    if tag:
        return edit_tagged(case, name, chosen, heading, tag, edit)
    case = edit_column(case, name, chosen, heading, edit)
    if table is schema.GENERATORS and column.is_extension:  # Aggregation would go by the cells as saved.
        saved = [header for header in case.generator_extras if find_column(table, header) is column]
        case = replace(case, generator_extras=case.generator_extras.drop(columns=saved))
    if column.name == "availability_factor":
        return with_each_series(case, lambda one, _: _follow_availability(one, chosen, edit))
    return case


def _edit_series(case: Case, table: Table, edit: Edit, chosen: np.ndarray) -> Case:
    if edit.drop:
        raise CellError("hours cannot be dropped.")
    header = str(edit.column)
    if find_column(table, header) is schema.NET_IMPORTS:
        imports = changed(case.hours["net_import_mw"], chosen, require_heading(table, header), edit)
        return replace(case, hours=case.hours.assign(net_import_mw=imports))
    name = _SERIES[table.name]
    series = getattr(case, name).copy()
    (zone,) = respell([header], series.columns)
    if zone not in series:
        raise CellError(f"there is no column {shown(header)}.{offer(header, series.columns)}")
    column = Column(zone, zone, "number" if table is schema.INFLOW else "share", "")
    series[zone] = changed(series[zone], chosen, Heading(column), edit)
    return replace(case, **{name: series})


def _drop(case: Case, name: str, chosen: np.ndarray) -> Case:
    if name in ("zones", "period_weights"):
        raise CellError("other tables depend on these rows, so they cannot be dropped.")
    frame = getattr(case, name)
    changes: dict[str, Any] = {
        name: _without(frame, chosen),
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
        changes["generator_extras"] = _without(extras, extras["name"].isin(frame["name"][chosen]))
    if name == "rps_targets":
        changes["rps_trades"] = _without(
            case.rps_trades, case.rps_trades["seller"].isin(frame["state"][chosen])
        )
    case = replace(case, **changes)
    if name in ("generators", "storage"):
        case = _without_lost_types(case, set(frame["technology"][chosen]))
    if name == "storage":
        names = frame["name"][chosen]
        return with_each_series(case, lambda one, _: _without_inflow(one, names))
    return case


def _without_inflow(case: Case, names: pd.Series) -> Case:
    return replace(case, storage_inflow_mw=case.storage_inflow_mw.drop(columns=names, errors="ignore"))


def _without_lost_types(case: Case, dropped: set[str]) -> Case:
    """A target goes on counting the Types that are left. With none left, only a minimum still matters."""
    lost = dropped - known_types(case)
    targets, tags = case.capacity_targets, case.tagged_values
    if not (lost and len(targets)):
        return case
    before = known_types(case) | lost
    left = targets["technology"].map(
        lambda joined: "+".join(name for name in target_types(joined, before) if name not in lost)
    )
    has_minimum = (targets["min_mw"] > 0) | targets["name"].isin(tags["key"][tags["column"] == "min_mw"])
    targets = targets.assign(technology=left.where(left != "", targets["technology"]))
    return _drop(
        replace(case, capacity_targets=targets), "capacity_targets", ((left == "") & ~has_minimum).to_numpy()
    )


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
