"""The columns that gtep adds to HOPE's: their defaults, and when they are in use."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.tables.declaration import Column
from gtep.settings import Settings

_DTYPES = {"text": "str", "zone": "str", "flag": "bool", "number": "float64", "share": "float64"}
_EXTENSIONS = {
    column.name: column
    for name in schema.ASSET_TABLES
    for column in schema.CASE_COLUMNS[name].values()
    if column.is_extension
}


def completed(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """A table of a Case with the extensions that it lacks, in whole or in some rows. Itself if none."""
    is_blank = name in schema.EXTENSION_TABLES and not len(table)
    lacking = {}
    for key, column in schema.CASE_COLUMNS[name].items():
        if key not in table:
            if column.is_extension or is_blank:
                lacking[key] = _defaults(column, table)
        elif column.is_extension and not column.is_amount and table[key].hasnans:
            lacking[key] = table[key].where(table[key].notna(), column.default).astype(_DTYPES[column.kind])
        elif column.is_extension and column.kind == "flag" and table[key].dtype == object:
            # A flag of existing assets alone loses its type when an empty table of candidates is joined on.
            lacking[key] = table[key].infer_objects() if len(table) else _defaults(column, table)
    return table.assign(**lacking) if lacking else table


def cleared(table: pd.DataFrame, switches: Iterable[str]) -> pd.DataFrame:
    """An asset table without its values in the columns of these switches."""
    idle = [c for c in _EXTENSIONS.values() if c.switch in switches and is_given(table, c.name).any()]
    return table.assign(**{column.name: _defaults(column, table) for column in idle}) if idle else table


def is_given(assets: pd.DataFrame, name: str) -> np.ndarray:
    """Which assets have a value in an extension."""
    if name not in assets:
        return np.full(len(assets), False)
    values = assets[name]
    return (values.notna() if _EXTENSIONS[name].is_amount else values.astype(bool)).to_numpy(bool)


def is_set(switch: str, settings: Settings) -> bool:
    """Whether a setting is on. A switch that is no setting is for the case to decide."""
    return getattr(settings, switch, True) not in (0, "transport", "derated")


def without_idle_columns(assets: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """An operating year's generators, lines or storage, less the extensions that are empty or off."""
    idle = [
        name
        for name, column in _EXTENSIONS.items()
        if not is_given(assets, name).any()
        or not (is_set(column.switch, settings) or name == "build_step_mw")
    ]
    return assets.drop(columns=idle, errors="ignore")


def _defaults(column: Column, table: pd.DataFrame) -> pd.Series:
    return pd.Series(column.default, index=table.index, dtype=_DTYPES[column.kind])
