"""The weeks that drive the build: those in which the plan's new capacity earns its rent."""

from typing import Any

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY
from gtep.components.registry import parts
from gtep.findings import label_text
from gtep.report.drawing.numbers import VISIBLE_MW, number
from gtep.report.drawing.plotly_figures import Figure, axis, figure, label, named_axis, points, shaded
from gtep.report.drawing.table import amount_columns, make_table
from gtep.report.part import ReportPart, notes_at
from gtep.report.sections.future_costs import future_axis
from gtep.report.sections.modelled_days import dates_of, day_names, month_ticks
from gtep.results.arrays import column, hour_weights, hourly, ratio, sum_by
from gtep.results.horizon.each_year import for_each_year
from gtep.results.horizon.operating_years import operating_year, operating_years
from gtep.results.record import Results
from gtep.solve.resources import Resources

_DAYS_PER_WEEK = 7
_MOST_LISTED = 30
_MOST_ROWS_DRAWN = 40


def week_content(results: Results, resources: Resources | None = None) -> dict[str, Any] | None:
    """Each week's share of the expected, discounted rent. On external days there are no weeks."""
    years, labels = results.tables["operating_years"], operating_years(results)
    if "future" not in years or not results.summary["has_prices"]:
        return None
    read = Results(results.summary, results.tables)  # Without its full year, which is large.
    weights = (years["weight"] * years["probability"]).to_numpy()

    def of_year(n: int) -> pd.DataFrame:
        weeks = _weeks(operating_year(read, *labels[n]))
        return weeks.assign(label=label_text(*labels[n]), expected_usd=weights[n] * weeks["rent_usd"])

    weeks = pd.concat(for_each_year(of_year, len(labels), resources, "ranking the weeks"), ignore_index=True)
    # A storage unit's week of charging costs it money. Shares are of the weeks that pay.
    earned_usd = weeks["expected_usd"].clip(lower=0)
    if not earned_usd.sum() >= 1:
        return None
    weeks["share"] = earned_usd / earned_usd.sum()
    ranked = weeks[weeks["share"] > 0].sort_values("share", ascending=False, kind="stable")
    top = ranked.head(_MOST_LISTED)
    span = "day" if results.summary["time_structure"] == "external" else "week"
    amounts = {"Rent": ("rent_usd", "$"), "Mean price": ("price", "$/MWh"), "Peak load": ("peak_mw", "MW")}
    amounts["Unserved"] = ("unserved_mwh", "MWh")
    rents = [rent for part in parts(ReportPart) for rent in part.rents]
    return {
        "span": span,
        "count": len(weeks),
        "half_count": int(np.searchsorted(ranked["share"].cumsum(), 0.5 - 1e-9)) + 1,
        "rents": {
            kind: list(dict.fromkeys(rent.name for rent in rents if rent.kind == kind))
            for kind in ("income", "cost", "left_out")
        },
        "notes": [text.format(span=span) for text in notes_at("weeks", results)],
        "chart": _chart(weeks, span),
        "table": make_table(
            {"Year and future" if "year" in years else "Future": top["label"]}
            | {span.capitalize(): top["name"], "Share of rent (%)": 100 * top["share"]}
            | amount_columns({title: (top[name], unit) for title, (name, unit) in amounts.items()})
            | {"Earns most": top["technology"]}
        ),
    }


def _rent_usd_per_hour(results: Results) -> pd.DataFrame:
    """By technology and hour: what the candidates in service earn above their running costs."""
    tables = results.tables
    zones, price = pd.Index(tables["zones"]["zone"]), hourly(tables, "zone_hours", "price_per_mwh")
    units, storage, lines = (
        tables[name].query("is_candidate") for name in ("generators", "storage", "lines")
    )

    def at(places: pd.Series) -> np.ndarray:
        return price[zones.get_indexer(places)]

    def of(assets: pd.DataFrame, table: str, name: str) -> np.ndarray:
        return hourly(tables, table, name)[assets.index]

    margin = at(units["zone"]) - column(units, "cost_per_mwh")
    if "fuel_cost_per_mwh" in tables["generator_hours"]:  # Fuel that is priced by the hour
        margin -= np.nan_to_num(of(units, "generator_hours", "fuel_cost_per_mwh"))
    margin += sum(rent.per_mwh(results, units) for part in parts(ReportPart) for rent in part.rents)
    sold_mw, bought_mw = (of(storage, "storage_hours", name) for name in ("discharge_mw", "charge_mw"))
    start, end = at(lines["from_zone"]), at(lines["to_zone"])
    earned = [
        margin * of(units, "generator_hours", "output_mw"),
        at(storage["zone"]) * (sold_mw - bought_mw) - column(storage, "cost_per_mwh") * (sold_mw + bought_mw),
        (end - start) * of(lines, "line_hours", "flow_mw")
        - (end + start) / 2 * of(lines, "line_hours", "loss_mw"),
    ]
    kinds = pd.Series([*units["technology"], *storage["technology"], *["Line"] * len(lines)], dtype=object)
    return pd.DataFrame(sum_by(kinds, kinds.unique(), np.nan_to_num(np.vstack(earned))), kinds.unique())


