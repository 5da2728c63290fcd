"""Among flows of equal cost, take the shortest, and load parallel lines alike."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gtep.components.lines.definitions import obeys_law
from gtep.lp.program import USER
from gtep.results.arrays import column, ratio
from gtep.results.solved import Solved
from gtep.results.ties.ties_part import TieBreaking
from gtep.solve.ties import Ties

_FLOWS_PER_BATCH = 2_000


def _shorten_flows(solved: Solved, ties: Ties, weight: np.ndarray) -> np.ndarray:
    """The least flow that moves the same power between zones, which leaves none going round a loop."""
    in_service, obeys, flow = solved.share("line") > 0, _obeys_law(solved), solved.program.variables["flow"]
    np.maximum(flow.of(weight), ~obeys[:, None], out=flow.of(weight))
    ends, corridor = _corridors(solved)
    flows, zones = flow.numbers()[in_service], len(solved.case.zones)
    graph = sparse.coo_array((np.ones(len(flows)), tuple(ends[:, in_service])), shape=(zones, zones))
    is_radial = len(set(corridor[in_service])) == zones - connected_components(graph, directed=False)[0]
    may_be_unshared = any(block.owner == USER for block in solved.program.constraints.values())
    if (in_service & ~obeys).any() and (not is_radial or may_be_unshared or (weight[flows[:, 0]] > 1).any()):
        hours = max(1, _FLOWS_PER_BATCH // len(flows))
        batches = [flows[:, first : first + hours].ravel() for first in range(0, flows.shape[1], hours)]
        ties.minimise(batches, weight, keeps_active_rows=False)
    return flow.numbers()[obeys].ravel()


def _share_by_rating(solved: Solved, ties: Ties) -> None:
    """Load parallel lines of equal loss to the same share of their rating."""
    (_, corridor), lines, variables = _corridors(solved), solved.case.lines, solved.program.variables
    is_along = (lines["from_zone"] < lines["to_zone"]).to_numpy(bool)[:, None]
    members = sparse.csr_array((np.ones(len(lines)), (corridor, np.arange(len(lines)))), (len(lines),) * 2)

    def shared(amount: np.ndarray, rating_mw: np.ndarray) -> np.ndarray:
        return (members @ amount)[corridor] * ratio(rating_mw, (members @ rating_mw)[corridor])

    sign, share = np.where(is_along, 1.0, -1.0), solved.share("line")[:, None]
    forward_mw, reverse_mw = share * column(lines, "forward_mw"), share * column(lines, "reverse_mw")
    along_mw = sign * solved.value("flow")
    flow_mw = sign * shared(
        along_mw, np.where(sign * (members @ along_mw)[corridor] > 0, forward_mw, reverse_mw)
    )
    groups = corridor[:, None] * flow_mw.shape[1] + np.arange(flow_mw.shape[1])
    is_parallel = np.bincount(corridor)[corridor] > 1
    moves = [[part[is_parallel] for part in (variables["flow"].numbers(), flow_mw, groups)]]
    if (lossy := _is_lossy(solved)).any():
        size_mw = np.abs(flow_mw)
        excess_mw = -size_mw * lossy[:, None]
        excess_mw[lossy] += solved.value("flow_size")
        size_mw += shared(excess_mw, np.maximum(np.maximum(forward_mw, reverse_mw) - size_mw, 0))
        sizes = (variables["flow_size"].numbers(), size_mw[lossy], groups[lossy])
        moves.append([part[is_parallel[lossy]] for part in sizes])
    ties.move(*map(np.concatenate, zip(*moves, strict=True)))


def _corridors(solved: Solved) -> tuple[np.ndarray, np.ndarray]:
    """The zones at each line's ends, and a number that lines share if they have the same ends and loss.

    A line that obeys DC power flow has a number of its own, since its reactance sets its part of the flow.
    """
    lines = solved.case.lines
    ends = np.sort([solved.case.zone_numbers(lines[end]) for end in ("from_zone", "to_zone")], axis=0)
    loss = lines["loss_share"].to_numpy(float) * _is_lossy(solved)
    own = np.where(_obeys_law(solved), np.arange(len(lines)), -1)
    return ends, np.unique(np.column_stack([*ends, loss, own]), axis=0, return_inverse=True)[1].ravel()


def _obeys_law(solved: Solved) -> np.ndarray:
    obeys = obeys_law(solved.case.lines, solved.share("line"), solved.settings.inv_dcs_bin)
    return obeys & (solved.settings.power_flow == "dc")


def _is_lossy(solved: Solved) -> np.ndarray:
    return (solved.case.lines["loss_share"] * solved.settings.transmission_loss > 0).to_numpy(bool)


def _excess_losses(solved: Solved) -> Iterator[tuple[np.ndarray, pd.Series]]:
    if (lossy := _is_lossy(solved)).any():
        excess_mw = solved.value("flow_size") - np.abs(solved.value("flow")[lossy])
        yield from ((excess_mw, solved.case.lines[end][lossy]) for end in ("from_zone", "to_zone"))


PART = TieBreaking(
    wasted_mw=_excess_losses, throughput=("flow_size",), reroute=_shorten_flows, finish=_share_by_rating
)
