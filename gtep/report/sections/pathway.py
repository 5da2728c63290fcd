"""Capacity, energy, cost, emissions and prices over the planning years, each expected over any futures."""

from typing import Any

import pandas as pd

from gtep.report.drawing.colours import GREY, colour_of, in_stack_order
from gtep.report.drawing.figures import Figure, lines_over_years, stacked_bars
from gtep.report.drawing.table import amount_columns, make_table
from gtep.report.sections.plan import COST_COLOURS, COST_NAMES, VISIBLE_MW, all_assets
from gtep.report.sections.policies import target_table
from gtep.results.data import Results, Tables
from gtep.results.summary import PENALTIES


def pathway_content(results: Results) -> dict[str, Any] | None:
    tables = results.tables
    years = tables["operating_years"]
    if "year" not in years:
        return None
    assets = all_assets(tables)
    plants, costs = assets[assets["kind"] != "line"], tables["costs"]
    totals = _expected(years, years, list(years.select_dtypes(float)))
    changes = _expected(years, assets, ["built_mw", "retired_mw"])

    def by(rows: pd.DataFrame, key: str, name: str) -> pd.DataFrame:
        spread = _expected(years, rows, [name], key)[name].unstack()
        return spread.reindex(index=totals.index, columns=rows[key].unique()).fillna(0.0)

    def by_technology(rows: pd.DataFrame, name: str) -> pd.DataFrame:
        return by(rows, "technology", name)[in_stack_order(rows["technology"])]

    def bars(frame: pd.DataFrame, measure: str, unit: str) -> Figure:
        return stacked_bars(frame, measure, unit, colour_of, across="Year")

    built, retired = (by_technology(assets, name) for name in ("built_mw", "retired_mw"))
    spent = by(costs[~costs["component"].isin(PENALTIES)], "component", "cost_usd").rename(columns=COST_NAMES)
    charts = {
        "capacity": ("Capacity in service", bars(by_technology(plants, "in_service_mw"), "Capacity", "MW")),
        "changes": (
            "Built, and retired below the axis",
            _one_legend(bars(pd.concat([built, -retired], axis=1), "Capacity", "MW")),
        ),
        "energy": (
            "Generation",
            bars(by_technology(tables["generators"], "energy_mwh"), "Energy", "MWh per year"),
        ),
        "cost": (
            "Cost, without penalties",
            stacked_bars(
                spent, "Cost", "$ per year", lambda name: COST_COLOURS.get(name, GREY), across="Year"
            ),
        ),
        "emissions": (
            "Emissions",
            _lines(years, "emissions_t", "Emissions", "t per year", _carbon_limit(tables)),
        ),
        "price": ("Load-weighted mean price", _lines(years, "mean_price_per_mwh", "Price", "$/MWh")),
    }
    amounts = {
        "Built": (changes["built_mw"], "MW"),
        "Retired": (changes["retired_mw"], "MW"),
        "Load": (totals["load_mwh"], "MWh"),
        "Cost": (totals["cost_usd"] - totals["penalties_usd"], "$"),
        "Penalties": (totals["penalties_usd"], "$"),
        "Unserved": (totals["unserved_mwh"], "MWh"),
        "Emissions": (totals["emissions_t"], "t"),
        "Mean price": (totals["mean_price_per_mwh"], "$/MWh"),
    }
    lengths = years.groupby("year")["length_years"].first()
    return {
        "charts": {key: (title, chart) for key, (title, chart) in charts.items() if chart["data"]},
        "table": make_table(
            {"Year": totals.index.astype(str), "Lasts (years)": lengths} | amount_columns(amounts)
        ),
        "targets": target_table(_shared_targets(tables)),
    }


def _expected(years: pd.DataFrame, rows: pd.DataFrame, amounts: list[str], *keys: str) -> pd.DataFrame:
    """Sums by planning year and `keys`, in which each future counts as its probability."""
    probability = 1.0
    if "future" in rows:
        probability = rows["future"].map(dict(zip(years["future"], years["probability"], strict=True)))
    groups = [rows[key] for key in ("year", *keys)]
    return rows[amounts].mul(probability, axis=0).groupby(groups, sort=False).sum(min_count=1)


def _one_legend(chart: Figure) -> Figure:
    """A technology that is both built and retired is listed once."""
    seen = set()
    for trace in chart["data"]:
        trace |= {"legendgroup": trace["name"], "showlegend": trace["name"] not in seen}
        seen.add(trace["name"])
    return chart


def _lines(years: pd.DataFrame, name: str, measure: str, unit: str, limit: pd.Series | None = None) -> Figure:
    expected = _expected(years, years, [name])[name]
    if not expected.abs().max() > VISIBLE_MW:
        return {"data": []}
    futures, marked = pd.DataFrame(index=expected.index), {measure: (expected, "solid")}
    if "future" in years:
        futures = years.pivot(index="year", columns="future", values=name)[years["future"].unique()]
        marked = {"Expected": (expected, "solid")}
    # A limit far above all emissions would flatten the lines.
    if limit is not None and (near := limit.where(limit <= 2 * years[name].max())).notna().any():
        marked["Sum of limits"] = (near, "dot")
    return lines_over_years(futures, measure, unit, marked)


def _carbon_limit(tables: Tables) -> pd.Series:
    """In the years in which every state that emits has one."""
    carbon = tables["carbon"]
    is_free = (carbon["limit_t"].isna() & (carbon["emissions_t"] > 0.5)).groupby(carbon["year"]).any()
    return _expected(tables["operating_years"], carbon, ["limit_t"])["limit_t"].mask(is_free)


def _shared_targets(tables: Tables) -> pd.DataFrame | None:
    """A future may have a limit of its own, so those are left to its detail."""
    targets = tables.get("capacity_targets")
    if targets is None:
        return None
    limits = targets.drop_duplicates(["year", "name", "min_mw", "max_mw", "max_build_mw"])
    return (
        None if limits.duplicated(["year", "name"]).any() else limits.drop(columns="future", errors="ignore")
    )
