"""Which hourly availability each generator follows: its own column, its Type's, or its zone's."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.case import FALLBACK
from gtep.case.problems import Problem, counted, shown, some
from gtep.case.read.input_tables import Inputs
from gtep.case.read.parse import TableParser
from gtep.case.read.series.numbering import report_slide
from gtep.case.read.series.series_columns import SeriesColumn, as_frame, open_series
from gtep.case.read.series.timeline import Timeline
from gtep.case.tables.declaration import Column, Table
from gtep.case.vocabulary.spelling import header_key, nearest
from gtep.case.vocabulary.technologies import family, source_of

_REGIONAL = {"wind": (schema.WIND, "wind"), "solar": (schema.SOLAR, "sun")}
"""A profile from a regional table is named `wind:North`, and any other after its column, as `G12`."""
_MOST_NAMES_COMPARED = 20


def profile_origin(profile: str) -> tuple[Table, str]:
    """The table and column that a profile was first found in."""
    label, _, zone = str(profile).removeprefix(FALLBACK).partition(":")
    return (_REGIONAL[label][0], zone) if zone and label in _REGIONAL else (schema.AVAILABILITY, profile)


def read_profiles(
    inputs: Inputs, generators: pd.DataFrame, zones: list[str], timeline: Timeline, is_later: bool = False
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Case.generators, now with their profiles, and Case.profiles. A later year's leave every AF alone."""
    store = _ProfileStore(generators, keeps_constants=is_later)
    has_own = np.full(len(generators), False)
    if is_fallback := inputs.has(schema.AVAILABILITY):
        has_own = _read_unit_profiles(inputs, generators, timeline, store)
    source = generators["technology"].map(source_of).to_numpy(object)
    for label, (table, served) in _REGIONAL.items():
        if not inputs.has(table):
            continue
        units = generators[(source == served) & ~has_own]
        by_zone = {}
        if not is_fallback:
            by_zone = _read_regional(inputs, table, units, zones, timeline)
            for zone, values in by_zone.items():
                store.add(f"{label}:{zone}", values, units.index[units["zone"] == zone])
        # A table with no unit's column is how a HOPE case asks for every unit's AF.
        elif len(units) and has_own.any():
            by_zone = _read_fallback(inputs, table, units, zones, timeline)
            for zone, values in by_zone.items():
                store.add_as_it_is(f"{FALLBACK}{label}:{zone}", values, units.index[units["zone"] == zone])
        else:
            message = f"{schema.AVAILABILITY.name} takes its place"
            inputs.problems.append(Problem("unused", message, inputs.label(table)))
        _report_offshore_on_regional_wind(inputs, units[units["zone"].isin(by_zone)])
    generators = generators.assign(
        availability_factor=store.factors, profile=pd.Series(store.followed, dtype="str")
    )
    return generators, as_frame(store.profiles, len(timeline.hours))


def _report_offshore_on_regional_wind(inputs: Inputs, units: pd.DataFrame) -> None:
    is_offshore = [
        (own := family(text)) is not None and own.name == "offshore wind" for text in units["technology"]
    ]
    if names := units["name"][np.array(is_offshore, bool)].tolist():
        message = (
            f"offshore wind with no profile of its own takes its zone's onshore one ({some(names)}). "
            f"Wind at sea is usually stronger. Give it a column in {schema.AVAILABILITY.name}, headed by its "
            "Type or Name."
        )
        inputs.problems.append(Problem("note", message, inputs.label(schema.WIND)))


class _ProfileStore:
    """Keeps each distinct profile once, and a constant one as the unit's availability factor."""

    def __init__(self, generators: pd.DataFrame, keeps_constants: bool) -> None:
        self._keeps_constants = keeps_constants
        self.factors = generators["availability_factor"].to_numpy(float, copy=True)
        self.followed = np.full(len(generators), "", dtype=object)
        self.profiles: dict[str, np.ndarray] = {}
        self._names: dict[bytes, str] = {}

    def add(self, name: str, values: np.ndarray, units: Iterable[int]) -> None:
        # A constant out of range stays a profile, so that the checks name the file it came from.
        if not self._keeps_constants and 0 <= values[0] <= 1 and (values == values[0]).all():
            self.factors[list(units)] = values[0]
        else:
            self.add_as_it_is(self._names.setdefault(values.tobytes(), name), values, units)

    def add_as_it_is(self, name: str, values: np.ndarray, units: Iterable[int]) -> None:
        self.profiles.setdefault(name, values)
        self.followed[list(units)] = name


