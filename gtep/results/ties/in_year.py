"""Break the ties of one operating year: build, retire and move no more than is needed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY
from gtep.components.registry import parts
from gtep.lp.program import NO_HOUR
from gtep.model.vintages import TABLES, full_size
from gtep.results.blocks import positions
from gtep.results.record import NEGLIGIBLE_MW
from gtep.results.solved import Solved
from gtep.results.ties.ties_part import TieBreaking, TwoWay
from gtep.solve.solution import moved_to
from gtep.solve.ties import Ties

_DISPATCH = {
    "generator": ("output",),
    "line": ("flow",),
    "storage": ("charge", "discharge", "storage_level"),
    "storage_energy": ("storage_level",),
    "storage_charge": ("charge",),
}
_THROUGHPUT_OVER_FLOW, _FREE_CANDIDATE_OVER_FLOW = 1e2, 1e4
"""Priorities in the secondary objective"""
_COLUMNS_PER_BATCH = 1_000
_MOST_COLUMNS_AFTER_STOP = 500_000
"""A stopped barrier leaves every day to be dispatched again, which would take long past the limit."""


def tie_broken(solved: Solved) -> Solved:
    """The duals stay as they are. The cost can only fall, where the gap had left something to no purpose."""
    # The duals of a binary plan come from an exact solve of their own.
    gap = 0 if solved.settings.inv_dcs_bin else solved.solution.avoidable_gap
    ties, variables = Ties(solved.program, solved.solution, gap=gap), solved.program.variables
    # `now` shares its values with `ties`, so it shows each move.
    now = replace(solved, solution=replace(solved.solution, values=ties.values))
    for into, out_of, is_lossless, _ in _two_way_assets(now):
        columns = np.stack([variables[name].numbers() for name in (into, out_of)])[:, is_lossless]
        both = ties.values[columns]
        ties.move(columns, both - both.min(axis=0), np.arange(both[0].size).reshape(both[0].shape))

    decisions = _decisions(now, ties)
    weight = np.zeros(len(ties.values))
    if not _undo_tied_decisions(ties, decisions):
        for free in decisions.query("is_tied and is_free and today == 0").itertuples():
            for name in _DISPATCH[str(free.kind)]:
                variables[name].of(weight)[free.position] = _FREE_CANDIDATE_OVER_FLOW
    if len(held := np.concatenate([part.reroute(now, ties, weight) for part in parts(TieBreaking)])):
        # With a DC network held, the LP falls apart by zone, and often leaves nothing for the whole one.
        _stop_idle_cycling(now, ties, weight.copy(), held)
    _stop_idle_cycling(now, ties, weight)

    changed = decisions[ties.values[decisions["column"]] != decisions["today"]].query(
        "saves_money or is_free"
    )
    columns = changed["column"].to_numpy()
    is_all_or_nothing = solved.program.is_integer[columns] | ~changed["is_free"].to_numpy()
    ties.move_toward(columns, changed["today"].to_numpy(), is_all_or_nothing)
    for part in parts(TieBreaking):
        part.finish(now, ties)
    if np.array_equal(ties.values, solved.solution.values):
        return solved
    return replace(solved, solution=moved_to(solved.program, solved.solution, ties.values))


def _two_way_assets(solved: Solved) -> list[TwoWay]:
    return [assets for part in parts(TieBreaking) for assets in part.two_way(solved)]


def _decisions(solved: Solved, ties: Ties) -> pd.DataFrame:
    """What is built or retired, retirements first. `today` is the share in service if nothing is done."""
    case, program, pieces = solved.case, solved.program, []
    for kind in _DISPATCH:
        if block := program.variables.get(f"{kind}_in_service"):
            assets = getattr(case, TABLES[kind])
            position = positions(block, assets["name"])
            today, size = 1.0 - assets["is_candidate"].to_numpy(bool), full_size(assets, kind)
            part = {"kind": kind, "position": position, "column": block.numbers(), "today": today[position]}
            pieces.append(pd.DataFrame(part | {"size_mw": size[position]}))
    table = pd.concat(pieces, ignore_index=True).sort_values("today", ascending=False, kind="stable")
    columns = table["column"].to_numpy()
    share, cost = ties.values[columns], program.cost[columns]
    is_partial = (share > 0) & (share < 1)
    is_free_project = program.is_integer[columns] & (cost == 0)  # Its duals are those of a fixed plan.
    tolerance = 1e-4 * np.abs(cost) + ties.options.tied_price * table["size_mw"]
    breaks_even = np.abs(ties.reduced_cost[columns]) <= tolerance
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


def _stop_idle_cycling(
    solved: Solved, ties: Ties, weight: np.ndarray, held: np.ndarray | None = None
) -> None:
    """Dispatch again, at no more cost, the days that burn energy to no gain or use a free candidate."""
    program, two_way = solved.program, _two_way_assets(solved)
    burning = [(np.minimum(solved.value(own.into), solved.value(own.out_of)), own.zones) for own in two_way]
    burning += [wasted for part in parts(TieBreaking) for wasted in part.wasted_mw(solved)]
    gains, hours = solved.hourly_price("power_balance") < -ties.options.tied_price, program.column_hours()
    needs_work = np.zeros(len(solved.weight), dtype=bool)
    needs_work[hours[(weight > 1) & (np.abs(ties.values) > NEGLIGIBLE_MW)]] = True
    for mw, zones in burning:
        needs_work |= ((mw > NEGLIGIBLE_MW / 10) & ~gains[solved.case.zone_numbers(zones)]).any(axis=0)
    if not needs_work.any():
        return

    throughput = {name for own in two_way for name in (own.into, own.out_of)}
    for name in (
        throughput.union(*(part.throughput for part in parts(TieBreaking))) & program.variables.keys()
    ):
        program.variables[name].of(weight)[:] += _THROUGHPUT_OVER_FLOW
    may_move = _tied_dispatch(ties) | ((weight > 0) & (program.lower < program.upper))
    if held is not None:
        may_move[held] = False
    columns = np.flatnonzero(may_move)
    columns = columns[np.argsort(hours[columns], kind="stable")]
    length = len(needs_work)
    if len(columns) > ties.options.max_columns_at_once:
        length = HOURS_PER_DAY * max(1, _COLUMNS_PER_BATCH * length // len(columns) // HOURS_PER_DAY)
    yearly, firsts = (
        columns[hours[columns] == NO_HOUR],
        np.unique(np.flatnonzero(needs_work) // length) * length,
    )
    spans = np.searchsorted(hours[columns], [firsts, firsts + length]).T
    batches = [np.concatenate([yearly, columns[start:stop]]) for start, stop in spans]
    if solved.solution.status != "time_limit" or sum(map(len, batches)) <= _MOST_COLUMNS_AFTER_STOP:
        ties.minimise(batches, weight)
