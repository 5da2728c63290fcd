"""The input table of renewable portfolio standards."""

from gtep.case.tables.declaration import Column, Schema, Table
from gtep.case.tables.shared_columns import MOST_AVAILABILITY

# fmt: off
RPS = Table("rpspolicies", "Renewable targets, and who may sell credits to whom.",
            switch="clean_energy_policy", field="rps_targets", shared_key="repeated", columns=(
    Column("From_state", "state", "text", "The state with the target, which may sell credits"),
    Column("To_state", "buyer", "text", "A state that may buy them", default="", is_folded=True,
           remedy="who may buy credits does not vary, so this holds in every year and future."),
    Column("RPS", "target_share", "share", "From_state's target, as a share of its load",
           high=MOST_AVAILABILITY, usual_high=1),
))
# fmt: on

PART = Schema((RPS,), derived={"rps_trades": ("seller", "buyer")})
