"""The input table of fuels, and the series of their prices."""

from math import inf

from gtep.case.tables.declaration import Column, Schema, Series, Table
from gtep.case.tables.shared_columns import PRICE_FACTOR

# fmt: off
FUELS = Table("fuels", "What generators with a Fuel and a heat rate burn.", (
    Column("Fuel", "fuel", "text", "The fuel's name", aliases=("Name",)),
    Column("Price ($/MMBtu)", "price_per_mmbtu", "number", "Price", "$/MMBtu", low=-inf, usual_high=500,
           may_be_empty=True, or_series="fuel_price_timeseries",
           aliases=("Cost ($/MMBtu)", "Fuel price ($/MMBtu)")),
    Column("CO2 (t/MMBtu)", "co2_t_per_mmbtu", "number", "Emissions", "t/MMBtu", 0, assumed="0", low=-inf,
           usual_high=0.5, slips=("kg/MMBtu",), is_extension=True),
    PRICE_FACTOR,
), field="fuels", noun="fuel", is_extension=True)
FUEL_PRICE = Series("fuel_price_timeseries", "Fuel prices by hour or by month.",
                    hourly="A column for any fuel, headed by its Fuel: $/MMBtu, in place of its Price.",
                    field="fuel_price_per_mmbtu", short_name="fuel price", measure="price", of=FUELS)
# fmt: on

PART = Schema((FUELS, FUEL_PRICE))
