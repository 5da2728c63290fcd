"""The days that were modelled: their names, their calendar and how well they stand for the year."""

import calendar
from typing import Any

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY
from gtep.report.drawing.colours import from_hls
from gtep.report.drawing.table import make_table
from gtep.results.record import Results


def month_name(month: float) -> str:
    return calendar.month_abbr[int(month)] if 1 <= month <= 12 else ""


def dates_of(days: pd.DataFrame) -> list[str]:
    return [f"{day:.0f} {month_name(month)}" for month, day in days[["month", "day_of_month"]].to_numpy()]


def day_names(results: Results) -> list[str]:
    """A short name for each modelled day."""
    days, kind = results.tables["hours"].iloc[::HOURS_PER_DAY], results.summary["time_structure"]
    if kind != "full_year":
        year = results.tables["calendar"]
        real = year[year["is_representative"].astype(bool)]
        dated = {period: f" ({date})" for period, date in zip(real["period"], dates_of(real), strict=True)}
        return [f"Day {period}{dated.get(period, '')}" for period in days["period"]]
    dates = dates_of(days)
    if len(set(dates)) == len(dates):
        return dates
    return [f"{date} (day {number})" for number, date in enumerate(dates, 1)]


def month_ticks(months: np.ndarray) -> dict[str, list[Any]]:
    """Axis ticks at the start of each month of these days, or at some of them over several years."""
    starts = np.flatnonzero(np.diff(months, prepend=-1))
    if len(starts) < 3:
        starts = np.arange(0, len(months), len(months) // 12 + 1)
        return {"tickvals": starts.tolist(), "ticktext": [f"Day {day + 1}" for day in starts]}
    starts = starts[:: len(starts) // 25 + 1]
    return {"tickvals": starts.tolist(), "ticktext": [month_name(months[day]) for day in starts]}


def calendar_content(results: Results) -> dict[str, Any]:
    days, fidelity = results.tables["calendar"], results.tables["fidelity"]
    # Steps of the golden ratio keep neighbouring periods far apart in hue.
    days = days.assign(colour=[from_hls(period * 0.618034 % 1, 0.82, 0.55) for period in days["period"]])
    months = []
    for _, month in days.groupby((days["month"].diff() != 0).cumsum()):
        by_date = {day["day_of_month"]: day for day in month.to_dict("records")}
        months.append((month_name(month["month"].iloc[0]), [by_date.get(date) for date in range(1, 32)]))
    # What follows a colon is the user's name for a market or a fuel.
    series = fidelity["series"].str.replace(
        "^[^:]+", lambda m: m[0].replace("_", " ").capitalize(), regex=True
    )
    errors = {
        "Yearly energy (%)": "energy_error",
        "Peak (%)": "peak_error",
        "Duration curve (%)": "duration_curve_error",
    }
    return {
        "months": months,
        "fidelity": make_table(
            {"Series": series} | {header: 100 * fidelity[name] for header, name in errors.items()},
            dict.fromkeys(errors, 2),
        ),
    }
