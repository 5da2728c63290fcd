"""The input tables of lines."""

from dataclasses import replace
from math import inf, nan

from gtep.case.tables.declaration import Column, Schema, Table, misplaced
from gtep.case.tables.shared_columns import CANDIDATE, EXISTING, NAME, OVERNIGHT, extension
from gtep.components.outages.schema import OUTAGE_RATE, REPAIR_TIME, UNITS
from gtep.components.tax_credits.schema import ITC

USUAL_LOSS = 0.25

# fmt: off
_LINE = (
    NAME,
    Column("From_zone", "from_zone", "zone", "Where forward flow starts", aliases=("From",)),
    Column("To_zone", "to_zone", "zone", "Where forward flow ends", aliases=("To",)),
    Column("Forward Capacity (MW)", "forward_mw", "number", "Rating from From_zone", "MW", nan,
           varies="never"),
    Column("Reverse Capacity (MW)", "reverse_mw", "number", "Rating from To_zone", "MW", nan, varies="never"),
    Column("Capacity (MW)", "both_ways_mw", "number", "Rating both ways, in place of those two", "MW", nan,
           varies="never", is_folded=True),
    Column("Loss (%)", "loss_share", "share", "Flow that is lost: see Line losses", default=0, high=1,
           usual_high=USUAL_LOSS, switch="transmission_loss",
           aliases=("Loss_pct", "Loss Factor", "Line_Loss_Percentage")),
    extension(Column("X", "reactance", "number", "Reactance, per unit on one base; empty is controllable",
                      low=-inf, switch="power_flow", varies="never",
                      aliases=("Reactance", "X (pu)", "X (p.u.)", "Reactance (pu)", "Reactance (p.u.)"))),
    OUTAGE_RATE, REPAIR_TIME,
)
_CIRCUITS = misplaced("a line fails as a whole. Give each circuit a row of its own.", *UNITS)
LINES = Table("linedata", "Existing lines. Each needs both directional ratings, or Capacity (MW).",
              (*_LINE, *EXISTING), field="lines", noun="line", misplaced=_CIRCUITS)
CANDIDATE_LINES = Table("linedata_candidate", "Lines that may be built, rated as in linedata.", (
    *_LINE, Column("Cost (M$)", "invest_per_yr", "number", "Yearly cost of the whole line", "$/yr",
                   slips=("$", "k$", "bn$"), instead="overnight_usd", varies="by year"),
    replace(OVERNIGHT, header="Overnight cost (M$)", name="overnight_usd", unit="$", usual_low=0,
            usual_high=inf, slips=("$", "k$", "bn$")),
    *CANDIDATE,
), field="lines",
    misplaced=(*_CIRCUITS, *misplaced("lines earn no tax credit. Take it off their cost instead.", ITC)))
# fmt: on

PART = Schema((LINES, CANDIDATE_LINES))
