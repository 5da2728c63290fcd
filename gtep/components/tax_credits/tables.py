"""The tax credits of each generator, storage unit and vintage."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.components.tax_credits.definitions import CREDITED_TABLES, earns_ptc, itc_shares
from gtep.model.context import per_asset
from gtep.model.vintages import TABLES
from gtep.results.audit.check import Summary
from gtep.results.blocks import hourly_values
from gtep.results.plan_columns import build_history
from gtep.results.record import Tables
from gtep.results.solved import ResultTables, Solved, TaxCredits


def credit_tables(solved: Solved, tables: Tables) -> Tables:
    """The tables of assets and of vintages, with the columns of the credits that the case has."""
    found = {name: tables[name].copy() for name in CREDITED_TABLES if "itc_share" in tables[name]}
    for name, assets in found.items():
        shares, credit_usd = itc_shares(name, solved.case, solved.pathway), np.zeros(len(assets))
        for kind in (kind for kind in TABLES if TABLES[kind] == name):
            vintages, _, built = build_history(solved, kind)
            credit_usd += (shares * vintages.invest_usd * vintages.is_alive * built).sum(axis=1)
        assets["itc_usd"] = 0.0 - credit_usd
    if found and "vintages" in tables:
        found["vintages"] = tables["vintages"].assign(itc_share=_vintage_shares(solved, tables["vintages"]))
    if "ptc_per_mwh" in (generators := found.get("generators", tables["generators"])):
        vintages, _, built = build_history(solved, "generator")
        earns = earns_ptc(solved.case.generators, solved.pathway) & vintages.is_alive
        credited_mwh = hourly_values(solved, "ptc_output", generators["name"]) @ solved.weight
        found["generators"] = generators.assign(
            ptc_mw=vintages.size * (earns * built).sum(axis=1),
            ptc_mwh=credited_mwh,
            ptc_usd=0.0 - credited_mwh * generators["ptc_per_mwh"].fillna(0),
        )
    return found


def _vintage_shares(solved: Solved, vintages: pd.DataFrame) -> np.ndarray:
    shares, year = np.zeros(len(vintages)), pd.Index(solved.vintages["generator"].years)
    for name in CREDITED_TABLES:
        rows = (vintages["kind"].map(TABLES) == name).to_numpy(bool)
        asset = pd.Index(getattr(solved.case, name)["name"]).get_indexer(vintages["name"][rows])
        shares[rows] = itc_shares(name, solved.case, solved.pathway)[
            asset, year.get_indexer(vintages["vintage"][rows])
        ]
    return shares


def _by_vintage(solved: Solved, kind: str) -> TaxCredits | None:
    if (table := TABLES[kind]) not in CREDITED_TABLES:
        return None
    assets, shares = getattr(solved.case, table), itc_shares(table, solved.case, solved.pathway)
    if assets.filter(["itc_share", "ptc_per_mwh"]).isna().all(axis=None):
        return None
    if table != "generators":
        return TaxCredits(shares, np.zeros(shares.shape))
    return TaxCredits(shares, earns_ptc(assets, solved.pathway) * per_asset(assets["ptc_per_mwh"].fillna(0)))


def _reasons_to_burn(tables: Tables, summary: Summary) -> Iterator[str]:
    if summary["costs"].get("production_tax_credits"):
        yield "A production tax credit can pay for it too, as it is earned on output that is then lost."


PART = ResultTables(totals=credit_tables, reasons_to_burn=_reasons_to_burn, tax_credits=_by_vintage)
