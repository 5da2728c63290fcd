"""The parts of a case that stages read. A stage is keyed by its view and given nothing more."""

import dataclasses
import hashlib
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from gtep.case import schema
from gtep.case.case import Case, tag_table, with_frames

_CLUSTERED_ZONE_COLUMNS = ["zone", "demand_mw"]
_CLUSTERED_GENERATOR_COLUMNS = [
    "zone",
    "technology",
    "is_candidate",
    "capacity_mw",
    "availability_factor",
    "outage_rate",
    "profile",
]


def data_view(case: Case) -> Case:
    """The tables, without the record of how they were saved."""
    later = tuple(replace(series, sources={}) for series in case.later_series)
    return replace(case, notes=(), problems=(), sources={}, missing_tables=(), later_series=later)


def clustering_view(case: Case) -> Case:
    """What the choice of days depends on: no cost or policy, and of years and futures their series."""
    weather = case.futures.drop_duplicates("weather_year", ignore_index=True).assign(name="", probability=1.0)
    tables = dict.fromkeys([*schema.CASE_TABLES, *schema.DERIVED_TABLES, "generator_extras"], pd.DataFrame())
    tables |= {
        t.field: getattr(case, t.field)[["zone", t.load_column]] for t in schema.TABLES if t.load_column
    }
    tables |= {
        "zones": case.zones[_CLUSTERED_ZONE_COLUMNS],
        "generators": case.generators[_CLUSTERED_GENERATOR_COLUMNS + ["name"] * bool(case.later_series)],
        "period_weights": case.period_weights,
        "planning_years": case.planning_years if case.later_series else pd.DataFrame(),
        "futures": weather if weather["weather_year"].notna().any() else pd.DataFrame(),
        "tagged_values": tag_table(),
        "outage_rates": pd.DataFrame(),
    }
    return with_frames(data_view(case), tables)


class TableDigests:
    """Fingerprints of records of tables, such as cases. A table that is shared with `base` is hashed once."""

    def __init__(self, base: object) -> None:
        self._base = base  # Kept alive, so that no other table can take the id of one of its own.
        tables = {id(part): part for part in _contents(base) if isinstance(part, pd.DataFrame)}
        self._known = {number: _table_digest(table) for number, table in tables.items()}

    def of(self, record: object) -> list[str]:
        return [
            self._known.get(id(part)) or _table_digest(part) if isinstance(part, pd.DataFrame) else repr(part)
            for part in _contents(record)
        ]


def _contents(value: object) -> Iterator[object]:
    """Its tables and plain values, at any depth."""
    if dataclasses.is_dataclass(value):
        value = list(vars(value).values())
    if isinstance(value, dict | list | tuple):
        yield len(value)
        for part in value.items() if isinstance(value, dict) else value:
            yield from _contents(part)
    else:
        yield value


def _table_digest(table: pd.DataFrame) -> str:
    digest = hashlib.sha256(repr((table.shape, table.columns.tolist())).encode())
    for _, column in table.items():
        values = column.to_numpy()
        digest.update(repr(values.tolist()).encode() if values.dtype == object else values.tobytes())
    return digest.hexdigest()
