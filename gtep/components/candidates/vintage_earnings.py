"""What a megawatt of each vintage earns and costs in one operating year.

Vintages run alike, but for their tax credits. They differ in their investment cost, and in what they use of
the limits on new building.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from gtep.components.candidates.earnings import TELLING_MW, has_linked_hours, most_profitable_runs, own_blocks
from gtep.components.candidates.limits import limit_table
from gtep.components.generators.definitions import carbon_cost_per_mwh
from gtep.components.registry import parts
from gtep.lp.program import NO_HOUR
from gtep.model import roles
from gtep.model.vintages import ASSET_TABLES, SIZED_APART, TABLES
from gtep.results.arrays import ratio
from gtep.results.blocks import paid_by, payments
from gtep.results.payments import INCOMES, REVENUES, asset_of_columns, by_asset, revenues
from gtep.results.plan_columns import build_history
from gtep.results.record import Tables
from gtep.results.solved import ResultTables, Solved, TaxCredits

INVESTMENTS = ["power_investment", *(f"{kind}_investment" for kind in SIZED_APART)]
COLUMNS = [*REVENUES, "production_credits", "hedge", *INVESTMENTS, "credited_share"]


class Earnings(NamedTuple):
    per_mw: pd.DataFrame
    """COLUMNS: dollars a year, but for the share of the investment that is credited"""
    limits: pd.DataFrame
    """As `limit_table` gives them"""


class _Runs(NamedTuple):
    """Values of the program's columns, for each vintage at the candidate's full size."""

    quantities: sparse.csc_array
    resized: sparse.csc_array
    """How far a vintage's own sizes are from those that it was run with"""


def vintage_earnings(solved: Solved, tables: Tables, vintages: pd.DataFrame) -> Earnings:
    """For rows of `vintage_table` that are open. Energy is net of running cost, but for the carbon price."""
    runs = _runs(solved, tables, vintages)
    earned, investments = _earned(solved, vintages, runs), _investments(solved, vintages, runs.quantities)
    hedge, as_planned = np.zeros(len(vintages)), solved
    if risk := solved.risk:
        program = solved.program
        cost = np.where(program.column_hours() == NO_HOUR, 1.0, risk.factor) * program.cost
        as_planned = replace(
            solved, program=replace(program, cost=cost), solution=replace(solved.solution, duals=risk.duals)
        )
        if risk.was_dispatched_again:
            runs = _runs(as_planned, tables, vintages, risk.factor)
            again = _investments(solved, vintages, runs.quantities)
            investments = {name: np.maximum(usd, again[name]) for name, usd in investments.items()}
        weighed = _earned(as_planned, vintages, runs, risk.factor)
        hedge = np.sum([weighed[name] - earned[name] for name in (*INCOMES, "production_credits")], axis=0)
    usd = pd.DataFrame(earned | {"hedge": hedge} | investments, vintages.index)
    per_mw = usd.div(vintages["capacity_mw"], axis=0).assign(credited_share=_credited_share(solved, vintages))
    return Earnings(per_mw, limit_table(as_planned, vintages, runs.quantities))


def _earned(
    solved: Solved, vintages: pd.DataFrame, runs: _Runs, weight: float = 1.0
) -> dict[str, np.ndarray]:
    """`weight` is on production credits, as it already is on the program's running costs."""
    program, quantities = solved.program, runs.quantities
    earned = revenues(solved, quantities)
    carbon_per_mwh = carbon_cost_per_mwh(solved.case.generators, solved.settings.carbon_price)
    carbon_usd = np.zeros(len(program.cost))
    program.variables["output"].of(carbon_usd)[:] = np.outer(carbon_per_mwh, solved.weight)
    earned["carbon"] -= carbon_usd @ quantities
    earned["energy"] -= (program.cost * (program.column_hours() != NO_HOUR) - carbon_usd) @ quantities
    if runs.resized.nnz:
        # Storage runs with the energy and charging of all its vintages. Its own rows price any other sizes.
        earned["energy"] += paid_by(solved, own_blocks(program.constraints, "storage")) @ runs.resized

    credited_usd = np.zeros(len(vintages))
    for step in np.unique(vintages["step"]):
        own = vintages["step"].to_numpy() == step
        credited_usd[own] = (_production_credits(solved, step, weight) @ quantities)[own]
    return earned | {"production_credits": credited_usd}


