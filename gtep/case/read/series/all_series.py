"""All the series of a case: its first ones, and those that are given again for later years."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from gtep.case import schema
from gtep.case.case import LaterSeries
from gtep.case.operating_years.tagged_values import value_in
from gtep.case.problems import Problem, counted, some
from gtep.case.read.input_tables import Inputs, Opener
from gtep.case.read.reading_part import Reading
from gtep.case.read.series.availability import read_profiles
from gtep.case.read.series.own_years import OwnYears
from gtep.case.read.series.series_columns import read_by_row, read_load
from gtep.case.read.series.timeline import Timeline
from gtep.case.read.series.weather import WeatherYears
from gtep.case.tables.declaration import Series
from gtep.case.tables.shared_columns import LAST_YEAR
from gtep.components.registry import parts

_AVAILABILITY = {table.name for table in (schema.AVAILABILITY, schema.WIND, schema.SOLAR)}


class SeriesAgain(NamedTuple):
    """A file, sheet or DataFrame that gives a series from a year on."""

    table: schema.Table
    year: int
    label: str
    opener: Opener


def read_series(
    inputs: Inputs, tables: Mapping[str, pd.DataFrame], again: list[SeriesAgain]
) -> dict[str, Any]:
    """The series fields of a Case with these tables, its zones with every demand, and its generators."""
    reader = _SeriesReader(inputs, tables)
    first = reader.read_first()
    later = [first]
    again = [one for one in again if _is_used(inputs, one, again, tables["planning_years"]["year"])]
    for year in sorted({*(one.year for one in again), *reader.own_years.planning_years[1:]}):
        given = [one for one in again if one.year == year]
        if changed := reader.own_years.move_to(year) | {one.table.name for one in given}:
            later.append(reader.read_later(year, given, changed, later[-1]))
    fields = {
        name: value for name, value in vars(first).items() if name not in ("year", "followers", "sources")
    }
    return fields | {"zones": reader.zones, "generators": reader.generators, "later_series": tuple(later[1:])}


def _is_used(inputs: Inputs, one: SeriesAgain, again: list[SeriesAgain], years: pd.Series) -> bool:
    twin = next(other for other in again if other[:2] == one[:2])
    if not len(years):
        message = f"the series is not used, as the case has no {schema.YEARS.name} table."
        problem = Problem("warning", f"{message} Add one, or remove this.", one.label)
        if "[" not in one.label:  # Perhaps just the data of another year, kept beside the case's.
            problem = replace(problem, severity="unused", message=message[:-1])
    elif twin is not one:
        problem = Problem("error", f"{twin.label} is also this series for {one.year}. Keep one.", one.label)
    elif not years.min() <= one.year <= years.max():
        message = (
            f"the series is not used, as the planning years run from {years.min():g} to {years.max():g}."
        )
        problem = Problem("warning", message, one.label)
    else:
        problem = Problem("note", f"this is {one.table.name} from {one.year} on.", one.label)
    inputs.problems.append(replace(problem, switch=one.table.switch))
    return problem.severity == "note"


def _whole_years(years: pd.Series) -> list[int]:
    """The others are errors, which the checks report."""
    return sorted(set(years[(years % 1 == 0) & years.between(0, LAST_YEAR)].astype(int).tolist()))


class _SeriesReader:
    def __init__(self, inputs: Inputs, tables: Mapping[str, pd.DataFrame]) -> None:
        self._inputs, self._latest, self._tables = inputs, inputs, tables
        self.zones, self.generators = tables["zones"], tables["generators"]
        self._names = self.zones["zone"].tolist()
        tagged = {tag[1] for tag in inputs.tags if (tag[0], tag[2]) == ("zones", "demand_mw")}
        self._unsized = set(self.zones["zone"][self.zones["demand_mw"].isna()]) - tagged
        weather_years = _whole_years(tables["futures"]["weather_year"])
        self._weather = WeatherYears(weather_years) if weather_years else None
        self.own_years = OwnYears(_whole_years(tables["planning_years"]["year"]), weather_years)
        self._timeline: Timeline

    def read_first(self) -> LaterSeries:
        inputs, given = self._inputs, self.zones["demand_mw"]
        zones = self.zones.assign(demand_mw=self._demand_mw(inputs.scope.first_year).where(given.notna()))
        zones, self._timeline, hours, load_share = read_load(inputs, zones, self._weather, self.own_years)
        self.zones = self.zones.assign(demand_mw=given.fillna(zones["demand_mw"]))
        self.generators, profiles = read_profiles(inputs, self.generators, self._names, self._timeline)
        followers = self.generators[["name", "profile"]]
        others: dict[str, Any] = {one.field: self._read(one) for one in schema.COMPONENT_SERIES}
        first = LaterSeries(0, hours, load_share, profiles, followers, **others)
        self._report_weather_years(has_hours=len(hours) > 0)
        return first

    def read_later(
        self, year: int, given: list[SeriesAgain], changed: set[str], earlier: LaterSeries
    ) -> LaterSeries:
        """A table that has not `changed` is read again only if the load now has other hours."""
        inputs = self._latest = self._latest.replacing(
            {one.table.name: one.opener for one in given}, {one.table.name: one.label for one in given}
        )
        first_changed = next(table for table in schema.SERIES if table.name in changed)
        label = given[0].label if given else inputs.label(first_changed)
        new: dict[str, Any] = {}
        if schema.LOAD.name in changed:
            new["hours"], new["load_share"] = self._later_load(year)
            if (
                not new["hours"]
                .drop(columns="net_import_mw")
                .equals(earlier.hours.drop(columns="net_import_mw"))
            ):
                changed = {table.name for table in schema.SERIES}
        if changed & _AVAILABILITY:
            new["followers"], new["profiles"] = self._later_profiles(earlier, label)
        for one in (one for one in schema.COMPONENT_SERIES if one.name in changed):
            own, kept = self._read(one), getattr(earlier, one.field)
            new[one.field] = own.join(kept.drop(columns=own.columns, errors="ignore"))
        self._report_weather_years(has_hours=False)
        return replace(earlier, year=year, sources=earlier.sources | inputs.sources, **new)

    def _later_load(self, year: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Load in MW is the load of its year. Only later changes of Demand (MW) scale it."""
        demand_mw = self._demand_mw(year)
        zones = self.zones.assign(demand_mw=demand_mw.where(self._tables["zones"]["demand_mw"].notna()))
        zones, self._timeline, hours, share = read_load(self._latest, zones, self._weather, self.own_years)
        if schema.LOAD.name in self.own_years.taken:
            self._tag_peaks(zones)
            demand_mw = self._demand_mw(self.own_years.year)
        sources = self._latest.sources
        sources[schema.LOAD.name] = replace(sources[schema.LOAD.name], unsized=tuple(sorted(self._unsized)))
        scale = dict(
            zip(self._names, (zones["demand_mw"] / demand_mw.where(demand_mw > 0)).fillna(1), strict=True)
        )
        return hours, share * [scale[zone] for zone in share]

    def _tag_peaks(self, zones: pd.DataFrame) -> None:
        """Where Demand (MW) is assumed to be the load's peak, it is that of each year's own load."""
        year = self.own_years.year
        before = max((own for own in self.own_years.planning_years if own < year), default=year)
        tags = self._inputs.tags
        # The year before is tagged too, or one that lacks rows of its own would be interpolated.
        for tagged, demand_mw in {before: self._demand_mw(before), year: zones["demand_mw"]}.items():
            for zone, mw in zip(self._names, demand_mw, strict=True):
                tag = ("zones", zone, "demand_mw", float(tagged), "", float(mw))
                if zone in self._unsized and tagged > self.own_years.planning_years[0] and tag not in tags:
                    tags.append(tag)

    def _later_profiles(self, earlier: LaterSeries, label: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        """A unit that the later series leave out keeps its profile."""
        units, profiles = read_profiles(self._latest, self.generators, self._names, self._timeline, True)
        before = earlier.followers["profile"]
        keeps = (units["profile"] == "") & (before != "")
        if keeps.any() and len(profiles) == len(earlier.profiles):
            suffix = f" (until {earlier.year})" if earlier.year else " (as at first)"
            profiles = profiles.join(earlier.profiles[before[keeps].unique()].add_suffix(suffix))
            units = units.assign(profile=units["profile"].mask(keeps, before + suffix))
            message = f"no column for {counted(int(keeps.sum()), 'unit')} ({some(units['name'][keeps])})"
            self._inputs.problems.append(Problem("note", f"{message}, so earlier profiles hold.", label))
        return units[["name", "profile"]], profiles

    def _read(self, one: Series) -> pd.DataFrame:
        if one.of:
            return read_by_row(self._latest, one, self._tables[one.of.field], self._timeline)
        read = next(part.series[one.field] for part in parts(Reading) if one.field in part.series)
        return read(self._latest, self._tables, self._timeline)

    def _demand_mw(self, year: float) -> pd.Series:
        """In no future in particular."""
        tags = [tag for tag in self._inputs.tags if (tag[0], tag[2]) == ("zones", "demand_mw")]
        first_year = self._inputs.scope.first_year
        demand_mw = [
            value_in(mw, [tag[3:] for tag in tags if tag[1] == zone], first_year, year, "") if tags else mw
            for zone, mw in zip(self._names, self.zones["demand_mw"], strict=True)
        ]
        return pd.Series(demand_mw, dtype=float)

    def _report_weather_years(self, has_hours: bool) -> None:
        """A load that could not be read holds no year, which is not worth saying."""
        inputs, header = self._inputs, schema.FUTURES.column("weather_year").header
        source = inputs.sources.get(schema.FUTURES.name)
        rows = dict(enumerate(source.rows.tolist())) if source else {}
        for record, year in enumerate(self._tables["futures"]["weather_year"].tolist()):
            if (
                self._weather
                and year in self._weather.wanted
                and (fault := self._weather.fault(int(year), has_hours))
            ):
                inputs.problems.append(
                    Problem("error", fault, inputs.label(schema.FUTURES), rows.get(record), header)
                )
