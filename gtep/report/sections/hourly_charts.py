"""The series behind the hour-by-hour charts, which the page's script draws for a chosen zone and day."""

from typing import Any

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY
from gtep.report.drawing.colours import BLUE, INK, RED, colour_of, in_stack_order
from gtep.report.drawing.numbers import VISIBLE_MW
from gtep.report.drawing.plotly_figures import (
    MOST_NAMED_ZONES,
    Figure,
    label,
    points,
    stacked_bars,
    without_names,
)
from gtep.report.part import bands_of
from gtep.report.sections.modelled_days import day_names, month_ticks
from gtep.results.arrays import hour_weights, hourly, ratio, sum_by
from gtep.results.basis import basis_of
from gtep.results.record import Results, Tables

MOST_ZONAL_VALUES = 600_000
"""About 2 MB. Beyond it zones keep the hours of a choice of days only; the system keeps them all."""
MOST_HORIZON_VALUES = 1_000_000
"""The same for the whole system, where operating years share a page and both limits."""
_MOST_DAYS_SIDE_BY_SIDE = 48
_DURATION_SHARES = np.unique(np.concatenate([np.linspace(0, 1, 101), np.geomspace(1e-4, 1e-2, 15)]))

Series = tuple[str, str, str, np.ndarray]
"""Chart, name, colour, and values by zone and hour"""


