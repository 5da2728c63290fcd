from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import tsam
from scipy.spatial.distance import pdist, squareform

from gtep.periods import medoids
from gtep.periods.cluster import cluster_days


@pytest.mark.parametrize("with_swaps", [True, False])
@pytest.mark.parametrize("seed", range(24))
def test_no_other_choice_of_medoids_is_better(seed, with_swaps, monkeypatch):
    if not with_swaps:  # Swaps nearly always find the optimum, and would hide a fault in the exact steps.
        monkeypatch.setattr(medoids, "_swap", lambda distance, start: start)
    rng = np.random.default_rng(seed)
    count, points = 1 + seed % 4, rng.normal(size=(20, rng.integers(1, 12)))
    distance = squareform(pdist(points.round() if seed % 3 == 0 else points))
    found = medoids.best_medoids(distance, np.arange(count))
    least = distance[np.array(list(combinations(range(20), count)))].min(axis=1).sum(axis=1).min()
    assert len(set(found)) == count
    assert distance[found].min(axis=0).sum() == pytest.approx(least, rel=1e-9)


@pytest.mark.parametrize("method", ["kmedoids", "hierarchical"])
def test_clusters_are_those_of_tsam_on_the_plain_series(method):
    series = np.random.default_rng(0).uniform(size=(30 * 24, 3))
    series = (series - series.min(axis=0)) / np.ptp(series, axis=0)
    frame = pd.DataFrame(series, index=pd.date_range("2035-01-01", periods=len(series), freq="h"))
    plain = tsam.aggregate(frame, 4, cluster=tsam.ClusterConfig(method=method), preserve_column_means=False)
    ours = cluster_days(series.reshape(30, -1), 4, method)
    assert pd.factorize(ours)[0].tolist() == pd.factorize(np.array(plain.cluster_assignments))[0].tolist()
