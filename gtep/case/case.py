"""A case in gtep's own terms, after reading and before any modelling."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.problems import Problem
from gtep.case.tables.extensions import completed

T = TypeVar("T")
HOURS_PER_DAY = 24
WIND_TECHNOLOGIES = ("WindOn", "WindOff")
SOLAR_TECHNOLOGIES = ("SolarPV",)
"""HOPE's names. Only these earn credits whatever their flag."""
FALLBACK = "fallback "
"""Starts the name of a regional profile that stands in for a column of gen_availability_timeseries."""


@dataclass(frozen=True)
class Source:
    """Where the records of one input table were saved."""

    file: str
    rows: np.ndarray
    """The row of the file for each record or, in a series, for each hour"""
    keys: tuple[str, ...]
    """The name, zone, state or period of each record. Empty for a series"""
    headers: dict[str, str] = field(default_factory=dict)
    """The file's own header for each declared one that it names otherwise, or gives in another unit"""
    rows_by_tag: dict[str, int] = field(default_factory=dict)
    """In a table with a row for each year or future: by `key [tag]`, the row of the file"""
    unsized: tuple[str, ...] = ()
    """In a later year's load: the zones with no Demand (MW), which are shares of an earlier peak"""


def _with_frames(*names: str) -> Callable[[type[T]], type[T]]:
    """Give a dataclass a keyword field for each of these tables that it does not list itself."""

    def extend(kind: type[T]) -> type[T]:
        for name in names:
            if name not in kind.__annotations__:
                kind.__annotations__[name] = pd.DataFrame
                setattr(kind, name, field(default_factory=pd.DataFrame, kw_only=True))
        return kind

    return extend


@dataclass(frozen=True)
@_with_frames(*schema.SERIES_FIELDS)
class LaterSeries:
    """All the series as they are from a year on, when some are given again. Fields are as in a Case."""

    year: int
    hours: pd.DataFrame
    load_share: pd.DataFrame
    profiles: pd.DataFrame
    followers: pd.DataFrame
    """name, profile: the generators that follow one of these `profiles`"""
    sources: dict[str, Source] = field(default_factory=dict)


TAG_COLUMNS = {"table": "str", "key": "str", "column": "str", "year": float, "future": "str", "value": float}


def tag_table(rows: Iterable[tuple[str, str, str, float, str, float]] = ()) -> pd.DataFrame:
    """Case.tagged_values."""
    return pd.DataFrame(list(rows), columns=list(TAG_COLUMNS)).astype(TAG_COLUMNS)


