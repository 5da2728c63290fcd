"""What the fleet of one operating year is, and what it makes."""

from typing import Any

import numpy as np
import pandas as pd

from gtep.report.drawing.colours import AMBER, BLUE, GREY, RED, colour_of, in_stack_order
from gtep.report.drawing.figures import Figure, stacked_bars
from gtep.report.drawing.layout import MOST_NAMED_ZONES
from gtep.report.drawing.numbers import percent
from gtep.report.sections.plan import VISIBLE_MW, all_assets
from gtep.results.data import Results, ratio

_PART_COLOURS = {
    "Existing": GREY,
    "Built earlier": "#8fb8e0",
    "New": BLUE,
    "Retired": RED,
    "Curtailed": AMBER,
}
_LARGEST_ZONES = 50


def fleet_content(results: Results) -> dict[str, Any]:
    assets = all_assets(results.tables).query("kind != 'line'")
    return _technology_charts(assets) | _zone_charts(assets, results.tables["zones"]["zone"])


def _technology_charts(assets: pd.DataFrame) -> dict[str, Figure]:
    given_mwh = assets["energy_mwh"].where(assets["kind"] != "storage", assets["discharged_mwh"])
    # Of what stands, the shares that the plan built in this year and in all
    new = ratio(assets["built_mw"], assets["in_service_mw"]).clip(max=1)
    planned = np.where(assets["is_candidate"], 1.0, new)
    shares = {"Existing": 1 - planned, "Built earlier": planned - new, "New": new}
    parts = pd.DataFrame(
        {("capacity", name): assets["in_service_mw"] * share for name, share in shares.items()}
        | {("capacity", "Retired"): -assets["retired_mw"]}
        | {("energy", name): given_mwh * share for name, share in shares.items()}
        | {("energy", "Curtailed"): assets["curtailed_mwh"]}
    )
    totals = parts.groupby(assets["technology"]).sum()
    totals = totals.loc[in_stack_order(totals.index[totals["capacity"].abs().sum(axis=1) > VISIBLE_MW])]
    colour = _PART_COLOURS.__getitem__
    return {
        "capacity_by_technology": stacked_bars(
            totals["capacity"], "Capacity", "MW", colour, is_horizontal=True
        ),
        "energy_by_technology": stacked_bars(
            totals["energy"], "Generation or discharge", "MWh per year", colour, is_horizontal=True
        ),
    }


def _zone_charts(assets: pd.DataFrame, zones: pd.Series) -> dict[str, Any]:
    def chart(name: str, measure: str, unit: str) -> Figure:
        frame = assets.groupby(["zone", "technology"])[name].sum().unstack()
        frame = frame.reindex(index=zones, columns=in_stack_order(frame.columns)).fillna(0.0)
        if len(frame) <= MOST_NAMED_ZONES:
            return stacked_bars(frame, measure, unit, colour_of, across="Zone")
        totals = frame.sum(axis=1)
        largest = totals[totals > VISIBLE_MW].nlargest(_LARGEST_ZONES)
        held = percent(ratio(largest.sum(), totals.sum()).item())
        across = f"Top {len(largest)} of {len(frame)} zones ({held} of all)"
        return stacked_bars(frame.loc[largest.index], measure, unit, colour_of, across=across)

    capacities = {"In service": "in_service_mw", "Built": "built_mw", "Retired": "retired_mw"}
    return {
        "capacity_by_zone": {
            title: chart(name, f"Capacity {title.lower()}", "MW")
            for title, name in capacities.items()
            if name == "in_service_mw" or assets[name].sum() > VISIBLE_MW
        },
        "energy_by_zone": chart("energy_mwh", "Generation", "MWh per year"),
    }
