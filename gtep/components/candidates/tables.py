"""What a megawatt of each candidate would earn at the solution's prices, against what it costs.

Each candidate is run at full size for its own profit, taking prices as given. In a relaxed optimum a
partly built candidate breaks even, a fully built one gains, and an unbuilt one loses. With years or
futures that holds for the weighted sum over its life, not for each operating year.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.components.candidates.earnings import REVENUES, earnings
from gtep.findings import Finding
from gtep.model.vintages import ASSET_TABLES, in_window
from gtep.results.audit.check import Summary
from gtep.results.record import Tables
from gtep.results.solved import NOTES, ResultTables, Solved


def candidate_table(solved: Solved, tables: Tables) -> Tables:
    """It is empty without prices. No candidate was chosen on a fixed plan's, which lack firm capacity's."""
    pieces, year = [], solved.pathway.year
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
            *([] if year is None else ["in_service_mw"]),
            "column",
        ]
        is_open = part["is_candidate"] & (part["capacity_mw"] > 0) & in_window(assets, year)
        pieces.append(part.loc[is_open, kept].astype({"to_zone": "str"}))
    table = pd.concat(pieces, ignore_index=True).astype({"kind": "str", "technology": "str"})
    if solved.solution.duals is None or solved.plan_is_fixed:
        table = table.iloc[:0]

    in_service, size_mw = table.pop("column").to_numpy(int), table["capacity_mw"].to_numpy(float)
    earned, cost = dict.fromkeys(REVENUES, np.zeros(0)), np.zeros(0)
    if len(table):
        earned, cost = earnings(solved, tables, in_service)
    if solved.case.capacity_targets.empty:
        del earned["targets"]
    revenue, cost = sum(earned.values()) / size_mw, cost / size_mw
    table = table.assign(
        **{f"{service}_per_mw_yr": usd / size_mw for service, usd in earned.items()},
        revenue_per_mw_yr=revenue,
        cost_per_mw_yr=cost,
        profit_per_mw_yr=revenue - cost,
    )
    return {"candidates": table}


def _unpriced(tables: Tables, summary: Summary) -> Iterator[Finding]:
    if names := list(tables["candidates"].query("revenue_per_mw_yr.isna()")["name"]):
        text = f"HiGHS could not work out what {', '.join(names)} would earn, so that is left blank."
        yield Finding.saying("earnings_unknown", text)


PART = ResultTables(totals=candidate_table, findings={NOTES + 2: _unpriced})
