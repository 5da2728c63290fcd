"""Filling in what a table of generators or stores leaves out, and saying what was assumed."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.problems import counted, shown, some
from gtep.case.read.parse import TableParser
from gtep.case.spelling import respell
from gtep.case.technologies import GENERATOR_FAMILIES, STORE_FAMILIES, Family, family, is_storage

FIRM_STORE_CREDIT = 0.9
FIRM_STORE_HOURS = 4
"""A store that lasts less than this earns its credit in proportion."""
_MOST_FAULTS = 20


def generators(parser: TableParser, fuels: pd.DataFrame) -> pd.DataFrame:
    """A table of generators, complete."""
    table = _Assumptions(parser, is_store=False)
    fuel = table.frame["fuel"] = pd.Series(respell(table.frame["fuel"], fuels["fuel"]), dtype="str")
    burns = (fuel.isin(fuels["fuel"]) & (table.frame["heat_rate_mmbtu_per_mwh"] > 0)).to_numpy()
    # The Type's usual EF on top of the fuel's CO2 would count the emissions twice.
    is_counted = burns & fuel.isin(fuels.loc[fuels["co2_t_per_mmbtu"].notna(), "fuel"]).to_numpy()
    typical = table.typical(lambda kind: kind.emission_t_per_mwh)
    _point_to_storage_table(parser, table.frame)
    table.fill("emission_t_per_mwh", np.where(is_counted, 0, typical))
    table.fill("capacity_credit", table.typical(lambda kind: kind.capacity_credit))
    emits = table.frame["emission_t_per_mwh"].to_numpy() != 0
    table.fill("is_thermal", (table.typical(lambda kind: kind.source == "fuel") == 1) | emits | burns)
    table.fill("is_vre", table.typical(lambda kind: kind.source in ("wind", "sun")) == 1)
    table.fill("is_rps", table.typical(lambda kind: kind.is_renewable) == 1)
    return table.finish()


def _point_to_storage_table(parser: TableParser, units: pd.DataFrame) -> None:
    """A row that is complete as a generator still runs as one, as in HOPE. Others need no more values."""
    is_candidate = parser.table is schema.CANDIDATE_GENERATORS
    proper = schema.CANDIDATE_STORAGE if is_candidate else schema.STORAGE
    needed = ["emission_t_per_mwh", "capacity_credit"]
    for technology in filter(is_storage, units["technology"].unique()):
        is_own = (units["technology"] == technology).to_numpy()
        records = np.flatnonzero(is_own)
        rows = f"its {counted(len(records), 'row')}" if len(records) > 1 else "the row"
        message = (
            f"{shown(technology)} is storage, and as a generator it would give power without ever charging. "
            f"Move {rows} to {proper.name}, with Max Power (MW) and Capacity (MWh)."
        )
        is_complete = units.loc[is_own, needed].notna().all(axis=None)
        parser.report(
            "warning" if is_complete else "error", message, parser.table.column("technology"), records[0]
        )
        units.loc[is_own, needed] = units.loc[is_own, needed].fillna(0)


def stores(parser: TableParser) -> pd.DataFrame:
    """A table of stores, complete."""
    table = _Assumptions(parser, is_store=True)
    frame = table.frame
    charge, discharge = (
        frame[name].to_numpy(copy=True) for name in ("charge_efficiency", "discharge_efficiency")
    )
    given = _round_trips(parser) if np.isnan(charge + discharge).any() else np.full(len(frame), np.nan)
    each_way = np.sqrt(
        np.where(np.isnan(given), table.typical(lambda kind: kind.round_trip_efficiency), given)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        for name, other in (("charge_efficiency", discharge), ("discharge_efficiency", charge)):
            table.fill(name, np.where(np.isnan(given / other), each_way, given / other))
        hours = np.nan_to_num((frame["energy_mwh"] / frame["power_mw"]).to_numpy())
    table.fill("capacity_credit", FIRM_STORE_CREDIT * np.clip(hours, 0, FIRM_STORE_HOURS) / FIRM_STORE_HOURS)
    return table.finish()


def _round_trips(parser: TableParser) -> np.ndarray:
    values = parser.values(schema.ROUND_TRIP)
    wrong = (values <= 0) | (values > 1)
    for record in np.flatnonzero(wrong)[:_MOST_FAULTS]:
        message = f"{values[record]:g} is out of range. Give a share, such as 0.85 or 85%."
        parser.report("error", message, schema.ROUND_TRIP, record)
    return np.where(wrong, 1.0, values)


class _Assumptions:
    def __init__(self, parser: TableParser, is_store: bool) -> None:
        self._parser, self._is_store = parser, is_store
        self.frame = parser.frame()
        self._types = self.frame["technology"].to_numpy(object)
        self._by_type: dict[str, list[str]] = {}
        self._for_all: list[str] = []
        for column in parser.table.columns:
            empty = self.frame[column.name].isna()
            if column.assumed and pd.notna(column.default) and empty.any():
                self.frame[column.name] = self.frame[column.name].fillna(column.default)
                rows = "" if empty.all() else f" (in {counted(int(empty.sum()), 'empty cell')})"
                self._for_all.append(f"{column.header} {column.default:g}{rows}")

    def typical(self, value: Callable[[Family], float | None]) -> np.ndarray:
        """For each row, a value of its Type's family. NaN where there is none."""
        families = (family(technology, self._is_store) for technology in self._types)
        return np.array([value(kind) if kind else None for kind in families], dtype=float)

    def fill(self, name: str, defaults: np.ndarray) -> None:
        """Put these in the column's empty cells. A Type that needs one and has none is an error."""
        column, empty = self._parser.table.column(name), self.frame[name].isna().to_numpy()
        if not empty.any():
            return
        self.frame[name] = np.where(empty, defaults, self.frame[name])
        was_faulted = self._parser.has_error(column)
        for technology in dict.fromkeys(self._types[empty]):
            records = np.flatnonzero(empty & (self._types == technology))
            values = defaults[records].astype(float)
            if not np.isnan(values).any():
                span = " to ".join(dict.fromkeys(f"{value:.3g}" for value in (values.min(), values.max())))
                self._by_type.setdefault(technology, []).append(f"{column.header} {span}")
            elif technology and not was_faulted:
                message = f"there is no value, and no default for the Type {shown(technology)}. Give one"
                if not family(technology, self._is_store):
                    known = [k for k in GENERATOR_FAMILIES if k.emission_t_per_mwh is not None]
                    known = list(STORE_FAMILIES) if self._is_store else known
                    message += f", or use a Type that has defaults: {some((k.name for k in known), 20)}"
                self._parser.report("error", f"{message}.", column, records[np.isnan(values)][0])

    def finish(self) -> pd.DataFrame:
        parser = self._parser
        if self._for_all or self._by_type:
            self._for_all += [
                f"{column.header} {column.default:g}"
                for column in parser.table.columns
                if not (parser.has(column) or column.assumed or column.is_extension)
                and column.default not in (None, "")
            ]
        if self._for_all:
            parser.report("note", f"assumed {', '.join(self._for_all)}.")
        for technology, values in self._by_type.items():
            kind = family(technology, self._is_store)
            taken = f"taken as {kind.name}" if kind else "not a known Type"
            parser.report("note", f"assumed for {shown(technology)} ({taken}): {', '.join(values)}.")
        flags = [column.name for column in parser.table.columns if column.kind == "flag"]
        return self.frame.assign(**{name: self.frame[name] == 1 for name in flags})
