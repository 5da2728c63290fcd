"""Keep the dispatch of a joined program's parts out of memory.

A part whose dispatch is detached has its columns of no hour, and the rows that read only those. Its hours
become one, whose columns are totals: the running cost, and each penalty's amount at each of its prices.
Such a program takes further columns and rows like any other. A row may hold a total down, but not up.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from gtep.lp.extend import numbers, part_of, with_variables
from gtep.lp.program import Block, Detached, Program, packed
from gtep.lp.sparse import selector
from gtep.on_disk import Deferred

RUNNING_COST = "running_cost"


def is_detached(program: Program) -> bool:
    return any(part.detached for part in program.parts)


def detach(piece: Program, stored: Deferred[Program]) -> tuple[Program, Detached]:
    """What is left of a program that is yet to be joined, and the way back. `stored` gives it again."""
    is_hourly = np.zeros(len(piece.cost), dtype=bool)
    is_hourly[numbers(piece.variables, hourly_blocks(piece.variables))] = True
    reads_dispatch = np.append(0, np.cumsum(is_hourly[piece.matrix.indices]))[piece.matrix.indptr]
    kept = [
        name
        for name, block in piece.constraints.items()
        if block.axis != "hour" and reads_dispatch[block.span.start] == reads_dispatch[block.span.stop]
    ]
    left = part_of(piece, [name for name, block in piece.variables.items() if block.axis != "hour"], kept)

    blocks, sums, price = totals(piece)
    rises, falls = sums.maximum(0), sums.minimum(0)
    least, most = rises @ piece.lower + falls @ piece.upper, rises @ piece.upper + falls @ piece.lower
    for name, block in blocks.items():
        own = block.span  # The room keeps a total from being taken for fixed.
        left = with_variables(left, name, block, lower=least[own], upper=most[own] + 1, cost=price[own])
        left.is_penalty[left.variables[name].span] = name != RUNNING_COST
    has_limits = np.isfinite(piece.upper - piece.lower).all() and not piece.is_integer[is_hourly].any()
    return (
        replace(left, hour_period=np.ones(1, int), hour_weight=np.ones(1)),
        Detached(stored, piece.variables, piece.constraints, np.zeros(len(left.cost)), bool(has_limits)),
    )


def hourly_blocks(variables: dict[str, Block]) -> list[str]:
    return [name for name, block in variables.items() if block.axis == "hour"]


def totals(piece: Program) -> tuple[dict[str, Block], sparse.csr_array, np.ndarray]:
    """Their blocks, what each sums of the piece's columns, and the cost of a unit of each."""
    one_hour = np.zeros(1, int)
    blocks, prices = {RUNNING_COST: Block(0, ("system",), "hour", one_hour)}, [1.0]
    total = np.full(len(piece.cost), -1, dtype=np.int32)
    for name in hourly_blocks(piece.variables):
        block = piece.variables[name]
        cost, own = block.of(piece.cost), block.of(total)
        own[cost != 0] = 0
        if (is_paid := block.of(piece.is_penalty) & (cost > 0)).any():
            price = cost[is_paid] / np.broadcast_to(piece.hour_weight[block.steps], block.shape)[is_paid]
            # In single precision, prices that differ only by the rounding of their weights are the same.
            _, first, tier = np.unique(price.astype(np.float32), True, True)
            own[is_paid], labels = len(prices) + tier, tuple(f"at {each:g}" for each in price[first])
            blocks[name] = replace(block, labels=labels, steps=one_hour)
            prices += price[first].tolist()
    columns, unit_cost = np.flatnonzero(total >= 0), np.array(prices)
    amounts = piece.cost[columns] / unit_cost[total[columns]]
    return packed(blocks), selector(total[columns], columns, amounts, (len(prices), len(total))), unit_cost
