"""The components' costs as a table and as stacked bars. Revenue is a negative cost."""

from typing import Any

import pandas as pd

from gtep.components.registry import parts
from gtep.report.drawing.colours import colour_of
from gtep.report.drawing.numbers import money, percent
from gtep.report.drawing.plotly_figures import Figure, stacked_bars
from gtep.report.drawing.table import Table, make_table
from gtep.report.part import ReportPart
from gtep.results.outputs import cost_names, costs


def _label(name: str) -> str:
    return ({cost.name: cost.label for cost in costs()} | {"risk_premium": "Risk premium"}).get(name, name)


def cost_bars(usd: pd.DataFrame, measure: str, unit: str, **options: Any) -> Figure:
    """From a column for each cost. Penalties are left out."""
    spent = usd.drop(columns=list(cost_names("penalty")), errors="ignore").rename(columns=_label)
    colours = {_label(name): own for part in parts(ReportPart) for name, own in part.cost_colours.items()}
    return stacked_bars(spent, measure, unit, lambda name: colours.get(name) or colour_of(name), **options)


def other_totals(summary: dict[str, Any]) -> dict[str, float]:
    declared = (total for part in parts(ReportPart) for total in part.other_totals.items())
    return {title: summary[key] for title, key in declared if key in summary}


def cost_table(summary: dict[str, Any]) -> Table:
    paid = {name: usd for name, usd in summary["costs"].items() if abs(usd) >= 0.5}
    unspent = (*cost_names("penalty"), "risk_premium")
    total = summary["cost_without_penalties"] - summary["costs"].get("risk_premium", 0.0)
    shares = [
        percent(usd / total if total > 0 and name not in unspent else None) for name, usd in paid.items()
    ]
    header = "Present value" if "years" in summary else "Cost a year"
    return make_table(
        {
            "Component": [*map(_label, paid), "Total"],
            header: [*map(money, paid.values()), money(summary["objective"])],
            "Share": [*shares, ""],
        },
        figures=(header, "Share"),
    )
