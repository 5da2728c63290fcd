"""From the hourly tables of load and of the components to the series of a Case."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.problems import shown, some
from gtep.case.read.input_tables import Inputs
from gtep.case.read.parse import TableParser
from gtep.case.read.series.own_years import OwnYears
from gtep.case.read.series.timeline import Timeline
from gtep.case.read.series.weather import WeatherYears
from gtep.case.tables.declaration import TIME_COLUMNS, Column, Series, Table
from gtep.case.vocabulary.spelling import header_key, respell, suggestion

_MOST_PERCENT = 100 * schema.USUAL_LOAD_SHARE
_MOST_UNKNOWN_COLUMNS = 20


class SeriesColumn(NamedTuple):
    """The two forms of one zone's or unit's column: a share of some MW, or the MW themselves."""

    share: Column
    mw: Column

    @classmethod
    def headed(cls, header: str, *aliases: str) -> "SeriesColumn":
        in_mw = [f"{text} ({unit})" for text in (header, *aliases) for unit in ("MW", "MWh")]
        return cls(
            Column(header, header, "share", "", aliases=aliases),
            Column(in_mw[0], header, "number", "", "MW", aliases=tuple(in_mw[1:])),
        )

    def given(self, parser: TableParser) -> Column | None:
        """The form that a table has."""
        return next((column for column in self if parser.has(column)), None)

    def shares(self, parser: TableParser, whole_mw: float, default: float | None = None) -> np.ndarray:
        """The values of the form that the table has, as shares."""
        if parser.has(self.share):
            return parser.numbers(self.share, default)
        return parser.numbers(self.mw, default) / (whole_mw if whole_mw > 0 else np.inf)


def zone_columns(zones: Iterable[str]) -> dict[str, SeriesColumn]:
    return {zone: SeriesColumn.headed(zone) for zone in zones if zone}


def read_load(
    inputs: Inputs, zones: pd.DataFrame, weather: WeatherYears | None, own_years: OwnYears
) -> tuple[pd.DataFrame, Timeline, pd.DataFrame, pd.DataFrame]:
    """Case.zones with every demand, the timeline, Case.hours (none after an error) and Case.load_share."""
    columns = zone_columns(zones["zone"])
    table, net_imports = schema.LOAD, schema.NET_IMPORTS
    if has_zone_ni := header_key(net_imports.header) in map(header_key, columns):
        net_imports = replace(net_imports, header=net_imports.aliases[0])
        table = replace(table, columns=(*TIME_COLUMNS, net_imports))
    parser = inputs.parser(table, [form for column in columns.values() for form in column])
    if has_zone_ni and not parser.has(net_imports):
        parser.report(
            "warning", f"NI is a zone, and is read as its load. Head any net imports {net_imports.header}."
        )
    timeline = Timeline(parser, weather, own_years)
    demand_mw, shares = _load_shares(parser, columns, dict(zones[["zone", "demand_mw"]].to_numpy()))
    zones = zones.assign(demand_mw=zones["demand_mw"].fillna(zones["zone"].map(demand_mw).astype(float)))
    net_import_mw = parser.values(net_imports)
    if len(zones):
        parser.report_spare()

    order = timeline.hours.index.to_numpy(int)
    hours = timeline.hours.assign(period=timeline.hours.get("period", 1), net_import_mw=net_import_mw[order])
    hours = hours[["period", "month", "day", "hour", "net_import_mw", *{"year"} & set(hours)]].reset_index(
        drop=True
    )
    if not len(order):  # The shares are kept, so that what else is wrong with them is reported too.
        order = np.arange(len(parser))
    inputs.remember(parser, order=order)
    return zones, timeline, hours, as_frame({zone: part[order] for zone, part in shares.items()}, len(order))


def _load_shares(
    parser: TableParser, columns: dict[str, SeriesColumn], demand_mw: dict[str, float]
) -> tuple[dict[str, float], dict[str, np.ndarray]]:
    """Each zone's demand, and its load as a share of that."""
    loads, in_mw, unmarked = {}, [], []
    for zone, mw in demand_mw.items():
        loads[zone] = np.zeros(len(parser))
        if zone and (column := columns[zone].given(parser)):
            loads[zone] = parser.numbers(column, None if mw else 0.0)
            if column.unit:
                in_mw.append(zone)
            elif not parser.headings[column].unit:
                unmarked.append(zone)
            elif np.isnan(mw):
                parser.report("error", "this is a share, but zonedata gives no Demand (MW). Add it.", column)
        elif zone and not mw <= 0 and len(parser):
            parser.report_absent(columns[zone].share, "Add it, or set the zone's Demand (MW) to 0.")
    peak = {zone: float(np.nanmax(np.abs(load), initial=0)) for zone, load in loads.items()}

    if unsized := [zone for zone in unmarked if np.isnan(demand_mw[zone])]:
        if 0 < max(peak[zone] for zone in unsized) <= schema.USUAL_LOAD_SHARE:
            message = (
                f"the load of {some(unsized)} looks like a share, but zonedata gives no Demand (MW). "
                f"Add it, or put the unit in the headers, as in {columns[unsized[0]].mw.header}."
            )
            parser.report("error", message)
        in_mw += unsized
    sized = [zone for zone in unmarked if demand_mw[zone] > 0 and demand_mw[zone] != 1 and peak[zone]]
    # Once for the table: a small zone's MW alone would pass for a share, and 100 MW for percent.
    if max(map(peak.__getitem__, sized), default=0) > _MOST_PERCENT and all(
        0.2 <= np.nanmean(loads[zone]) / demand_mw[zone] <= 2 for zone in sized
    ):
        parser.report("note", "the values are of the size of each zone's Demand (MW), so are read as MW.")
        in_mw += [zone for zone in unmarked if demand_mw[zone] >= 0]

    if peaks := [f"{zone} {peak[zone]:g}" for zone in in_mw if np.isnan(demand_mw[zone])]:
        parser.report("note", f"load is in MW, and Demand (MW) is assumed to be its peak: {some(peaks)}.")
    demand_mw = {zone: peak[zone] if np.isnan(mw) else mw for zone, mw in demand_mw.items()}
    for zone in in_mw:
        if peak[zone] and not demand_mw[zone]:
            message = "the zone's Demand (MW) is 0, so this load is left out. Empty that cell to use it."
            parser.report("warning", message, columns[zone].share)
        loads[zone] = loads[zone] / (demand_mw[zone] if demand_mw[zone] > 0 else np.inf)
    return demand_mw, loads


