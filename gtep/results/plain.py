"""Among equally cheap solutions, choose the plain one, so that no arbitrary choice is shown as a result."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gtep.case.data import HOURS_PER_DAY
from gtep.lp.program import NO_HOUR, USER_PREFIX
from gtep.model.power_flow import obeys_law
from gtep.model.vintages import TABLES, full_size
from gtep.results.data import NEGLIGIBLE_MW, column, ratio
from gtep.results.tables.blocks import hourly_values, positions
from gtep.results.tables.solved import Solved
from gtep.solve.data import moved_to
from gtep.solve.ties import MOST_COLUMNS_AT_ONCE, TIED_PRICE, Ties

_DISPATCH = {
    "generator": ("output",),
    "line": ("flow",),
    "storage": ("charge", "discharge", "storage_level"),
    "storage_energy": ("storage_level",),
    "storage_charge": ("charge",),
}
_THROUGHPUT = ("charge", "discharge", "deferred", "payback", "flow_size")
_THROUGHPUT_OVER_FLOW, _FREE_CANDIDATE_OVER_FLOW = 1e2, 1e4
"""Priorities in the secondary objective"""
_COLUMNS_PER_BATCH, _FLOWS_PER_BATCH = 1_000, 2_000
_MOST_COLUMNS_AFTER_STOP = 500_000
"""A stopped barrier leaves every day to be dispatched again, which would take long past the limit."""


def plain_solution(solved: Solved) -> Solved:
    """The duals stay as they are. The cost can only fall, where the gap had left something to no purpose."""
    ties, variables = Ties(solved.program, solved.solution), solved.program.variables
    # `now` shares its values with `ties`, so it shows each move.
    now = replace(solved, solution=replace(solved.solution, values=ties.values))
    for into, out_of, kept_share, _ in _two_way_assets(now):
        columns = np.stack([variables[name].numbers() for name in (into, out_of)])[:, kept_share.ravel() == 1]
        both = ties.values[columns]
        ties.move(columns, both - both.min(axis=0), np.arange(both[0].size).reshape(both[0].shape))

    decisions = _decisions(now, ties)
    weight = np.zeros(len(ties.values))
    variables["flow"].of(weight)[~_obeys_law(now)] = 1
    if not _undo_tied_decisions(ties, decisions):
        for free in decisions.query("is_tied and is_free and today == 0").itertuples():
            for name in _DISPATCH[str(free.kind)]:
                variables[name].of(weight)[free.position] = _FREE_CANDIDATE_OVER_FLOW
    _shorten_flows(now, ties, weight)
    if (passive := variables["flow"].numbers()[_obeys_law(now)]).size:
        # With a DC network held, the LP falls apart by zone, and often leaves nothing for the whole one.
        _stop_idle_cycling(now, ties, weight.copy(), held=passive)
    _stop_idle_cycling(now, ties, weight)

    changed = decisions[ties.values[decisions["column"]] != decisions["today"]].query(
        "saves_money or is_free"
    )
    columns = changed["column"].to_numpy()
    is_all_or_nothing = solved.program.is_integer[columns] | ~changed["is_free"].to_numpy()
    ties.move_toward(columns, changed["today"].to_numpy(), is_all_or_nothing)
    _share_by_rating(now, ties)
    if np.array_equal(ties.values, solved.solution.values):
        return solved
    return replace(solved, solution=moved_to(solved.program, solved.solution, ties.values))


def _two_way_assets(solved: Solved) -> list[tuple[str, str, np.ndarray, pd.Series]]:
    """Blocks that go opposite ways, the share of energy that survives a round trip, and the assets' zones."""
    storage, flexible = solved.case.storage, solved.case.demand_response
    round_trip = column(storage, "charge_efficiency") * column(storage, "discharge_efficiency")
    assets = [("charge", "discharge", round_trip, storage["zone"])]
    if solved.settings.flexible_demand:
        assets.append(("payback", "deferred", column(flexible, "shift_efficiency"), flexible["zone"]))
    return assets


def _decisions(solved: Solved, ties: Ties) -> pd.DataFrame:
    """What is built or retired, retirements first. `today` is the share in service if nothing is done."""
    case, program, parts = solved.case, solved.program, []
    for kind in _DISPATCH:
        if block := program.variables.get(f"{kind}_in_service"):
            assets = getattr(case, TABLES[kind])
            position = positions(block, assets["name"])
            today, size = 1.0 - assets["is_candidate"].to_numpy(bool), full_size(assets, kind)
            part = {"kind": kind, "position": position, "column": block.numbers(), "today": today[position]}
            parts.append(pd.DataFrame(part | {"size_mw": size[position]}))
    table = pd.concat(parts, ignore_index=True).sort_values("today", ascending=False, kind="stable")
    columns = table["column"].to_numpy()
    share, cost = ties.values[columns], program.cost[columns]
    is_partial = (share > 0) & (share < 1)
    is_free_project = program.is_integer[columns] & (cost == 0)  # Its duals are those of a fixed plan.
    breaks_even = np.abs(ties.reduced_cost[columns]) <= 1e-4 * np.abs(cost) + TIED_PRICE * table["size_mw"]
    table = table.assign(
        is_free=cost == 0,
        saves_money=cost * (table["today"] - share) < 0,
        is_tied=is_free_project | (is_partial | breaks_even if ties.duals is not None else cost == 0),
    )
    return table[(share != table["today"]) & (program.lower[columns] < program.upper[columns])]


