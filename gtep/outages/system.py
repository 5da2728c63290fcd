"""One operating year as sampling sees it: its real hours, its fleet before aggregation, and a plan."""

import hashlib
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY, Case, build_step_mw, full_size_mw
from gtep.case.operating_years.make_horizon import OperatingYear
from gtep.case.outage_units import OutageUnits, outage_units
from gtep.components.registry import parts
from gtep.errors import InputError
from gtep.model.vintages import SIZED_APART, SharesInService, is_sized_apart
from gtep.outages.kernels.records import STORE, UNIT
from gtep.outages.sampling_part import Deferrable, Sampling
from gtep.periods.periods import DAYS_PER_YEAR
from gtep.settings import Settings

GENERATOR, LINE, STORAGE, DEFERRAL = "generator", "line", "storage", "demand_response"
_CERTAIN = 50.0
"""A hazard that no draw outlasts"""


@dataclass(frozen=True)
class Rows:
    """The assets of one kind, at their full size."""

    assets: pd.DataFrame
    full_mw: np.ndarray
    units: OutageUnits
    chains: np.ndarray
    """A UNIT for each. A generator's `amount` is per MW. That of an asset that is never available is 0"""
    stores: np.ndarray = field(default_factory=lambda: np.zeros(0, STORE))
    """A STORE for each, if they store energy"""


@dataclass(frozen=True)
class System:
    future: str
    probability: float
    zones: pd.Index
    month: np.ndarray
    """Of each day, from 0"""
    load_mw: np.ndarray
    """By hour and zone"""
    scheduled_mw: np.ndarray
    """Net imports and firm purchases, likewise"""
    series: np.ndarray
    hazards: np.ndarray
    """As in a Grid"""
    chance_up: np.ndarray
    """For each of `hazards`, by hour"""
    rows: dict[str, Rows]
    resource: np.ndarray
    """The row of each generator after aggregation"""
    line_step_mw: np.ndarray
    """The least of each line that may be built, or NaN for any amount"""
    shares: dict[str, np.ndarray]
    """In service, for each of `rows` and of SIZED_APART"""

    @property
    def years(self) -> int:
        """How many the series hold."""
        return max(1, round(len(self.month) / DAYS_PER_YEAR))

    def in_service_mw(self, kind: str) -> np.ndarray:
        return self.rows[kind].full_mw * self.shares[kind]

    def generator_chance_up(self, row: int, hours: np.ndarray) -> np.ndarray:
        chain = self.rows[GENERATOR].chains[row]
        if chain["hazard"] < 0:
            return np.full(len(hours), 1 - chain["down_at_start"])
        return self.chance_up[chain["hazard"], hours]

    def with_plan(self, plan: SharesInService) -> "System":
        """Its generators may be those before aggregation, or those after."""
        shares = {kind: np.maximum(plan.of(kind), 0) for kind in (GENERATOR, LINE, STORAGE, *SIZED_APART)}
        if len(shares[GENERATOR]) != len(self.resource):
            shares[GENERATOR] = shares[GENERATOR][self.resource]
        for kind in SIZED_APART:
            is_apart = is_sized_apart(self.rows[STORAGE].assets, kind)
            shares[kind] = np.where(is_apart, shares[kind], shares[STORAGE])
        return replace(self, shares=shares | {DEFERRAL: np.ones(len(self.rows[DEFERRAL].full_mw))})


def stream_of(*names: object) -> int:
    """Where the random numbers of something start, whatever else the case holds."""
    return int.from_bytes(hashlib.blake2b(repr(names).encode(), digest_size=8).digest()) >> 2


def make_system(own: OperatingYear, settings: Settings, plan: SharesInService) -> System:
    case = own.fleet.unmerged
    if settings.external_rep_day and len(case.hours) < DAYS_PER_YEAR * HOURS_PER_DAY:
        raise InputError(
            "Outages are sampled on every hour of a year, but this case holds representative periods "
            "(external_rep_day is 1). Use a case with a full year of hours, or set outages=derated."
        )
    scheduled_mw, deferrable = case.net_import_mw, list[Deferrable]()
    for part in parts(Sampling):
        deferrable += part.deferrable(case, settings)
        for zones, mw in part.firm_mw(case):
            np.add.at(scheduled_mw, case.zone_numbers(zones), mw.to_numpy(float)[:, None])

    reader = _Reader(case)
    rows = {
        GENERATOR: reader.generators(),
        LINE: reader.lines(),
        STORAGE: reader.storage(),
        DEFERRAL: reader.deferrals(deferrable),
    }
    step_mw = np.nan_to_num(build_step_mw(case.lines), nan=np.inf)
    step_mw = np.where(
        (step_mw > 0) & bool(settings.inv_dcs_bin), np.fmin(step_mw, rows[LINE].full_mw), np.nan
    )
    hazards, chance_up = reader.hourly_chains()
    return System(
        own.future,
        own.probability,
        zones=pd.Index(case.zones["zone"]),
        month=case.hours["month"].to_numpy(np.int64)[::HOURS_PER_DAY] - 1,
        load_mw=np.ascontiguousarray(case.load_mw.T),
        scheduled_mw=np.ascontiguousarray(scheduled_mw.T),
        series=np.array(reader.series),
        hazards=hazards,
        chance_up=chance_up,
        rows=rows,
        resource=pd.Index(own.fleet.case.generators["name"]).get_indexer(own.fleet.units["resource"]),
        line_step_mw=step_mw,
        shares={},
    ).with_plan(plan)


