"""Every input table and column, declared once: HOPE's header, gtep's name, type, unit, default and range."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import inf, nan
from typing import Literal

from gtep.case.spelling import header_key

WORKBOOK = "GTEP_input_total.xlsx"
MOST_AVAILABILITY = 2.0
"""Real profiles go a little above 1, and are clipped. Past this, they are in another unit."""
USUAL_LOAD_SHARE, MOST_LOAD_SHARE = 1.5, 5.0
MOST_MARGIN = 5.0
USUAL_LOSS = 0.25
FIRST_YEAR, LAST_YEAR = 1800, 9999


@dataclass(frozen=True)
class Column:
    """One column of an input table."""

    header: str
    name: str
    kind: Literal["text", "zone", "number", "share", "flag"]
    """A share is a number that may be written as 5%"""
    meaning: str
    unit: str = ""
    """As the Case holds it. A header in any multiple of it is converted"""
    default: float | str | None = None
    """For an absent column or an empty cell. None makes the column required"""
    assumed: str = ""
    """If set, reading notes where the default is taken. With a default of NaN, it says what stands in"""
    low: float = 0
    high: float = inf
    above_low: bool = False
    """The value may not equal `low`"""
    usual_low: float = 0
    usual_high: float = inf
    """A value outside these two, other than 0, is allowed with a warning"""
    slips: tuple[str, ...] = ()
    """Other units that its values are often in"""
    remedy: str = ""
    """For a value that is out of range"""
    aliases: tuple[str, ...] = ()
    switch: str = ""
    """If set, the column only matters while this setting is on, or this table has rows"""
    may_be_empty: bool = False
    """A Case may hold NaN here, for not given"""
    instead: str = ""
    """The column that a row may give in place of this one"""
    or_instead: str = ""
    """A second such column"""
    per_hour: Literal["", "linear", "compound"] = ""
    """For a share in each hour: how one that is given for another span of time is converted"""
    may_be_infinite: bool = False
    zero_is_empty: bool = False
    is_extension: bool = False
    """Not HOPE's. A table of a Case that lacks it gets its default, and results show it only if in use"""
    varies: Literal["never", "by year", "by year and future"] = "by year and future"
    """Whether an amount may be given again under a tag"""

    @property
    def is_amount(self) -> bool:
        """Whether it holds numbers."""
        return self.kind in ("number", "share")

    @property
    def stand_ins(self) -> tuple[str, ...]:
        """The columns that a row may give in place of this one."""
        return tuple(filter(None, (self.instead, self.or_instead)))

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
        """What tells the table's header row: its headers and their names without a unit, as keys."""
        return header_keys(self.columns)


def header_keys(columns: Iterable[Column]) -> set[str]:
    """`Table.header_keys` for any columns."""
    spellings = [text for column in columns for text in (column.header, *column.aliases)]
    return {header_key(part) for text in spellings for part in (text, text.partition(" (")[0])}


def _extension(column: Column) -> Column:
    default = nan if column.default is None and column.is_amount else column.default
    return replace(column, default=default, may_be_empty=column.is_amount, is_extension=True)


def _fixed(column: Column) -> Column:
    return replace(column, varies="never")


def _year(header: str, name: str, meaning: str, switch: str = "") -> Column:
    return Column(
        header, name, "number", meaning, low=FIRST_YEAR, high=LAST_YEAR, switch=switch, varies="never"
    )


# fmt: off
_NAME = Column("Name", "name", "text", "A name for the results, unique among existing and candidate rows",
               default="")
_ZONE = Column("Zone", "zone", "zone", "Where it is", aliases=("Zone_id",))
_TYPE = Column("Type", "technology", "text", "Technology", aliases=("Technology",))
_COST = Column("Cost ($/MWh)", "cost_per_mwh", "number", "Variable cost", "$/MWh", low=-inf,
               usual_high=15_000, slips=("$/kWh", "$/GWh"),
               aliases=("Variable cost ($/MWh)", "Marginal cost ($/MWh)"))
_BY_TYPE = "by Type"
_CREDIT = Column("CC", "capacity_credit", "share", "Capacity that counts toward the planning reserve",
                 default=nan, assumed=_BY_TYPE, high=1.5, usual_high=1, aliases=("Capacity credit",))
_FIXED_COST_SLIPS = ("$/kW/yr", "M$/MW/yr", "$/GW/yr")
_FOM = Column("FOM ($/MW/yr)", "fom_per_mw_yr", "number", "Fixed cost of capacity in service", "$/MW/yr", 0,
              usual_low=500, usual_high=3e6, slips=_FIXED_COST_SLIPS, aliases=("FOM",), varies="by year")
