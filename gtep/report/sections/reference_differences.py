"""Each scenario as its differences from the reference."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from gtep.case.problems import some
from gtep.report.drawing.numbers import MISSING, VISIBLE_MW, change, quantity, unit_for
from gtep.report.drawing.plotly_figures import (
    MOST_NAMED_ZONES,
    Figure,
    axis,
    figure,
    label,
    named_axis,
    points,
    shaded,
)
from gtep.report.drawing.table import Table, make_table
from gtep.report.drawing.words import scenario_name
from gtep.report.sections.capacity_and_energy import technology_bars
from gtep.report.sections.cost_breakdown import cost_bars
from gtep.results.record import Tables

_MEASURES = {
    "cost_without_penalties": "Cost",
    "penalties": "Penalties",
    "emissions_tons": "Emissions",
    "unserved_mwh": "Unserved energy",
}
_LEAST_SHOWN = 0.5
"""In dollars, tons or MWh."""
_ROUNDING = 1e-6
"""Of an amount. A smaller difference is a solver's tolerance, which a chart would blow up to fill itself."""
_LONGEST_NAME, _MOST_NUMBERED_CELLS = 60, 14


def difference_content(tables: Tables) -> dict[str, Any] | None:
    if "total_differences" not in tables:
        return None
    tables = _plainly_named(tables)
    totals, cautions = tables["total_differences"], tables["cautions"]
    references = list(dict.fromkeys([*totals["reference"], *cautions["reference"]]))
    if not references:
        return None
    bases = set(totals["basis"])
    return {
        "reference": references[0] if len(references) == 1 else None,
        "basis": next(iter(bases)) if len(bases) == 1 else "",
        "has_years": "year" in tables["cost_differences"],
        "cautions": [
            f"{some(names, most=4)}: {text}"
            for text, names in cautions.groupby("caution", sort=False)["scenario"]
        ],
        "totals": _total_table(totals, len(references) > 1, len(bases) > 1),
        "charts": _charts(tables, totals) if len(totals) else {},
        "inputs": _input_table(tables["input_differences"]),
    }


def _plainly_named(tables: Tables) -> Tables:
    """The tables of differences. Their scenarios keep their names if two would read alike."""
    names = {name: scenario_name(name) for name in tables["scenarios"]["scenario"]}
    names = names if len(set(names.values())) == len(names) else {name: name for name in names}
    return {
        name: table.assign(**{column: table[column].map(names) for column in ("scenario", "reference")})
        for name, table in tables.items()
        if name.endswith("_differences") or name == "cautions"
    }


def _signed(value: float, unit: str) -> str:
    if np.isnan(value):
        return "Not comparable"
    return "+" * (value > 0) + quantity(value, unit) if abs(value) >= _LEAST_SHOWN else "0"


def _total_table(totals: pd.DataFrame, names_references: bool, names_bases: bool) -> Table:
    pairs = totals.drop_duplicates("scenario")
    texts = {"Scenario": "scenario"} | ({"Reference": "reference"} if names_references else {})
    texts |= {"Hours": "basis"} if names_bases else {}
    figures: dict[str, list[str]] = {}
    for measure, title in _MEASURES.items():
        rows = totals[totals["measure"] == measure]
        if title == "Cost" or (rows[["value", "reference_value"]].abs() >= _LEAST_SHOWN).any(axis=None):
            figures[title] = list(map(_signed, rows["difference_value"], rows["unit"]))
            if title in ("Cost", "Emissions"):
                shares = map(
                    change, rows["reference_value"], rows["reference_value"] + rows["difference_value"]
                )
                figures[f"{title} (%)"] = list(shares)
    columns = {header: pairs[name].tolist() for header, name in texts.items()}
    return make_table(columns | figures, figures=tuple(figures))


def _input_table(rows: pd.DataFrame) -> Table:
    """A file is known by a digest, which tells a reader only that it changed."""
    is_file = rows["kind"] == "file"
    before, now = rows["reference_value"], rows["value"]
    columns = {
        "Scenario": rows["scenario"],
        "Kind": rows["kind"].str.capitalize(),
        "Name": rows["name"],
        "In the reference": before.mask(is_file, "Present").mask(before == "", MISSING),
        "In this scenario": now.mask(is_file, "Changed")
        .mask(is_file & (before == ""), "Present")
        .mask(now == "", MISSING),
    }
    return make_table(columns)


