"""Every input table and column, declared once: HOPE's header, gtep's name, type, unit, default and range."""

from dataclasses import dataclass, replace
from math import inf, nan
from typing import Literal

from gtep.case.spelling import header_key

WORKBOOK = "GTEP_input_total.xlsx"
MOST_AVAILABILITY = 2.0
"""Real profiles go a little above 1, and are clipped. Past this, they are in another unit."""
MOST_LOAD_SHARE = 5.0
MOST_MARGIN = 5.0
USUAL_LOSS = 0.25


@dataclass(frozen=True)
class Column:
    """One column of an input table."""

    header: str
    name: str
    kind: Literal["text", "zone", "number", "share", "flag"]
    """A share is a number that may be written as 5%"""
    meaning: str
    unit: str = ""
    default: float | str | None = None
    """For an absent column or an empty cell. None makes the column required"""
    low: float = 0
    high: float = inf
    above_low: bool = False
    """The value may not equal `low`"""
    usual_high: float = inf
    """A value above this is allowed, with a warning"""
    aliases: tuple[str, ...] = ()
    switch: str = ""
    """If set, the column only matters while this setting is on"""

    @property
    def allowed(self) -> str:
        """The range in words."""
        if self.above_low:
            return f"above {self.low:g}" + (f" and at most {self.high:g}" if self.high < inf else "")
        if self.high < inf:
            return f"from {self.low:g} to {self.high:g}"
        return f"{self.low:g} or more" if self.low > -inf else "any number"