_INVEST = Column("Cost ($/MW/yr)", "invest_per_mw_yr", "number", "Annualised cost of building", "$/MW/yr",
                 usual_low=1000, usual_high=1e7, slips=_FIXED_COST_SLIPS,
                 aliases=("Investment cost ($/MW/yr)",), instead="overnight_per_mw", varies="by year")
_OVERNIGHT = _extension(Column(
    "Overnight cost ($/MW)", "overnight_per_mw", "number", "In place of the yearly cost; needs a Lifetime",
    "$/MW", usual_low=2e4, usual_high=1e8, slips=("$/kW", "M$/MW"), varies="by year"))
# Among the aliases are PyPSA's, powerplantmatching's and EIA-860's. PyPSA writes 0 for no build year.
_FIRST_YEAR = _extension(replace(
    _year("First year", "first_year", "First year in service; 0 is none", "planning_years"),
    aliases=("build_year", "DateIn", "Operating Year", "Commissioning year", "Online year"),
    zero_is_empty=True, remedy="Give all four digits, or leave the cell empty."))
_EXISTING = (
    _FIRST_YEAR,
    _extension(replace(
        _year("Retirement year", "retirement_year", "First year out of service", "planning_years"),
        aliases=("DateOut", "Planned Retirement Year", "Decommissioning year"),
        remedy="Give all four digits, or leave the cell empty if the asset does not retire.")),
)
ANNUITIES = "annuities"
"""A switch that is on with planning years or any overnight cost, which are what need a Lifetime."""
_CANDIDATE = tuple(map(_extension, (
    Column("Build step (MW)", "build_step_mw", "number",
           "With inv_dcs_bin, built in whole steps of this; 0 is any size, and empty is all or nothing",
           "MW", switch="inv_dcs_bin", varies="never"),
    Column("Lifetime (years)", "lifetime_years", "number", "Years in service; empty or inf is for ever",
           "yr", above_low=True, switch=ANNUITIES, aliases=("Lifetime",), varies="never",
           may_be_infinite=True, remedy="Leave the cell empty, or write inf, if it lasts for ever."),
    Column("WACC", "wacc", "share", "Real rate for the overnight cost; if empty, discount_rate", high=1,
           usual_high=0.3, switch=ANNUITIES, varies="by year"),
    replace(_FIRST_YEAR, meaning="First year in which it may be built"),
)))

ZONES = Table("zonedata", "A row for each zone.", required=True, columns=(
    Column("Zone_id", "zone", "text", "The zone's name", aliases=("Zone",)),
    Column("Demand (MW)", "demand_mw", "number", "What the zone's load series is a share of", "MW", nan,
           assumed="the peak of a load in MW", aliases=("Peak load (MW)",)),
    Column("State", "state", "text", "The state whose policies apply", default="", assumed="the zone's name"),
    Column("Zonal PRM", "reserve_margin", "share", "Zonal reserve margin; if empty, planning_reserve_margin",
           default=nan, low=-1, high=MOST_MARGIN, usual_high=1, may_be_empty=True),
    Column("Latitude", "latitude", "number", "For the report's map", "degrees", nan, low=-90, high=90,
           aliases=("Lat",), may_be_empty=True, varies="never"),
    Column("Longitude", "longitude", "number", "For the report's map", "degrees", nan, low=-180, high=360,
           aliases=("Lon",), may_be_empty=True, varies="never"),
))

_GENERATOR = (
    _NAME, _ZONE,
    replace(_TYPE, meaning="Technology. WindOn, WindOff and SolarPV always earn RPS credits"),
    Column("Pmax (MW)", "capacity_mw", "number", "Capacity, or the most that may be built", "MW",
           aliases=("Capacity (MW)", "Size (MW)", "Nameplate Capacity (MW)"), varies="never"),
    Column("Pmin (MW)", "min_output_mw", "number",
           "Least output in every hour or, if committed, when fully online", "MW", 0, assumed="0"),
    _COST,
    Column("EF", "emission_t_per_mwh", "number", "Emissions", "t/MWh", nan, assumed=_BY_TYPE, low=-inf,
           usual_low=0.002, usual_high=5, slips=("kg/MWh", "t/kWh"), aliases=("Emission factor",)),
    _CREDIT,
    Column("AF", "availability_factor", "share", "Availability where no hourly series gives it", default=1,
           high=MOST_AVAILABILITY),
    Column("FOR", "outage_rate", "share", "Forced outage rate", default=0, high=1),
    Column("Flag_thermal", "is_thermal", "flag", "Counts toward carbon limits", default=nan,
           assumed="1 if it burns fuel or emits"),
    Column("Flag_VRE", "is_vre", "flag", "Is a variable renewable", default=nan, assumed=_BY_TYPE),
    Column("Flag_mustrun", "is_must_run", "flag", "Produces all that is available, and cannot retire",
           default=0, assumed="0"),
    Column("Flag_RPS", "is_rps", "flag", "Earns RPS credits", default=nan, assumed=_BY_TYPE),
    _FOM,
)
_OPERATION = tuple(map(_extension, (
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
)))
_RETIRE = Column("Flag_RET", "can_retire", "flag", "May retire", default=0, assumed="0")
GENERATORS = Table("gendata", "Existing generators. Other columns may be named in the aggregation settings.",
                   (*_GENERATOR, _RETIRE, *_EXISTING, *_OPERATION))