def read_by_row(inputs: Inputs, series: Series, rows: pd.DataFrame, timeline: Timeline) -> pd.DataFrame:
    """A series with a column for any of `rows` that is no candidate."""
    if not (series.of and inputs.has(series)):
        return as_frame({}, len(timeline.hours))
    table, key = series.of, series.of.columns[0]
    existing = rows[~rows["is_candidate"]] if "is_candidate" in rows else rows
    names = list(filter(None, dict.fromkeys(existing[key.name])))

    def fault(header: str) -> str:
        hint = suggestion(header, names) or f" Those are {some(names) or 'none'}."
        if respell([header], rows[key.name])[0] in set(rows[key.name]):
            hint = f" It is a candidate, and only existing {table.noun}s have {series.short_name}."
        return f"{shown(header)} is not the {key.header} of a {table.noun} in {table.name}.{hint}"

    lack = f"no {table.noun} has a column. Head each with a {key.header} from {table.name}."
    return read_named(
        inputs, series, names, timeline, lack, None if table.name in inputs.unreadable else fault
    )


def read_named(
    inputs: Inputs,
    series: Series,
    names: list[str],
    timeline: Timeline,
    lack: str,
    fault: Callable[[str], str] | None,
) -> pd.DataFrame:
    """A series with a column for any of `names`. `lack` is said if it has none, and `fault` of any other."""
    columns = [series.column_for(name) for name in names]
    parser, order = open_series(inputs, series, columns, timeline)
    given = {column.name: parser.numbers(column) for column in columns if parser.has(column)}
    unknown = []
    for position, header in list(parser.spare.items()):
        values = parser.try_numbers(parser.raw.columns[position])[0]
        if header and 2 * np.isnan(values).sum() < len(values):  # Others hold remarks.
            unknown.append(parser.spare.pop(position))
    parser.report_spare()
    if len(parser) and not (given or unknown):
        parser.report("warning", lack)
    for header in unknown[:_MOST_UNKNOWN_COLUMNS]:
        if fault:
            parser.report(
                "error", f"{fault(header)} Rename or remove it.", Column(header, header, "number", "")
            )
    hourly = {} if order is None else {name: values[order] for name, values in given.items()}
    return as_frame(hourly, len(timeline.hours))


def open_series(
    inputs: Inputs, table: Table, columns: list[Column], timeline: Timeline
) -> tuple[TableParser, np.ndarray | None]:
    """A series' parser, and its record for each hour unless they do not line up."""
    parser = inputs.parser(table, columns)
    order = timeline.line_up(parser) if len(timeline.hours) and any(map(parser.has, columns)) else None
    inputs.remember(parser, order=order)
    return parser, order


def as_frame(columns: dict[str, np.ndarray], hours: int) -> pd.DataFrame:
    values = np.array(list(columns.values()), dtype=float).reshape(len(columns), hours)
    return pd.DataFrame(values.T, columns=pd.Index(list(columns), dtype="str"), copy=False)
