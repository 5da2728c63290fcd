"""From the hourly tables of a case to the series of a Case."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.data import SOLAR_TECHNOLOGIES, WIND_TECHNOLOGIES
from gtep.case.problems import counted, some
from gtep.case.read.inputs import Inputs
from gtep.case.read.parse import TableParser
from gtep.case.read.time_axis import line_up, read_hours
from gtep.case.schema import Column, Table
from gtep.case.spelling import header_key

REGIONAL_PROFILES = {
    "wind": (schema.WIND, WIND_TECHNOLOGIES),
    "solar": (schema.SOLAR, SOLAR_TECHNOLOGIES),
}
"""A profile from a regional table is named `wind:North`, and any other after its column, as `G12`."""


def profile_origin(profile: str) -> tuple[Table, str]:
    """The table and column that a profile was first found in."""
    label, _, zone = str(profile).partition(":")
    return (
        (REGIONAL_PROFILES[label][0], zone) if label in REGIONAL_PROFILES else (schema.AVAILABILITY, profile)
    )


def read_load(inputs: Inputs, zones: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The hours, with `period` only if the table has it, and Case.load_share. No hours after an error."""
    columns = _zone_columns(zones["zone"])
    table, net_imports = schema.LOAD, schema.NET_IMPORTS
    if has_zone_ni := header_key(net_imports.header) in map(header_key, columns):
        net_imports = replace(net_imports, header=net_imports.aliases[0])
        table = replace(table, columns=(*schema.TIME_COLUMNS, net_imports))
    parser = inputs.parser(table, list(columns.values()))
    if has_zone_ni and not parser.has(net_imports):
        parser.report(
            "warning", f"NI is a zone, and is read as its load. Head any net imports {net_imports.header}."
        )
    hours = read_hours(parser) if len(parser) else None
    shares = {}
    for zone, demand_mw in zip(zones["zone"], zones["demand_mw"], strict=True):
        if zone in columns and parser.has(columns[zone]):
            shares[zone] = parser.numbers(columns[zone], None if demand_mw else 0.0)
        else:
            shares[zone] = np.zeros(len(parser))
            if zone and demand_mw > 0 and len(parser):
                parser.report_absent(columns[zone], "Add it, or set the zone's Demand (MW) to 0.")
    net_import_mw = parser.values(net_imports)
    if len(zones):
        parser.report_spare()

    if hours is None:
        # The shares are kept, so that what else is wrong with them is reported at the same time.
        inputs.remember(parser)
        nothing = dict.fromkeys(["month", "day", "hour", "net_import_mw"], np.array([], dtype=int))
        return pd.DataFrame(nothing), _series(shares, len(parser))
    order = hours.index.to_numpy(int)
    inputs.remember(parser, order=order)
    return (
        hours.assign(net_import_mw=net_import_mw[order]).reset_index(drop=True),
        _series({zone: values[order] for zone, values in shares.items()}, len(order)),
    )


def read_response_share(
    inputs: Inputs, response: pd.DataFrame, zones: list[str], hours: pd.DataFrame
) -> pd.DataFrame:
    """Case.demand_response_share."""
    shares = {zone: np.zeros(len(hours)) for zone in response["zone"]}
    if shares and inputs.has(schema.RESPONSE_SHARE):
        columns = _zone_columns([*zones, *shares])
        parser, order = _open(inputs, schema.RESPONSE_SHARE, columns.values(), hours)
        for zone, power_mw in response.groupby("zone", sort=False)["power_mw"].max().items():
            if zone and parser.has(columns[zone]):
                values = parser.numbers(columns[zone])
                shares[zone] = shares[zone] if order is None else np.nan_to_num(values[order])
            elif (
                zone
                and zone in zones
                and power_mw > 0
                and schema.RESPONSE_SHARE.name not in inputs.unreadable
            ):
                parser.report_absent(columns[zone], "Add it, as the zone has a row in flexddata.")
    return _series(shares, len(hours))


