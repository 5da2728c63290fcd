"""Capacity, energy, cost, emissions and prices over the planning years, each expected over any futures."""

from typing import Any

import pandas as pd

from gtep.components.registry import parts
from gtep.report.bases import Bases
from gtep.report.drawing.colours import colour_of, in_stack_order
from gtep.report.drawing.numbers import VISIBLE_MW
from gtep.report.drawing.plotly_figures import Figure, lines_over_years, stacked_bars
from gtep.report.drawing.table import amount_columns, make_table
from gtep.report.part import ReportPart, sections_at
from gtep.report.sections.builds_and_retirements import all_assets
from gtep.report.sections.capacity_and_energy import energy_rows, technology_bars
from gtep.report.sections.cost_breakdown import cost_bars


def pathway_content(bases: Bases) -> dict[str, Any]:
    tables = bases.best.tables
    years, assets, (energy, bands) = tables["operating_years"], all_assets(tables), energy_rows(tables)
    totals = expected_by_year(years, years, list(years.select_dtypes(float)))
    changes = expected_by_year(years, assets, ["built_mw", "retired_mw"])

    def by(rows: pd.DataFrame, key: str, name: str) -> pd.DataFrame:
        spread = expected_by_year(years, rows, [name], key)[name].unstack()
        return spread.reindex(index=totals.index, columns=rows[key].unique()).fillna(0.0)

    plants = by(assets[assets["kind"] != "line"], "technology", "in_service_mw")
    capacity = technology_bars(plants, "Capacity", "MW", {}, across="Year")
    order = in_stack_order(assets["technology"])
    built, retired = (by(assets, "technology", name)[order] for name in ("built_mw", "retired_mw"))
    changed = stacked_bars(pd.concat([built, -retired], axis=1), "Capacity", "MW", colour_of, across="Year")
    supplied = technology_bars(
        by(energy, "technology", "energy_mwh"), "Energy", "MWh per year", bands, across="Year"
    )
    spent = cost_bars(by(tables["costs"], "component", "cost_usd"), "Cost", "$ per year", across="Year")
    limits = {
        name: limit(tables) for part in parts(ReportPart) for name, limit in part.emission_limits.items()
    }
    charts = {
        "capacity": ("Capacity in service", capacity),
        "changes": ("Built, and retired below the axis", _one_legend(changed)),
        "energy": ("Energy" if bands else "Generation", supplied),
        "cost": ("Cost, without penalties", spent),
        "emissions": ("Emissions", _lines(years, "emissions_t", "Emissions", "t per year", limits)),
        "price": ("Load-weighted mean price", _lines(years, "mean_price_per_mwh", "Price", "$/MWh", {})),
    }
    has_average = "average_cost_per_mwh" in years  # Results of earlier releases lack it.
    amounts = {
        "Built": (changes["built_mw"], "MW"),
        "Retired": (changes["retired_mw"], "MW"),
        "Load": (totals["load_mwh"], "MWh"),
        "Cost": (totals["cost_usd"] - totals["penalties_usd"], "$"),
        **({"Average cost": (_average_costs(bases), "$/MWh")} if has_average else {}),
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
        "sections": sections_at("pathway", bases),
    }


def _average_costs(bases: Bases) -> pd.Series:
    years = bases.best.summary["years"]
    return pd.Series({int(year): own["average_cost_per_mwh"] for year, own in years.items()}, dtype=float)


def expected_by_year(years: pd.DataFrame, rows: pd.DataFrame, amounts: list[str], *keys: str) -> pd.DataFrame:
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


def _lines(years: pd.DataFrame, name: str, measure: str, unit: str, limits: dict[str, pd.Series]) -> Figure:
    expected = expected_by_year(years, years, [name])[name]
    if not expected.abs().max() > VISIBLE_MW:
        return {"data": []}
    futures, marked = pd.DataFrame(index=expected.index), {measure: (expected, "solid")}
    if "future" in years:
        futures = years.pivot(index="year", columns="future", values=name)[years["future"].unique()]
        marked = {"Expected": (expected, "solid")}
    for title, limit in limits.items():
        # A limit far above all emissions would flatten the lines.
        if (near := limit.where(limit <= 2 * years[name].max())).notna().any():
            marked[title] = (near, "dot")
    return lines_over_years(futures, measure, unit, marked)