def _read_regional(
    inputs: Inputs, table: Table, units: pd.DataFrame, zones: list[str], timeline: Timeline
) -> dict[str, np.ndarray]:
    columns = {zone: Column(zone, zone, "share", "") for zone in zones if zone}
    parser, order = open_series(inputs, table, list(columns.values()), timeline)
    if columns:
        parser.report_spare()
    given = [zone for zone in units["zone"].unique() if zone in columns and parser.has(columns[zone])]
    values = {zone: parser.numbers(columns[zone]) for zone in given}
    return {} if order is None else {zone: values[zone][order] for zone in given}


def _read_fallback(
    inputs: Inputs, table: Table, units: pd.DataFrame, zones: list[str], timeline: Timeline
) -> dict[str, np.ndarray]:
    """HOPE does not read this table, so a case may carry one that does not fit, and still run."""
    known = len(inputs.problems)
    series = _read_regional(inputs, table, units, zones, timeline)
    if error := next((p for p in inputs.problems[known:] if p.severity == "error"), None):
        message = f"{error.message} Until then, the table is not used."
        inputs.problems[known:] = [replace(error, severity="warning", message=message)]
        return {}
    if names := units.loc[units["zone"].isin(series), "name"].tolist():
        message = (
            f"serves {counted(len(names), 'unit')} with no column in {schema.AVAILABILITY.name} "
            f"({some(names)}), except under formulation: hope."
        )
        inputs.problems.append(Problem("note", message, inputs.label(table)))
    return series


def _read_unit_profiles(
    inputs: Inputs, generators: pd.DataFrame, timeline: Timeline, store: _ProfileStore
) -> np.ndarray:
    """Return which units have a column."""
    names, technologies = generators["name"].tolist(), generators["technology"].tolist()
    own = [
        SeriesColumn.headed(f"G{number}", *(() if _is_numbered(name) else (name,)))
        for number, name in enumerate(names, 1)
    ]
    unit_named = {header_key(name): unit for unit, name in enumerate(names)}
    of_type = {
        header_key(text): Column(text, text, "share", "")
        for text in dict.fromkeys(technologies)
        if source_of(text) in ("wind", "sun") and header_key(text) not in unit_named
    }
    forms = [*(form for column in own for form in column), *of_type.values()]
    parser, order = open_series(inputs, schema.AVAILABILITY, forms, timeline)
    _report_columns_beyond_fleet(inputs, parser, len(own))
    if forms:
        parser.report_spare()

    shared = {column: parser.numbers(column, np.nan) for column in of_type.values() if parser.has(column)}
    has_column, by_number, filled = np.full(len(own), False), np.full(len(own), False), []
    for unit, capacity_mw in enumerate(generators["capacity_mw"].tolist()):
        if column := own[unit].given(parser):
            values = own[unit].shares(parser, capacity_mw, np.nan)
            by_number[unit] = _is_numbered(re.split(r"[ (\[%]", parser.header(column))[0])
            if by_number[unit] and (namesake := unit_named.get(header_key(column.name), unit)) != unit:
                message = (
                    f"this could be generator number {unit + 1}, or number {namesake + 1}, whose Name it is. "
                    "Give that one another Name."
                )
                parser.report("error", message, column)
        elif (column := of_type.get(header_key(technologies[unit]))) and column in shared:
            values = shared[column]
        else:
            continue
        has_column[unit] = True
        if (empty := np.isnan(values)).any():
            values = np.where(empty, store.factors[unit], values)
            filled.append(column.header)
        if order is not None:
            store.add(column.name, values[order], [unit])
    if filled:
        parser.report("note", f"empty cells take the unit's AF in {some(dict.fromkeys(filled))}.")
    _report_misspelt_names(parser, [name for name, has in zip(names, has_column, strict=True) if not has])
    if order is not None:
        report_slide(parser, generators.assign(profile=store.followed, by_number=by_number), store.profiles)
    return has_column


def _report_misspelt_names(parser: TableParser, names: list[str]) -> None:
    for header in list(parser.spare.values())[:_MOST_NAMES_COMPARED]:
        if name := nearest(header, names, 0.8):
            message = f"{shown(header)} is no generator, and was not used. Is it {shown(name)}?"
            parser.report("warning", message)


def _report_columns_beyond_fleet(inputs: Inputs, parser: TableParser, fleet_size: int) -> None:
    beyond = {position: header for position, header in parser.spare.items() if _is_numbered(header)}
    if beyond and not inputs.unreadable & {schema.GENERATORS.name, schema.CANDIDATE_GENERATORS.name}:
        parser.report(
            "error",
            f"there is no generator for {some(beyond.values())}: gendata and gendata_candidate hold "
            f"{counted(fleet_size, 'generator')}, G1 to G{fleet_size} in row order. "
            "If rows were removed, renumber the columns to match.",
        )
    for position in beyond:
        del parser.spare[position]


def _is_numbered(header: str) -> bool:
    return re.fullmatch(r"g\d+", header_key(header)) is not None