def read_profiles(
    inputs: Inputs, generators: pd.DataFrame, zones: list[str], hours: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Case.generators, now with their profiles, and Case.profiles."""
    store = _ProfileStore(generators)
    if inputs.has(schema.AVAILABILITY):
        _read_unit_profiles(inputs, generators, hours, store)
    else:
        for label, (table, technologies) in REGIONAL_PROFILES.items():
            if inputs.has(table):
                columns = _zone_columns(zones)
                parser, order = _open(inputs, table, columns.values(), hours)
                units = generators[generators["technology"].isin(technologies)]
                for zone, members in units.groupby("zone", sort=False).groups.items():
                    if zone in columns and parser.has(columns[zone]):
                        values = parser.numbers(columns[zone])
                        if order is not None:
                            store.add(f"{label}:{zone}", values[order], members)
    generators = generators.assign(
        availability_factor=store.factors, profile=pd.Series(store.followed, dtype="str")
    )
    return generators, _series(store.profiles, len(hours))


class _ProfileStore:
    """Keeps each distinct profile once, and a constant one as the unit's availability factor."""

    def __init__(self, generators: pd.DataFrame) -> None:
        self.factors = generators["availability_factor"].to_numpy(float, copy=True)
        self.followed = np.full(len(generators), "", dtype=object)
        self.profiles: dict[str, np.ndarray] = {}
        self._names: dict[bytes, str] = {}

    def add(self, name: str, values: np.ndarray, units: Iterable[int]) -> None:
        # A constant out of range stays a profile, so that the checks name the file it came from.
        if 0 <= values[0] <= 1 and (values == values[0]).all():
            self.factors[list(units)] = values[0]
        else:
            name = self._names.setdefault(values.tobytes(), name)
            self.profiles.setdefault(name, values)
            self.followed[list(units)] = name


def _read_unit_profiles(
    inputs: Inputs, generators: pd.DataFrame, hours: pd.DataFrame, store: _ProfileStore
) -> None:
    names = generators["name"].tolist()
    columns = [
        Column(f"G{number}", name, "share", "", aliases=() if _is_numbered(name) else (name,))
        for number, name in enumerate(names, 1)
    ]
    parser, order = _open(inputs, schema.AVAILABILITY, columns, hours)
    unit_named = {header_key(name): unit for unit, name in enumerate(names)}
    filled = []
    for unit, column in enumerate(columns):
        if not parser.has(column):
            continue
        if (namesake := unit_named.get(header_key(column.header), unit)) != unit:
            message = (
                f"this could be generator number {unit + 1}, or number {namesake + 1}, whose Name it is. "
                "Give that one another Name."
            )
            parser.report("error", message, column)
        values = parser.numbers(column, np.nan)
        if (empty := np.isnan(values)).any():
            values = np.where(empty, store.factors[unit], values)
            filled.append(column.header)
        if order is not None:
            store.add(column.header, values[order], [unit])
    if filled:
        parser.report("note", f"empty cells take the unit's AF in {some(filled)}.")


def _open(
    inputs: Inputs, table: Table, columns: Iterable[Column], hours: pd.DataFrame
) -> tuple[TableParser, np.ndarray | None]:
    """A series' parser, and its record for each of `hours` unless they do not line up."""
    columns = list(columns)
    parser = inputs.parser(table, columns)
    order = None
    if len(hours) and any(map(parser.has, columns)):
        order = line_up(parser, hours)
    inputs.remember(parser, order=order)
    if table is schema.AVAILABILITY:
        _report_columns_beyond_fleet(inputs, parser, len(columns))
    if columns:
        parser.report_spare()
    return parser, order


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


def _zone_columns(zones: Iterable[str]) -> dict[str, Column]:
    return {zone: Column(zone, zone, "share", "") for zone in zones if zone}


def _series(columns: dict[str, np.ndarray], hours: int) -> pd.DataFrame:
    values = np.array(list(columns.values()), dtype=float).reshape(len(columns), hours)
    return pd.DataFrame(values.T, columns=pd.Index(list(columns), dtype="str"), copy=False)