@dataclass(frozen=True)
class Table:
    """One input table: a CSV file, or a sheet of the workbook."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    required: bool = False
    switch: str = ""
    """If set, the table only matters while this setting is on"""
    aliases: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()
    """Headers that HOPE defines and the model has no use for"""
    hourly: str = ""
    """For a series, what its other columns hold"""

    def column(self, name: str) -> Column:
        """The column with this plain name."""
        return next(column for column in self.columns if column.name == name)

    @property
    def header_keys(self) -> set[str]:
        """Every header that the table declares, in the form in which headers are compared."""
        return {header_key(text) for column in self.columns for text in (column.header, *column.aliases)}


# fmt: off
_NAME = Column("Name", "name", "text", "A name for the results, unique among existing and candidate rows",
               default="")
_ZONE = Column("Zone", "zone", "zone", "Where it is")
_TYPE = Column("Type", "technology", "text", "Technology")
_COST = Column("Cost ($/MWh)", "cost_per_mwh", "number", "Variable cost", "$/MWh", low=-inf)
_CREDIT = Column("CC", "capacity_credit", "share", "Capacity that counts toward the planning reserve",
                 high=1.5, usual_high=1)
_FOM = Column("FOM ($/MW/yr)", "fom_per_mw_yr", "number", "Fixed cost of capacity in service", "$/MW/yr", 0,
              aliases=("FOM",))
_INVEST = Column("Cost ($/MW/yr)", "invest_per_mw_yr", "number", "Annualised cost of building", "$/MW/yr")

ZONES = Table("zonedata", "A row for each zone.", required=True, columns=(
    Column("Zone_id", "zone", "text", "The zone's name", aliases=("Zone",)),
    Column("Demand (MW)", "demand_mw", "number", "What the zone's load series is a share of", "MW"),
    Column("State", "state", "text", "The state whose policies apply"),
    Column("Zonal PRM", "reserve_margin", "share", "Zonal reserve margin; if empty, planning_reserve_margin",
           default=nan, low=-1, high=MOST_MARGIN, usual_high=1),
    Column("Latitude", "latitude", "number", "For the report's map", "degrees", nan, -90, 90,
           aliases=("Lat",)),
    Column("Longitude", "longitude", "number", "For the report's map", "degrees", nan, -180, 360,
           aliases=("Lon",)),
))

_GENERATOR = (
    _NAME, _ZONE,
    replace(_TYPE, meaning="Technology. WindOn, WindOff and SolarPV always earn RPS credits"),
    Column("Pmax (MW)", "capacity_mw", "number", "Capacity, or the most that may be built", "MW"),
    Column("Pmin (MW)", "min_output_mw", "number", "Least output in every hour", "MW"),
    _COST,
    Column("EF", "emission_t_per_mwh", "number", "Emissions", "t/MWh", low=-inf, usual_high=5),
    _CREDIT,
    Column("AF", "availability_factor", "share", "Availability where no hourly series gives it", default=1,
           high=MOST_AVAILABILITY),
    Column("FOR", "outage_rate", "share", "Forced outage rate", default=0, high=1),
    Column("Flag_thermal", "is_thermal", "flag", "Counts toward carbon limits"),
    Column("Flag_VRE", "is_vre", "flag", "Is a variable renewable"),
    Column("Flag_mustrun", "is_must_run", "flag", "Produces all that is available, and cannot retire"),
    Column("Flag_RPS", "is_rps", "flag", "Earns RPS credits"),
    _FOM,
)
GENERATORS = Table("gendata", "Existing generators. Other columns may be named in the aggregation settings.",
                   (*_GENERATOR, Column("Flag_RET", "can_retire", "flag", "May retire")))
CANDIDATE_GENERATORS = Table("gendata_candidate", "Generators that may be built.", (*_GENERATOR, _INVEST))

_LINE = (
    _NAME,
    Column("From_zone", "from_zone", "zone", "Where forward flow starts"),
    Column("To_zone", "to_zone", "zone", "Where forward flow ends"),
    Column("Forward Capacity (MW)", "forward_mw", "number", "Rating from From_zone", "MW", nan),
    Column("Reverse Capacity (MW)", "reverse_mw", "number", "Rating from To_zone", "MW", nan),
    Column("Capacity (MW)", "both_ways_mw", "number", "Rating both ways, in place of those two", "MW", nan),
    Column("Loss (%)", "loss_share", "share", "Flow that is lost: see Line losses", default=0, high=1,
           usual_high=USUAL_LOSS, switch="transmission_loss"),
)
LINES = Table("linedata", "Existing lines. Each needs both directional ratings, or Capacity (MW).", _LINE)
CANDIDATE_LINES = Table("linedata_candidate", "Lines that may be built, rated as in linedata.", (
    *_LINE, Column("Cost (M$)", "invest_per_yr", "number", "Yearly cost of the whole line", "M$/yr"),
))

_STORE = (
    _NAME, _ZONE, _TYPE,
    Column("Capacity (MWh)", "energy_mwh", "number", "Energy capacity", "MWh"),
    Column("Max Power (MW)", "power_mw", "number", "Power capacity", "MW"),
    Column("Charging efficiency", "charge_efficiency", "share", "Energy stored per unit drawn",
           high=1, above_low=True),
    Column("Discharging efficiency", "discharge_efficiency", "share", "Energy given per unit released",
           high=1, above_low=True),
    Column("Charging Rate", "charge_rate", "share", "Most charging, over Max Power", high=10),
    Column("Discharging Rate", "discharge_rate", "share", "Most discharging, over Max Power", high=10),
    replace(_COST, meaning="Cost of charging, and of discharging"),
    _CREDIT, _FOM,
)
STORAGE = Table("storagedata", "Existing storage.", _STORE, ignored=("EF",), aliases=("Estoragedata",))
CANDIDATE_STORAGE = Table("storagedata_candidate", "Storage that may be built. Power and energy scale alike.",
                          (*_STORE, _INVEST), ignored=("EF",), aliases=("Estoragedata_candidate",))

DEMAND_RESPONSE = Table("flexddata", "Load that may be deferred.", switch="flexible_demand", columns=(
    _NAME, _ZONE, _TYPE,
    Column("Max Power (MW)", "power_mw", "number", "What dr_timeseries_regional is a share of", "MW"),
    Column("Cost ($/MW)", "cost_per_mwh", "number", "Cost of shifting load", "$/MWh", low=-inf,
           aliases=("Cost ($/MWh)",)),
    replace(_CREDIT, default=1),
    Column("Shift_Efficiency", "shift_efficiency", "share", "Backlog cleared per unit paid back", default=1,
           high=1, above_low=True),
    Column("Max_Defer_Hours", "max_defer_hours", "number", "Largest backlog, over peak power", "h", 24),
))

CARBON = Table("carbonpolicies", "A state's yearly limit is the sum of its rows.", switch="carbon_policy",
               ignored=("Time Period",), columns=(
    Column("State", "state", "text", "A State of zonedata"),
    Column("Allowance (tons)", "limit_t", "number", "Emissions allowed", "t"),
))
RPS = Table("rpspolicies", "Renewable targets, and who may sell credits to whom.",
            switch="clean_energy_policy", columns=(
    Column("From_state", "state", "text", "The state with the target, which may sell credits"),
    Column("To_state", "buyer", "text", "A state that may buy them", default=""),
    Column("RPS", "target_share", "share", "From_state's target, as a share of its load",
           high=MOST_AVAILABILITY, usual_high=1),
))
WEIGHTS = Table("rep_period_weights", "What each given day stands for.", switch="external_rep_day", columns=(
    Column("Time Period", "period", "number", "A Time Period of the series"),
    Column("Weight", "weight_days", "number", "Days of the year; may be fractional", "days", above_low=True),
))

TIME_COLUMNS = (
    Column("Time Period", "period", "number", "The given day's number, for external_rep_day", default=1,
           switch="external_rep_day"),
    Column("Year", "year", "number", "Only used to put rows in order", default=nan),
    Column("Month", "month", "number", "1 to 12, or its English name", low=1, high=12),
    Column("Day", "day", "number", "Day of the month", low=1, high=31),
    Column("Hours", "hour", "number", "1 to 24, or 0 to 23", high=24, aliases=("Period", "Hour")),
    Column("Timestamp", "timestamp", "text", "In place of Month, Day and Hours; or a date beside Hours",
           default="", aliases=("Datetime", "Date", "Date/Time", "Time", "Snapshot")),
)
NET_IMPORTS = Column("NI", "net_import_mw", "number", "The system's net imports, shared out by Demand (MW)",
                     "MW", 0, -inf, aliases=("Net imports", "Net imports (MW)", "NI (MW)"))
LOAD = Table("load_timeseries_regional", "Hourly load. It sets the hours that other series follow.",
             (*TIME_COLUMNS, NET_IMPORTS), required=True,
             hourly="A column for each zone: its load as a share of its Demand (MW).")
AVAILABILITY = Table("gen_availability_timeseries", "Hourly availability of generators.", TIME_COLUMNS,
                     hourly="Any of G1 to Gn, counted through gendata and on through gendata_candidate, "
                            "or the units' Names. A missing column or cell takes the unit's AF.")
WIND = Table("wind_timeseries_regional", "Used only where there is no gen_availability_timeseries.",
             TIME_COLUMNS, hourly="A column for each zone: the availability of its WindOn and WindOff units.")
SOLAR = Table("solar_timeseries_regional", WIND.meaning, TIME_COLUMNS,
              hourly="A column for each zone: the availability of its SolarPV units.")
RESPONSE_SHARE = Table("dr_timeseries_regional", "Hourly availability of demand response.", TIME_COLUMNS,
                       switch="flexible_demand",
                       hourly="A column for each zone in flexddata: the share of Max Power (MW) available.")

PARAMETERS = Table("single_parameter", "One row of values: see [Settings](settings.md).", (),
                   ignored=("BigM",))
# fmt: on

TABLES = (
    ZONES,
    GENERATORS,
    CANDIDATE_GENERATORS,
    LINES,
    CANDIDATE_LINES,
    STORAGE,
    CANDIDATE_STORAGE,
    DEMAND_RESPONSE,
    CARBON,
    RPS,
    WEIGHTS,
    LOAD,
    AVAILABILITY,
    WIND,
    SOLAR,
    RESPONSE_SHARE,
    PARAMETERS,
)

CASE_TABLES = {
    "zones": (ZONES,),
    "generators": (GENERATORS, CANDIDATE_GENERATORS),
    "lines": (LINES, CANDIDATE_LINES),
    "storage": (STORAGE, CANDIDATE_STORAGE),
    "demand_response": (DEMAND_RESPONSE,),
    "carbon_limits": (CARBON,),
    "rps_targets": (RPS,),
    "period_weights": (WEIGHTS,),
}
"""The input tables behind each table of a Case: existing assets, then candidates."""


def find_table(name: str) -> Table | None:
    """The table that a file stem or sheet name stands for."""
    key = header_key(name)
    return next((t for t in TABLES if key in map(header_key, (t.name, *t.aliases))), None)


def plain_name(case_table: str, header: str) -> str | None:
    """The column of a Case's table that a HOPE header, or a plain name, stands for."""
    for table in CASE_TABLES[case_table]:
        for column in table.columns:
            if header_key(header) in map(header_key, (column.header, column.name, *column.aliases)):
                return column.name
    return None
