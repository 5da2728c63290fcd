"""Check that only qualifying vintages earn tax credits, and work the credits out again."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.components.tax_credits.schema import DEFAULT_PTC_YEARS
from gtep.model.vintages import TABLES
from gtep.results.arrays import column, hour_weights, hourly, ratio, sum_by
from gtep.results.audit.check import PLAN, Audit, Check, Summary, at_most_zero, equal, optional
from gtep.results.record import Tables

_TERMS = ["name", "itc_share", "ptc_per_mwh", "ptc_years", "last_credit_year"]


def _vintages_of(tables: Tables, table: str) -> pd.DataFrame:
    """With each asset's terms of this year. The vintage's own ITC is `itc_share_then`."""
    vintages = tables["vintages"][tables["vintages"]["kind"].map(TABLES) == table]
    terms = tables[table].reindex(columns=_TERMS)
    vintages = vintages.merge(terms, on="name", suffixes=("_then", ""))
    return vintages.assign(qualifies=~(vintages["vintage"] > vintages["last_credit_year"]))


def _investment_credits(tables: Tables, summary: Summary) -> Iterator[Check]:
    """An earlier vintage's share is checked in its own year."""
    if "itc_share" not in tables.get("vintages", ()):
        return
    vintages = pd.concat([_vintages_of(tables, table) for table in ("generators", "storage")])
    is_new = vintages["vintage"] == summary["planning_year"]
    due = vintages["itc_share"].fillna(0).where(is_new, vintages["itc_share_then"]) * vintages["qualifies"]
    found_usd, due_usd = (share * vintages["investment_usd"] for share in (vintages["itc_share_then"], due))
    yield equal("investment tax credits", "$", found_usd, due_usd, vintages["name"])


def _production_credits(tables: Tables, summary: Summary) -> Iterator[Check]:
    if "ptc_mwh" not in (generators := tables["generators"]):
        return
    earning_mw = (generators["in_service_mw"] * generators["is_candidate"]).to_numpy(float)
    if "vintages" in tables:
        vintages = _vintages_of(tables, "generators")
        is_young = summary["planning_year"] < vintages["vintage"] + vintages["ptc_years"].fillna(
            DEFAULT_PTC_YEARS
        )
        earning_mw = sum_by(
            vintages["name"], generators["name"], vintages["in_service"] * vintages["qualifies"] * is_young
        )
    own = (generators["ptc_per_mwh"] > 0).to_numpy(bool)
    output_mw, available_mw = (
        hourly(tables, "generator_hours", name)[own] for name in ("output_mw", "available_mw")
    )
    share = ratio(earning_mw[:, None], column(generators, "in_service_mw"))[own]
    most_mwh, weight = np.zeros(len(generators)), hour_weights(tables)
    most_mwh[own] = np.minimum(output_mw, available_mw * share) @ weight
    # As a mean over the year, so that it has the tolerance of an hourly limit.
    over_mw, size_mw = (generators["ptc_mwh"] - most_mwh) / weight.sum(), generators["in_service_mw"]
    yield at_most_zero("output that earns tax credits", "MW", over_mw, size_mw, generators["name"])


def _costs(tables: Tables, summary: Summary) -> dict[str, float]:
    due, generators = {}, tables["generators"]
    if credited := [tables[name] for name in ("generators", "storage") if "itc_usd" in tables[name]]:
        paid = [tables["vintages"]] if "vintages" in tables else credited
        due["investment_tax_credits"] = -sum(
            optional(rows, "itc_share", 0)[:, 0] @ rows["investment_usd"] for rows in paid
        )
    if "ptc_mwh" in generators:
        due["production_tax_credits"] = -generators["ptc_mwh"] @ generators["ptc_per_mwh"].fillna(0)
    return due


PART = Audit({PLAN + 2: _investment_credits, PLAN + 3: _production_credits}, _costs)
