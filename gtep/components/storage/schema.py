"""The input tables of storage, and the series of its inflow."""

from dataclasses import replace
from math import nan

from gtep.case.tables.declaration import Column, Schema, Series, Table, misplaced
from gtep.case.tables.shared_columns import (
    CANDIDATE,
    COST,
    CREDIT,
    EXISTING,
    FOM,
    INVEST,
    NAME,
    OVERNIGHT,
    TYPE,
    ZONE,
    extension,
)
from gtep.components.outages.schema import OUTAGE_RATE, REPAIR_TIME, UNITS
from gtep.components.tax_credits.schema import ITC, LAST_CREDIT_YEAR, ON_EXISTING, PTC, PTC_YEARS

# fmt: off
_STORAGE_UNIT = (
    NAME, ZONE, TYPE,
    Column("Capacity (MWh)", "energy_mwh", "number", "Energy capacity", "MWh", slips=("GWh", "kWh"),
           aliases=("Energy (MWh)", "Nameplate Energy Capacity (MWh)"), varies="never"),
    Column("Max Power (MW)", "power_mw", "number", "Power capacity", "MW",
           aliases=("Power (MW)", "Capacity (MW)", "Nameplate Capacity (MW)"), varies="never"),
    Column("Charging efficiency", "charge_efficiency", "share", "Energy stored per unit drawn",
           default=nan, assumed="from the round trip", high=1, above_low=True),
    Column("Discharging efficiency", "discharge_efficiency", "share", "Energy given per unit released",
           default=nan, assumed="from the round trip", high=1, above_low=True),
    Column("Charging Rate", "charge_rate", "share", "Most charging, over Max Power", default=1, assumed="1",
           high=10),
    Column("Discharging Rate", "discharge_rate", "share", "Most discharging, over Max Power", default=1,
           assumed="1", high=10),
    replace(COST, meaning="Cost of charging, and of discharging", default=0, assumed="0"),
    replace(CREDIT, assumed="by duration"),
    FOM,
    extension(Column("Self discharge", "self_discharge_share", "share", "Share of the level lost each hour",
                      high=1, usual_high=0.05, per_hour="compound", aliases=("Self discharge rate",))),
    OUTAGE_RATE, REPAIR_TIME, *UNITS,
)
_SIZING = tuple(map(extension, (
    Column("Energy cost ($/MWh/yr)", "energy_per_mwh_yr", "number",
           "Makes energy a decision of its own, up to Capacity (MWh)", "$/MWh/yr", varies="by year",
           instead="overnight_per_mwh"),
    Column("Overnight cost ($/MWh)", "overnight_per_mwh", "number",
           "In place of the Energy cost; needs a Lifetime. With no cost of power, it is the whole cost, at "
           "the row's own duration", "$/MWh", usual_low=100, usual_high=1e7, slips=("$/kWh", "M$/MWh"),
           aliases=("Overnight energy cost ($/MWh)",), varies="by year"),
    Column("Charge cost ($/MW/yr)", "charge_per_mw_yr", "number",
           "Makes charging power a decision of its own, up to Charging Rate x Max Power", "$/MW/yr",
           varies="by year"),
    Column("Min duration (h)", "min_duration_hours", "number",
           "With an Energy cost, least energy over power; 1 if empty", "h", varies="by year"),
    Column("Max duration (h)", "max_duration_hours", "number", "With an Energy cost, most energy over power",
           "h", above_low=True, varies="by year"),
)))
ROUND_TRIP = Column("Round-trip efficiency", "round_trip", "share", "", default=nan, high=1, above_low=True,
                    aliases=("Efficiency", "RTE"), varies="never")
"""Read only for units that lack one of their two efficiencies"""
_RESERVOIR_CREDITS = extension(Column(
    "Flag_RPS", "earns_credits", "flag", "With an inflow, earns RPS credits on discharge less charge",
    default=0))
STORAGE = Table("storagedata", "Existing storage.", (*_STORAGE_UNIT, *EXISTING, _RESERVOIR_CREDITS),
                ignored=("EF",), aliases=("Estoragedata",), field="storage", noun="storage unit",
                misplaced=ON_EXISTING)
CANDIDATE_STORAGE = Table("storagedata_candidate",
                          "Storage that may be built. Sizes without a cost of their own scale alike.",
                          (*_STORAGE_UNIT, replace(INVEST, or_instead="overnight_per_mwh"), OVERNIGHT,
                           *CANDIDATE, ITC, LAST_CREDIT_YEAR, *_SIZING), ignored=("EF",),
                          misplaced=misplaced("storage can earn only an ITC.", PTC, PTC_YEARS),
                          aliases=("Estoragedata_candidate",), field="storage")
INFLOW = Series("storage_inflow_timeseries", "Hourly inflow, as to a hydro reservoir.",
                hourly="A column for any existing storage unit, headed by its Name: MW into its level.",
                field="storage_inflow_mw", short_name="inflow", measure="power", of=STORAGE)
# fmt: on

PART = Schema((STORAGE, CANDIDATE_STORAGE, INFLOW))
