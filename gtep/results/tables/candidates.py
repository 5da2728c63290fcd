"""What a megawatt of each candidate would earn at the solution's prices, against what it costs.

Each candidate is run at full size for its own profit, taking prices as given. In a relaxed optimum a
partly built candidate breaks even, a fully built one gains, and an unbuilt one loses.
"""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from gtep.errors import SolveError
from gtep.lp import highs
from gtep.lp.program import USER_PREFIX, Block
from gtep.results.data import Tables, column
from gtep.results.tables.requirements import ASSET_TABLES
from gtep.results.tables.solved import Solved

_MARKETS = {
    "energy": ("power_balance",),
    "capacity": ("adequacy",),
    "reserve": ("spinning_reserve",),
    "credits": ("credits_earned", "rps_target"),
    "carbon": ("carbon_limit",),
    "other": (*(f"{kind}_budget" for kind in ASSET_TABLES), USER_PREFIX),
}
"""The rows that pay for each service, by the start of their block's name"""
_STORAGE_BLOCKS = ("charge", "discharge", "storage_")
_ARBITRAGE_OPTIONS: dict[str, Any] = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}
"""Twice as fast as the defaults on a store's chain of hours"""
_TELLING_MW = 1.0
"""A store built to this size shows by its own dispatch how a larger one would run."""


def candidate_table(solved: Solved, tables: Tables) -> pd.DataFrame:
    """Without prices the table is empty."""
    parts = []
    for kind, name in ASSET_TABLES.items():
        assets = tables[name]
        if kind == "line":
            size_mw = assets[["forward_mw", "reverse_mw"]].max(axis=1)
            part = assets.assign(
                technology="Line", zone=assets["from_zone"], capacity_mw=size_mw, capacity_credit=0.0
            )
        else:
            part = assets.assign(
                to_zone=None, capacity_mw=assets["power_mw" if kind == "storage" else "capacity_mw"]
            )
        part = part.assign(kind=kind, column=solved.program.variables[f"{kind}_in_service"].numbers())
        kept = [
            "kind",
            "name",
            "technology",
            "zone",
            "to_zone",
            "capacity_mw",
            "capacity_credit",
            "built_mw",
            "column",
        ]
        parts.append(
            part.loc[part["is_candidate"] & (part["capacity_mw"] > 0), kept].astype({"to_zone": "str"})
        )
    table = pd.concat(parts, ignore_index=True).astype({"kind": "str", "technology": "str"})
    if solved.solution.duals is None:
        table = table.iloc[:0]

    service, size_mw = table.pop("column").to_numpy(int), table["capacity_mw"].to_numpy(float)
    earned = _earnings(solved, tables, service) if len(table) else dict.fromkeys(_MARKETS, np.zeros(0))
    revenue, cost = sum(earned.values()) / size_mw, solved.program.cost[service] / size_mw
    return table.assign(
        **{f"{market}_per_mw_yr": usd / size_mw for market, usd in earned.items()},
        revenue_per_mw_yr=revenue,
        cost_per_mw_yr=cost,
        profit_per_mw_yr=revenue - cost,
    )


def _earnings(solved: Solved, tables: Tables, service: np.ndarray) -> dict[str, np.ndarray]:
    """Dollars a year from each market for the assets with these in-service columns. Energy is net of fuel."""
    program = solved.program
    margin = _payments(solved, sum(_MARKETS.values(), ())) - program.cost
    best, owner = np.zeros(len(margin)), np.full(len(margin), -1, dtype=np.int32)
    owner[service] = np.arange(len(service))
    best[service] = 1.0
    _run_generators(solved, margin, best, owner)
    _run_lines(solved, tables["lines"], margin, best, owner)
    _run_storage(solved, tables["storage"], margin, best, owner)

    used = np.flatnonzero((best != 0) & (owner >= 0))

    def by_owner(usd_per_unit: np.ndarray) -> np.ndarray:
        return np.bincount(owner[used], usd_per_unit[used] * best[used], minlength=len(service))

    earned = {market: by_owner(_payments(solved, blocks)) for market, blocks in _MARKETS.items()}
    earned["energy"] -= by_owner(program.cost) - program.cost[service]
    return earned


