"""The input table of energy standards."""

from dataclasses import replace

from gtep.case.tables.declaration import Column, Schema, Table
from gtep.case.tables.shared_columns import STATES, TYPE, extension

# fmt: off
STANDARDS = Table("energy_standards", "Shares of load from some Types, whatever clean_energy_policy says.", (
    Column("Name", "name", "text", "A name for the results", aliases=("Standard",)),
    replace(TYPE, meaning="The Types of generator or reservoir that count, joined by +",
            aliases=(*TYPE.aliases, "Types")),
    STATES,
    Column("Share", "target_share", "share", "Their least yearly output, over those states' load", high=1,
           may_begin_later=True, aliases=("Target",)),
    extension(Column("Payment ($/MWh)", "payment_per_mwh", "number",
                     "Paid for each MWh short; if empty, the penalty PT_RPS", "$/MWh", usual_low=0.5,
                     usual_high=15_000, aliases=("ACP ($/MWh)", "Compliance payment ($/MWh)"))),
), field="energy_standards", noun="standard", is_extension=True, is_limit=True, most_rows=200)
# fmt: on

PART = Schema((STANDARDS,))
