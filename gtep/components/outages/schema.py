"""The columns that sampling adds to the tables of assets, and the series of outage rates."""

from gtep.case.tables.declaration import Column, Schema, Series
from gtep.case.tables.shared_columns import REPAIR_HOURS, extension

MOST_UNITS = 10_000
"""In one row"""

# fmt: off
OUTAGE_RATE = extension(Column("FOR", "sampled_outage_rate", "share", "Forced outage rate", high=1,
                               switch="outages", aliases=("Forced outage rate",)))
"""Of storage and lines, which are never derated"""
REPAIR_TIME = extension(Column(
    "MTTR (h)", "repair_hours", "number", f"Mean time to repair; {REPAIR_HOURS} if empty", "h", low=1,
    usual_high=8760, switch="outages", aliases=("MTTR", "Mean time to repair (h)", "Repair time (h)"),
    remedy="Outages are sampled by the hour, so none is shorter than that."))
UNITS = tuple(map(extension, (
    Column("Units", "unit_count", "number", "The row is this many equal units", low=1, high=MOST_UNITS,
           switch="outages", varies="never", aliases=("Number of units",)),
    Column("Unit size (MW)", "unit_size_mw", "number",
           "In place of Units: whole units of this size, and one for the remainder", "MW", above_low=True,
           switch="outages", varies="never"),
)))
HOURLY_RATE = Series("outage_rate_timeseries", "Hourly forced outage rates, for sampled outages only.",
                     hourly="A column for any Name or Type of generator or storage, or any Name of a line: "
                            "its FOR in that hour. A Name's column goes before its Type's.",
                     field="outage_rates", short_name="outage rate", measure="share", share_of="the time",
                     switch="outages", is_extension=True)
# fmt: on

PART = Schema((HOURLY_RATE,))
