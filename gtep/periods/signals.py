"""The hourly signals by which days are compared, ranked and judged."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.case import FALLBACK, HOURS_PER_DAY, SOLAR_TECHNOLOGIES, WIND_TECHNOLOGIES, Case
from gtep.case.tables.declaration import Series
from gtep.case.vocabulary.technologies import source_of

_PROFILES_AT_ONCE = 64


@dataclass(frozen=True)
class Signals:
    """Arrays by zone, day and hour. Those of the system have no zone."""

    load_mw: np.ndarray
    net_load_mw: np.ndarray
    """Load less net imports, less what existing wind and solar could produce"""
    wind_share: np.ndarray
    """Availability of existing and candidate units, weighted by capacity"""
    solar_share: np.ndarray
    system_wind_share: np.ndarray
    system_solar_share: np.ndarray
    prices: dict[str, np.ndarray]
    """Each price series by day and hour, under a name such as `market price: PJM`"""

    @property
    def system_load_mw(self) -> np.ndarray:
        return self.load_mw.sum(axis=0)

    @property
    def system_net_load_mw(self) -> np.ndarray:
        return self.net_load_mw.sum(axis=0)


def measure_signals(case: Case) -> Signals:
    units = case.generators
    # Other words for wind and sun count only with a regional series, so that a HOPE case keeps its days.
    counts = units["technology"].isin(WIND_TECHNOLOGIES + SOLAR_TECHNOLOGIES)
    counts |= units["profile"].astype("str").str.match(f"({FALLBACK})?(wind|solar):")
    source = units["technology"].map(source_of).where(counts)
    wind, solar = units[source == "wind"], units[source == "sun"]
    existing = pd.concat([wind, solar]).query("not is_candidate")
    wind_share, system_wind_share = _available_share(case, wind)
    solar_share, system_solar_share = _available_share(case, solar)
    load_mw = case.load_mw
    return Signals(
        load_mw=by_day(load_mw),
        net_load_mw=by_day(load_mw - case.net_import_mw - _available_mw(case, existing)),
        wind_share=by_day(wind_share),
        solar_share=by_day(solar_share),
        system_wind_share=by_day(system_wind_share),
        system_solar_share=by_day(system_solar_share),
        prices={
            f"{series.short_name}: {name}": by_day(values.to_numpy(float))
            for series, frame in component_series(case, "price")
            for name, values in frame.items()
        },
    )


def component_series(case: Case, measure: str) -> list[tuple[Series, pd.DataFrame]]:
    return [(one, getattr(case, one.field)) for one in schema.COMPONENT_SERIES if one.measure == measure]


def by_day(hourly: np.ndarray) -> np.ndarray:
    """Split the last axis into days and hours."""
    return hourly.reshape(*hourly.shape[:-1], hourly.shape[-1] // HOURS_PER_DAY, HOURS_PER_DAY)


def ramp(daily: np.ndarray) -> np.ndarray:
    """The rise since the hour before. A day stands alone, so its first hour has none."""
    return np.diff(daily, prepend=daily[..., :1])


def _available_share(case: Case, units: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The available share of these units' capacity in each zone, and in the system. 0 where there is none."""
    available_mw = _available_mw(case, units)
    capacity_mw = np.bincount(case.zone_numbers(units["zone"]), units["capacity_mw"], len(case.zones))
    zonal = available_mw / np.where(capacity_mw > 0, capacity_mw, 1.0)[:, None]
    return zonal, available_mw.sum(axis=0) / (capacity_mw.sum() or 1.0)


def _available_mw(case: Case, units: pd.DataFrame) -> np.ndarray:
    """What these units could produce, by zone and hour, without ever holding a series for each."""
    alike = ["zone", "profile", "availability_factor", "outage_rate"]
    kinds = units.groupby(alike, as_index=False)[["capacity_mw"]].sum()
    total_mw = np.zeros((len(case.zones), len(case.hours)))
    for start in range(0, len(kinds), _PROFILES_AT_ONCE):
        batch = kinds.iloc[start : start + _PROFILES_AT_ONCE]
        zones = case.zone_numbers(batch["zone"])
        for zone, capacity_mw, share in zip(
            zones, batch["capacity_mw"], case.availability(batch), strict=True
        ):
            total_mw[zone] += capacity_mw * share
    return total_mw
