"""Every input table: the core's own, and those that the components declare."""

from dataclasses import replace
from math import inf, nan

from gtep.case.tables.declaration import TIME_COLUMNS, Column, Schema, Series, Table
from gtep.case.tables.shared_columns import extension, year_column
from gtep.case.vocabulary.spelling import header_key
from gtep.components.registry import parts

WORKBOOK = "GTEP_input_total.xlsx"
USUAL_LOAD_SHARE, MOST_LOAD_SHARE = 1.5, 5.0
MOST_MARGIN = 5.0


# fmt: off
ZONES = Table("zonedata", "A row for each zone.", required=True, field="zones", columns=(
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

WEIGHTS = Table("rep_period_weights", "What each given day stands for.", switch="external_rep_day", columns=(
    Column("Time Period", "period", "number", "A Time Period of the series", varies="never"),
    Column("Weight", "weight_days", "number", "Days of the year; may be fractional", "days", above_low=True,
           varies="never"),
), field="period_weights")

YEARS = Table("planning_years", "The years to plan for, in order.", (
    replace(year_column("Year", "year", "The first year of those that it stands for"),
            aliases=("Planning year",)),
    extension(Column("Length (years)", "length_years", "number",
                      "If empty: until the next year; the last as long as the one before; 1 if alone", "yr",
                      low=1, high=200, aliases=("Length",), varies="never")),
), field="planning_years", noun="planning year", is_extension=True)
FUTURES = Table("futures", "What may happen. One plan serves them all.", (
    Column("Name", "name", "text", "The name that tags use", aliases=("Future",)),
    Column("Probability", "probability", "share", "They add up to 1", high=1, above_low=True, varies="never",
           remedy="Give the future's probability, or delete its row and its tagged columns."),
    extension(replace(year_column("Weather year", "weather_year",
                                  "The calendar year to take from the series"), low=0)),
), field="futures", noun="future", is_extension=True)

NET_IMPORTS = Column("NI", "net_import_mw", "number", "The system's net imports, shared out by Demand (MW)",
                     "MW", 0, low=-inf, aliases=("Net imports", "NI (MW)", "NI (MWh)"))
LOAD = Series("load_timeseries_regional", "Hourly load. It sets the hours that other series follow.",
              (*TIME_COLUMNS, NET_IMPORTS), required=True, field="load_share", short_name="load",
              hourly="A column for each zone: its load in MW, or as a share of its Demand (MW).")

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

_DECLARED = (ZONES, LOAD, *(t for part in parts(Schema) for t in part.tables), WEIGHTS, YEARS, FUTURES)
_PLAIN = [table for table in _DECLARED if not table.hourly]
SERIES = tuple(table for table in _DECLARED if isinstance(table, Series))
TABLES = (*_PLAIN, *SERIES, PARAMETERS)
SERIES_FIELDS = tuple(dict.fromkeys(series.field for series in SERIES))
COMPONENT_SERIES = tuple(series for series in SERIES if series.measure)
"""All but load and availability."""
DERIVED_TABLES = {name: columns for part in parts(Schema) for name, columns in part.derived.items()}
CASE_TABLES = {table.field: tuple(t for t in _PLAIN if t.field == table.field) for table in _PLAIN}
"""The input tables behind each table of a Case: existing assets, then candidates."""
CASE_COLUMNS = {
    name: {column.name: column for table in tables for column in table.columns}
    for name, tables in CASE_TABLES.items()
}
ASSET_TABLES = ("generators", "lines", "storage")
GENERATORS, CANDIDATE_GENERATORS = CASE_TABLES["generators"]
AVAILABILITY, WIND, SOLAR = (series for series in SERIES if series.field == "profiles")
YEARLY_COSTS = {name: [c for c in CASE_COLUMNS[name].values() if c.instead] for name in ASSET_TABLES}
"""The investment costs of each asset table. The `instead` of each is its overnight cost."""
EXTENSION_TABLES = tuple(table.field for table in _PLAIN if table.is_extension)


def find_table(name: str) -> Table | None:
    """The table that a file stem or sheet name stands for."""
    key = header_key(name)
    return next((t for t in TABLES if key in map(header_key, (t.name, *t.aliases))), None)


def key_column(name: str) -> str:
    """The column that tells apart the rows of a Case's table."""
    return CASE_TABLES[name][0].columns[0].name
