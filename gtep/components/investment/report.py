"""The budgets, and the colours of investment."""

from gtep.report.drawing.colours import BLUE, colour_of
from gtep.report.drawing.table import Table, make_table
from gtep.report.part import ReportPart, Section
from gtep.results.record import Tables

_NO_BUDGET_USD = 1e15
"""Cases give a budget this large to mean that there is none."""


def _budgets(tables: Tables) -> Table:
    budgets = tables["budgets"][tables["budgets"]["budget_usd"] < _NO_BUDGET_USD]
    columns = {
        "Budget": budgets["kind"].str.capitalize(),
        "Limit (million $/yr)": budgets["budget_usd"] / 1e6,
        "Spent (million $/yr)": budgets["spent_usd"] / 1e6,
        "Shadow price ($ per $)": budgets["price_per_usd"],
    }
    return make_table(columns)


PART = ReportPart(
    sections=(Section("policies", "budgets", "Budgets", "budgets", _budgets, rank=6, basis="planning"),),
    cost_colours={
        "generator_investment": BLUE,
        "storage_investment": colour_of("Battery"),
        "line_investment": colour_of("Line"),
    },
)
