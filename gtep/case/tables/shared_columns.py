"""The columns and ranges that several components' tables share."""

from dataclasses import replace
from math import inf, nan

from gtep.case.tables.declaration import Column

MOST_AVAILABILITY = 2.0
"""Real profiles go a little above 1, and are clipped. Past this, they are in another unit."""
FIRST_YEAR, LAST_YEAR = 1800, 9999
MOST_ORDINARY_PAYMENT = 1e6
"""In $/MWh or $/t. The solver treats a higher one as it does a penalty"""
REPAIR_HOURS = 48
"""The mean time to repair of an asset that gives none"""


def extension(column: Column) -> Column:
    default = nan if column.default is None and column.is_amount else column.default
    return replace(column, default=default, may_be_empty=column.is_amount, is_extension=True)


def year_column(header: str, name: str, meaning: str, switch: str = "") -> Column:
    return Column(
        header, name, "number", meaning, low=FIRST_YEAR, high=LAST_YEAR, switch=switch, varies="never"
    )


# fmt: off
NAME = Column("Name", "name", "text", "A name for the results, unique among existing and candidate rows",
               default="")
ZONE = Column("Zone", "zone", "zone", "Where it is", aliases=("Zone_id",))
TYPE = Column("Type", "technology", "text", "Technology", aliases=("Technology",))
COST = Column("Cost ($/MWh)", "cost_per_mwh", "number", "Variable cost", "$/MWh", low=-inf,
               usual_high=15_000, slips=("$/kWh", "$/GWh"),
               aliases=("Variable cost ($/MWh)", "Marginal cost ($/MWh)"))
CREDIT = Column("CC", "capacity_credit", "share", "Capacity that counts toward the planning reserve",
                 default=nan, assumed="by Type", high=1.5, usual_high=1, aliases=("Capacity credit",))
PRICE_FACTOR = Column("Price factor", "price_factor", "number", "Multiplies the Price, or the price series",
                      default=1, usual_high=20, is_extension=True)
STATES = Column("State", "state", "text", "The states that it covers, joined by +; all if empty", default="",
                is_extension=True, aliases=("States",))
_FIXED_COST_SLIPS = ("$/kW/yr", "M$/MW/yr", "$/GW/yr")
FOM = Column("FOM ($/MW/yr)", "fom_per_mw_yr", "number", "Fixed cost of capacity in service", "$/MW/yr", 0,
              usual_low=500, usual_high=3e6, slips=_FIXED_COST_SLIPS, aliases=("FOM",), varies="by year")
INVEST = Column("Cost ($/MW/yr)", "invest_per_mw_yr", "number", "Annualised cost of building", "$/MW/yr",
                 usual_low=1000, usual_high=1e7, slips=_FIXED_COST_SLIPS,
                 aliases=("Investment cost ($/MW/yr)",), instead="overnight_per_mw", varies="by year")
OVERNIGHT = extension(Column(
    "Overnight cost ($/MW)", "overnight_per_mw", "number", "In place of the yearly cost; needs a Lifetime",
    "$/MW", usual_low=2e4, usual_high=1e8, slips=("$/kW", "M$/MW"), varies="by year"))
# Among the aliases are PyPSA's, powerplantmatching's and EIA-860's. PyPSA writes 0 for no build year.
_IN_SERVICE = extension(replace(
    year_column("First year", "first_year", "First year in service; 0 is none", "planning_years"),
    aliases=("build_year", "DateIn", "Operating Year", "Commissioning year", "Online year"),
    zero_is_empty=True, remedy="Give all four digits, or leave the cell empty."))
EXISTING = (
    _IN_SERVICE,
    extension(replace(
        year_column("Retirement year", "retirement_year", "First year out of service", "planning_years"),
        aliases=("DateOut", "Planned Retirement Year", "Decommissioning year"),
        remedy="Give all four digits, or leave the cell empty if the asset does not retire.")),
)
ANNUITIES = "annuities"
"""A switch that is on with planning years or any overnight cost, which are what need a Lifetime."""
CANDIDATE = tuple(map(extension, (
    Column("Build step (MW)", "build_step_mw", "number",
           "With inv_dcs_bin, built in whole steps of this; 0 is any size, and empty is all or nothing",
           "MW", switch="inv_dcs_bin", varies="never"),
    Column("Lifetime (years)", "lifetime_years", "number", "Years in service; empty or inf is for ever",
           "yr", above_low=True, switch=ANNUITIES, aliases=("Lifetime",), varies="never",
           may_be_infinite=True, remedy="Leave the cell empty, or write inf, if it lasts for ever."),
    Column("WACC", "wacc", "share", "Real rate for the overnight cost; if empty, discount_rate", high=1,
           usual_high=0.3, switch=ANNUITIES, varies="by year"),
    replace(_IN_SERVICE, meaning="First year in which it may be built"),
    replace(year_column("Last year", "last_year", "Last year in which it may be built", "planning_years"),
            aliases=("Last build year",), remedy="Give all four digits, or leave the cell empty."),
)))

# fmt: on
