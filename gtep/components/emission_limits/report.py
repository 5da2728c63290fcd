"""Each emission limit, how it is met, and its shadow price."""

import numpy as np
import pandas as pd

from gtep.case.policy_scope import covered_assets
from gtep.report.compliance import policy_columns
from gtep.report.drawing.numbers import unit_for
from gtep.report.drawing.table import Table, amount_columns, make_table
from gtep.report.part import Rent, ReportPart, Section
from gtep.results.arrays import column
from gtep.results.record import Results, Tables

_TITLE = "Emission limits"
_NOTE = (
    "A limit counts thermal generators and imported power. A compliance payment is a cost that the plan "
    "chose over emitting less. A shadow price is what allowing 1 t less would add to that year's cost."
)


def _table(tables: Tables) -> Table:
    rows = (
        tables["emission_limits"]
        .dropna(subset="limit_t")
        .sort_values("name", kind="stable", ignore_index=True)
    )
    columns = policy_columns(rows, "Limit", rows["paid_t"], rows["excess_t"], rows["price_per_t"])
    divisor, unit = unit_for(rows["covered_t"], "t")
    columns |= {
        f"Allowed ({unit})": rows["limit_t"] / divisor,
        f"Emitted ({unit})": rows["covered_t"] / divisor,
    }
    amounts = {
        "Paid for": (rows["paid_t"], "t"),
        "Compliance payment": (rows["payment_usd"], "$"),
        "Excess": (rows["excess_t"], "t"),
    }
    price = {"Shadow price ($/t)": rows["price_per_t"]}
    return make_table(columns | amount_columns(amounts) | price, dict.fromkeys(price, 2))


def _earned_per_mwh(results: Results, generators: pd.DataFrame) -> np.ndarray | float:
    if (limits := results.tables.get("emission_limits")) is None:
        return 0.0
    per_t = limits["price_per_t"].fillna(0).to_numpy(float) @ covered_assets(
        limits, results.tables["zones"], generators
    )
    return -per_t[:, None] * column(generators, "emission_t_per_mwh") * column(generators, "is_thermal")


PART = ReportPart(
    sections=(
        Section(
            "policies", "emission-limits", _TITLE, "emission_limits", _table, _NOTE, rank=2, basis="both"
        ),
        Section("pathway", "all-emission-limits", _TITLE, "emission_limits", _table, _NOTE),
    ),
    rents=(Rent("cost", "carbon", _earned_per_mwh),),
    cost_colours={"emission_payments": "#8c6239"},
)
