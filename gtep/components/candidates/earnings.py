"""Run each candidate at full size for its own profit, taking prices as given."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from gtep.case.case import full_size_mw
from gtep.components.generators.definitions import carbon_cost_per_mwh
from gtep.components.lines.definitions import obeys_law
from gtep.components.lines.power_flow import driven_flow_mw
from gtep.errors import SolveError
from gtep.lp import highs
from gtep.lp.program import NO_HOUR, Block, Program
from gtep.lp.sparse import without_singleton_rows
from gtep.model import roles
from gtep.model.vintages import SIZED_APART
from gtep.results.arrays import column
from gtep.results.blocks import payments, positions
from gtep.results.record import Tables
from gtep.results.solved import Solved

REVENUES = {"other" if role == roles.BUDGET else role: role for role in roles.SERVICES}
"""The role of the rows that pay each revenue. The user's rows count under other"""
_OWN_ROLES = (roles.OPERATION, roles.COUPLING)
_ARBITRAGE_OPTIONS: dict[str, Any] = {"presolve": "off", "simplex_dual_edge_weight_strategy": highs.DEVEX}
"""Twice as fast as the defaults on a storage unit's chain of hours"""
_TELLING_MW = 1.0
"""An asset of this size in service shows by its own dispatch how a larger one would run."""


