"""The input table of carbon limits."""

from gtep.case.tables.declaration import Column, Schema, Table

# fmt: off
CARBON = Table("carbonpolicies", "A state's yearly limit is the sum of its rows.", switch="carbon_policy",
               ignored=("Time Period",), field="carbon_limits", is_limit=True, shared_key="summed", columns=(
    Column("State", "state", "text", "A State of zonedata"),
    Column("Allowance (tons)", "limit_t", "number", "Emissions allowed", "t/yr", slips=("kt", "Mt"),
           may_begin_later=True),
))
# fmt: on

PART = Schema((CARBON,))
