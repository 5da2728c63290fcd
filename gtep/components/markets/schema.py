"""The input table of markets, and the series of their prices."""

from dataclasses import replace
from functools import partial
from math import inf, nan

from gtep.case.tables.declaration import Column, Schema, Series, Table, misplaced
from gtep.case.tables.shared_columns import PRICE_FACTOR, ZONE
from gtep.components.outages.schema import OUTAGE_RATE

# fmt: off
_optional = partial(Column, is_extension=True)
MARKETS = Table("markets", "Where zones buy and sell. Several rows in one zone make a supply curve.", (
    Column("Name", "name", "text", "A name for the results, and for its price series", aliases=("Market",)),
    replace(ZONE, meaning="The zone that trades"),
    Column("Import limit (MW)", "import_limit_mw", "number", "Most that is bought in an hour", "MW"),
    _optional("Export limit (MW)", "export_limit_mw", "number", "Most that is sold in an hour", "MW", 0),
    _optional("Price ($/MWh)", "price_per_mwh", "number", "Price of purchases and of sales", "$/MWh",
              low=-inf, usual_low=0.5, usual_high=15_000, slips=("$/kWh", "$/GWh"), may_be_empty=True,
              or_series="market_price_timeseries"),
    PRICE_FACTOR,
    _optional("Wheeling ($/MWh)", "wheeling_per_mwh", "number",
              "Added to the price of a purchase, and taken from that of a sale", "$/MWh", 0, low=-inf,
              usual_high=1000, aliases=("Wheeling charge ($/MWh)",)),
    _optional("EF", "emission_t_per_mwh", "number", "Emissions of purchases. Sales offset none", "t/MWh", 0,
              usual_low=0.002, usual_high=5, slips=("kg/MWh", "t/kWh"), aliases=("Emission factor",)),
    _optional("Firm (MW)", "firm_mw", "number", "Counts toward the planning reserve", "MW", 0),
    _optional("Max import (MWh/yr)", "max_import_mwh_per_yr", "number", "Most that is bought in a year",
              "MWh/yr", nan, may_be_empty=True),
), field="markets", noun="market", is_extension=True, most_rows=1000,
    misplaced=misplaced("a market always gives its Firm (MW). Lower that instead.", OUTAGE_RATE))
MARKET_PRICE = Series("market_price_timeseries", "Market prices by hour or by month.",
                      hourly="A column for any market, headed by its Name: $/MWh, in place of its Price.",
                      field="market_price_per_mwh", short_name="market price", measure="price", of=MARKETS)
# fmt: on

PART = Schema((MARKETS, MARKET_PRICE))