def earnings(solved: Solved, tables: Tables, service: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Dollars a year from each service, and in fixed costs, for the assets with these in-service columns.

    Energy is net of running costs, but for the carbon price, which counts under carbon.
    """
    program = solved.program
    margin = payments(solved, *roles.SERVICES, with_users_rows=True) - program.cost
    best, owner = np.zeros(len(margin)), np.full(len(margin), -1, dtype=np.int32)
    owner[service] = np.arange(len(service))
    best[service] = 1.0
    _run_generators(solved, margin, best, owner)
    _run_lines(solved, tables, margin, best, owner)
    linked = (block.labels for block in program.constraints.values() if block.role == roles.COUPLING)
    is_linked = tables["generators"]["name"].isin(set().union(*linked))
    _run_over_time(solved, "generator", tables["generators"][is_linked], margin, best, owner)
    _run_over_time(solved, "storage", tables["storage"], margin, best, owner)

    used = np.flatnonzero((best != 0) & (owner >= 0))

    def by_owner(usd_per_unit: np.ndarray) -> np.ndarray:
        return np.bincount(owner[used], usd_per_unit[used] * best[used], minlength=len(service))

    earned = {
        name: by_owner(payments(solved, role, with_users_rows=name == "other"))
        for name, role in REVENUES.items()
    }
    is_running = program.column_hours() != NO_HOUR
    carbon_per_mwh = carbon_cost_per_mwh(solved.case.generators, solved.settings.carbon_price)
    carbon_usd = np.zeros(len(margin))
    program.variables["output"].of(carbon_usd)[:] = np.outer(carbon_per_mwh, solved.weight)
    earned["carbon"] -= by_owner(carbon_usd)
    earned["energy"] -= by_owner(program.cost * is_running - carbon_usd)
    fixed_usd = by_owner(np.where(is_running, 0, program.cost))
    # What HiGHS could not work out leaves the revenue blank, but not the cost.
    return earned, np.where(np.isnan(fixed_usd), program.cost[service], fixed_usd)


def _run_generators(solved: Solved, margin: np.ndarray, best: np.ndarray, owner: np.ndarray) -> None:
    program = solved.program
    output, floors = program.variables["output"], program.constraints["output_min"]
    floor_mw = np.zeros(output.shape)
    # With only the in-service columns of `best` set, the rows of output_min come to minus the floor.
    floored = positions(floors, solved.case.generators["name"])
    floor_mw[floored] = -(program.matrix[floors.span] @ best).reshape(floors.shape)
    output.of(best)[:] = np.where(output.of(margin) > 0, output.of(program.upper), floor_mw)
    output.of(owner)[:] = program.variables["generator_in_service"].of(owner)[:, None]


def _run_lines(
    solved: Solved, tables: Tables, margin: np.ndarray, best: np.ndarray, owner: np.ndarray
) -> None:
    """A line that obeys DC power flow has no choice: it carries what the angles drive, up to its rating."""
    lines = tables["lines"]
    variables, lossy = solved.program.variables, (lines["loss_share"] > 0).to_numpy()
    flow, line_owner = variables["flow"], variables["line_in_service"].of(owner)[:, None]
    forward_mw, reverse_mw = column(lines, "forward_mw"), column(lines, "reverse_mw")
    spread, loss_cost = flow.of(margin), np.zeros(flow.shape)
    if lossy.any():
        loss_cost[lossy] = -variables["flow_size"].of(margin)
    flow_mw = np.where(spread > 0, forward_mw, -reverse_mw) * (np.abs(spread) > loss_cost)
    if "reactance" in lines:
        would_obey = obeys_law(lines, np.ones(len(lines)), solved.settings.inv_dcs_bin)[:, None]
        driven_mw = np.clip(driven_flow_mw(tables), -reverse_mw, forward_mw)
        flow_mw = np.where(would_obey & ~np.isnan(driven_mw), driven_mw, flow_mw)
    flow.of(best)[:], flow.of(owner)[:] = flow_mw, line_owner
    if lossy.any():
        size_mw = np.where(loss_cost < 0, np.maximum(forward_mw, reverse_mw), np.abs(flow_mw))
        variables["flow_size"].of(best)[:] = size_mw[lossy]
        variables["flow_size"].of(owner)[:] = line_owner[lossy]


def _run_over_time(
    solved: Solved, kind: str, assets: pd.DataFrame, margin: np.ndarray, best: np.ndarray, owner: np.ndarray
) -> None:
    """Assets whose hours depend on each other. Storage also chooses what is sized separately."""
    program, size_mw, warm_start = solved.program, full_size_mw(assets), highs.WarmStart()
    share_blocks = [f"{part}_in_service" for part in (kind, *(SIZED_APART if kind == "storage" else ()))]

    def own(blocks: dict[str, Block]) -> list[Block]:
        return [block for block in blocks.values() if block.owner == kind and block.role in _OWN_ROLES]

    for name, full_mw, share in zip(assets["name"], size_mw, assets["in_service_share"], strict=True):
        shares = _of_asset([program.variables[key] for key in share_blocks if key in program.variables], name)
        if owner[shares[0]] < 0:
            continue
        columns = np.concatenate([shares, _of_asset(own(program.variables), name)])
        owner[columns] = owner[shares[0]]
        if share * full_mw >= _TELLING_MW:
            best[columns] = solved.solution.values[columns] / share
        else:
            rows = _of_asset(own(program.constraints), name)
            best[columns] = _most_profitable(program, margin, rows, columns, len(shares), full_mw, warm_start)


def _most_profitable(
    program: Program,
    margin: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    shares: int,
    full_mw: float,
    warm_start: highs.WarmStart,
) -> np.ndarray:
    """The columns of one whole asset, of which the first few are its shares. NaN if HiGHS fails.

    It is posed for a megawatt, since candidates come in sizes up to a million. Its rows have no constants.
    """
    posed = min(1.0, 1 / full_mw)
    unit = np.where(np.arange(len(columns)) < shares, posed, 1.0)
    # Energy and charging that are sized separately are not tied to that megawatt.
    lower, upper = (
        limit[columns] * (posed if shares == 1 else 1) / unit for limit in (program.lower, program.upper)
    )
    cost = -margin[columns] * unit / program.hour_weight.mean()
    lower[0], upper[0], cost[0] = 1, 1, 0
    matrix = program.matrix[rows][:, columns].multiply(unit).tocsr()
    # The first share is fixed, so its terms join the limits, and most rows become bounds.
    fixed = matrix[:, [0]].toarray().ravel()
    matrix.data[matrix.indices == 0] = 0
    matrix.eliminate_zeros()
    limits = program.row_lower[rows] - fixed, program.row_upper[rows] - fixed
    matrix, row_lower, row_upper = without_singleton_rows(matrix, *limits, lower, upper)
    with suppress(SolveError):
        solver = highs.new_solver(cost, lower, upper, matrix, row_lower, row_upper, **_ARBITRAGE_OPTIONS)
        if warm_start.run(solver, matrix) == highs.Status.kOptimal:
            return np.array(solver.getSolution().col_value) * unit / posed
    return np.full(len(columns), np.nan)


def _of_asset(blocks: list[Block], name: str) -> np.ndarray:
    """The columns or rows of these blocks that belong to one asset."""
    parts = []
    for block in blocks:
        if name in block.labels:
            width = 1 if block.steps is None else len(block.steps)
            parts.append(block.start + block.labels.index(name) * width + np.arange(width))
    return np.concatenate(parts)
