"""Dividing days into clusters, with tsam."""

import numpy as np
import pandas as pd
import tsam
from scipy.spatial.distance import pdist, squareform
from threadpoolctl import threadpool_limits

from gtep.periods.medoids import best_medoids

_KMEANS = tsam.KMeans(n_init=20, random_state=0)


def cluster_days(points: np.ndarray, count: int, method: str) -> np.ndarray:
    """A cluster number for each row of `points`. Equal rows may leave fewer than `count` clusters."""
    if count >= len(points):
        return np.arange(len(points))
    kinds = pd.factorize(np.array([row.tobytes() for row in points], dtype=object))[0]
    if count > kinds.max():
        return kinds

    # Threads add numbers up in another order, which could tip a close call.
    with threadpool_limits(1):
        points = _in_few_dimensions(points)
        if method == "kmeans":
            return np.array(_aggregate(points, count, _KMEANS).cluster_assignments)
        ward = _aggregate(points, count, "hierarchical")
        if method == "hierarchical":
            return np.array(ward.cluster_assignments)
        distance = squareform(pdist(points))
        assert ward.cluster_centers is not None
        return distance[best_medoids(distance, np.array(ward.cluster_centers))].argmin(axis=0)


def _in_few_dimensions(points: np.ndarray) -> np.ndarray:
    """The same distances between points, with no more coordinates than there are points."""
    return np.transpose(np.linalg.qr(points.T, mode="r")) if points.shape[1] > len(points) else points


def _aggregate(points: np.ndarray, count: int, method: tsam.config.ClusterMethod) -> tsam.ClusteringResult:
    # tsam scales each column to the range 0-1. Given one column, it keeps the scales chosen for the features.
    return tsam.aggregate(
        pd.DataFrame({"features": points.ravel()}),
        count,
        period_duration=points.shape[1],
        temporal_resolution=1.0,
        cluster=tsam.ClusterConfig(method=method, representation="medoid"),
        preserve_column_means=False,
    ).clustering