def _tied_dispatch(ties: Ties) -> np.ndarray:
    is_tied = ties.is_tied.copy()
    for kind in _DISPATCH:
        if block := ties.program.variables.get(f"{kind}_in_service"):
            block.of(is_tied)[:] = False
    return is_tied


def _undo_tied_decisions(ties: Ties, decisions: pd.DataFrame) -> bool:
    """Build and retire the fewest MW that cost no more. That is one LP over all hours: False if too large."""
    tied = decisions[decisions["is_tied"]]
    columns, size_mw, today = (tied[name].to_numpy() for name in ("column", "size_mw", "today"))
    return tied.empty or ties.undo(columns, size_mw, today, _tied_dispatch(ties), NEGLIGIBLE_MW)


def _shorten_flows(solved: Solved, ties: Ties, weight: np.ndarray) -> None:
    """The least flow that moves the same power between zones, which leaves none going round a loop."""
    in_service = solved.share("line") > 0
    ends, corridor = _corridors(solved)
    flows, zones = solved.program.variables["flow"].numbers()[in_service], len(solved.case.zones)
    graph = sparse.coo_array((np.ones(len(flows)), tuple(ends[:, in_service])), shape=(zones, zones))
    is_radial = len(set(corridor[in_service])) == zones - connected_components(graph, directed=False)[0]
    may_be_unshared = any(name.startswith(USER_PREFIX) for name in solved.program.constraints)
    if (in_service & ~_obeys_law(solved)).any() and (
        not is_radial or may_be_unshared or (weight[flows[:, 0]] > 1).any()
    ):
        hours = max(1, _FLOWS_PER_BATCH // len(flows))
        batches = [flows[:, first : first + hours].ravel() for first in range(0, flows.shape[1], hours)]
        ties.minimise(batches, weight, keeps_active_rows=False)


def _stop_idle_cycling(
    solved: Solved, ties: Ties, weight: np.ndarray, held: np.ndarray | None = None
) -> None:
    """Dispatch again, at no more cost, the days that burn energy to no gain or use a free candidate."""
    program, lines = solved.program, solved.case.lines
    burning = [
        (np.minimum(solved.value(into), solved.value(out_of)), zones)
        for into, out_of, _, zones in _two_way_assets(solved)
    ]
    if "spill" in program.variables:
        stores = solved.case.storage
        spill_mw = hourly_values(solved, "spill", stores["name"])
        burning.append((np.minimum(solved.value("charge"), spill_mw), stores["zone"]))
    if (lossy := _is_lossy(solved)).any():
        excess_mw = solved.value("flow_size") - np.abs(solved.value("flow")[lossy])
        burning += [(excess_mw, lines[end][lossy]) for end in ("from_zone", "to_zone")]
    gains, hours = solved.hourly_price("power_balance") < -TIED_PRICE, program.column_hours()
    needs_work = np.zeros(len(solved.weight), dtype=bool)
    needs_work[hours[(weight > 1) & (np.abs(ties.values) > NEGLIGIBLE_MW)]] = True
    for mw, zones in burning:
        needs_work |= ((mw > NEGLIGIBLE_MW / 10) & ~gains[solved.case.zone_numbers(zones)]).any(axis=0)
    if not needs_work.any():
        return

    for name in set(_THROUGHPUT) & set(program.variables):
        program.variables[name].of(weight)[:] += _THROUGHPUT_OVER_FLOW
    may_move = _tied_dispatch(ties) | ((weight > 0) & (program.lower < program.upper))
    if held is not None:
        may_move[held] = False
    columns = np.flatnonzero(may_move)
    columns = columns[np.argsort(hours[columns], kind="stable")]
    length = len(needs_work)
    if len(columns) > MOST_COLUMNS_AT_ONCE:
        length = HOURS_PER_DAY * max(1, _COLUMNS_PER_BATCH * length // len(columns) // HOURS_PER_DAY)
    yearly, firsts = (
        columns[hours[columns] == NO_HOUR],
        np.unique(np.flatnonzero(needs_work) // length) * length,
    )
    spans = np.searchsorted(hours[columns], [firsts, firsts + length]).T
    batches = [np.concatenate([yearly, columns[start:stop]]) for start, stop in spans]
    if solved.solution.status != "time_limit" or sum(map(len, batches)) <= _MOST_COLUMNS_AFTER_STOP:
        ties.minimise(batches, weight)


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
