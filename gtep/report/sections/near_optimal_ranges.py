"""How little and how much of each technology a plan can have, for a little more than the least cost."""

from typing import Any

import numpy as np
import pandas as pd

from gtep.report.drawing.colours import INK
from gtep.report.drawing.numbers import VISIBLE_MW, unit_for
from gtep.report.drawing.plotly_figures import Figure, axis, figure, label, named_axis, points
from gtep.report.drawing.table import Table, make_table
from gtep.results.basis import basis_of
from gtep.results.record import Tables

_NONE_MW = 0.5
"""Less than this reads as 0 MW."""
_LOOSE_BOUND = 0.01
"""Of a range. An end that could lie further out by more is said to be unproven."""
_LONGEST_TYPE = 16
"""Leaves room for the bars on a phone."""
_DARKEST, _LIGHTEST = np.array([31, 102, 179]), np.array([184, 212, 240])


def range_content(tables: Tables) -> dict[str, Any] | None:
    if "alternatives" not in tables or (ranges := tables["alternatives"]).empty:
        return None
    known = ranges["time_structure"][ranges["time_structure"] != ""]
    years = tables["costs"].get("year", pd.Series(dtype=float)).dropna()
    return {
        "basis": basis_of({"time_structure": known.iloc[0]}) if len(known) else "",
        "year": int(years.max()) if len(years) else None,
        "slacks": [_percent(slack) for slack in sorted(set(ranges["slack"]))],
        "chart": _chart(ranges) if len(known) else None,
        "table": _table(ranges),
        "unproven": list(dict.fromkeys(ranges["type"][_unproven_mw(ranges) > 0])),
    }


def _percent(slack: float) -> str:
    return f"{100 * slack:g}%"


def _unproven_mw(ranges: pd.DataFrame) -> pd.Series:
    ends = ranges["least_mw"] - ranges["least_bound_mw"], ranges["most_bound_mw"] - ranges["most_mw"]
    beyond, width = pd.concat(ends, axis=1).max(axis=1), ranges["most_mw"] - ranges["least_mw"]
    return beyond.where(beyond > np.maximum(_LOOSE_BOUND * width.fillna(0.0), 1.0), 0.0)


def _reading(row: Any) -> str:
    """A must is said only of what the bound proves."""
    if np.isnan(row.least_mw + row.most_mw):
        return "No plan was found for one end"
    if row.most_bound_mw < _NONE_MW:
        return "Ruled out"
    if row.least_mw < _NONE_MW:
        return "A choice: can be left out"
    if row.least_mw < row.fixed_mw + _NONE_MW:
        return f"A choice, beyond the {row.fixed_mw:,.0f} MW that stay anyway"
    if row.least_bound_mw < row.fixed_mw + _NONE_MW:
        return "Not proven to be needed"
    return f"A must: at least {int(row.least_bound_mw + VISIBLE_MW):,} MW"


def _table(ranges: pd.DataFrame) -> Table:
    sizes = {"Least (MW)": "least_mw", "Cheapest plan (MW)": "optimal_mw", "Most (MW)": "most_mw"}
    columns = {"Technology": ranges["type"], "Extra cost": ranges["slack"].map(_percent)}
    columns |= {header: ranges[name] for header, name in sizes.items()}
    if (unproven := _unproven_mw(ranges)).any():
        columns["Could be wider by (MW)"] = unproven
    decimals = {header: 0 for header in columns if header.endswith("(MW)")}
    readings = [_reading(row) for row in ranges.itertuples()]
    return make_table(columns | {"Reading": readings}, decimals, figures=("Extra cost",))


def _chart(ranges: pd.DataFrame) -> Figure:
    """A row for each technology, with the ranges of smaller slacks over those of larger ones."""
    optimal = ranges.groupby("type", sort=False)["optimal_mw"].max().sort_values(ascending=False)
    divisor, unit = unit_for(ranges[["optimal_mw", "most_mw"]], "MW")
    slacks, rows = sorted(set(ranges["slack"])), list(range(len(optimal)))
    names = [label(name, 80) for name in optimal.index]
    traces: list[dict[str, Any]] = []
    for rank, slack in reversed(list(enumerate(slacks))):
        own = ranges[ranges["slack"] == slack].set_index("type").reindex(optimal.index)
        least, most = (own[name].fillna(optimal) / divisor for name in ("least_mw", "most_mw"))
        shade = _DARKEST + (_LIGHTEST - _DARKEST) * (rank / (len(slacks) - 1) if len(slacks) > 1 else 0.35)
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": f"Within {_percent(slack)}",
                "legendrank": rank + 1,
                "y": rows,
                "base": points(least),
                "x": points(most - least),
                "width": 0.56,
                "marker": {"color": "#" + bytes(shade.round().astype(int).tolist()).hex()},
                "hovertext": [
                    f"{name}<br>Within {_percent(slack)}: {low * divisor:,.0f} to {high * divisor:,.0f} MW"
                    for name, low, high in zip(names, least, most, strict=True)
                ],
                "hovertemplate": "%{hovertext}<extra></extra>",
            }
        )
    traces.append(
        {
            "mode": "markers",
            "name": "Cheapest plan",
            "legendrank": 0,
            "y": rows,
            "x": points(optimal / divisor),
            "marker": {"symbol": "diamond", "size": 11, "color": INK, "line": {"color": "#fff", "width": 1}},
            "cliponaxis": False,
            "hovertext": names,
            "hovertemplate": f"%{{hovertext}}<br>Cheapest plan: %{{x:,.4~r}} {unit}<extra></extra>",
        }
    )
    return figure(
        traces,
        axis(f"Capacity in service ({unit})", rangemode="tozero"),
        named_axis(optimal.index, longest=_LONGEST_TYPE, range=[len(rows) - 0.4, -0.6]),
        barmode="overlay",
        height=max(220, 130 + 32 * len(rows)),
    )
