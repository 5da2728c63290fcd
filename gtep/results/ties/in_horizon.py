"""Among equally cheap plans for a horizon, choose one that builds and retires nothing to no purpose."""

import numpy as np
import pandas as pd

from gtep.case.operating_years.make_horizon import Horizon
from gtep.lp.program import Program
from gtep.model.joined_years import pathway_to, plan_blocks
from gtep.model.vintages import TABLES, Vintages, scheduled_share
from gtep.results.record import NEGLIGIBLE_MW
from gtep.solve.solution import Solution, moved_to
from gtep.solve.ties import Ties


def tie_broken_plan(horizon: Horizon, program: Program, solution: Solution) -> Solution:
    """The duals stay as they are, and the cost can only fall. A single operating year sees to its own."""
    if len(horizon.years) == 1:
        return solution
    changes = _changes(horizon, program, solution.values)
    cost = program.cost[changes["column"]]
    saves_money = cost * (changes["unchanged"] - solution.values[changes["column"]]) < 0
    changes = changes[changes["is_free"] | saves_money]
    if changes.empty:
        return solution

    ties, free = Ties(program, solution), changes[changes["is_free"]]
    if len(free):
        # A free candidate may be in use where something else would do as well. That takes an LP to see.
        is_tied = ties.is_tied.copy()
        for number in range(len(horizon.years)):
            for name in plan_blocks(pathway_to(horizon, number)).values() & program.variables.keys():
                is_tied[program.variables[name].span] = False
        if not program.parts[-1].myopic_step:
            columns, size, unchanged = (free[name].to_numpy() for name in ("column", "size", "unchanged"))
            ties.undo(columns, size, unchanged, is_tied, NEGLIGIBLE_MW)

    changes = changes[ties.values[changes["column"]] != changes["unchanged"]]
    columns = changes["column"].to_numpy()
    is_all_or_nothing = program.is_integer[columns] | ~changes["is_free"].to_numpy()
    ties.move_toward(columns, changes["unchanged"].to_numpy(), is_all_or_nothing)
    return (
        solution if np.array_equal(ties.values, solution.values) else moved_to(program, solution, ties.values)
    )


def _changes(horizon: Horizon, program: Program, values: np.ndarray) -> pd.DataFrame:
    """The shares that differ from doing nothing: retirements first, and each from the first year on."""
    parts = []
    for number, own in enumerate(horizon.years):
        if own.future != horizon.years[0].future:
            continue
        pathway = pathway_to(horizon, number)
        for kind in TABLES:
            if block := program.variables.get(plan_blocks(pathway)[f"{kind}_in_service"]):
                vintages = Vintages.of(kind, own.fleet.case, pathway)
                part = pd.DataFrame(
                    {"size": vintages.size, "unchanged": scheduled_share(vintages.assets, own.year)}
                )
                parts.append(part[vintages.has_column].assign(column=block.numbers(), kind=kind))
    table = pd.concat(parts).rename_axis("asset").reset_index()
    columns = table["column"].to_numpy()
    is_free = pd.Series(program.cost[columns] == 0).groupby([table["kind"], table["asset"]]).transform("all")
    is_changed = (values[columns] != table["unchanged"]) & (program.lower[columns] < program.upper[columns])
    return table.assign(is_free=is_free)[is_changed].sort_values("unchanged", ascending=False, kind="stable")
