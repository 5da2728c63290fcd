"""Run each candidate at full size for its own profit, taking prices as given."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from gtep.case.case import full_size_mw
from gtep.components.lines.definitions import obeys_law
from gtep.components.lines.power_flow import driven_flow_mw
from gtep.errors import SolveError
from gtep.lp import highs
from gtep.lp.program import Block, Program
from gtep.lp.sparse import without_singleton_rows
from gtep.model import roles
from gtep.model.vintages import ASSET_TABLES, SIZED_APART
from gtep.results.arrays import column
from gtep.results.blocks import payments, positions
from gtep.results.record import Tables
from gtep.results.solved import Solved

TELLING_MW = 1.0
"""An asset of this size in service shows by its own dispatch how a larger one would run."""
_OWN_ROLES = (roles.OPERATION, roles.COUPLING)
_ARBITRAGE_OPTIONS: dict[str, Any] = {"presolve": "off", "simplex_dual_edge_weight_strategy": highs.DEVEX}
"""Twice as fast as the defaults on a storage unit's chain of hours"""
_UNPERTURBED: dict[str, Any] = {"dual_simplex_cost_perturbation_multiplier": 0.0}
"""Where prices are flat for hours, nearly all the time goes on perturbing them and on undoing that."""
_MOST_UNPERTURBED_ITERATIONS_PER_ROW = 5


def most_profitable_runs(
    solved: Solved, tables: Tables, is_wanted: np.ndarray, credits: Iterator[np.ndarray]
) -> Iterator[np.ndarray]:
    """Values of the program's columns for whole assets, with only this year's shares in service.

    `is_wanted` marks the columns of the assets to run. There is a run for each of `credits`, which are tax
    credits for one unit of each column.
    """
    program = solved.program
    margin = payments(solved, *roles.SERVICES, with_users_rows=True) - program.cost
    best = np.zeros(len(margin))
    for kind in ASSET_TABLES:
        program.variables[f"{kind}_in_service"].of(best)[:] = 1.0
    _run_lines(solved, tables, margin, best)
    _run_over_time(solved, "storage", tables["storage"], margin, best, is_wanted)

    floor_mw, output = _floor_mw(solved, best), program.variables["output"]
    linked, last = tables["generators"][has_linked_hours(solved)], None
    for credit in credits:
        if last is None or not np.array_equal(output.of(credit), last):
            credited, last = margin + credit, output.of(credit)
            output.of(best)[:] = np.where(output.of(credited) > 0, output.of(program.upper), floor_mw)
            _run_over_time(solved, "generator", linked, credited, best, is_wanted)
        yield best.copy()


def has_linked_hours(solved: Solved) -> np.ndarray:
    """Which generators have ramps, commitment or a limit on their energy."""
    linked = (block.labels for block in solved.program.constraints.values() if block.role == roles.COUPLING)
    return solved.case.generators["name"].isin(set().union(*linked)).to_numpy()


def own_blocks(blocks: dict[str, Block], kind: str) -> dict[str, Block]:
    """Those that say how an asset of this kind may run, whatever the others do."""
    return {name: block for name, block in blocks.items() if block.owner == kind and block.role in _OWN_ROLES}


def _floor_mw(solved: Solved, in_service: np.ndarray) -> np.ndarray:
    """With only the in-service columns set, the rows of output_min come to minus the floor."""
    program = solved.program
    floors, floor_mw = program.constraints["output_min"], np.zeros(program.variables["output"].shape)
    floored = positions(floors, solved.case.generators["name"])
    floor_mw[floored] = -(program.matrix[floors.span] @ in_service).reshape(floors.shape)
    return floor_mw


def _run_lines(solved: Solved, tables: Tables, margin: np.ndarray, best: np.ndarray) -> None:
    """A line that obeys DC power flow has no choice: it carries what the angles drive, up to its rating."""
    lines = tables["lines"]
    variables, lossy = solved.program.variables, (lines["loss_share"] > 0).to_numpy()
    flow = variables["flow"]
    forward_mw, reverse_mw = column(lines, "forward_mw"), column(lines, "reverse_mw")
    spread, loss_cost = flow.of(margin), np.zeros(flow.shape)
    if lossy.any():
        loss_cost[lossy] = -variables["flow_size"].of(margin)
    flow_mw = np.where(spread > 0, forward_mw, -reverse_mw) * (np.abs(spread) > loss_cost)
    if "reactance" in lines:
        would_obey = obeys_law(lines, np.ones(len(lines)), solved.settings.inv_dcs_bin)[:, None]
        driven_mw = np.clip(driven_flow_mw(tables), -reverse_mw, forward_mw)
        flow_mw = np.where(would_obey & ~np.isnan(driven_mw), driven_mw, flow_mw)
    flow.of(best)[:] = flow_mw
    if lossy.any():
        size_mw = np.where(loss_cost < 0, np.maximum(forward_mw, reverse_mw), np.abs(flow_mw))
        variables["flow_size"].of(best)[:] = size_mw[lossy]


def _run_over_time(
    solved: Solved,
    kind: str,
    assets: pd.DataFrame,
    margin: np.ndarray,
    best: np.ndarray,
    is_wanted: np.ndarray,
) -> None:
    """Assets whose hours depend on each other. Storage also chooses what is sized separately."""
    program, size_mw = solved.program, full_size_mw(assets)
    warm_starts = defaultdict[bytes, highs.WarmStart](highs.WarmStart)
    share_blocks = [f"{part}_in_service" for part in (kind, *(SIZED_APART if kind == "storage" else ()))]
    own_columns, own_rows = (
        list(own_blocks(blocks, kind).values()) for blocks in (program.variables, program.constraints)
    )
    for name, full_mw, share in zip(assets["name"], size_mw, assets["in_service_share"], strict=True):
        shares = _of_asset([program.variables[key] for key in share_blocks if key in program.variables], name)
        if not is_wanted[shares[0]]:
            continue
        columns = np.concatenate([shares, _of_asset(own_columns, name)])
        if share * full_mw >= TELLING_MW:
            best[columns] = solved.solution.values[columns] / share
        else:
            rows = _of_asset(own_rows, name)
            best[columns] = _most_profitable(
                program, margin, rows, columns, len(shares), full_mw, warm_starts
            )


def _most_profitable(
    program: Program,
    margin: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    shares: int,
    full_mw: float,
    warm_starts: Mapping[bytes, highs.WarmStart],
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
    attempts: list[tuple[bytes, dict[str, Any]]] = [(b"", {})]
    if len(row_lower) == len(program.hour_weight):
        # A level is all that links its hours, so it runs much as others do that have its efficiencies.
        limit = {"simplex_iteration_limit": _MOST_UNPERTURBED_ITERATIONS_PER_ROW * len(row_lower)}
        attempts.insert(0, (np.unique(matrix.data).tobytes(), _UNPERTURBED | limit))
    for kin, options in attempts:
        with suppress(SolveError):
            solver = highs.new_solver(
                cost, lower, upper, matrix, row_lower, row_upper, **_ARBITRAGE_OPTIONS | options
            )
            if warm_starts[kin].run(solver, matrix) == highs.Status.kOptimal:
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
