"""Time and memory for merging the fleet and clustering the year, beside tsam's own k-medoids.

    python benchmarks/reduce_case.py CASE

Times are CPU seconds. Memory is the most that a step allocates, traced in a second run.
"""

import importlib
import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from gtep.case.aggregate.merge import aggregate_fleet
from gtep.case.case import HOURS_PER_DAY, Case
from gtep.case.load import read_case
from gtep.case.read.settings_files import read_settings
from gtep.periods.features import day_points, feature_series
from gtep.periods.seasons import season_days
from gtep.periods.select import select_periods
from gtep.periods.signals import measure_signals
from gtep.settings import Settings


def seconds(step: Callable[[], object]) -> float:
    start = time.process_time()
    step()
    return time.process_time() - start


def measure(label: str, step: Callable[[], object]) -> None:
    taken = seconds(step)
    tracemalloc.start()
    step()
    print(f"{label:<32}{taken:7.2f} s{tracemalloc.get_traced_memory()[1] / 1e6:7.0f} MB", flush=True)
    tracemalloc.stop()


def ten_years(case: Case) -> Case:
    """The year ten times, each day of each series scaled at random so that no two days are alike."""
    rng = np.random.default_rng(0)

    def repeat(table: pd.DataFrame) -> pd.DataFrame:
        return pd.concat([table] * 10, ignore_index=True)

    def vary(table: pd.DataFrame) -> pd.DataFrame:
        scale = rng.uniform(0.9, 1, (10 * len(table) // HOURS_PER_DAY, table.shape[1]))
        return repeat(table) * np.repeat(scale, HOURS_PER_DAY, axis=0)

    series = {name: vary(getattr(case, name)) for name in ("load_share", "profiles", "demand_response_share")}
    return replace(case, hours=repeat(case.hours), **series)


def compare_with_tsam(case: Case, settings: Settings) -> None:
    from scipy.spatial.distance import pdist, squareform
    from tsam.algorithms.k_medoids_exact import ExactKMedoids

    from gtep.periods.cluster import cluster_days

    count = settings.representative_days_per_period
    month, day = case.hours[["month", "day"]].to_numpy(int)[::HOURS_PER_DAY].T
    features = feature_series(case, measure_signals(case), settings)
    seasons = [
        day_points(features, days, normalize=bool(settings.normalize_features))
        for days in season_days(month, day, settings.time_periods).values()
    ]
    methods = {
        "k-medoids alone, gtep": partial(cluster_days, count=count, method="kmedoids"),
        "k-medoids alone, tsam's MILP": ExactKMedoids(count).fit_predict,
    }
    for label, method in methods.items():
        start = time.process_time()
        found = [np.array(method(points)) for points in seasons]
        taken = time.process_time() - start
        distance = sum(
            squareform(pdist(points[labels == cluster])).sum(axis=0).min()
            for points, labels in zip(seasons, found, strict=True)
            for cluster in set(labels)
        )
        print(f"{label:<32}{taken:7.2f} s   total distance {distance:.3f}", flush=True)


def main(folder: Path) -> None:
    case = read_case(folder)
    switches = {"resource_aggregation": 1, "endogenous_rep_day": 1, "external_rep_day": 0}

    def settings(**overrides: object) -> Settings:
        return read_settings(folder, switches | overrides)

    dense_mb = len(case.generators) * len(case.hours) * 8 / 1e6
    print(f"{len(case.zones)} zones, {len(case.generators):,} generators ({dense_mb:.0f} MB by hour)")
    for method in ("basic", "feature_based"):
        measure(f"aggregation, {method}", partial(aggregate_fleet, case, settings(aggregation_method=method)))
    print(f"{'importing tsam':<32}{seconds(partial(importlib.import_module, 'tsam')):7.2f} s")
    for method in ("kmedoids", "kmeans", "hierarchical"):
        measure(f"clustering, {method}", partial(select_periods, case, settings(clustering_method=method)))
    measure("clustering ten years", partial(select_periods, ten_years(case), settings()))
    compare_with_tsam(case, settings())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
