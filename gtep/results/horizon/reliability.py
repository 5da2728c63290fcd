"""The measures of resource adequacy, from dispatch over every hour."""

import calendar
from typing import Any

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY
from gtep.results.arrays import hour_weights, hourly
from gtep.results.horizon.present_value import future_totals, mean_year_weights
from gtep.results.record import NEGLIGIBLE_MW, Tables

NOTE = (
    "Outages are derated, not sampled: a unit is short of its outage rate in every hour, and dispatch "
    "knows the whole year ahead. Chance failures would add to these figures."
)
_EXPECTED = {
    "loss_of_load_hours": "loss_of_load_hours",
    "loss_of_load_days": "loss_of_load_days",
    "expected_unserved_mwh": "unserved_mwh",
}


def loss_of_load(tables: Tables) -> dict[str, float]:
    """The hours and days a year on which some zone sheds load, and the most that is shed at once."""
    unserved_mw = _unserved_mw(tables)
    short_hours = (unserved_mw > 0) * hour_weights(tables)
    return {
        "loss_of_load_hours": float(short_hours.sum()),
        "loss_of_load_days": float(short_hours.reshape(-1, HOURS_PER_DAY).max(axis=1).sum()),
        "peak_unserved_mw": float(unserved_mw.max()),
    }


def shortfall_events(tables: Tables, first_year: float = np.nan) -> pd.DataFrame:
    """A row for each unbroken run of hours in which load is shed. `first_year` is NaN if unknown."""
    unserved_mw = _unserved_mw(tables)
    first, after = np.flatnonzero(np.diff(unserved_mw > 0, prepend=False, append=False)).reshape(-1, 2).T

    months, days, hours = tables["hours"][["month", "day_of_month", "hour_of_day"]].to_numpy(int).T
    years = first_year + np.cumsum(np.diff(months, prepend=0) < 0)

    def moments(positions: np.ndarray, hours_back: int) -> pd.Series:
        texts = (
            f"{days[at]} {calendar.month_name[months[at]]} {years[at]:.0f} {hours[at] - hours_back:02}:00"
            for at in positions
        )
        return pd.Series([text.replace(" nan ", " ") for text in texts], dtype="str")

    # No load is shed between events, so each sum may run on to the next.
    return pd.DataFrame(
        {
            "start": moments(first, hours_back=1),
            "end": moments(after - 1, hours_back=0),
            "first_hour": first + 1,
            "hours": after - first,
            "unserved_mwh": np.add.reduceat(unserved_mw, first),
            "peak_mw": np.maximum.reduceat(unserved_mw, first),
        }
    )


def reliability(years: pd.DataFrame, events: pd.DataFrame) -> tuple[dict[str, Any], pd.DataFrame]:
    """The summary's figures for the mean year, and a table of them by planning year."""
    weight, futures = mean_year_weights(years), future_totals(years)
    summary: dict[str, Any] = {key: float(weight @ years[column]) for key, column in _EXPECTED.items()}
    load_mwh = weight @ years["load_mwh"]
    summary |= {
        "unserved_share": summary["expected_unserved_mwh"] / load_mwh if load_mwh else 0.0,
        "worst_event": next(iter(events.nlargest(1, "unserved_mwh").to_dict("records")), None),
        "cost": dict(zip(("mean", "standard_deviation", "lowest", "highest"), _spread(futures), strict=True)),
        "note": NOTE,
    }
    cost_columns = ("mean_cost_usd", "cost_deviation_usd", "lowest_cost_usd", "highest_cost_usd")
    rows = [
        ({} if year is None else {"year": year})
        | {key: own["probability"] @ own[column] for key, column in _EXPECTED.items()}
        | dict(zip(cost_columns, _spread(own), strict=True))
        for year, own in (years.groupby("year") if "year" in years else [(None, years)])
    ]
    return summary, pd.DataFrame(rows)


def _spread(futures: pd.DataFrame) -> tuple[float, ...]:
    cost, probability = futures["cost_usd"], futures["probability"]
    mean = probability @ cost
    return tuple(map(float, (mean, np.sqrt(probability @ (cost - mean) ** 2), cost.min(), cost.max())))


def _unserved_mw(tables: Tables) -> np.ndarray:
    unserved_mw = hourly(tables, "zone_hours", "unserved_mw").sum(axis=0)
    return np.where(unserved_mw > NEGLIGIBLE_MW, unserved_mw, 0.0)
