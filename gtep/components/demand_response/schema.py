"""The input table of demand response, and the series of its availability."""

from dataclasses import replace
from math import inf

from gtep.case.tables.declaration import Column, Schema, Series, Table, misplaced
from gtep.case.tables.shared_columns import CREDIT, NAME, TYPE, ZONE
from gtep.components.outages.schema import OUTAGE_RATE

# fmt: off
DEMAND_RESPONSE = Table("flexddata", "Load that may be deferred.", switch="flexible_demand", columns=(
    NAME, ZONE, TYPE,
    Column("Max Power (MW)", "power_mw", "number", "What dr_timeseries_regional is a share of", "MW",
           varies="never"),
    Column("Cost ($/MW)", "cost_per_mwh", "number", "Cost of shifting load", "$/MWh", low=-inf,
           aliases=("Cost ($/MWh)",)),
    replace(CREDIT, default=1, assumed="", aliases=()),
    Column("Shift_Efficiency", "shift_efficiency", "share", "Backlog cleared per unit paid back", default=1,
           high=1, above_low=True, aliases=("Payback_Efficiency",)),
    Column("Max_Defer_Hours", "max_defer_hours", "number", "Largest backlog, over peak power", "h", 24,
           aliases=("Backlog_Multiplier",)),
), field="demand_response",
    misplaced=misplaced("demand response never fails. Lower its hourly availability instead.", OUTAGE_RATE))
RESPONSE_SHARE = Series("dr_timeseries_regional", "Hourly availability of demand response.",
                        hourly="A column for each zone in flexddata: the share of Max Power (MW) available.",
                        switch="flexible_demand", field="demand_response_share", short_name="dr",
                        measure="share", share_of="Max Power (MW)", clustered_if="include_dr")
# fmt: on

PART = Schema((DEMAND_RESPONSE, RESPONSE_SHARE))
