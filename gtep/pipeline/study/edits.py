"""Applying a scenario's edits to a case that is already read."""

import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.data import Case
from gtep.case.formats.cells import CellError, as_flag, as_number
from gtep.case.problems import shown, some
from gtep.case.schema import Column, Table
from gtep.case.spelling import header_key, respell, suggestion
from gtep.errors import InputError
from gtep.pipeline.study.data import Edit

_FRAMES = {table.name: frame for frame, tables in schema.CASE_TABLES.items() for table in tables}
_ZONAL_SERIES = {schema.LOAD.name: "load_share", schema.RESPONSE_SHARE.name: "demand_response_share"}
_DOLLARS_PER_MILLION = 1e6


def apply_edits(case: Case, edits: Iterable[Edit]) -> Case:
    """The case after each edit in turn. The original is left as it is."""
    for edit in edits:
        try:
            case = _apply(case, edit)
        except CellError as error:
            raise InputError(
                f"The edit {json.dumps(edit.as_written(), ensure_ascii=False)}: {error}"
            ) from None
    return case


def _apply(case: Case, edit: Edit) -> Case:
    table = schema.find_table(edit.table.removesuffix(".csv"))
    if table is None:
        names = [*_FRAMES, *_ZONAL_SERIES]
        raise CellError(f"there is no such table.{suggestion(edit.table, names) or f' Try {some(names)}.'}")
    if table is schema.PARAMETERS:
        raise CellError("its columns are settings. Give them under `settings:`.")
    if table.name in _ZONAL_SERIES:
        return _edit_series(case, table, edit)
    if table.name not in _FRAMES:
        raise CellError("to change availability, edit the column AF of gendata or gendata_candidate.")
    if table is schema.RPS and any(_find(table, header) is table.column("buyer") for header in edit.where):
        if not edit.drop:
            raise CellError("a target belongs to its From_state. To_state only chooses trades to drop.")
        chosen = _matching(case.rps_trades.rename(columns={"seller": "state"}), table, edit)
        return replace(case, rps_trades=_without(case.rps_trades, chosen))

    name = _FRAMES[table.name]
    frame = getattr(case, name)
    rows = frame
    if "is_candidate" in frame:
        rows = frame[frame["is_candidate"] == (table is not schema.CASE_TABLES[name][0])]
    if table is schema.GENERATORS:
        extras = case.generator_extras.set_index("name").reindex(rows["name"]).set_axis(rows.index)
        rows = rows.join(extras.drop(columns=rows.columns, errors="ignore"))
    chosen = frame.index.isin(rows.index[_matching(rows, table, edit)])
    if edit.drop:
        return _drop(case, name, chosen)

    column = _column(table, str(edit.column))
    if column.kind in ("text", "zone") or column.name == "period":
        raise CellError(f"{column.header} says what a row is. Only amounts and flags can be edited.")
    targets = ["forward_mw", "reverse_mw"] if column.name == "both_ways_mw" else [column.name]
    changed = {target: _changed(frame[target], chosen, column, edit) for target in targets}
    case = replace(case, **{name: frame.assign(**changed)})
    return _follow_availability(case, chosen, edit) if column.name == "availability_factor" else case


def _edit_series(case: Case, table: Table, edit: Edit) -> Case:
    if edit.drop:
        raise CellError("hours cannot be dropped.")
    chosen, header = _matching(case.hours, table, edit), str(edit.column)
    if _find(table, header) is schema.NET_IMPORTS:
        imports = _changed(case.hours["net_import_mw"], chosen, schema.NET_IMPORTS, edit)
        return replace(case, hours=case.hours.assign(net_import_mw=imports))
    name = _ZONAL_SERIES[table.name]
    series = getattr(case, name).copy()
    (zone,) = respell([header], series.columns)
    if zone not in series:
        raise CellError(f"there is no column {shown(header)}.{_offer(header, series.columns)}")
    series[zone] = _changed(series[zone], chosen, Column(zone, zone, "share", ""), edit)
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
        scaled = profiles[profile[follows].unique()] * _number(edit.scale)
        suffix = f" (edit {profiles.shape[1]})"
        profiles = pd.concat([profiles, scaled.add_suffix(suffix)], axis=1)
        profile[follows] += suffix
    return replace(case, generators=case.generators.assign(profile=profile), profiles=profiles)


