"""The representative days of one season: clusters, then extreme days, then refinement days."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.spatial.distance import cdist, pdist, squareform

from gtep.periods.cluster import cluster_days
from gtep.periods.features import ROUNDING_NOISE, day_points
from gtep.periods.signals import Signals, ramp
from gtep.settings import ExtremeDayMetric, PeriodSettings


@dataclass(frozen=True)
class Representative:
    kind: Literal["cluster_medoid", "cluster_mean", "extreme_day", "refinement_day"]
    day: int
    """The day itself or, for a mean, its most central member"""
    members: np.ndarray
    """The days that it stands for"""
    metrics: tuple[str, ...] = ()
    """In what an extreme day is extreme"""
    distance: float = 0.0
    """From a refinement day to the nearest day chosen before it"""

    @property
    def sources(self) -> np.ndarray:
        """The days whose mean gives its series."""
        return self.members if self.kind == "cluster_mean" else np.array([self.day])


def represent_season(
    days: np.ndarray, features: list[np.ndarray], signals: Signals, settings: PeriodSettings
) -> list[Representative]:
    """Representatives that between them stand for each of `days` once, in the order of `days`."""
    # Until the last line, a day is known by its position in `days`.
    points = day_points(features, days, normalize=bool(settings.normalize_features))
    labels = cluster_days(points, settings.representative_days_per_period, settings.clustering_method)
    kind: Literal["cluster_mean", "cluster_medoid"]
    kind = "cluster_mean" if settings.clustering_method == "kmeans" else "cluster_medoid"
    clusters = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    chosen = [Representative(kind, _medoid(points, members), members) for members in clusters]

    if settings.add_extreme_days:
        for day, metrics in _extreme_days(signals, days, settings.extreme_day_metrics).items():
            chosen = _set_apart(chosen, Representative("extreme_day", day, np.array([day]), metrics), points)
    for _ in range(settings.iterative_refinement * settings.iterative_refinement_days_per_period):
        distance = cdist(points, [points[one.sources].mean(axis=0) for one in chosen]).min(axis=1)
        if distance.max() <= ROUNDING_NOISE * np.abs(points).max():
            break
        day = _first_largest(distance)
        farthest = Representative("refinement_day", day, np.array([day]), distance=distance[day])
        chosen = _set_apart(chosen, farthest, points)

    chosen.sort(key=lambda one: one.day)
    return [replace(one, day=int(days[one.day]), members=days[one.members]) for one in chosen]


def _extreme_days(
    signals: Signals, days: np.ndarray, metrics: tuple[ExtremeDayMetric, ...]
) -> dict[int, tuple[str, ...]]:
    """The metrics in which a day is the most severe. A metric in which all days are alike picks none."""
    net_load_mw = signals.system_net_load_mw[days]
    severity = {
        "peak_load": signals.system_load_mw[days].max(axis=1),
        "peak_net_load": net_load_mw.max(axis=1),
        "min_wind": -signals.system_wind_share[days].mean(axis=1),
        "min_solar": -signals.system_solar_share[days].mean(axis=1),
        "max_ramp": ramp(net_load_mw).max(axis=1),
    }
    extremes: dict[int, tuple[str, ...]] = {}
    for metric in dict.fromkeys(metrics):
        if np.ptp(severity[metric]) > ROUNDING_NOISE * np.abs(severity[metric]).max():
            day = _first_largest(severity[metric])
            extremes[day] = (*extremes.get(day, ()), metric)
    return extremes


def _set_apart(
    chosen: list[Representative], alone: Representative, points: np.ndarray
) -> list[Representative]:
    """Take a day from its cluster. If it was the medoid, the other members choose anew."""
    result = [alone]
    for one in chosen:
        members = one.members[one.members != alone.day]
        if len(members):
            day = _medoid(points, members) if one.day == alone.day else one.day
            result.append(replace(one, day=day, members=members))
    return result


def _medoid(points: np.ndarray, members: np.ndarray) -> int:
    return int(members[_first_largest(-squareform(pdist(points[members])).sum(axis=0))])


def _first_largest(values: np.ndarray) -> int:
    """Ties go to the earliest day, whatever rounding has made of them."""
    return int(np.argmax(values >= values.max() - ROUNDING_NOISE * abs(values.max())))
