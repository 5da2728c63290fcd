"""What a megawatt of each candidate would earn at the solution's prices, against what it costs.

Each candidate is run at full size for its own profit, taking prices as given. In a relaxed optimum a
partly built candidate breaks even, a fully built one gains, and an unbuilt one loses. With years or
futures that holds for the weighted sum over a vintage's life, which is the table `break_even`.
"""

from collections.abc import Iterator

import pandas as pd

from gtep.components.candidates.break_even import break_even_table
from gtep.components.candidates.limits import NO_LIMITS
from gtep.components.candidates.vintage_earnings import COLUMNS, INVESTMENTS, vintage_earnings
from gtep.components.candidates.vintages import vintage_table
from gtep.findings import Finding
from gtep.results.audit.check import Summary
from gtep.results.payments import REVENUES, price_basis
from gtep.results.record import Tables
from gtep.results.solved import NOTES, ResultTables, Solved

_DESCRIBED = ["kind", "name", "technology", "zone", "to_zone", "capacity_mw", "capacity_credit", "built_mw"]
_STILL_PRICED = ("", "No new lines", "Minimum output")
"""A vintage that is closed for one of these reasons can still be run, to show what it would earn."""


def candidate_tables(solved: Solved, tables: Tables) -> Tables:
    """They are empty for a fixed plan: no candidate was chosen on its prices, which lack firm capacity's."""
    vintages, has_prices = vintage_table(solved, tables), solved.solution.duals is not None
    vintages = vintages.iloc[:0] if solved.plan_is_fixed else vintages
    priced = vintages[vintages["closed"].isin(_STILL_PRICED) & (vintages["capacity_mw"] > 0) & has_prices]
    per_mw, limits = pd.DataFrame(columns=COLUMNS, dtype=float), NO_LIMITS
    if len(priced):
        per_mw, limits = vintage_earnings(solved, tables, priced)
    years = vintages.join(per_mw).assign(
        has_prices=has_prices, basis=pd.Series(price_basis(solved), vintages.index, "str")
    )
    is_new = priced["vintage"] == (solved.pathway.year or 0)
    return {
        "candidates": _candidate_table(solved, years.loc[priced.index[is_new]]),
        "_vintage_years": years,
        "_vintage_limits": limits,
    }


def _candidate_table(solved: Solved, newest: pd.DataFrame) -> pd.DataFrame:
    """For what would be built in this planning year."""
    investment = newest[INVESTMENTS].sum(axis=1)
    earned = newest[list(REVENUES)].drop(
        columns=["targets"] if not newest["targets"].any() and solved.case.capacity_targets.empty else []
    )
    if (tax_credits := newest["production_credits"] + newest["credited_share"] * investment).any():
        earned["tax_credits"] = tax_credits
    revenue, cost = earned.sum(axis=1, skipna=False), investment + newest["fixed_om_per_mw_yr"]
    described = newest[[*_DESCRIBED, *([] if solved.pathway.year is None else ["in_service_mw"])]]
    figures = earned.assign(revenue=revenue, cost=cost, profit=revenue - cost)
    return described.join(figures.add_suffix("_per_mw_yr"))


def _unpriced(tables: Tables, summary: Summary) -> Iterator[Finding]:
    if names := list(tables["candidates"].query("revenue_per_mw_yr.isna()")["name"]):
        text = f"HiGHS could not work out what {', '.join(names)} would earn, so that is left blank."
        yield Finding.saying("earnings_unknown", text)


PART = ResultTables(totals=candidate_tables, over_horizon=break_even_table, findings={NOTES + 2: _unpriced})
