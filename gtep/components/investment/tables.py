"""Tables of the plan's spending: each vintage's cost, and the budgets."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.findings import Finding
from gtep.model.vintages import ASSET_TABLES, TABLES
from gtep.results.arrays import ratio
from gtep.results.audit.check import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE, Summary
from gtep.results.plan_columns import build_history
from gtep.results.record import Tables
from gtep.results.solved import UNMET, ResultTables, Solved
from gtep.results.wording import amount


def _vintage_tables(solved: Solved) -> Tables:
    """In a pathway, a row for each candidate and each year whose build is still in service."""
    if solved.pathway.year is None:
        return {}
    parts = []
    for kind in TABLES:
        vintages, _, built = build_history(solved, kind)
        asset, n = np.nonzero(vintages.has_column[:, None] & vintages.is_alive & (built > 0))
        part = {
            "kind": kind,
            "name": vintages.assets["name"].to_numpy(object)[asset],
            "vintage": np.array(vintages.years)[n],
            "in_service": vintages.size[asset] * built[asset, n],
            "unit": "MWh" if kind == "storage_energy" else "MW",
            "cost_per_unit_yr": ratio(vintages.invest_usd[asset, n], vintages.size[asset]),
            "investment_usd": vintages.invest_usd[asset, n] * built[asset, n],
        }
        parts.append(pd.DataFrame(part).astype(dict.fromkeys(["kind", "name", "unit"], "str")))
    return {"vintages": pd.concat(parts, ignore_index=True)}


def _budget_table(solved: Solved, tables: Tables) -> Tables:
    """Budgets limit the yearly cost of what is new in this planning year."""
    settings = solved.settings
    spent_usd = [float(tables[name]["investment_usd"].sum()) for name in ASSET_TABLES.values()]
    if "vintages" in tables:
        new = tables["vintages"][tables["vintages"]["vintage"] == solved.pathway.year]
        spent_usd = [
            float(new["investment_usd"][new["kind"].map(TABLES) == name].sum())
            for name in ASSET_TABLES.values()
        ]
    columns = {
        "kind": list(ASSET_TABLES),
        "budget_usd": [settings.Inv_bugt_gen, settings.Inv_bugt_line, settings.Inv_bugt_storage],
        "spent_usd": spent_usd,
        "price_per_usd": [0.0 - solved.dual_if_stated(f"{kind}_budget")[0] for kind in ASSET_TABLES],
    }
    return {"budgets": pd.DataFrame(columns)}


def _unmet(tables: Tables, summary: Summary) -> Iterator[Finding]:
    for budget in tables["budgets"].itertuples() if summary["plan_is_fixed"] else ():
        over_usd = budget.spent_usd - budget.budget_usd
        if over_usd > ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * budget.spent_usd:
            text = f"The plan is ${amount(over_usd)} a year over its {budget.kind} budget."
            yield Finding.saying("budget_exceeded", text, amount=float(over_usd), subject=budget.kind)


PART = ResultTables(_vintage_tables, _budget_table, findings={UNMET + 1: _unmet})