def _payments(solved: Solved, blocks: tuple[str, ...]) -> np.ndarray:
    """What these rows pay for one unit of each column."""
    program, paid = solved.program, np.zeros(len(solved.program.cost))
    for name, block in program.constraints.items():
        if name.startswith(blocks):
            paid += solved.dual(name).ravel() @ program.matrix[block.span]
    return paid


def _run_generators(solved: Solved, margin: np.ndarray, best: np.ndarray, owner: np.ndarray) -> None:
    program = solved.program
    output, floors = program.variables["output"], program.constraints["output_min"]
    floor_mw = np.zeros(output.shape)
    # With only the in-service columns of `best` set, the rows of output_min come to minus the floor.
    floored = pd.Index(output.labels).get_indexer(floors.labels)
    floor_mw[floored] = -(program.matrix[floors.span] @ best).reshape(floors.shape)
    output.of(best)[:] = np.where(output.of(margin) > 0, output.of(program.upper), floor_mw)
    output.of(owner)[:] = program.variables["generator_in_service"].of(owner)[:, None]


def _run_lines(
    solved: Solved, lines: pd.DataFrame, margin: np.ndarray, best: np.ndarray, owner: np.ndarray
) -> None:
    variables, lossy = solved.program.variables, (lines["loss_share"] > 0).to_numpy()
    flow, line_owner = variables["flow"], variables["line_in_service"].of(owner)[:, None]
    forward_mw, reverse_mw = column(lines, "forward_mw"), column(lines, "reverse_mw")
    spread, loss_cost = flow.of(margin), np.zeros(flow.shape)
    if lossy.any():
        loss_cost[lossy] = -variables["flow_size"].of(margin)
    flow_mw = np.where(spread > 0, forward_mw, -reverse_mw) * (np.abs(spread) > loss_cost)
    flow.of(best)[:], flow.of(owner)[:] = flow_mw, line_owner
    if lossy.any():
        size_mw = np.where(loss_cost < 0, np.maximum(forward_mw, reverse_mw), np.abs(flow_mw))
        variables["flow_size"].of(best)[:] = size_mw[lossy]
        variables["flow_size"].of(owner)[:] = line_owner[lossy]


def _run_storage(
    solved: Solved, storage: pd.DataFrame, margin: np.ndarray, best: np.ndarray, owner: np.ndarray
) -> None:
    program = solved.program
    for store, service in zip(
        storage.itertuples(), program.variables["storage_in_service"].numbers(), strict=True
    ):
        if owner[service] < 0:
            continue
        columns = _of_store(program.variables, store.name)
        owner[columns] = owner[service]
        if store.built_mw >= _TELLING_MW:
            best[columns] = solved.solution.values[columns] / store.in_service_share
            continue
        rows, is_service = _of_store(program.constraints, store.name), columns == service
        # Posed for one megawatt, since candidates come in sizes up to a million.
        scale = 1 / store.power_mw
        best[columns] = np.nan  # Unless HiGHS succeeds. A warning names the stores for which it did not.
        problem = (
            -margin[columns] * ~is_service / program.hour_weight.mean(),
            np.where(is_service, 1.0, program.lower[columns]) * scale,
            np.where(is_service, 1.0, program.upper[columns]) * scale,
            program.matrix[rows][:, columns],
            program.row_lower[rows] * scale,
            program.row_upper[rows] * scale,
        )
        with suppress(SolveError):
            solver = highs.new_solver(*problem, **_ARBITRAGE_OPTIONS)
            if highs.run(solver) == highs.Status.kOptimal:
                best[columns] = np.array(solver.getSolution().col_value) / scale


def _of_store(blocks: dict[str, Block], name: str) -> np.ndarray:
    """The columns or rows that belong to one store."""
    parts = []
    for key, block in blocks.items():
        if key.startswith(_STORAGE_BLOCKS) and key != "storage_budget" and name in block.labels:
            width = 1 if block.steps is None else len(block.steps)
            parts.append(block.start + block.labels.index(name) * width + np.arange(width))
    return np.concatenate(parts)
