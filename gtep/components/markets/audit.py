"""Check purchases and sales against their limits, and price them again."""

from collections.abc import Iterator

import numpy as np

from gtep.results.arrays import column, hour_weights, hourly
from gtep.results.audit.check import LIMITS, Audit, Check, Summary, within, yearly_mwh
from gtep.results.record import Tables


def _limits(tables: Tables, summary: Summary) -> Iterator[Check]:
    if (markets := tables.get("markets")) is None:
        return
    for check, name, limit in (
        ("market purchases", "purchase_mw", "import_limit_mw"),
        ("market sales", "sale_mw", "export_limit_mw"),
    ):
        yield within(
            check, "MW", hourly(tables, "market_hours", name), 0, column(markets, limit), markets["name"]
        )
    most_mwh = markets["max_import_mwh_per_yr"].fillna(np.inf).to_numpy(float)
    yield within(
        "yearly imports",
        "MWh",
        yearly_mwh(tables, "market_hours", "purchase_mw"),
        0,
        most_mwh,
        markets["name"],
    )


def _costs(tables: Tables, summary: Summary) -> dict[str, float]:
    if "markets" not in tables:
        return {}
    purchase_mw, sale_mw, price = (
        hourly(tables, "market_hours", name) for name in ("purchase_mw", "sale_mw", "price_per_mwh")
    )
    wheeling, weight = column(tables["markets"], "wheeling_per_mwh"), hour_weights(tables)
    return {
        "market_purchases": (purchase_mw * (price + wheeling)).sum(axis=0) @ weight,
        "market_sales": (sale_mw * (wheeling - price)).sum(axis=0) @ weight,
    }


PART = Audit({LIMITS: _limits}, _costs)
