"""The scenarios of a study, side by side."""

from typing import Any

import numpy as np
import pandas as pd

from gtep.report.drawing.numbers import VISIBLE_MW, unit_for
from gtep.report.drawing.plotly_figures import (
    MOST_NAMED_ZONES,
    Figure,
    axis,
    figure,
    label,
    lines_over_years,
    named_axis,
    points,
    shaded,
)
from gtep.report.sections.capacity_and_energy import technology_bars
from gtep.report.sections.cost_breakdown import cost_bars
from gtep.results.record import Tables

_LONGEST_SCENARIO_LABEL = 60
Charts = dict[str, tuple[str, dict[str, Figure]]]
"""By id: a title, and a figure for each choice of its menu"""


def _spread(
    rows: pd.DataFrame, across: str, name: str, scenarios: pd.Series, names: pd.Series
) -> pd.DataFrame:
    totals = rows.groupby(["scenario", across])[name].sum(min_count=1).unstack()
    return (
        totals.reindex(index=scenarios, columns=rows[across].dropna().unique()).astype(float).set_axis(names)
    )


def side_by_side(tables: Tables, scenarios: pd.Series, names: pd.Series) -> Charts:
    has_years = "year" in tables["costs"]

    def by_year(table: str, across: str, name: str, adds_up: bool = False) -> dict[str, pd.DataFrame]:
        rows = tables[table]
        parts = {"All years": rows} if adds_up or not has_years else {}
        for year, own in rows.groupby("year", dropna=False) if has_years else ():
            parts[_year_name(year)] = own
        return {choice: _spread(own, across, name, scenarios, names) for choice, own in parts.items()}

    def named(chart: Figure) -> Figure:
        chart["layout"]["yaxis"] |= named_axis(names, longest=_LONGEST_SCENARIO_LABEL)
        return chart

    def capacity(name: str, measure: str) -> dict[str, Figure]:
        return {
            choice: named(technology_bars(frame.fillna(0.0), measure, "MW", {}, is_horizontal=True))
            for choice, frame in by_year("builds", "technology", name, adds_up=True).items()
        }

    def grids(table: str, across: str, name: str, unit: str) -> dict[str, Figure]:
        frames = by_year(table, across, name)
        return {choice: _grid(frame, across.capitalize(), unit) for choice, frame in frames.items()}

    costs = _spread(tables["costs"], "component", "cost_usd", scenarios, names).fillna(0.0)
    measure, unit = ("Present value", "$") if has_years else ("Cost", "$ per year")
    charts = {
        "costs": (
            "Cost, without penalties",
            {"": named(cost_bars(costs, measure, unit, is_horizontal=True))},
        ),
        "built": ("What is built", capacity("built_mw", "Capacity built")),
        "retired": ("What is retired", capacity("retired_mw", "Capacity retired")),
        "emissions": ("Emissions a year, by state", grids("emissions", "state", "emissions_t", "t")),
        "prices": ("Mean price, by zone", grids("prices", "zone", "mean_price_per_mwh", "$/MWh")),
    }
    return _not_empty(charts)


def horizon_charts(tables: Tables, scenarios: pd.Series, names: pd.Series) -> Charts:
    """Each scenario over its planning years, and in each of its futures."""
    if "operating_years" not in tables:
        return {}
    years, charts = tables["operating_years"], Charts()

    def spread(rows: pd.DataFrame, across: str, name: str, weight: pd.Series | float) -> pd.DataFrame:
        return _spread(rows.assign(amount=rows[name] * weight), across, "amount", scenarios, names)

    if "year" in years:
        for key, title, name, unit in (
            ("year-cost", "Cost", "cost_usd", "$ per year"),
            ("year-emissions", "Emissions", "emissions_t", "t per year"),
            ("year-unserved", "Unserved energy", "unserved_mwh", "MWh per year"),
        ):
            frame = spread(years, "year", name, years["probability"]).T.sort_index()
            if frame.abs().max().max() > VISIBLE_MW:
                charts[key] = f"{title} over the years", {"": lines_over_years(frame, title, unit)}
    futures = years[years["future"] != ""]
    if len(futures):
        cost = spread(futures, "future", "cost_usd", futures["weight"])
        parts = dict(list(futures.groupby("year", dropna=False))) if "year" in futures else {np.nan: futures}
        shed = {_year_name(year): spread(own, "future", "unserved_mwh", 1.0) for year, own in parts.items()}
        charts["future-cost"] = "Cost in each future", {"": _grid(cost, "Future", "$")}
        charts["future-unserved"] = (
            "Unserved energy a year, in each future",
            {year: _grid(mwh.mask(mwh < VISIBLE_MW, 0.0), "Future", "MWh") for year, mwh in shed.items()},
        )
    return _not_empty(charts)


def _year_name(year: Any) -> str:
    return f"{year:.0f}" if pd.notna(year) else "No year"


def _not_empty(charts: Charts) -> Charts:
    drawn = {
        key: (title, {choice: chart for choice, chart in figures.items() if chart["data"]})
        for key, (title, figures) in charts.items()
    }
    return {key: chart for key, chart in drawn.items() if chart[1]}


def _grid(frame: pd.DataFrame, across: str, base_unit: str) -> Figure:
    """A row of shaded cells for each scenario, which stays readable with many zones or states."""
    divisor, unit = unit_for(frame, base_unit)
    if is_many := len(frame.columns) > MOST_NAMED_ZONES:
        frame = frame[frame.mean().sort_values(ascending=False).index]
    cells = {
        "type": "heatmap",
        "z": [points(row) for row in frame.to_numpy() / divisor],
        **shaded(("#fdf3d0", "#eda740", "#8f3d0e"), unit),
        "xgap": 0 if is_many else 1,
        "ygap": 1,
        "texttemplate": "%{z:,.3~r}" if len(frame.columns) <= 14 else "",
        "hovertext": [
            [f"{label(row, 80)}<br>{label(name)}" for name in frame.columns] for row in frame.index
        ],
        "hovertemplate": f"%{{hovertext}}: %{{z:,.4~r}} {unit}<extra></extra>",
        "hoverongaps": False,
    }
    return figure(
        [cells] if np.nan_to_num(frame.to_numpy()).any() else [],
        axis(f"{len(frame.columns)} {across.lower()}s, highest first", showticklabels=False, ticks="")
        if is_many
        else named_axis(
            frame.columns, f"{across} (cells in {unit})", tickangle=-90 if len(frame.columns) > 14 else "auto"
        ),
        named_axis(frame.index, longest=_LONGEST_SCENARIO_LABEL, autorange="reversed"),
        height=max(190, 100 + 24 * len(frame)),
        showlegend=False,
    )
