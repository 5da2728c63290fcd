"""Each energy standard, how it is met, and its shadow price."""

import numpy as np
import pandas as pd

from gtep.case.policy_scope import covered_assets, known_types
from gtep.case.vocabulary.joined import is_named
from gtep.report.compliance import policy_columns, spaced
from gtep.report.drawing.table import Table, amount_columns, make_table
from gtep.report.part import Rent, ReportPart, Section
from gtep.results.record import Results, Tables

_TITLE = "Energy standards"
_NOTE = (
    "A compliance payment is a cost that the plan chose over more eligible output. A shadow price is what "
    "requiring 1 MWh more would add to that year's cost."
)


def _table(tables: Tables) -> Table:
    rows = (
        tables["energy_standards"]
        .dropna(subset="target_share")
        .sort_values("name", kind="stable", ignore_index=True)
    )
    columns = policy_columns(rows, "Standard", rows["paid_mwh"], rows["shortfall_mwh"], rows["price_per_mwh"])
    columns |= {
        "Target (% of load)": 100 * rows["target_share"],
        "Reached (% of load)": 100 * rows["earned_share"],
    }
    amounts = {
        "Required": (rows["target_mwh"], "MWh"),
        "Paid for": (rows["paid_mwh"], "MWh"),
        "Compliance payment": (rows["payment_usd"], "$"),
        "Shortfall": (rows["shortfall_mwh"], "MWh"),
    }
    price = {"Shadow price ($/MWh)": rows["price_per_mwh"]}
    counts = {} if {"year", "future"} & set(rows) else {"Counts": spaced(rows["technology"])}
    return make_table(columns | amount_columns(amounts) | price | counts, dict.fromkeys(price, 2))


def _earned_per_mwh(results: Results, generators: pd.DataFrame) -> np.ndarray | float:
    tables = results.tables
    if (standards := tables.get("energy_standards")) is None:
        return 0.0
    types = known_types(tables["generators"], tables["storage"])
    counts = is_named(standards["technology"], generators["technology"], types)
    counts &= covered_assets(standards, tables["zones"], generators)
    return (standards["price_per_mwh"].fillna(0).to_numpy(float) @ counts)[:, None]


PART = ReportPart(
    sections=(
        Section("policies", "standards", _TITLE, "energy_standards", _table, _NOTE, rank=1, basis="both"),
        Section("pathway", "all-standards", _TITLE, "energy_standards", _table, _NOTE),
    ),
    rents=(Rent("income", "renewable credits", _earned_per_mwh),),
    cost_colours={"standard_payments": "#8a5cb8"},
)