def _charts(tables: Tables, totals: pd.DataFrame) -> dict[str, tuple[str, dict[str, Figure]]]:
    """By id: a title, and a figure for each choice of its menu in which something differs."""
    costs = totals[totals["measure"] == "objective"].set_index("scenario")["difference_value"]
    names, has_years = costs.index, "year" in tables["cost_differences"]

    def frames(table: str, across: str, amount: str, whole: str = "") -> dict[str, pd.DataFrame]:
        rows = tables[table]
        found = {whole: _changes(rows, names, across, amount, adds_years=True)} if whole and has_years else {}
        for year, own in rows.groupby("year", dropna=False) if has_years else [(np.nan, rows)]:
            found[f"{year:.0f}" if pd.notna(year) else "No year"] = _changes(own, names, across, amount)
        return found

    def drawn(
        found: dict[str, pd.DataFrame], draw: Callable[[str, pd.DataFrame], Figure]
    ) -> dict[str, Figure]:
        figures = {key: draw(key, frame) for key, frame in found.items() if frame.fillna(0.0).any(axis=None)}
        for chart in figures.values():
            chart["layout"]["yaxis"] |= named_axis(names, longest=_LONGEST_NAME)
        return {choice: chart for choice, chart in figures.items() if chart["data"]}

    def capacity(amount: str, measure: str) -> dict[str, Figure]:
        return drawn(
            frames("build_differences", "technology", amount, "All years"),
            lambda _, frame: technology_bars(frame.fillna(0.0), measure, "MW", {}, is_horizontal=True),
        )

    def cost(choice: str, frame: pd.DataFrame) -> Figure:
        unit = "$" if choice == "Present value" else "$ per year"
        return cost_bars(frame.fillna(0.0), "Difference in cost", unit, is_horizontal=True)

    def grids(table: str, across: str, amount: str, unit: str) -> dict[str, Figure]:
        return drawn(frames(table, across, amount), lambda _, frame: _grid(frame, across, unit))

    by_cost = frames("cost_differences", "component", "cost_usd")
    if has_years:
        present = _changes(tables["cost_differences"], names, "component", "present_value_usd", True)
        by_cost = {"Present value": present.where(costs.notna(), axis=0)} | by_cost
    return {
        "built": ("What is built", capacity("built_mw", "Difference in capacity built")),
        "retired": ("What is retired", capacity("retired_mw", "Difference in capacity retired")),
        "cost": ("Cost by component, without penalties", drawn(by_cost, cost)),
        "emissions": (
            "Emissions a year, by state",
            grids("emission_differences", "state", "emissions_t", "t"),
        ),
        "prices": ("Mean price, by zone", grids("price_differences", "zone", "mean_price_per_mwh", "$/MWh")),
    }


def _changes(
    rows: pd.DataFrame, names: pd.Index, across: str, amount: str, adds_years: bool = False
) -> pd.DataFrame:
    """By scenario and `across`. A sum over the years counts each run's own, whether or not both have them."""
    own, before = rows[amount], rows[f"reference_{amount}"]
    changes = own.fillna(0.0) - before.fillna(0.0) if adds_years else own - before
    keys = [rows["scenario"], rows[across]]
    sums, sizes = changes.groupby(keys).sum(min_count=1), before.abs().groupby(keys).sum()
    sums = sums.mask(sums.abs() < np.maximum(_ROUNDING * sizes, VISIBLE_MW / 10), 0.0)
    return sums.unstack().reindex(index=names, columns=rows[across].unique()).astype(float)


def _grid(frame: pd.DataFrame, across: str, base_unit: str) -> Figure:
    """A row of cells for each scenario: blue where it has less than its reference, and brown where more."""
    divisor, unit = unit_for(frame, base_unit)
    count = len(frame.columns)
    if is_many := count > MOST_NAMED_ZONES:
        frame = frame[frame.mean().sort_values(ascending=False).index]
    reach = float(frame.abs().max().max()) / divisor
    cells = {
        "type": "heatmap",
        "z": [points(row) for row in frame.to_numpy() / divisor],
        "zmin": -reach,
        "zmax": reach,
        **shaded(("#1f66b3", "#f4f4f2", "#b5533c"), unit),
        "xgap": 0 if is_many else 1,
        "ygap": 1,
        "texttemplate": "%{z:+,.3~r}" if count <= _MOST_NUMBERED_CELLS else "",
        "hovertext": [[f"{label(row, 80)}<br>{label(name)}" for name in frame] for row in frame.index],
        "hovertemplate": f"%{{hovertext}}: %{{z:+,.4~r}} {unit}<extra></extra>",
        "hoverongaps": False,
    }
    angle = -90 if count > _MOST_NUMBERED_CELLS else "auto"
    places = named_axis(frame.columns, f"Difference ({unit}), by {across}", tickangle=angle)
    if is_many:
        places = axis(
            f"Difference ({unit}) in {count} {across}s, highest first", showticklabels=False, ticks=""
        )
    rows = named_axis(frame.index, autorange="reversed")
    return figure([cells], places, rows, height=max(190, 100 + 24 * len(frame)), showlegend=False)