def _changed(values: pd.Series, chosen: np.ndarray, column: Column, edit: Edit) -> pd.Series:
    if edit.scale is None:
        return values.mask(chosen, _value(column, edit.set))
    if column.kind == "flag":
        raise CellError(f"{column.header} is a flag: set it to 0 or 1.")
    if values[chosen].isna().any():
        raise CellError(f"{column.header} is empty in some of these rows, so it cannot be scaled. Set it.")
    return values.mask(chosen, values * _number(edit.scale))


def _matching(rows: pd.DataFrame, table: Table, edit: Edit) -> np.ndarray:
    """The rows that meet every condition. A listed value that no row holds is taken for a slip."""
    if rows.empty:
        raise CellError(f"it matches nothing, as {table.name} has no rows.")
    chosen = np.ones(len(rows), bool)
    for header, wanted in edit.where.items():
        column = _column(table, header, rows.columns)
        name = "forward_mw" if column.name == "both_ways_mw" else column.name
        if name not in rows:
            raise CellError(f"rows cannot be chosen by {column.header}.")
        meets = np.zeros(len(rows), bool)
        for value in wanted if isinstance(wanted, list) else [wanted]:
            meets |= _equal(rows[name], column, value)
        chosen &= meets
    if not chosen.any():
        raise CellError("it matches nothing: no row meets all of its conditions at once.")
    return chosen


def _equal(cells: pd.Series, column: Column, value: Any) -> np.ndarray:
    if pd.api.types.is_numeric_dtype(cells):
        equal, hint = np.isclose(cells.to_numpy(float), _value(column, value), rtol=1e-12, atol=0), ""
    else:
        known = cells.dropna().astype(str).unique().tolist()
        equal = cells.astype(str).isin(respell([str(value)], known)).to_numpy()
        hint = "" if equal.any() else _offer(str(value), known)
    if not equal.any():
        raise CellError(f"it matches nothing, as no row has {column.header} {shown(value)}.{hint}")
    return equal


def _find(table: Table, header: str) -> Column | None:
    key = header_key(header)
    return next((c for c in table.columns if key in map(header_key, (c.header, *c.aliases))), None)


def _column(table: Table, header: str, others: Iterable[str] = ()) -> Column:
    """A declared column, or one of the user's own among `others`."""
    if column := _find(table, header):
        return column
    own = set(others) - {column.name for column in table.columns} - {"is_candidate", "profile"}
    for name in sorted(own):
        if header_key(name) == header_key(header):
            return Column(name, name, "number", "")
    headers = [column.header for column in table.columns]
    raise CellError(f"{table.name} has no column {shown(header)}.{_offer(header, headers)}")


def _offer(name: str, known: Iterable[str]) -> str:
    return suggestion(name, known) or f" It has {some(known, most=20)}."


def _value(column: Column, value: Any) -> float | bool:
    """A value in the file's unit, as the Case holds it."""
    if column.kind == "flag":
        if np.isnan(flag := as_flag(value)):
            raise CellError(f"{column.header} is a flag: give 0 or 1.")
        return bool(flag)
    number = _number(value, is_share=column.kind == "share")
    if column.name == "loss_share" and number and not str(value).endswith("%"):
        raise CellError(f"a loss of {shown(value)} could be a share or a percentage. Write it as in 2%.")
    return number * _DOLLARS_PER_MILLION if column.name == "invest_per_yr" else number


def _number(value: Any, is_share: bool = True) -> float:
    number = np.nan if isinstance(value, bool) else as_number(value, ".", is_share)
    if not np.isfinite(number):
        raise CellError(f"{shown(value)} is not a number.")
    return number