CANDIDATE_GENERATORS = Table("gendata_candidate", "Generators that may be built.",
                             (*_GENERATOR, _INVEST, _OVERNIGHT, *_CANDIDATE, *_OPERATION))

_LINE = (
    _NAME,
    Column("From_zone", "from_zone", "zone", "Where forward flow starts", aliases=("From",)),
    Column("To_zone", "to_zone", "zone", "Where forward flow ends", aliases=("To",)),
    _fixed(Column("Forward Capacity (MW)", "forward_mw", "number", "Rating from From_zone", "MW", nan)),
    _fixed(Column("Reverse Capacity (MW)", "reverse_mw", "number", "Rating from To_zone", "MW", nan)),
    Column("Capacity (MW)", "both_ways_mw", "number", "Rating both ways, in place of those two", "MW", nan,
           varies="never"),
    Column("Loss (%)", "loss_share", "share", "Flow that is lost: see Line losses", default=0, high=1,
           usual_high=USUAL_LOSS, switch="transmission_loss",
           aliases=("Loss_pct", "Loss Factor", "Line_Loss_Percentage")),
    _extension(Column("X", "reactance", "number", "Reactance, per unit on one base; empty is controllable",
                      low=-inf, switch="power_flow", varies="never",
                      aliases=("Reactance", "X (pu)", "X (p.u.)", "Reactance (pu)", "Reactance (p.u.)"))),
)
LINES = Table("linedata", "Existing lines. Each needs both directional ratings, or Capacity (MW).",
              (*_LINE, *_EXISTING))
CANDIDATE_LINES = Table("linedata_candidate", "Lines that may be built, rated as in linedata.", (
    *_LINE, Column("Cost (M$)", "invest_per_yr", "number", "Yearly cost of the whole line", "$/yr",
                   slips=("$", "k$", "bn$"), instead="overnight_usd", varies="by year"),
    replace(_OVERNIGHT, header="Overnight cost (M$)", name="overnight_usd", unit="$", usual_low=0,
            usual_high=inf, slips=("$", "k$", "bn$")),
    *_CANDIDATE,
))

