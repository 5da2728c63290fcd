"""Plotly figures as plain data. The page's script adds the common style and draws them."""

import html
from collections.abc import Callable, Iterable, Mapping, Sequence
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gtep.report.drawing.colours import GREY, INK, SERIES
from gtep.report.drawing.numbers import unit_for

Figure = dict[str, Any]
MOST_NAMED_ZONES = 100
"""More names than this cannot be read along an axis, or on a map."""
_LONGEST_LABEL = 32
_MOST_TICKS = 100


def label(text: object, longest: int = _LONGEST_LABEL) -> str:
    """Users' text for a chart. Plotly reads a subset of HTML in every label, links included."""
    plain = " ".join(str(text).split())
    if len(plain) > longest:
        plain = plain[: longest // 2] + "\u2026" + plain[1 - longest // 2 :]
    return html.escape(plain, quote=False)


def points(values: ArrayLike) -> list[float | None]:
    return [
        float(f"{value:.7g}") if isfinite(value) else None for value in np.asarray(values, float).tolist()
    ]


def axis(title: str, **options: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **options}


def named_axis(
    names: Iterable[object], title: str = "", longest: int = _LONGEST_LABEL, **options: Any
) -> dict[str, Any]:
    """Names at the positions 0, 1, ..., so that none is ever taken for a number or a date."""
    texts = [label(name, longest) for name in names]
    step = len(texts) // _MOST_TICKS + 1
    ticks = {"tickvals": list(range(0, len(texts), step)), "ticktext": texts[::step]}
    size = {"tickfont": {"size": 11 if len(texts) > 30 else 13}}
    return axis(title, **ticks, **size, showgrid=False, zeroline=False, **options)


def figure(traces: Sequence[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], **layout: Any) -> Figure:
    return {"data": list(traces), "layout": {"xaxis": x, "yaxis": y, **layout}}


def _scale(values: ArrayLike, unit: str) -> tuple[float, str]:
    base, _, per = unit.partition(" per ")
    divisor, name = unit_for(values, base)
    return divisor, f"{name} per {per}" if per else name


def stacked_bars(
    frame: pd.DataFrame,
    measure: str,
    unit: str,
    colour: Callable[[str], str],
    *,
    across: str = "",
    is_horizontal: bool = False,
) -> Figure:
    """A bar for each row of `frame`, stacked from those of its columns that hold anything."""
    amounts, rows = frame.to_numpy(float), [label(row, 80) for row in frame.index]
    sizes = np.nan_to_num(np.abs(amounts))
    divisor, shown_unit = _scale(sizes.sum(axis=1), unit)
    largest = sizes.max(axis=0, initial=0)
    along, size = ("y", "x") if is_horizontal else ("x", "y")
    hover = f"%{{hovertext}}<br>%{{fullData.name}}: %{{{size}:,.4~r}} {shown_unit}<extra></extra>"
    traces = [
        {
            "type": "bar",
            "name": label(series, 48),
            "orientation": "h" if is_horizontal else "v",
            along: list(range(len(frame))),
            size: points(values / divisor),
            "width": 0.72 if len(frame) > 3 or is_horizontal else 0.4,
            "marker": {"color": colour(str(series))},
            "hovertext": rows,
            "hovertemplate": hover,
        }
        for series, values, most in zip(frame.columns, amounts.T, largest, strict=True)
        if most > 1e-7 * largest.max()
    ]
    values_axis, reach = axis(f"{measure} ({shown_unit})"), [-0.6, len(frame) - 0.4]
    if is_horizontal:
        names = named_axis(frame.index, range=reach[::-1])
        height = max(230 if len(traces) < 4 else 280, 110 + 24 * len(frame))
        return figure(traces, values_axis, names, barmode="relative", height=height)
    names = named_axis(frame.index, across, range=reach, tickangle=-90 if len(frame) > 20 else "auto")
    height = 440 if len(frame) > 20 else 360  # Upright names need room.
    return figure(
        traces, names, values_axis, barmode="relative", height=height, showlegend=len(frame.columns) > 1
    )


def without_names(chart: Figure, across: str) -> None:
    """For upright bars that are too many to label. Pointing at one still names it."""
    chart["layout"]["xaxis"] = axis(across, showticklabels=False, showgrid=False, zeroline=False)
    for trace in chart["data"]:
        trace["width"] = 1


def with_limits(chart: Figure, name: str, values: np.ndarray | pd.Series) -> Figure:
    """Mark a limit on each upright bar."""
    size = 26 if len(values) < 20 else 11
    marker = {"symbol": "line-ew", "size": size, "line": {"color": INK, "width": 2.5}}
    limits = {"mode": "markers", "name": name, "y": points(values), "marker": marker}
    if pd.notna(values).any():
        chart["data"].append(limits | {"hovertemplate": f"{name}: %{{y:,.4~r}}<extra></extra>"})
    chart["layout"]["height"] = 280
    return chart


def shaded(colours: Sequence[str], unit: str, **bar: Any) -> dict[str, Any]:
    """A scale through a low, a middle and a high colour, with its bar."""
    scale = [[place, colour] for place, colour in zip((0, 0.5, 1), colours, strict=True)]
    return {
        "colorscale": scale,
        "colorbar": {"title": {"text": unit}, "thickness": 12, "outlinewidth": 0, **bar},
    }


def lines_over_years(
    frame: pd.DataFrame, measure: str, unit: str, marked: Mapping[str, tuple[pd.Series, str]] | None = None
) -> Figure:
    """A line for each column, grey if they are too many to name. `marked` has bold ones, with dashes."""
    marked, is_named = marked or {}, len(frame.columns) <= len(SERIES)
    divisor, shown_unit = _scale(pd.concat([frame, *(values for values, _ in marked.values())], axis=1), unit)

    def line(name: object, values: pd.Series, is_listed: bool, **style: Any) -> dict[str, Any]:
        return {
            "name": label(name, 60),
            "mode": "lines+markers",
            "x": points(values.index),
            "y": points(values / divisor),
            "line": style,
            "marker": {"size": 3 + 1.5 * style["width"]},
            "showlegend": is_listed,
            "hovertemplate": f"%{{fullData.name}}<br>%{{x:d}}: %{{y:,.4~r}} {shown_unit}<extra></extra>",
        }

    traces = [
        line(name, values.dropna(), is_named, color=SERIES[number] if is_named else GREY, width=1.4)
        for number, (name, values) in enumerate(frame.items())
    ]
    traces += [
        line(name, values, True, color=INK, width=2.2, dash=dash) for name, (values, dash) in marked.items()
    ]
    years = {"tickvals": points(frame.index), "ticktext": [f"{year:.0f}" for year in frame.index]}
    return figure(
        traces,
        axis("Year", **years, showgrid=False),
        axis(f"{measure} ({shown_unit})", rangemode="tozero"),
        height=320,
        showlegend=len(traces) > 1,
    )
