"""The input tables of generators, and the series of their availability."""

from dataclasses import replace
from math import inf, nan

from gtep.case.tables.declaration import Column, Schema, Series, Table
from gtep.case.tables.shared_columns import (
    CANDIDATE,
    COST,
    CREDIT,
    EXISTING,
    FOM,
    INVEST,
    MOST_AVAILABILITY,
    NAME,
    OVERNIGHT,
    TYPE,
    ZONE,
    extension,
)
from gtep.components.outages.schema import REPAIR_TIME, UNITS
from gtep.components.tax_credits.schema import ITC, LAST_CREDIT_YEAR, ON_EXISTING, PTC, PTC_YEARS

# fmt: off
_GENERATOR = (
    NAME, ZONE,
    replace(TYPE, meaning="Technology. WindOn, WindOff and SolarPV always earn RPS credits"),
    Column("Pmax (MW)", "capacity_mw", "number", "Capacity, or the most that may be built", "MW",
           aliases=("Capacity (MW)", "Size (MW)", "Nameplate Capacity (MW)"), varies="never"),
    Column("Pmin (MW)", "min_output_mw", "number",
           "Least output in every hour or, if committed, when fully online", "MW", 0, assumed="0"),
    COST,
    Column("EF", "emission_t_per_mwh", "number", "Emissions", "t/MWh", nan, assumed="by Type", low=-inf,
           usual_low=0.002, usual_high=5, slips=("kg/MWh", "t/kWh"), aliases=("Emission factor",)),
    CREDIT,
    Column("AF", "availability_factor", "share", "Availability where no hourly series gives it", default=1,
           high=MOST_AVAILABILITY),
    Column("FOR", "outage_rate", "share", "Forced outage rate", default=0, high=1),
    Column("Flag_thermal", "is_thermal", "flag", "Counts toward carbon limits", default=nan,
           assumed="1 if it burns fuel or emits"),
    Column("Flag_VRE", "is_vre", "flag", "Is a variable renewable", default=nan, assumed="by Type"),
    Column("Flag_mustrun", "is_must_run", "flag", "Produces all that is available, and cannot retire",
           default=0, assumed="0"),
    Column("Flag_RPS", "is_rps", "flag", "Earns RPS credits", default=nan, assumed="by Type"),
    FOM,
)
_OPERATION = tuple(map(extension, (
    Column("Fuel", "fuel", "text", "A Fuel of fuels", default="", switch="fuels"),
    Column("Heat rate (MMBtu/MWh)", "heat_rate_mmbtu_per_mwh", "number",
           "Times the fuel's price and CO2, adds to Cost ($/MWh) and EF", "MMBtu/MWh", usual_low=3,
           usual_high=100, slips=("Btu/kWh",), switch="fuels", aliases=("Heat rate",)),
    Column("Capture rate", "capture_share", "share", "Share of its fuel's CO2 that is not emitted", high=1,
           switch="fuels", aliases=("CO2 capture rate",)),
    Column("RU", "ramp_up_share", "share", "Most rise in an hour, over capacity", usual_high=1,
           switch="ramping", per_hour="linear", aliases=("Ramp up", "Ramp up rate", "ramp_limit_up")),
    Column("RD", "ramp_down_share", "share", "Most fall in an hour, over capacity", usual_high=1,
           switch="ramping", per_hour="linear", aliases=("Ramp down", "Ramp down rate", "ramp_limit_down")),
    Column("Flag_UC", "is_committed", "flag", "Is committed", default=0, switch="commitment"),
    Column("Min_up_time", "min_up_hours", "number", "Least time online", "h", switch="commitment"),
    Column("Min_down_time", "min_down_hours", "number", "Least time offline", "h", switch="commitment"),
    Column("Start_up_cost ($/MW)", "start_cost_per_mw", "number", "Cost of a start", "$/MW",
           switch="commitment"),
    Column("Max capacity factor", "max_capacity_factor", "share", "Most yearly output, over capacity",
           high=1),
    REPAIR_TIME, *UNITS,
)))
_RETIRE = Column("Flag_RET", "can_retire", "flag", "May retire", default=0, assumed="0")
GENERATORS = Table("gendata", "Existing generators. Other columns may be named in the aggregation settings.",
                   (*_GENERATOR, _RETIRE, *EXISTING, *_OPERATION), field="generators", noun="generator",
                   misplaced=ON_EXISTING)
CANDIDATE_GENERATORS = Table("gendata_candidate", "Generators that may be built.",
                             (*_GENERATOR, INVEST, OVERNIGHT, *CANDIDATE, ITC, PTC, PTC_YEARS,
                              LAST_CREDIT_YEAR, *_OPERATION), field="generators")

AVAILABILITY = Series("gen_availability_timeseries", "Hourly availability of generators.",
                      hourly="Any of G1 to Gn, counted through gendata and on through gendata_candidate, "
                             "or the units' Names, or a wind or solar Type. An empty cell takes the AF.",
                      field="profiles", short_name="availability")
WIND = Series("wind_timeseries_regional", "For the units that have no column of their own.", field="profiles",
              hourly="A column for each zone: the availability of its wind units.", short_name="wind")
SOLAR = Series("solar_timeseries_regional", WIND.meaning, field="profiles", short_name="solar",
               hourly="A column for each zone: the availability of its solar units.")
# fmt: on

PART = Schema((GENERATORS, CANDIDATE_GENERATORS, AVAILABILITY, WIND, SOLAR))
