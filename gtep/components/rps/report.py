"""Each state's renewable target, how it is met, and the trades of credits."""

from typing import Any

import numpy as np
import pandas as pd

from gtep.report.drawing.colours import BLUE, GREEN, RED
from gtep.report.drawing.plotly_figures import Figure, stacked_bars, with_limits
from gtep.report.drawing.table import make_table, met_or_missed, text_columns
from gtep.report.part import Rent, ReportPart, Section
from gtep.results.arrays import column, ratio, states_of, sum_by
from gtep.results.record import Results, Tables

_COLOURS = {"Own credits": GREEN, "Bought": BLUE, "Shortfall": RED, "Sold": "#c9dfd3"}


def rps_content(tables: Tables) -> dict[str, Any] | None:
    rps, storage = tables["rps"].query("target_mwh > 0 or sold_mwh > 0"), tables["storage"]
    if rps.empty:
        return None
    columns = {"State": rps["state"], "Result": met_or_missed(rps["shortfall_mwh"], rps["target_mwh"] > 0)}
    columns["Target (%)"] = 100 * rps["target_share"]
    columns["Required (GWh)"] = rps["target_mwh"] / 1e3
    for name in ("earned", "bought", "sold", "shortfall"):
        columns[f"{name.capitalize()} (GWh)"] = rps[f"{name}_mwh"] / 1e3
    if "credits_mwh" in storage:
        earned_mwh = sum_by(states_of(tables, storage), rps["state"], storage["credits_mwh"].fillna(0))
        columns["Earned by reservoirs (GWh)"] = earned_mwh / 1e3
    trades = tables["credit_trades"].query("credits_mwh > 0.5").sort_values("credits_mwh", ascending=False)
    traded = text_columns(trades, "seller", "buyer") | {"Credits (GWh)": trades["credits_mwh"] / 1e3}
    price = {"Shadow price ($/MWh)": rps["price_per_mwh"]}
    table = make_table(columns | price, dict.fromkeys(price, 2))
    return {"rps": table, "chart": _chart(rps[rps["target_mwh"] > 0]), "trades": make_table(traded)}


def _chart(rps: pd.DataFrame) -> Figure:
    parts = rps[["earned_mwh", "bought_mwh", "shortfall_mwh", "sold_mwh"]].set_axis(list(_COLOURS), axis=1)
    parts["Own credits"] -= parts["Sold"]
    shares = pd.DataFrame(100 * ratio(parts, column(rps, "load_mwh")), rps["state"], parts.columns)
    chart = stacked_bars(shares, "Credits", "% of load", _COLOURS.__getitem__, across="State")
    return with_limits(chart, "Target", 100 * rps["target_share"])


def _credit_per_mwh(results: Results, generators: pd.DataFrame) -> np.ndarray:
    rps, states = results.tables["rps"], states_of(results.tables, generators)
    price = states.map(rps.set_index("state")["credit_price_per_mwh"]).to_numpy(float)
    return np.nan_to_num(price)[:, None] * column(generators, "is_rps")


_TITLE = "Renewable portfolio standards (RPS)"
PART = ReportPart(
    sections=(
        Section(
            "policies", "rps", _TITLE, "rps", rps_content, template="rps/report.html", rank=1, basis="both"
        ),
    ),
    rents=(Rent("income", "renewable credits", _credit_per_mwh),),
)