def hourly_view(results: Results, years_on_page: int = 0) -> dict[str, Any]:
    """The whole system, then each zone. `years_on_page` is 0 for a report of one year."""
    tables, weight = results.tables, hour_weights(results.tables)
    load_mw, price = hourly(tables, "zone_hours", "load_mw"), hourly(tables, "zone_hours", "price_per_mwh")
    paying_mw = np.where(load_mw.sum(axis=0) > 0, load_mw, 1.0)
    system_price = ratio((price * paying_mw).sum(axis=0), paying_mw.sum(axis=0))
    series = _power_series(tables)
    if results.summary["has_prices"]:
        series.append(("price", "Price", INK, np.vstack([system_price, price])))

    names, first_hours = day_names(results), tables["hours"].iloc[::HOURS_PER_DAY]
    is_used = np.array(
        [(np.abs(values) > VISIBLE_MW).any(axis=1) | (chart == "price") for chart, *_, values in series]
    )

    def days_within(most_values: int, series_count: int) -> np.ndarray:
        values_per_day = HOURS_PER_DAY * max(1, series_count) * max(1, years_on_page)
        return _days_to_keep(tables, system_price, most_values // values_per_day)

    zonal_days, system_days = days_within(MOST_ZONAL_VALUES, is_used[:, 1:].sum()), np.arange(len(names))
    if years_on_page:
        system_days = days_within(MOST_HORIZON_VALUES, is_used[:, 0].sum())
    # A lone zone would repeat the system in every operating year.
    area_count = 1 if years_on_page and len(load_mw) == 1 else len(load_mw) + 1
    kept = min(len(system_days), len(zonal_days) if area_count > 1 else len(names))
    shows_means = len(names) > _MOST_DAYS_SIDE_BY_SIDE or kept < len(names)
    year_levels = _year_levels(tables)

    areas = []
    for area in range(area_count):
        days = zonal_days if area else system_days
        used = [(number, values[area]) for number, (*_, values) in enumerate(series) if is_used[number, area]]
        areas.append(
            {
                "days": days.tolist(),
                "series": [_packed(number, values, days, shows_means) for number, values in used],
                "duration": _duration_curve(price[area - 1] if area else system_price, weight),
                "year": [
                    {"name": label(name), "colour": colour_of(name), "values": _rounded(mwh[area]).tolist()}
                    for name, mwh in year_levels.items()
                    if mwh[area].max() > VISIBLE_MW
                ],
            }
        )

    is_year = results.summary["time_structure"] == "full_year"
    step = len(names) // _MOST_DAYS_SIDE_BY_SIDE + 1
    period_ticks = {
        "tickvals": list(range(0, len(names), step)),
        "ticktext": first_hours["period"][::step].tolist(),
    }
    return {
        "title": basis_of(results.summary),
        "isYear": is_year,
        "showsMeans": bool(shows_means),
        "dayNames": names,
        "dayWeights": points(first_hours["weight_hours"]),
        "ticks": month_ticks(first_hours["month"].to_numpy()) if is_year else period_ticks,
        "yearTicks": month_ticks(tables["calendar"]["month"].to_numpy()),
        "durationShares": points(100 * _DURATION_SHARES),
        "series": [
            {"chart": chart, "name": label(name), "colour": colour} for chart, name, colour, _ in series
        ],
        "areas": areas,
    }


def zone_price_chart(tables: Tables) -> Figure:
    """Zones that are too many to name are ranked instead."""
    prices = tables["zones"].set_index("zone")[["mean_price_per_mwh"]].set_axis(["Mean price"], axis=1)
    is_many = len(prices) > MOST_NAMED_ZONES
    ranked = prices.dropna().sort_values("Mean price", ascending=False) if is_many else prices
    chart = stacked_bars(ranked, "Mean price", "$/MWh", lambda _: BLUE, across="Zone")
    if is_many:
        without_names(chart, f"{len(ranked)} zones, highest first")
    chart["layout"]["height"] = 280
    return chart


def committed_units(tables: Tables) -> pd.DataFrame:
    """In the order of `commitment_hours`."""
    names = tables["commitment_hours"]["name"].iloc[:: len(tables["hours"])]
    return tables["generators"].set_index("name").loc[names.astype("str")].reset_index()


def _with_system(by_zone: np.ndarray) -> np.ndarray:
    return np.vstack([by_zone.sum(axis=0), by_zone])


def _by_technology(assets: pd.DataFrame, zones: pd.Series, values: np.ndarray) -> dict[str, np.ndarray]:
    return {
        name: sum_by(assets["zone"].where(assets["technology"] == name), zones, values)
        for name in in_stack_order(assets["technology"])
    }


def _power_series(tables: Tables) -> list[Series]:
    """In stacking order. Imports between zones cancel in the system's sum."""
    zones, generators, storage, lines = (tables[name] for name in ("zones", "generators", "storage", "lines"))

    def by_zone(keys: pd.Series, table: str, name: str) -> np.ndarray:
        return sum_by(keys, zones["zone"], hourly(tables, table, name))

    def technologies(chart: str, assets: pd.DataFrame, table: str, name: str) -> list[Series]:
        split = _by_technology(assets, zones["zone"], hourly(tables, table, name))
        return [(chart, technology, colour_of(technology), values) for technology, values in split.items()]

    bands: dict[str, list[Series]] = {"supply": [], "use": []}
    for band in bands_of(tables):
        own, chart = band.injection, "supply" if band.injection.factor > 0 else "use"
        power_mw = own.factor * by_zone(tables[own.table][own.zone_column], own.hourly_table, own.column)
        bands[chart].append((chart, band.name, band.colour, power_mw))
    imports_mw = hourly(tables, "zone_hours", "net_import_mw").copy()
    for end, sign in (("to_zone", 1), ("from_zone", -1)):
        imports_mw += sign * by_zone(lines[end], "line_hours", "flow_mw")
    loss_mw = sum(by_zone(lines[end], "line_hours", "loss_mw") for end in ("to_zone", "from_zone"))
    vre_zones = generators["zone"].where(generators["is_vre"])
    available_mw, used_mw = (
        by_zone(vre_zones, "generator_hours", name) for name in ("available_mw", "output_mw")
    )
    series = [
        *technologies("supply", generators, "generator_hours", "output_mw"),
        *technologies("supply", storage, "storage_hours", "discharge_mw"),
        *bands["supply"],
        ("supply", "Imports", "#c3cad2", _with_system(imports_mw).clip(min=0)),
        ("use", "Exports", "#dde2e7", _with_system(imports_mw).clip(max=0)),
        ("supply", "Unserved", RED, hourly(tables, "zone_hours", "unserved_mw")),
        ("supply", "Curtailed", "#f4ecc8", available_mw - used_mw),
        ("use", "Charging", "#efc3db", -by_zone(storage["zone"], "storage_hours", "charge_mw")),
        *bands["use"],
        ("use", "Line losses", "#66717e", -np.asarray(loss_mw) / 2),
        ("load", "Load", INK, hourly(tables, "zone_hours", "load_mw")),
        *technologies("level", storage, "storage_hours", "level_mwh"),
    ]
    if len(tables.get("commitment_hours", ())):
        series += technologies("online", committed_units(tables), "commitment_hours", "online_mw")
    # Only imports and exports have their row for the system already.
    return [
        (chart, name, colour, mw if len(mw) > len(zones) else _with_system(mw))
        for chart, name, colour, mw in series
    ]


def _days_to_keep(tables: Tables, system_price: np.ndarray, most: int) -> np.ndarray:
    """All the days if they fit; otherwise the hardest ones, and others spread through the year."""
    count = len(system_price) // HOURS_PER_DAY
    if count <= most:
        return np.arange(count)
    unserved_mw, load_mw = (
        hourly(tables, "zone_hours", name).sum(axis=0) for name in ("unserved_mw", "load_mw")
    )
    hardest: list[int] = []
    for values, share in ((unserved_mw, 4), (load_mw, 10), (np.nan_to_num(system_price), 10)):
        peak = values.reshape(count, HOURS_PER_DAY).max(axis=1)
        hardest += [
            day for day in np.argsort(-peak, kind="stable")[: max(1, most // share)] if peak[day] > VISIBLE_MW
        ]
    spread = np.linspace(0, count - 1, max(1, most - len(set(hardest)))).astype(int)
    return np.union1d(np.array(hardest, dtype=int), spread)


def _rounded(values: np.ndarray) -> np.ndarray:
    """To about three digits of the typical value. The largest may be a price spike far above the rest."""
    sizes = np.abs(values[np.abs(values) > 1e-3])
    typical = np.median(sizes) if sizes.size else np.inf
    return values.round().astype(np.int64) if typical >= 200 else values.round(1 if typical >= 5 else 2) + 0.0


def _packed(number: int, values: np.ndarray, days: np.ndarray, with_means: bool) -> dict[str, Any]:
    """A day that is flat is one number."""
    by_day = np.nan_to_num(values).reshape(-1, HOURS_PER_DAY)
    hours = _rounded(by_day[days])
    flat = (hours == hours[:, :1]).all(axis=1)
    return {
        "of": number,
        "hours": [day[0] if is_flat else day for day, is_flat in zip(hours.tolist(), flat, strict=True)],
        "means": _rounded(by_day.mean(axis=1)).tolist() if with_means else [],
    }


def _duration_curve(price: np.ndarray, weight: np.ndarray) -> list[float | None]:
    known = np.isfinite(price)
    if not known.any():
        return []
    curve = np.quantile(price[known], 1 - _DURATION_SHARES, weights=weight[known], method="inverted_cdf")
    return points(curve.round(2))


def _year_levels(tables: Tables) -> dict[str, np.ndarray]:
    """Daily mean levels under chronological linkage, for the system and each zone."""
    storage, year = tables["storage"], tables["storage_year"]
    if year.empty:
        return {}
    daily_mwh = year["level_mwh"].to_numpy(float).reshape(len(storage), -1, HOURS_PER_DAY).mean(axis=2)
    split = _by_technology(storage, tables["zones"]["zone"], daily_mwh)
    return {name: _with_system(values) for name, values in split.items()}
