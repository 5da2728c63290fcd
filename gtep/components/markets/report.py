"""What is bought from and sold to each market, and at what price."""

import pandas as pd

from gtep.report.drawing.numbers import VISIBLE_MW
from gtep.report.drawing.table import Table, amount_columns, make_table, text_columns
from gtep.report.part import Band, ReportPart, Section
from gtep.results.arrays import column, hour_weights, hourly
from gtep.results.outputs import Injection
from gtep.results.record import Tables

_BOUGHT, _SOLD = "#0f4c5c", "#a9dde6"
_NOTE = "Revenue is a negative cost. Prices and costs include wheeling, and leave out any carbon price."


def _table(tables: Tables) -> Table:
    """A row for each market's purchases, and one for its sales if it may sell."""
    markets, weight = tables["markets"], hour_weights(tables)

    def trades(title: str, way: str, limit: str, mwh: str) -> pd.DataFrame:
        is_full = hourly(tables, "market_hours", f"{way}_mw") >= 0.999 * column(markets, limit)
        return markets.assign(
            trade=title,
            limit_mw=markets[limit],
            full_percent=pd.Series(100 * is_full @ weight / weight.sum()).where(markets[limit] > 0),
            mwh=markets[mwh],
            price=markets[f"mean_{way}_price_per_mwh"].where(markets[mwh] > VISIBLE_MW),
            usd=markets[f"{way}s_usd"],
        )

    bought = trades("Purchases", "purchase", "import_limit_mw", "purchased_mwh")
    sold = trades("Sales", "sale", "export_limit_mw", "sold_mwh").query("limit_mw > 0")
    sold = sold.drop(columns=["emissions_t", "max_import_price_per_mwh"])
    rows = pd.concat([bought, sold]).sort_index(kind="stable").reset_index(drop=True)
    amounts = {
        "Energy": (rows["mwh"], "MWh"),
        "Mean price": (rows["price"], "$/MWh"),
        "Cost": (rows["usd"], "$"),
        "Emissions": (rows["emissions_t"], "t"),
        "Shadow price of the yearly limit": (rows["max_import_price_per_mwh"], "$/MWh"),
    }
    limits = {"Limit (MW)": rows["limit_mw"], "Hours at the limit (%)": rows["full_percent"]}
    return make_table(text_columns(rows, "name", "zone", "trade") | limits | amount_columns(amounts))


PART = ReportPart(
    sections=(Section("system", "markets", "Markets", "markets", _table, _NOTE),),
    bands=(
        Band(
            "Market purchases", _BOUGHT, Injection("markets", "market_hours", "purchase_mw"), "purchased_mwh"
        ),
        Band("Market sales", _SOLD, Injection("markets", "market_hours", "sale_mw", -1), "sold_mwh"),
    ),
    cost_colours={"market_purchases": _BOUGHT, "market_sales": _SOLD},
)
