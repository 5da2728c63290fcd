"""What one plan costs in each future, and what planning for them all is worth."""

from typing import Any

import numpy as np
import pandas as pd

from gtep.report.drawing.colours import AMBER, BLUE, RED
from gtep.report.drawing.numbers import change
from gtep.report.drawing.plotly_figures import Figure, named_axis, stacked_bars, without_names
from gtep.report.drawing.table import amount_columns, make_table
from gtep.results.record import NEGLIGIBLE_MW, Results

_COLOURS = {"Fixed": BLUE, "Running": AMBER, "Penalties": RED}
_MOST_BARS = 40
_DOMINANT_PENALTY = 3
"""Penalties of more than this many times the other costs would leave those unseen."""


def future_content(results: Results) -> dict[str, Any] | None:
    """Of the case's futures, or else of the weather years that an evaluation ran alone."""
    years = results.tables.get("weather_years", results.tables.get("operating_years"))
    if years is None or "future" not in years:
        return None
    futures = _totals(years)
    cost, probability = futures["cost_usd"], futures["probability"]
    columns: dict[str, Any] = {"Future": futures.index, "Probability (%)": 100 * probability}
    weather = years.groupby("future", sort=False)["weather_year"].first()
    if weather.nunique() > 1 and not all(f"{year:.0f}" in str(name) for name, year in weather.items()):
        columns["Weather"] = weather.map("{:.0f}".format, na_action="ignore").astype(object)
    columns |= amount_columns({"Cost": (cost, "$")})
    columns["Against the mean"] = [change(probability @ cost, usd) for usd in cost]
    amounts = {
        "Penalties in it": ("penalties_usd", "$"),
        "Unserved": ("unserved_mwh", "MWh"),
        "Loss of load": ("loss_of_load_hours", "h"),
        "Emissions": ("emissions_t", "t"),
        "Mean price": ("mean_price_per_mwh", "$/MWh"),
    }
    columns |= amount_columns(
        {title: (futures[name], unit) for title, (name, unit) in amounts.items() if name in futures}
    )
    parts = futures[["investment_usd", "running_usd", "penalties_usd"]].set_axis(list(_COLOURS), axis=1)
    parts["Running"] -= parts["Penalties"]
    hides_penalties = parts["Penalties"].max() > _DOMINANT_PENALTY * (cost - parts["Penalties"]).abs().max()
    shown = parts.drop(columns="Penalties") if hides_penalties else parts
    short = futures[["unserved_mwh"]].set_axis(["Unserved"], axis=1)
    return {
        "are_weather_years": "weather_years" in results.tables,
        "table": make_table(columns, figures=("Against the mean",)),
        "most_expensive": (cost.idxmax(), cost.max()),
        "cheapest": (cost.idxmin(), cost.min()),
        "short_count": int((short["Unserved"] > NEGLIGIBLE_MW).sum()),
        "count": len(futures),
        "hides_penalties": hides_penalties,
        "cost_chart": _bars(shown, "Cost", "$" if "year" in years else "$ per year"),
        "short_chart": _bars(short.where(short > NEGLIGIBLE_MW, 0.0), "Unserved", "MWh per year"),
    }


def _totals(years: pd.DataFrame) -> pd.DataFrame:
    """By future: money as a present value, and all else in the mean year."""
    amounts = years.select_dtypes(float)
    share = years["length_years"] / years.groupby("future")["length_years"].transform("sum")
    weights = {name: years["weight"] if str(name).endswith("_usd") else share for name in amounts}
    return (amounts * pd.DataFrame(weights)).groupby(years["future"], sort=False).sum(min_count=1)


def future_axis(names: pd.Index, title: str = "") -> dict[str, Any]:
    """Short and small, to leave room for the plot on a phone."""
    return named_axis(names, title, longest=17) | {"tickfont": {"size": 11}}


def _bars(frame: pd.DataFrame, measure: str, unit: str) -> Figure:
    """Too many futures to name are ranked instead."""
    is_few = len(frame) <= _MOST_BARS
    ranked = frame if is_few else frame.iloc[np.argsort(-frame.sum(axis=1).to_numpy(), kind="stable")]
    chart = stacked_bars(ranked, measure, unit, lambda name: _COLOURS.get(name, RED), is_horizontal=is_few)
    if is_few:
        chart["layout"]["yaxis"] |= future_axis(frame.index)
    else:
        without_names(chart, f"{len(frame)} futures, highest first")
    return chart


def value_content(results: Results) -> dict[str, Any] | None:
    value = results.summary.get("value_of_planning")
    if value is None:
        return None
    best = value["plan_for_all"] | {"meets_margin": True}
    plans = pd.DataFrame([best, *value["own_plans"].values()])
    usd = plans[["objective", "expected_cost", "own_cost"]].astype(float)
    is_averse = bool(results.summary["settings"]["risk_weight"])
    amounts = {"In its own future": (usd["own_cost"], "$"), "Expected cost": (usd["expected_cost"], "$")}
    amounts |= {"With risk premium": (usd["objective"], "$")} if is_averse else {}
    amounts |= {
        "Above the plan for all": (usd["objective"] - best["objective"], "$"),
        "Expected unserved": (plans["unserved_mwh"].astype(float), "MWh"),
    }
    columns = {"Planned for": ["All futures", *value["own_plans"]]} | amount_columns(amounts)
    faults = {
        "Cannot run in every future": usd["objective"].isna(),
        "Misses a reserve margin": ~plans["meets_margin"],
    }
    if any(found.any() for found in faults.values()):
        columns["Note"] = np.select(list(faults.values()), list(faults), "")
    return value | {"table": make_table(columns), "misses_margin": not plans["meets_margin"].all()}
