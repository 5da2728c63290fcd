"""Tables of markets: what is bought and sold, and at what price."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.components.markets.definitions import hourly_price_per_mwh
from gtep.model.formulation import Corrections
from gtep.results.arrays import column, ratio
from gtep.results.blocks import yearly_savings
from gtep.results.record import Tables
from gtep.results.solved import Accounted, ResultTables, Solved


def market_tables(solved: Solved) -> Tables:
    given, weight = solved.case.markets, solved.weight
    if given.empty:
        return {}
    purchase_mw, sale_mw = solved.value("market_purchase"), solved.value("market_sale")
    price, wheeling = hourly_price_per_mwh(solved.case), column(given, "wheeling_per_mwh")
    purchased_mwh, sold_mwh = purchase_mw @ weight, sale_mw @ weight
    paid_usd, earned_usd = (
        (purchase_mw * (price + wheeling)) @ weight,
        (sale_mw * (price - wheeling)) @ weight,
    )
    saving_per_mwh = yearly_savings(solved, "market_max_import", given["name"])
    markets = given.drop(columns="price_per_mwh").assign(
        purchased_mwh=purchased_mwh,
        sold_mwh=sold_mwh,
        purchases_usd=paid_usd,
        sales_usd=0.0 - earned_usd,
        emissions_t=purchased_mwh * given["emission_t_per_mwh"],
        mean_purchase_price_per_mwh=ratio(paid_usd, purchased_mwh, otherwise=np.nan),
        mean_sale_price_per_mwh=ratio(earned_usd, sold_mwh, otherwise=np.nan),
        max_import_price_per_mwh=np.where(given["max_import_mwh_per_yr"].isna(), np.nan, saving_per_mwh),
    )
    if solved.settings.carbon_price:
        markets["carbon_usd"] = markets["emissions_t"] * solved.settings.carbon_price
    hours = solved.hourly_table(given["name"], purchase_mw=purchase_mw, sale_mw=sale_mw, price_per_mwh=price)
    return {"markets": markets, "market_hours": hours}


def _firm_mw(tables: Tables, corrections: Corrections) -> Iterator[tuple[pd.Series, pd.Series]]:
    if "markets" in tables:
        yield tables["markets"]["zone"], tables["markets"]["firm_mw"]


PART = ResultTables(market_tables, firm_mw=_firm_mw, accounted=Accounted("market", "markets"))
