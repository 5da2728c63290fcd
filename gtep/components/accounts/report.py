"""What each technology and each asset earns and spends in one operating year."""

from typing import Any

import pandas as pd

from gtep.report.drawing.colours import AMBER, BLUE, GREEN, GREY, in_stack_order
from gtep.report.drawing.numbers import unit_for
from gtep.report.drawing.plotly_figures import stacked_bars
from gtep.report.drawing.table import Table, make_table, text_columns
from gtep.report.part import ReportPart, Section
from gtep.results.record import Tables

_INCOMES = {
    "energy_revenue_usd": ("Energy", GREEN),
    "capacity_revenue_usd": ("Capacity", "#2fa7bd"),
    "reserve_revenue_usd": ("Reserve", "#a9dde6"),
    "credit_revenue_usd": ("Clean energy credits", "#9aa832"),
    "tax_credits_usd": ("Tax credits", "#8a5cb8"),
}
_COSTS = {
    "fuel_usd": ("Fuel", "#8c6239"),
    "other_running_usd": ("Running cost", AMBER),
    "carbon_usd": ("Carbon", "#4a4440"),
    "fixed_om_usd": ("Fixed O&M", GREY),
    "investment_usd": ("Investment", BLUE),
}
_LEAST_SHARE = 1e-5
"""Of the largest column. A smaller one is the rounding of prices that are 0."""


def _content(tables: Tables) -> dict[str, Any]:
    assets = tables["accounts"]
    usd = pd.concat([assets[list(_INCOMES)], -assets[list(_COSTS)]], axis=1)
    sizes = usd.abs().sum()
    usd = usd.loc[:, sizes > _LEAST_SHARE * sizes.max()]
    usd = usd.rename(columns={name: title for name, (title, _) in (_INCOMES | _COSTS).items()})
    usd = usd.assign(Margin=assets["margin_usd"])
    totals = usd.groupby(assets["technology"]).sum(min_count=1).loc[in_stack_order(assets["technology"])]
    colours = dict((_INCOMES | _COSTS).values())
    largest_first = usd.abs().sum(axis=1).sort_values(ascending=False, kind="stable").index
    return {
        "chart": stacked_bars(
            totals.drop(columns="Margin"),
            "Costs and revenue",
            "$ per year",
            colours.__getitem__,
            is_horizontal=True,
        ),
        "by_technology": _in_one_unit({"Technology": totals.index}, totals),
        "by_asset": _in_one_unit(
            text_columns(assets.loc[largest_first], "name", "technology", "zone"), usd.loc[largest_first]
        ),
        "technologies": list(totals.index),
    }


def _in_one_unit(names: dict[str, Any], usd: pd.DataFrame) -> Table:
    divisor, unit = unit_for(usd.clip(-1e9, 1e9), "$")
    columns = {f"{title} ({unit})": values / divisor for title, values in usd.items()}
    return make_table(names | columns, dict.fromkeys(columns, 1 if divisor > 1 else 0))


_TITLE, _TEMPLATE = "What each asset earns and spends", "accounts/report.html"
PART = ReportPart(
    sections=(
        Section("earnings", "accounts", _TITLE, "accounts", _content, template=_TEMPLATE, basis="planning"),
    )
)