def tax_credits(solved: Solved, kind: str) -> TaxCredits | None:
    return next(filter(None, (part.tax_credits(solved, kind) for part in parts(ResultTables))), None)


def _runs(solved: Solved, tables: Tables, vintages: pd.DataFrame, weight: float = 1.0) -> _Runs:
    assets = vintages[["kind", "name"]].drop_duplicates()
    asset = asset_of_columns(solved, assets)
    number = vintages.groupby(["kind", "name"], sort=False).ngroup().to_numpy()
    steps = np.unique(vintages["step"])
    credits = (_production_credits(solved, step, weight) for step in steps)
    runs, resized = (sparse.csc_array((len(asset), len(vintages))) for _ in range(2))
    for step, run in zip(steps, most_profitable_runs(solved, tables, asset >= 0, credits), strict=True):
        row = np.full(len(assets) + 1, -1)  # The last is for the columns of no asset.
        chosen = np.flatnonzero(vintages["step"] == step)
        row[number[chosen]] = chosen
        resized += by_asset(_set_shares(solved, run, step), row[asset], len(vintages))
        runs += by_asset(run, row[asset], len(vintages))
    return _Runs(runs, resized)


def _set_shares(solved: Solved, run: np.ndarray, step: int) -> np.ndarray:
    """Put the assets in service from this planning year on. Returns the change in this year's shares.

    Storage that was built then has the energy and charging that were built with it.
    """
    variables, change = solved.program.variables, np.zeros(len(run))
    power, _, built_power = build_history(solved, "storage")
    for kind in (kind for kind in TABLES if f"{kind}_in_service" in variables):
        now, vintages = variables[f"{kind}_in_service"], solved.vintages[kind]
        share = now.of(run).copy()
        if kind in SIZED_APART:
            own, built = vintages.has_column, build_history(solved, kind)[2]
            is_built = (power.size * built_power[:, step] >= TELLING_MW)[own]
            share = np.where(is_built, ratio(built[own, step], built_power[own, step]), share)
            now.of(change)[:] = share - now.of(run)
        for year in vintages.years[step:]:
            variables[solved.pathway.block(kind, year)].of(run)[:] = share
    return change


def _production_credits(solved: Solved, step: int, weight: float) -> np.ndarray:
    """What the vintage of one planning year earns for one unit of each column."""
    program = solved.program
    usd = np.zeros(len(program.cost))
    if credits := tax_credits(solved, "generator"):
        program.variables["output"].of(usd)[:] = np.outer(credits.per_mwh[:, step], weight * solved.weight)
        # Vintages with and without credits share one unit's limits, so only the duals can divide its gain.
        vintages, _, built = build_history(solved, "generator")
        in_service, earns = built * vintages.is_alive > 0, credits.per_mwh > 0
        is_mixed = (in_service & earns).any(axis=1) & (in_service & ~earns).any(axis=1)
        is_mixed &= has_linked_hours(solved) | (vintages.assets["min_output_mw"] > 0).to_numpy()
        if is_mixed.any():
            mixed = asset_of_columns(solved, vintages.assets[is_mixed].assign(kind="generator")) >= 0
            usd[mixed] = payments(solved, roles.TAX_CREDITS)[mixed]
    return usd


def _investments(
    solved: Solved, vintages: pd.DataFrame, quantities: sparse.csc_array
) -> dict[str, np.ndarray]:
    found = {name: np.zeros(len(vintages)) for name in INVESTMENTS}
    for kind in (kind for kind in TABLES if f"{kind}_in_service" in solved.program.variables):
        rows = np.flatnonzero(vintages["kind"] == ("storage" if kind in SIZED_APART else kind))
        asset, step = (vintages[name].to_numpy()[rows] for name in ("asset", "step"))
        share = 1.0
        if kind in SIZED_APART:
            share = quantities[solved.program.variables[f"{kind}_in_service"].span].sum(axis=0)[rows]
        name = f"{kind}_investment" if kind in SIZED_APART else INVESTMENTS[0]
        found[name][rows] = solved.vintages[kind].invest_usd[asset, step] * np.nan_to_num(share, nan=1.0)
    return found


def _credited_share(solved: Solved, vintages: pd.DataFrame) -> np.ndarray:
    share = np.zeros(len(vintages))
    for kind in ASSET_TABLES:
        if credits := tax_credits(solved, kind):
            own = vintages[vintages["kind"] == kind]
            share[vintages["kind"] == kind] = credits.investment_share[own["asset"], own["step"]]
    return share