def _weeks(results: Results) -> pd.DataFrame:
    """After clustering, each day of the year has the figures of the period that stands for it."""
    tables, weight = results.tables, hour_weights(results.tables)
    modelled, calendar = tables["hours"].iloc[::HOURS_PER_DAY], tables["calendar"]
    days = calendar if len(calendar) else modelled
    source = (
        pd.Index(modelled["period"]).get_indexer(days["period"]) if len(calendar) else np.arange(len(days))
    )
    is_dated = results.summary["time_structure"] != "external"
    starts = np.arange(0, len(days), _DAYS_PER_WEEK if is_dated else 1)
    if is_dated and len(starts) > 1 and len(days) - starts[-1] < 3:  # The year's last day or two
        starts = starts[:-1]

    def total(per_hour: np.ndarray) -> np.ndarray:
        by_day = (per_hour * weight).reshape(*per_hour.shape[:-1], len(modelled), HOURS_PER_DAY).sum(axis=-1)
        return np.add.reduceat(by_day[..., source] / np.bincount(source)[source], starts, axis=-1)

    rent = _rent_usd_per_hour(results)
    rent_usd, load_mw = total(rent.to_numpy()), hourly(tables, "zone_hours", "load_mw")
    paid_usd = np.nansum(load_mw * hourly(tables, "zone_hours", "price_per_mwh"), axis=0)
    unserved_mwh = total(hourly(tables, "zone_hours", "unserved_mw").sum(axis=0))
    names = day_names(results)
    if is_dated:
        dates, ends = dates_of(days), [*starts[1:] - 1, len(days) - 1]
        names = [f"{dates[first]} \u2013 {dates[last]}" for first, last in zip(starts, ends, strict=True)]
    return pd.DataFrame(
        {
            "place": np.arange(len(starts)),
            "month": days["month"].to_numpy()[starts],
            "name": names,
            "rent_usd": rent_usd.sum(axis=0),
            "technology": rent.index[rent_usd.argmax(axis=0)] if len(rent) else "",
            "price": ratio(total(paid_usd), total(load_mw.sum(axis=0)), np.nan),
            "peak_mw": np.maximum.reduceat(
                load_mw.sum(axis=0).reshape(-1, HOURS_PER_DAY).max(axis=1)[source], starts
            ),
            "unserved_mwh": np.where(unserved_mwh > VISIBLE_MW, unserved_mwh, np.nan),
        }
    )


def _chart(weeks: pd.DataFrame, span: str) -> Figure:
    totals = weeks.groupby("label", sort=False)["share"].sum()
    shown = totals.index[totals.rank(ascending=False, method="first") <= _MOST_ROWS_DRAWN]
    grid = weeks.pivot(index="label", columns="place", values=["share", "name", "month"]).loc[shown]
    percent = 100 * grid["share"].to_numpy(float)
    # A few weeks can hold most of the rent. Shading by the square root leaves the others visible.
    ticks = np.nanmax(percent) * np.array([0, 1 / 16, 1 / 4, 9 / 16, 1])
    texts = [number(float(f"{tick:.2g}")) for tick in ticks]
    cells = {
        "type": "heatmap",
        "z": [points(row) for row in np.sqrt(percent).round(3)],
        "meta": "tabled",
        "zmin": 0,
        **shaded(
            ("#fdf8e6", "#eda740", "#7a2e0a"), "% of rent", tickvals=points(np.sqrt(ticks)), ticktext=texts
        ),
        "xgap": 1,
        "ygap": 1,
        "hoverinfo": "text",
        "hovertext": [
            [
                f"{label(own, 80)}<br>{name}: {number(share)}% of rent"
                for name, share in zip(names, row, strict=True)
            ]
            for own, names, row in zip(shown, grid["name"].to_numpy(), percent, strict=True)
        ],
        "hoverongaps": False,
    }
    months = grid["month"].iloc[0].dropna().to_numpy(float)
    title = f"{span.capitalize()}, shaded by % of rent"
    if span == "day":
        across = named_axis(grid["name"].iloc[0].str.removeprefix("Day "), title, tickangle=0)
    elif len(set(months)) < 3:
        across = named_axis(range(1, len(months) + 1), title, tickangle=0)
    else:
        across = axis(title, **month_ticks(months), showgrid=False, zeroline=False, tickangle=0)
    left_out = f"Top {len(shown)} of {len(totals)}" if len(shown) < len(totals) else ""
    rows = future_axis(shown, left_out) | {"autorange": "reversed"}
    return figure([cells], across, rows, height=max(210, 70 + 20 * len(shown)), showlegend=False)
