"""How a plan fared on the full year, and when load goes unserved."""

from dataclasses import replace
from typing import Any

import numpy as np

from gtep.case.case import HOURS_PER_DAY
from gtep.full_year.against_clustered import comparison_tables
from gtep.report.bases import Bases
from gtep.report.drawing.colours import RED
from gtep.report.drawing.numbers import change, number, quantity
from gtep.report.drawing.plotly_figures import axis, figure, named_axis, points, shaded
from gtep.report.drawing.table import Table, make_table, text_columns
from gtep.report.sections.modelled_days import day_names, month_ticks
from gtep.results.arrays import hour_weights, hourly
from gtep.results.horizon.stack import stacked
from gtep.results.record import NEGLIGIBLE_MW, Results

_MOST_EVENTS = 200


def comparison_table(bases: Bases) -> Table:
    if bases.best is bases.first:
        return make_table({})
    days, year = (stacked(replace(own, full_year=None)) for own in (bases.first, bases.best))
    rows = comparison_tables(days, year, is_refined=False)["horizon_comparison"]
    # Rows of nothing, and a total that repeats the cost without penalties, tell a reader nothing.
    rows = rows[rows[["clustered", "full_year"]].abs().max(axis=1) > NEGLIGIBLE_MW]
    rows = rows[~((rows["unit"] == "$") & rows.round(0).duplicated(["clustered", "full_year"]))]
    units, plans = rows["unit"], (" (first plan)", " (refined plan)") if bases.is_refined else ("", "")
    figures = {
        f"Full year{plans[1]}": list(map(quantity, rows["full_year"], units)),
        f"Representative days{plans[0]}": list(map(quantity, rows["clustered"], units)),
        "Difference": list(map(change, rows["clustered"], rows["full_year"])),
    }
    return make_table({"Measure": rows["measure"], **figures}, figures=tuple(figures))


def change_table(full_year: Results) -> Table:
    rows = full_year.tables.get("plan_changes")
    if rows is None:
        return make_table({})
    rows = rows.assign(change_mw=rows["refined_mw"] - rows["clustered_mw"])
    rows = rows.sort_values("change_mw", key=np.abs, ascending=False)
    sizes = {"First plan (MW)": "clustered_mw", "Refined plan (MW)": "refined_mw", "Change (MW)": "change_mw"}
    columns = {header: rows[name] for header, name in sizes.items()}
    return make_table(text_columns(rows, "name", "technology", "zone") | columns)


def unserved_content(results: Results) -> dict[str, Any] | None:
    """Each hour in which load is shed, and each unbroken run of such hours."""
    tables, names = results.tables, day_names(results)
    by_zone_mw, weight = hourly(tables, "zone_hours", "unserved_mw"), hour_weights(tables)
    shed_mw = by_zone_mw.sum(axis=0) * (weight > 0)
    hours = np.flatnonzero(shed_mw > NEGLIGIBLE_MW)
    if not len(hours):
        return None

    def when(hour: int | np.integer) -> str:
        return f"{names[hour // HOURS_PER_DAY]}, hour {hour % HOURS_PER_DAY + 1}"

    period = tables["hours"]["period"].to_numpy()[hours]
    events = np.split(hours, np.flatnonzero((np.diff(hours) > 1) | (np.diff(period) != 0)) + 1)
    events.sort(key=lambda event: -shed_mw[event] @ weight[event])
    shown, zones = events[:_MOST_EVENTS], tables["zones"]["zone"].to_numpy(object)
    is_year = results.summary["time_structure"] == "full_year"
    table = make_table(
        {
            "Starts": [when(event[0]) for event in shown],
            "Lasts (h)": [len(event) for event in shown],
            **({} if is_year else {"Times a year": [weight[event[0]] for event in shown]}),
            "Most shed (MW)": [shed_mw[event].max() for event in shown],
            "Unserved (MWh/yr)": [shed_mw[event] @ weight[event] for event in shown],
            "Zone worst hit": [zones[by_zone_mw[:, event].sum(axis=1).argmax()] for event in shown],
        }
    )

    reach = [-0.5, len(names) - 0.5]
    if is_year:
        months = tables["hours"]["month"].to_numpy()[::HOURS_PER_DAY]
        days = axis("Day of the year", range=reach, **month_ticks(months))
    else:
        days = named_axis(range(1, len(names) + 1), "Representative day", range=reach)
    scale = shaded(("#f3b1a5", RED, "#5c0f0b"), "MW") | {"cmin": 0, "cmax": float(shed_mw.max())}
    trace = {
        "mode": "markers",
        "x": (hours // HOURS_PER_DAY).tolist(),
        "y": (hours % HOURS_PER_DAY + 1).tolist(),
        "marker": {"symbol": "square", "size": 7, "color": points(shed_mw[hours]), **scale},
        "hoverinfo": "text",
        "hovertext": [f"{when(hour)}: {number(shed_mw[hour])} MW" for hour in hours],
    }
    hour_axis = axis("Hour of the day", range=[0, 25], tickvals=[1, 6, 12, 18, 24], zeroline=False)
    return {
        "chart": figure([trace], days | {"zeroline": False}, hour_axis, height=260, showlegend=False),
        "events": table,
        "event_count": float(sum(weight[event[0]] for event in events)),
        "hour_count": float(weight[hours].sum()),
    }
