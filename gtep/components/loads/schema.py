"""The input table of large loads."""

from gtep.case.tables.declaration import Column, Schema, Table
from gtep.case.tables.shared_columns import ZONE

# fmt: off
LOADS = Table("loads", "Flat loads, such as data centres, that add to their zones' load in every hour.", (
    Column("Name", "name", "text", "A name for the results"),
    ZONE,
    Column("Load (MW)", "load_mw", "number", "The same in every hour", "MW", usual_high=20_000,
           slips=("kW",), aliases=("Demand (MW)",)),
), field="loads", noun="large load", is_extension=True, load_column="load_mw", most_rows=10_000)
# fmt: on

PART = Schema((LOADS,))
