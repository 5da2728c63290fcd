"""Each asset's accounts: what its dispatch earns at the solution's prices, and what it costs."""

import numpy as np
import pandas as pd

from gtep.components.accounts.merged_units import by_unit
from gtep.components.registry import parts
from gtep.model import roles
from gtep.results import outputs
from gtep.results.payments import LIMITS, asset_of_columns, by_asset, price_basis, revenues
from gtep.results.record import Tables
from gtep.results.solved import Accounted, ResultTables, Solved

_REVENUES = {
    roles.ENERGY: "energy_revenue_usd",
    roles.CAPACITY: "capacity_revenue_usd",
    roles.RESERVE: "reserve_revenue_usd",
    roles.CREDITS: "credit_revenue_usd",
}
_COSTS = ("fuel_usd", "other_running_usd", "carbon_usd", "fixed_om_usd", "investment_usd")


def account_table(solved: Solved, tables: Tables) -> Tables:
    """A revenue that has no price is left blank, and out of the margin. With no prices, so is the margin."""
    pieces = [
        _costs(own, tables[own.table]).assign(firm_mw=_firm_mw(solved, part, tables))
        for part in parts(ResultTables)
        if (own := part.accounted) and own.table in tables
    ]
    table = pd.concat(pieces, ignore_index=True)
    asset = asset_of_columns(solved, table)
    earned = revenues(solved, by_asset(solved.solution.values, asset, len(table)))
    earned[roles.CAPACITY] += (
        np.nan if solved.plan_is_fixed else _fixed_capacity_usd(solved, tables, table, asset)
    )
    table = table.assign(
        **{column: earned[role] for role, column in _REVENUES.items()},
        carbon_usd=table["carbon_usd"] - np.nan_to_num(earned[roles.CARBON]),
        limits_usd=sum(earned[name] for name in LIMITS),
    )
    table = by_unit(solved, tables, table.drop(columns="firm_mw"))

    incomes, has_prices = [*_REVENUES.values(), "tax_credits_usd"], solved.solution.duals is not None
    table["margin_usd"] = table[incomes].sum(axis=1) - table[list(_COSTS)].sum(axis=1)
    usd = table[[*incomes, *_COSTS, "margin_usd", "limits_usd"]] + 0.0
    if not has_prices:
        usd[[*_REVENUES.values(), "margin_usd", "limits_usd"]] = np.nan
    described = table[["kind", "name", "technology", "zone", "is_candidate", "in_service_mw"]]
    is_idle = table["in_service_mw"].eq(0) & ~usd.any(axis=1)
    accounts = described.join(usd).assign(basis=price_basis(solved))[~is_idle]
    return {"accounts": accounts.astype(dict.fromkeys(["kind", "technology", "basis"], "str"))}


def _costs(accounted: Accounted, assets: pd.DataFrame) -> pd.DataFrame:
    """From the columns that components declare as costs."""
    usd = {name: np.zeros(len(assets)) for name in ("tax_credits_usd", *_COSTS)}
    for cost in (cost for cost in outputs.costs() if cost.table == accounted.table and cost.column in assets):
        if cost.is_tax_credit:
            usd["tax_credits_usd"] -= assets[cost.column].to_numpy(float)
        else:
            usd[cost.column if cost.column in usd else "other_running_usd"] += assets[cost.column].to_numpy(
                float
            )
    if "fuel_usd" in assets:
        usd["fuel_usd"] = assets["fuel_usd"].to_numpy(float)
        usd["other_running_usd"] -= usd["fuel_usd"]
    described = {
        "kind": accounted.kind,
        "name": assets["name"],
        "technology": assets.get("technology", accounted.kind.capitalize()),
        "zone": assets["zone" if "zone" in assets else "from_zone"],
        "is_candidate": assets.get("is_candidate", False),
        "in_service_mw": assets.get("in_service_mw", assets.get("power_mw", np.nan)),
    }
    return pd.DataFrame(described | usd)


def _firm_mw(solved: Solved, part: ResultTables, tables: Tables) -> np.ndarray | float:
    return sum((mw.to_numpy(float) for _, mw in part.firm_mw(tables, solved.corrections)), start=0.0)


def _fixed_capacity_usd(
    solved: Solved, tables: Tables, assets: pd.DataFrame, asset: np.ndarray
) -> np.ndarray:
    """For firm capacity that no decision changes, and that so has no column in the reserve margin's rows."""
    if not (rows := solved.program.constraints.get("adequacy")):
        return np.zeros(len(assets))
    has_column = np.isin(np.arange(len(assets)), asset[solved.program.matrix[rows.span].indices])
    price = tables["adequacy"].set_index("area")["price_per_mw_yr"]
    own_price = price.iloc[0] if len(price) == 1 else assets["zone"].map(price).to_numpy(float)
    return np.where(has_column, 0.0, assets["firm_mw"] * own_price)


PART = ResultTables(totals=account_table)
