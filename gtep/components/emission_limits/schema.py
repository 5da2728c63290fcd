"""The input table of emission limits."""

from gtep.case.tables.declaration import Column, Schema, Table
from gtep.case.tables.shared_columns import STATES, extension

# fmt: off
LIMITS = Table("emission_limits", "Caps on states' joint emissions, whatever carbon_policy says.", (
    Column("Name", "name", "text", "A name for the results"),
    STATES,
    Column("Limit (t)", "limit_t", "number", "Most that they emit in a year", "t/yr", slips=("kt", "Mt"),
           is_cap=True, may_begin_later=True, aliases=("Cap (t)", "Allowance (tons)")),
    extension(Column("Payment ($/t)", "payment_per_t", "number",
                     "Paid for each ton above it; if empty, the penalty PT_emis", "$/t", usual_high=15_000,
                     aliases=("Compliance payment ($/t)",))),
), field="emission_limits", noun="emission limit", is_extension=True, is_limit=True, most_rows=200)
# fmt: on

PART = Schema((LIMITS,))
