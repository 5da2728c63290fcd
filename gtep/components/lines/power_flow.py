"""A DC power flow on the results, which owes nothing to the model's loops."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from gtep.results.arrays import column, hourly
from gtep.results.record import Tables


def driven_flow_mw(tables: Tables) -> np.ndarray:
    """By line and hour, the difference in angle over X, given what the lines that obey the law carry.

    NaN for a line with no reactance, or whose ends those lines do not join. The angles are the least-squares
    fit to X × flow, weighted by 1 / |X|. With no negative X that is the usual power flow, and with some it is
    never singular.
    """
    lines, zones = tables["lines"], pd.Index(tables["zones"]["zone"])
    obeys, reactance = lines["obeys_voltage_law"].to_numpy(bool), column(lines, "reactance")
    start, end = (zones.get_indexer(lines[name]) for name in ("from_zone", "to_zone"))
    at_zone = sparse.eye_array(len(zones), format="csr")
    incidence = (at_zone[start] - at_zone[end])[obeys]
    susceptance = (incidence.T @ incidence.multiply(1 / np.abs(reactance[obeys]))).tocsc()
    island = connected_components(susceptance, directed=False)[1]
    is_free = ~np.isin(np.arange(len(zones)), np.unique(island, return_index=True)[1])

    injection_mw = incidence.T @ (np.sign(reactance) * hourly(tables, "line_hours", "flow_mw"))[obeys]
    angle = np.zeros(injection_mw.shape)
    if is_free.any():
        angle[is_free] = splu(susceptance[is_free][:, is_free]).solve(injection_mw[is_free])
    return np.where((island[start] == island[end])[:, None], (angle[start] - angle[end]) / reactance, np.nan)
