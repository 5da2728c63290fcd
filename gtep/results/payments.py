"""What assets are paid at a solution's shadow prices. It follows from the roles of rows, not their names."""

import numpy as np
import pandas as pd
from scipy import sparse

from gtep.model import roles
from gtep.model.vintages import TABLES
from gtep.results.blocks import payments
from gtep.results.solved import Solved

REVENUES = {"other" if role == roles.BUDGET else role: role for role in roles.SERVICES}
"""The role of the rows that pay each revenue. The user's rows count under other"""
LIMITS = ("targets", "other")
"""Those that are the shadow prices of limits on the plan, which no one pays an asset"""
INCOMES = tuple(name for name in REVENUES if name not in LIMITS)


def revenues(solved: Solved, quantities: sparse.csc_array) -> dict[str, np.ndarray]:
    """Dollars a year from each service, for each column of `quantities`."""
    return {
        name: payments(solved, role, with_users_rows=name == "other") @ quantities
        for name, role in REVENUES.items()
    }


def asset_of_columns(solved: Solved, assets: pd.DataFrame) -> np.ndarray:
    """For each column of the program, the row of `assets` (kind, name) that it belongs to, or -1."""
    program, pathway = solved.program, solved.pathway
    asset_kind = {table: kind for kind, table in reversed(TABLES.items())}
    years = [*(each.year for each in pathway.earlier), pathway.year]
    of_plan = {
        name: asset_kind[table]
        for kind, table in TABLES.items()
        for name in (f"{kind}_steps", *(pathway.block(kind, year) for year in years))
    }
    names = {kind: own["name"] for kind, own in assets.reset_index(drop=True).groupby("kind")}
    asset = np.full(len(program.cost), -1, dtype=np.int32)
    for name, block in program.variables.items():
        if (own := names.get(of_plan.get(name, block.owner))) is not None:
            rows = np.append(own.index, -1)[pd.Index(own).get_indexer(pd.Index(block.labels))]
            block.of(asset).T[:] = rows
    return asset


def by_asset(values: np.ndarray, asset: np.ndarray, count: int) -> sparse.csc_array:
    """The values of the program's columns, as a matrix with a column for each asset."""
    used = np.flatnonzero((values != 0) & (asset >= 0))
    return sparse.csc_array((values[used], (used, asset[used])), shape=(len(values), count))


def price_basis(solved: Solved) -> str:
    """Which hours and which solve the prices come from. docs/filing.md explains each."""
    settings, hours = (
        solved.settings,
        "Full year" if solved.periods.kind == "full_year" else "Representative days",
    )
    if solved.solution.duals is None:
        return f"{hours}, no prices"
    if solved.plan_is_fixed:
        return f"{hours}, fixed plan"
    notes = {
        "whole units": settings.inv_dcs_bin,
        "myopic": settings.foresight == "myopic" and solved.pathway.year is not None,
        "risk-averse": settings.risk_weight and solved.pathway.future,
    }
    return ", ".join([hours, *(note for note, applies in notes.items() if applies)])
