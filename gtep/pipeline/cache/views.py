"""The parts of a case that stages read. A stage is keyed by its view and given nothing more."""

import dataclasses
import hashlib
from dataclasses import replace

import pandas as pd

from gtep.case.data import Case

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
_UNCLUSTERED_TABLES = (
    "generator_extras",
    "lines",
    "storage",
    "demand_response",
    "carbon_limits",
    "rps_targets",
    "rps_trades",
)


def data_view(case: Case) -> Case:
    """The tables, without the record of how they were saved."""
    return replace(case, notes=(), problems=(), sources={}, missing_tables=())


def clustering_view(case: Case) -> Case:
    """What the choice of days depends on: no cost and no policy."""
    return replace(
        data_view(case),
        zones=case.zones[_CLUSTERED_ZONE_COLUMNS],
        generators=case.generators[_CLUSTERED_GENERATOR_COLUMNS],
        **dict.fromkeys(_UNCLUSTERED_TABLES, pd.DataFrame()),
    )


class TableDigests:
    """Fingerprints of the tables of cases. A table that scenarios share with `base` is hashed once."""

    def __init__(self, base: Case) -> None:
        self._base = base  # Kept alive, so that no other table can take the id of one of its own.
        self._known = {id(table): _table_digest(table) for table in _tables(base)}

    def of(self, case: Case) -> list[str]:
        return [self._known.get(id(table)) or _table_digest(table) for table in _tables(case)]


def _tables(case: Case) -> list[pd.DataFrame]:
    values = (getattr(case, field.name) for field in dataclasses.fields(case))
    return [value for value in values if isinstance(value, pd.DataFrame)]


def _table_digest(table: pd.DataFrame) -> str:
    digest = hashlib.sha256(repr((table.shape, table.columns.tolist())).encode())
    for _, column in table.items():
        values = column.to_numpy()
        digest.update(repr(values.tolist()).encode() if values.dtype == object else values.tobytes())
    return digest.hexdigest()
