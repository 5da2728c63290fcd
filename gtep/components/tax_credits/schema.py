"""The columns of tax credits, which the tables of candidates have."""

from dataclasses import replace

from gtep.case.tables.declaration import Column, Schema, misplaced
from gtep.case.tables.shared_columns import extension, year_column

DEFAULT_PTC_YEARS = 10

# fmt: off
ITC = extension(Column("ITC", "itc_share", "share", "Investment tax credit, as a share of the investment",
                       high=1, varies="by year", may_begin_later=True, aliases=("Investment tax credit",)))
PTC = extension(Column("PTC ($/MWh)", "ptc_per_mwh", "number", "Production tax credit", "$/MWh",
                       usual_low=0.5, usual_high=500, slips=("$/kWh",),
                       aliases=("Production tax credit ($/MWh)",),
                       remedy="Give the credit as a positive number: it is taken off the cost."))
PTC_YEARS = extension(Column(
    "PTC years", "ptc_years", "number", f"Years for which the PTC is earned; {DEFAULT_PTC_YEARS} if empty",
    "yr", above_low=True, usual_high=100, switch="planning_years", varies="never", may_be_infinite=True))
LAST_CREDIT_YEAR = extension(replace(
    year_column("Last credit year", "last_credit_year", "Last vintage that earns tax credits; all if empty",
                "planning_years"), remedy="Give all four digits, or leave the cell empty."))
# fmt: on

_ONLY_NEW = "tax credits are for candidates, so an existing unit earns none."
ON_EXISTING = (
    *misplaced(f"{_ONLY_NEW} Its investment is sunk, and no part of the plan's cost.", ITC),
    *misplaced(f"{_ONLY_NEW} To count one that it still earns, take it off its Cost ($/MWh).", PTC),
    *misplaced(_ONLY_NEW, PTC_YEARS, LAST_CREDIT_YEAR),
)

PART = Schema(())