def _hazard(chance: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-np.minimum(chance, 1)), _CERTAIN)


def _chance_of_failing(rate: np.ndarray, repair_hours: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.minimum(rate / (1 - rate) / repair_hours, 1)


class _Reader:
    """Turns a case's tables into Rows, and gathers the series that they follow."""

    def __init__(self, case: Case) -> None:
        self.case, self.series = case, [np.ones(len(case.hours))]
        self._hazard_rows: dict[tuple[int, float], int] = {}

    def generators(self) -> Rows:
        assets, profiles = self.case.generators, self.case.profiles
        rows = self._rows(GENERATOR, assets, outage_units(self.case, "generators"))
        chains, follows = rows.chains, assets["profile"].isin(profiles.columns).to_numpy()
        shapes = {name: self._add(profiles[name].clip(0, 1)) for name in assets["profile"][follows].unique()}
        chains["slot"] = self.case.zone_numbers(assets["zone"])
        chains["shape"][follows] = assets["profile"][follows].map(shapes)
        chains["amount"] = np.where(follows, 1, assets["availability_factor"].clip(0, 1))
        chains["amount"] *= np.where(rows.units.is_sampled, 1, 1 - rows.units.rate)
        return rows

    def lines(self) -> Rows:
        return self._rows(LINE, self.case.lines, outage_units(self.case, "lines"))

    def storage(self) -> Rows:
        assets, inflow_mw = self.case.storage, self.case.storage_inflow_mw
        stores, delivered = np.zeros(len(assets), STORE), assets["discharge_efficiency"].to_numpy(float)
        stores["zone"] = self.case.zone_numbers(assets["zone"])
        stores["power_mw"] = assets["power_mw"] * assets["discharge_rate"]
        stores["charge_mw"] = assets["power_mw"] * assets["charge_rate"]
        stores["energy_mwh"] = assets["energy_mwh"] * delivered
        stores["round_trip"] = assets["charge_efficiency"] * delivered
        stores["kept"] = 1 - assets["self_discharge_share"].fillna(0)
        for n in np.flatnonzero(assets["name"].isin(inflow_mw.columns)):
            stores["inflow"][n] = self._add(inflow_mw[assets["name"].iloc[n]])
            stores["inflow_factor"][n] = delivered[n]
        return replace(self._rows(STORAGE, assets, outage_units(self.case, "storage")), stores=stores)

    def deferrals(self, given: list[Deferrable]) -> Rows:
        columns = ["name", "technology", "zone", "power_mw"]
        tables = [own.assets[columns] for own in given] or [pd.DataFrame(columns=columns)]
        assets = pd.concat(tables, ignore_index=True).assign(is_candidate=False)
        stores, count = np.zeros(len(assets), STORE), len(assets)
        stores["zone"], stores["is_deferral"], stores["kept"] = self.case.zone_numbers(assets["zone"]), 1, 1
        each = (row for own in given for row in zip(*own[1:], strict=True))
        for store, (limit_mw, most_mwh, efficiency) in zip(stores, each, strict=True):
            store["power_mw"] = store["charge_mw"] = limit_mw.max()
            store["shape"] = self._add(limit_mw / (limit_mw.max() or 1))
            store["energy_mwh"], store["round_trip"] = most_mwh, efficiency
        no = np.full(count, False)
        never_fail = OutageUnits(
            full_size_mw(assets), no, np.ones(count), np.zeros(count), np.full(count, -1), no
        )
        return replace(self._rows(DEFERRAL, assets, never_fail), stores=stores)

    def hourly_chains(self) -> tuple[np.ndarray, np.ndarray]:
        """System.hazards and System.chance_up, once all rows are read."""
        if not self._hazard_rows:
            return np.zeros((0, len(self.case.hours))), np.zeros((0, len(self.case.hours)))
        columns, repair_hours = map(np.array, zip(*self._hazard_rows, strict=True))
        rate = self.case.outage_rates.to_numpy(float)[:, columns]
        failing, up = _chance_of_failing(rate, repair_hours), 1 - rate
        for hour in range(1, len(up)):
            up[hour] = up[hour - 1] * (1 - failing[hour]) + (1 - up[hour - 1]) / repair_hours
        return np.ascontiguousarray(_hazard(failing).cumsum(axis=0).T), up.T

    def _add(self, series: pd.Series | np.ndarray) -> int:
        self.series.append(np.asarray(series, float))
        return len(self.series) - 1

    def _rows(self, kind: str, assets: pd.DataFrame, units: OutageUnits) -> Rows:
        chains = np.zeros(len(assets), UNIT)
        chains["stream"] = [stream_of(kind, str(name)) for name in assets["name"]]
        chains["amount"] = units.is_sampled | (units.rate < 1)
        chains["down_at_start"], chains["hazard"] = units.rate, -1
        with np.errstate(divide="ignore"):
            chains["up_scale_hours"] = 1 / _hazard(_chance_of_failing(units.rate, units.repair_hours))
        chains["down_scale_hours"] = 1 / _hazard(1 / units.repair_hours)
        for n in np.flatnonzero(units.is_sampled & (units.rate_column >= 0)):
            chain = int(units.rate_column[n]), float(units.repair_hours[n])
            chains["hazard"][n] = self._hazard_rows.setdefault(chain, len(self._hazard_rows))
            chains["down_at_start"][n] = self.case.outage_rates.iat[0, chain[0]]
        return Rows(assets, full_size_mw(assets), units, chains)
