"""One outcome of a study, plotted against one of its swept values."""

import pandas as pd

from gtep.report.drawing.colours import SERIES
from gtep.report.drawing.numbers import MISSING, unit_for
from gtep.report.drawing.plotly_figures import Figure, axis, figure, label, named_axis, points
from gtep.report.drawing.words import plain_name, scenario_name

OUTCOMES = {
    "cost": ("Cost a year", "$"),
    "emissions_tons": ("Emissions a year", "t"),
    "generator": ("Generation built", "MW"),
    "storage": ("Storage built", "MW"),
    "line": ("Transmission built", "MW"),
    "retired": ("Capacity retired", "MW"),
    "price": ("Mean of zones' prices", "$/MWh"),
    "penalties": ("Penalties", "$"),
    "unserved_mwh": ("Unserved energy", "MWh"),
}
"""The title and unit of each"""
_DASHES = ("solid", "dash", "dot", "dashdot")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")
_MOST_IN_LEGEND = 12


def value_text(value: object) -> str:
    if pd.isna(value):
        return MISSING
    return f"{value:,.10g}" if isinstance(value, int | float) else str(value)


def base_name(scenario: str, sweeps: int) -> str:
    """A scenario's name without the part that each sweep adds to it."""
    return scenario.rsplit("__", sweeps)[0]


def sweep_chart(scenarios: pd.Series, swept: pd.DataFrame, across: str, outcome: pd.Series) -> Figure:
    """A line for each combination of the other swept values and of named scenario."""
    _, base_unit = OUTCOMES[str(outcome.name)]
    divisor, unit = unit_for(outcome, base_unit)
    values = swept[across]
    is_ordered = pd.api.types.is_numeric_dtype(values) and values.notna().all()
    if is_ordered:
        x, x_axis = values.astype(float), axis(label(plain_name(across), 50), zeroline=False)
        if x.min() > 0 and x.max() >= 100 * x.min():
            x_axis["type"] = "log"
        if x.nunique() <= 8:
            x_axis |= {
                "tickvals": points(x.unique()),
                "ticktext": [value_text(value) for value in x.unique()],
            }
    else:
        codes, names = pd.factorize(values.map(value_text))
        x, x_axis = pd.Series(codes, index=values.index), named_axis(names, label(plain_name(across), 50))

    traces = [
        {
            "name": label(name, 60),
            "mode": "lines+markers" if is_ordered else "markers",
            "x": points(x[rows]),
            "y": points(outcome[rows] / divisor),
            "line": {
                "color": SERIES[number % len(SERIES)],
                "dash": _DASHES[number // len(SERIES) % len(_DASHES)],
            },
            "marker": {"size": 7 if is_ordered else 10, "symbol": _SYMBOLS[number % len(_SYMBOLS)]},
            "hovertext": [label(scenario_name(scenario), 80) for scenario in scenarios[rows]],
            "hovertemplate": f"%{{hovertext}}<br>%{{y:,.5~r}} {unit}<extra></extra>",
        }
        for number, (name, rows) in enumerate(_lines(scenarios, swept, across, x))
    ]
    # Cost moves by a few percent. Other outcomes start from zero, so that a solver's noise looks like none.
    y_axis = axis(unit, rangemode="normal" if base_unit == "$" else "tozero")
    has_legend = 1 < len(traces) <= _MOST_IN_LEGEND
    height = 250 + 20 * len(traces) * has_legend
    return figure(traces, x_axis, y_axis, height=height, showlegend=has_legend)


def _lines(
    scenarios: pd.Series, swept: pd.DataFrame, across: str, x: pd.Series
) -> list[tuple[str, pd.Index]]:
    texts = swept.map(value_text)
    others = [name for name in swept if name != across and texts[name].nunique() > 1]
    # Named scenarios repeat the whole sweep, so the nth row with the same values belongs to the nth of them.
    repeat = texts.groupby(list(swept)).cumcount()
    lines = []
    for _, rows in texts.groupby([repeat, *others], sort=False):
        parts = [f"{plain_name(name)} = {rows[name].iloc[0]}" for name in others]
        if repeat.any():
            parts.insert(0, scenario_name(base_name(scenarios[rows.index[0]], len(swept.columns))))
        lines.append((", ".join(parts), x[rows.index].sort_values(kind="stable").index))
    return lines