_STORE = (
    _NAME, _ZONE, _TYPE,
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
    replace(_COST, meaning="Cost of charging, and of discharging", default=0, assumed="0"),
    replace(_CREDIT, assumed="by duration"),
    _FOM,
    _extension(Column("Self discharge", "self_discharge_share", "share", "Share of the level lost each hour",
                      high=1, usual_high=0.05, per_hour="compound", aliases=("Self discharge rate",))),
)
_SIZING = tuple(map(_extension, (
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
"""Read only for stores that lack one of their two efficiencies"""
_RESERVOIR_CREDITS = _extension(Column(
    "Flag_RPS", "earns_credits", "flag", "With an inflow, earns RPS credits on discharge less charge",
    default=0))
STORAGE = Table("storagedata", "Existing storage.", (*_STORE, *_EXISTING, _RESERVOIR_CREDITS),
                ignored=("EF",), aliases=("Estoragedata",))
CANDIDATE_STORAGE = Table("storagedata_candidate",
                          "Storage that may be built. Sizes without a cost of their own scale alike.",
                          (*_STORE, replace(_INVEST, or_instead="overnight_per_mwh"), _OVERNIGHT,
                           *_CANDIDATE, *_SIZING), ignored=("EF",),
                          aliases=("Estoragedata_candidate",))

DEMAND_RESPONSE = Table("flexddata", "Load that may be deferred.", switch="flexible_demand", columns=(
    _NAME, _ZONE, _TYPE,
    Column("Max Power (MW)", "power_mw", "number", "What dr_timeseries_regional is a share of", "MW",
           varies="never"),
    Column("Cost ($/MW)", "cost_per_mwh", "number", "Cost of shifting load", "$/MWh", low=-inf,
           aliases=("Cost ($/MWh)",)),
    replace(_CREDIT, default=1, assumed="", aliases=()),
    Column("Shift_Efficiency", "shift_efficiency", "share", "Backlog cleared per unit paid back", default=1,
           high=1, above_low=True, aliases=("Payback_Efficiency",)),
    Column("Max_Defer_Hours", "max_defer_hours", "number", "Largest backlog, over peak power", "h", 24,
           aliases=("Backlog_Multiplier",)),
))

CARBON = Table("carbonpolicies", "A state's yearly limit is the sum of its rows.", switch="carbon_policy",
               ignored=("Time Period",), columns=(
    Column("State", "state", "text", "A State of zonedata"),
    Column("Allowance (tons)", "limit_t", "number", "Emissions allowed", "t/yr", slips=("kt", "Mt")),
))
RPS = Table("rpspolicies", "Renewable targets, and who may sell credits to whom.",
            switch="clean_energy_policy", columns=(
    Column("From_state", "state", "text", "The state with the target, which may sell credits"),
    Column("To_state", "buyer", "text", "A state that may buy them", default=""),
    Column("RPS", "target_share", "share", "From_state's target, as a share of its load",
           high=MOST_AVAILABILITY, usual_high=1),
))
WEIGHTS = Table("rep_period_weights", "What each given day stands for.", switch="external_rep_day", columns=(
    Column("Time Period", "period", "number", "A Time Period of the series", varies="never"),
    Column("Weight", "weight_days", "number", "Days of the year; may be fractional", "days", above_low=True,
           varies="never"),
))

FUELS = Table("fuels", "What generators with a Fuel and a heat rate burn.", (
    Column("Fuel", "fuel", "text", "The fuel's name", aliases=("Name",)),
    Column("Price ($/MMBtu)", "price_per_mmbtu", "number", "Price", "$/MMBtu", low=-inf, usual_high=500,
           aliases=("Cost ($/MMBtu)", "Fuel price ($/MMBtu)")),
    Column("CO2 (t/MMBtu)", "co2_t_per_mmbtu", "number", "Emissions", "t/MMBtu", 0, assumed="0", low=-inf,
           usual_high=0.5, slips=("kg/MMBtu",), is_extension=True),
))
TARGETS = Table("capacity_targets", "Limits on the generator and storage power of some Types.", (
    Column("Name", "name", "text", "A name for the results"),
    replace(_TYPE, meaning="The Types that count, joined by +"),
    *map(_extension, (
        Column("State", "state", "text", "Count this state only", default=""),
        Column("Zone", "zone", "zone", "Count this zone only", default="", aliases=("Zone_id",)),
        Column("Min (MW)", "min_mw", "number", "Least in service", "MW", aliases=("Minimum (MW)",)),
        Column("Max (MW)", "max_mw", "number", "Most in service", "MW", aliases=("Maximum (MW)",)),
        Column("Max build (MW/yr)", "max_build_mw_per_yr", "number",
               "Most that is new in a planning year, over its length", "MW/yr"),
    )),
))
YEARS = Table("planning_years", "The years to plan for, in order.", (
    replace(_year("Year", "year", "The first year of those that it stands for"), aliases=("Planning year",)),
    _extension(Column("Length (years)", "length_years", "number",
                      "If empty: until the next year; the last as long as the one before; 1 if alone", "yr",
                      low=1, high=200, aliases=("Length",), varies="never")),
))
FUTURES = Table("futures", "What may happen. One plan serves them all.", (
    Column("Name", "name", "text", "The name that tags use", aliases=("Future",)),
    Column("Probability", "probability", "share", "They add up to 1", high=1, above_low=True, varies="never",
           remedy="Give the future's probability, or delete its row and its tagged columns."),
    _extension(replace(_year("Weather year", "weather_year", "The calendar year to take from the series"),
                       low=0)),
))

TIME_COLUMNS = (
    Column("Time Period", "period", "number", "The given day's number, for external_rep_day", default=1,
           switch="external_rep_day"),
    Column("Year", "year", "number", "Puts rows in order, and tells weather years apart", default=nan),
    Column("Month", "month", "number", "1 to 12, or its English name", low=1, high=12),
    Column("Day", "day", "number", "Day of the month", low=1, high=31),
    Column("Hours", "hour", "number", "1 to 24, or 0 to 23", high=24, aliases=("Period", "Hour")),
    Column("Timestamp", "timestamp", "text", "In place of Month, Day and Hours; or a date beside Hours",
           default="", aliases=("Datetime", "Date", "Date/Time", "Time", "Snapshot")),
)
NET_IMPORTS = Column("NI", "net_import_mw", "number", "The system's net imports, shared out by Demand (MW)",
                     "MW", 0, low=-inf, aliases=("Net imports", "NI (MW)", "NI (MWh)"))
LOAD = Table("load_timeseries_regional", "Hourly load. It sets the hours that other series follow.",
             (*TIME_COLUMNS, NET_IMPORTS), required=True,
             hourly="A column for each zone: its load in MW, or as a share of its Demand (MW).")
AVAILABILITY = Table("gen_availability_timeseries", "Hourly availability of generators.", TIME_COLUMNS,
                     hourly="Any of G1 to Gn, counted through gendata and on through gendata_candidate, "
                            "or the units' Names, or a wind or solar Type. An empty cell takes the AF.")
WIND = Table("wind_timeseries_regional", "For the units that have no column of their own.",
             TIME_COLUMNS, hourly="A column for each zone: the availability of its wind units.")
SOLAR = Table("solar_timeseries_regional", WIND.meaning, TIME_COLUMNS,
              hourly="A column for each zone: the availability of its solar units.")
RESPONSE_SHARE = Table("dr_timeseries_regional", "Hourly availability of demand response.", TIME_COLUMNS,
                       switch="flexible_demand",
                       hourly="A column for each zone in flexddata: the share of Max Power (MW) available.")
INFLOW = Table("storage_inflow_timeseries", "Hourly inflow, as to a hydro reservoir.", TIME_COLUMNS,
               hourly="A column for any existing store, headed by its Name: MW into its level.")
SERIES = (LOAD, AVAILABILITY, WIND, SOLAR, RESPONSE_SHARE, INFLOW)

# Their meanings, defaults and ranges are those of the settings that they give.
PARAMETERS = Table("single_parameter", "One row of values: see [Settings](settings.md).", (
    *(Column(key, key, "number", "", unit) for key, unit in (
        ("VOLL", "$/MWh"), ("PT_RPS", "$/MWh"), ("PT_emis", "$/t"), ("Inv_bugt_gen", "$/yr"),
        ("Inv_bugt_line", "$/yr"), ("Inv_bugt_storage", "$/yr"), ("delta_spin", "h"), ("carbon_price", "$/t"),
    )),
    *(Column(key, key, "share", "")
      for key in ("planning_reserve_margin", "alpha_storage_anchor", "spin_requirement")),
    Column("discount_rate", "discount_rate", "share", "", varies="never"),
), ignored=("BigM", "reg_up_requirement", "reg_dn_requirement", "nspin_requirement", "delta_reg",
            "delta_nspin", "theta_max", "delta_theta_max", "PT_NI_DEV"))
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
    FUELS,
    TARGETS,
    YEARS,
    FUTURES,
    *SERIES,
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
    "fuels": (FUELS,),
    "capacity_targets": (TARGETS,),
    "planning_years": (YEARS,),
    "futures": (FUTURES,),
}
"""The input tables behind each table of a Case: existing assets, then candidates."""
CASE_COLUMNS = {
    name: {column.name: column for table in tables for column in table.columns}
    for name, tables in CASE_TABLES.items()
}
CASE_TABLE_OF = {table.name: name for name, tables in CASE_TABLES.items() for table in tables}
ASSET_TABLES = ("generators", "lines", "storage")
YEARLY_COST = {name: next(c for c in CASE_COLUMNS[name].values() if c.instead) for name in ASSET_TABLES}
"""The investment cost of each asset table. Its `instead` is the overnight cost."""
YEARLY_COSTS = {name: [c for c in CASE_COLUMNS[name].values() if c.instead] for name in ASSET_TABLES}
"""Those, and the cost of storage's energy."""
EXTENSION_TABLES = ("fuels", "capacity_targets", "planning_years", "futures")


def find_table(name: str) -> Table | None:
    """The table that a file stem or sheet name stands for."""
    key = header_key(name)
    return next((t for t in TABLES if key in map(header_key, (t.name, *t.aliases))), None)


def key_column(name: str) -> str:
    """The column that tells apart the rows of a Case's table."""
    return CASE_TABLES[name][0].columns[0].name