@dataclass(frozen=True)
@_with_frames(*schema.CASE_TABLES, *schema.DERIVED_TABLES, *schema.SERIES_FIELDS)
class Case:
    """The tables of a case. Each has a plain row index and all its columns, even with no rows.

    Asset tables list existing assets, then candidates, in file order, and `name` is unique in each.
    Generators, lines and storage also have the columns that `schema` marks as extensions, in which NaN or ""
    means not given. A table that lacks them is given them.
    Series have one row for each row of `hours`.
    Each further table or series that a component declares is a field too.
    """

    zones: pd.DataFrame
    """zone, state, demand_mw, reserve_margin (NaN: the system's), latitude, longitude (NaN: unknown)"""
    generators: pd.DataFrame
    """name, zone, technology, is_candidate, capacity_mw, min_output_mw, cost_per_mwh, emission_t_per_mwh,
    capacity_credit, availability_factor, outage_rate, is_thermal, is_vre, is_must_run, is_rps, can_retire,
    invest_per_mw_yr, fom_per_mw_yr, profile (a column of `profiles`, or "" for availability_factor)"""
    generator_extras: pd.DataFrame
    """name, then the existing fleet's other columns under the user's headers, for aggregation"""
    lines: pd.DataFrame
    """name, from_zone, to_zone, is_candidate, forward_mw, reverse_mw, loss_share, invest_per_yr"""
    storage: pd.DataFrame
    """name, zone, technology, is_candidate, energy_mwh, power_mw, charge_efficiency, discharge_efficiency,
    charge_rate, discharge_rate, cost_per_mwh, capacity_credit, invest_per_mw_yr, fom_per_mw_yr"""
    demand_response: pd.DataFrame
    """name, zone, technology, power_mw, cost_per_mwh, capacity_credit, shift_efficiency, max_defer_hours"""
    carbon_limits: pd.DataFrame
    """state, limit_t: one row for each state that has a zone and a limit"""
    rps_targets: pd.DataFrame
    """state, target_share: one row for each state that has a zone and a target"""
    rps_trades: pd.DataFrame
    """seller, buyer: distinct pairs of different states, both with a zone"""
    period_weights: pd.DataFrame
    """period, weight_days: for series that are given as representative periods"""
    hours: pd.DataFrame
    """period (the file's Time Period, or 1), month, day, hour (1-24), net_import_mw: whole days, in order.
    Series of several calendar years also have year"""
    load_share: pd.DataFrame
    """A column for each zone, in the order of `zones`: load as a share of demand_mw"""
    profiles: pd.DataFrame
    """A column for each distinct hourly availability factor, shared by the units that follow it"""
    demand_response_share: pd.DataFrame
    """A column for each zone with demand response: the share of power_mw available"""
    notes: tuple[str, ...] = ()
    """How the files were read, for the log"""
    problems: tuple[Problem, ...] = ()
    """All that reading found, those notes included, for the checks"""
    sources: dict[str, Source] = field(default_factory=dict)
    """By the name of the input table, so that the checks can name file and row"""
    missing_tables: tuple[str, ...] = ()
    """The input tables that the case's folder lacks, and that a switch may need"""
    fuels: pd.DataFrame = field(default_factory=pd.DataFrame)
    """fuel, price_per_mmbtu (NaN: a series gives it), co2_t_per_mmbtu, price_factor"""
    capacity_targets: pd.DataFrame = field(default_factory=pd.DataFrame)
    """name, technology (Types joined by +), state, zone ("": any), min_mw, max_mw, max_build_mw_per_yr"""
    planning_years: pd.DataFrame = field(default_factory=pd.DataFrame)
    """year, length_years (NaN: the default)"""
    futures: pd.DataFrame = field(default_factory=pd.DataFrame)
    """name, probability, weather_year (NaN: the series as they are)"""
    storage_inflow_mw: pd.DataFrame = field(default_factory=pd.DataFrame)
    """A column for each existing storage unit that has inflow, under its name"""
    tagged_values: pd.DataFrame = field(default_factory=tag_table)
    """table, key (of the row, as in Source), column, year (NaN: the first), future ("": all), value"""
    later_series: tuple[LaterSeries, ...] = ()
    """In the order of their years"""

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> pd.DataFrame: ...

    def __post_init__(self) -> None:
        """Tables that a program makes need not have the columns that gtep gained after it was written."""
        for name in (*schema.ASSET_TABLES, *schema.EXTENSION_TABLES):
            object.__setattr__(self, name, completed(name, getattr(self, name)))
        for series in schema.COMPONENT_SERIES:
            if not (frame := getattr(self, series.field)).shape[1] and len(frame) != len(self.hours):
                object.__setattr__(self, series.field, pd.DataFrame(index=pd.RangeIndex(len(self.hours))))

    @property
    def load_mw(self) -> np.ndarray:
        """Load by zone and hour, with the flat loads."""
        load_mw = self.load_share.to_numpy(float).T * self.zones["demand_mw"].to_numpy(float)[:, None]
        for table in schema.TABLES:
            if table.load_column and len(rows := getattr(self, table.field)):
                flat_mw = rows.groupby("zone")[table.load_column].sum()
                load_mw += flat_mw.reindex(self.zones["zone"], fill_value=0).to_numpy(float)[:, None]
        return load_mw

    @property
    def net_import_mw(self) -> np.ndarray:
        """Net imports by zone and hour: the system's series, shared out by demand."""
        demand_mw = self.zones["demand_mw"].to_numpy(float)
        total_mw = demand_mw.sum()
        share = demand_mw / total_mw if total_mw > 0 else np.full(len(demand_mw), 1 / len(demand_mw))
        return share[:, None] * self.hours["net_import_mw"].to_numpy(float)

    def availability(self, generators: pd.DataFrame) -> np.ndarray:
        """The share of capacity available, by hour, for these rows of `generators`."""
        factor = np.repeat(
            generators["availability_factor"].to_numpy(float)[:, None], len(self.hours), axis=1
        )
        column = self.profiles.columns.get_indexer(generators["profile"])
        factor[column >= 0] = self.profiles.to_numpy(float).T[column[column >= 0]]
        factor *= 1 - generators["outage_rate"].to_numpy(float)[:, None]
        return np.clip(factor, 0, 1, out=factor)

    def zone_numbers(self, zones: pd.Series) -> np.ndarray:
        """The row of `zones` for each of these zone names."""
        return pd.Index(self.zones["zone"]).get_indexer(zones)


def with_frames(case: Case, frames: Mapping[str, Any]) -> Case:
    """`dataclasses.replace`, for fields that are named at run time."""
    return replace(case, **frames) if frames else case


def full_size_mw(assets: pd.DataFrame) -> np.ndarray:
    """Of generators, of storage units, or of lines by their larger rating."""
    sizes = assets.filter(["capacity_mw", "power_mw", "forward_mw", "reverse_mw"])
    return sizes.to_numpy(float).max(axis=1)


def build_step_mw(assets: pd.DataFrame) -> np.ndarray:
    """NaN for all or nothing, as for any retirement. Results have the column only if it has a value."""
    return np.where(assets["is_candidate"], assets.get("build_step_mw", np.nan), np.nan).astype(float)


def most_build_steps(assets: pd.DataFrame) -> np.ndarray:
    """How many whole steps fit each candidate, give or take rounding. NaN without a step above 0."""
    step_mw = build_step_mw(assets)
    return np.floor(full_size_mw(assets) / np.where(step_mw > 0, step_mw, np.nan) * (1 + 1e-9))


def earns_credits(generators: pd.DataFrame) -> np.ndarray:
    """Which units count toward an RPS: the flagged ones, and all wind and solar."""
    by_type = generators["technology"].isin(WIND_TECHNOLOGIES + SOLAR_TECHNOLOGIES)
    return (generators["is_rps"] | by_type).to_numpy(bool)


def as_formulated(case: Case, formulation: str) -> Case:
    """HOPE gives a unit with no column its AF, where gtep would let it follow a regional series."""
    if formulation != "hope":
        return case

    def without_fallback(units: pd.DataFrame, profiles: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        if not (is_fallback := profiles.columns.astype("str").str.startswith(FALLBACK)).any():
            return units, profiles
        profile = units["profile"].astype("str")
        units = units.assign(profile=profile.mask(profile.str.startswith(FALLBACK), ""))
        return units, profiles.loc[:, ~is_fallback]

    later = []
    for series in case.later_series:
        followers, profiles = without_fallback(series.followers, series.profiles)
        later.append(replace(series, followers=followers, profiles=profiles))
    generators, profiles = without_fallback(case.generators, case.profiles)
    return replace(case, generators=generators, profiles=profiles, later_series=tuple(later))


@dataclass(frozen=True)
class Fleet:
    """A case whose existing generators may have been merged, and the way back to the original units."""

    case: Case
    units: pd.DataFrame
    """The original `generators` table, plus `resource`: the unit's name in `case.generators`"""
    unit_profiles: pd.DataFrame
    """The original `profiles`, if units were merged; otherwise without columns"""
    audit: dict[str, pd.DataFrame]
    """Tables to write as CSV, by file stem"""

    @property
    def unmerged(self) -> Case:
        """The case as it was before aggregation. Its generators are `units`."""
        profiles = self.unit_profiles if self.unit_profiles.shape[1] else self.case.profiles
        return replace(self.case, generators=self.units, profiles=profiles)
