"""What the fleet of one operating year is, and what it makes."""

from typing import Any

import numpy as np
import pandas as pd

from gtep.report.drawing.colours import AMBER, BLUE, GREY, RED, colour_of, in_stack_order
from gtep.report.drawing.numbers import VISIBLE_MW, percent
from gtep.report.drawing.plotly_figures import MOST_NAMED_ZONES, Figure, stacked_bars
from gtep.report.part import bands_of
from gtep.report.sections.builds_and_retirements import all_assets
from gtep.results.arrays import ratio
from gtep.results.record import Tables

_COLOURS = {"Existing": GREY, "Built earlier": "#8fb8e0", "New": BLUE, "Retired": RED, "Curtailed": AMBER}
_LARGEST_ZONES = 50


def fleet_content(tables: Tables) -> dict[str, Any]:
    assets, zones = all_assets(tables).query("kind != 'line'"), tables["zones"]["zone"]
    energy, colours = energy_rows(tables)
    totals, others = _by_technology(assets), energy.groupby("technology")["energy_mwh"].sum()[list(colours)]
    others = pd.DataFrame(np.diag(others), others.index, others.index)
    colour = (_COLOURS | colours).__getitem__
    by_technology = pd.concat([totals["energy"], others]).fillna(0.0)
    measure = "Energy" if colours else "Generation or discharge"
    energy_chart = stacked_bars(by_technology, measure, "MWh per year", colour, is_horizontal=True)
    for trace in energy_chart["data"]:
        if trace["name"] in colours:  # Its row names it.
            trace["showlegend"] = False
    capacities = {"In service": "in_service_mw", "Built": "built_mw", "Retired": "retired_mw"}
    return {
        "capacity_by_technology": stacked_bars(
            totals["capacity"], "Capacity", "MW", colour, is_horizontal=True
        ),
        "energy_by_technology": energy_chart,
        "capacity_by_zone": {
            title: _zone_chart(assets, zones, name, f"Capacity {title.lower()}", "MW", {})
            for title, name in capacities.items()
            if name == "in_service_mw" or assets[name].sum() > VISIBLE_MW
        },
        "energy_title": (title := "Energy" if colours else "Generation"),
        "energy_by_zone": _zone_chart(energy, zones, "energy_mwh", title, "MWh per year", colours),
    }


def energy_rows(tables: Tables) -> tuple[pd.DataFrame, dict[str, str]]:
    """The generators, and as if they were technologies the components' bands, with those bands' colours."""
    rows, colours = [tables["generators"]], {}
    for band in bands_of(tables):
        own, assets = band.injection, tables[band.injection.table]
        if band.yearly_column and len(assets):
            mwh = own.factor * assets[band.yearly_column]
            rows.append(assets.assign(technology=band.name, zone=assets[own.zone_column], energy_mwh=mwh))
            colours[band.name] = band.colour
    return pd.concat(rows, ignore_index=True), colours


def technology_bars(
    frame: pd.DataFrame, measure: str, unit: str, bands: dict[str, str], **options: Any
) -> Figure:
    """From a column for each technology, and for each of these bands, which stack last."""
    frame = frame[[*in_stack_order(set(frame) - set(bands)), *bands]]
    return stacked_bars(frame, measure, unit, lambda name: bands.get(name) or colour_of(name), **options)


def _by_technology(assets: pd.DataFrame) -> pd.DataFrame:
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
    return totals.loc[in_stack_order(totals.index[totals["capacity"].abs().sum(axis=1) > VISIBLE_MW])]


def _zone_chart(
    rows: pd.DataFrame, zones: pd.Series, name: str, measure: str, unit: str, bands: dict[str, str]
) -> Figure:
    frame, across = (
        rows.groupby(["zone", "technology"])[name].sum().unstack().reindex(zones).fillna(0.0),
        "Zone",
    )
    if len(frame) > MOST_NAMED_ZONES:
        totals = frame.abs().sum(axis=1)
        largest = totals[totals > VISIBLE_MW].nlargest(_LARGEST_ZONES)
        held = percent(ratio(largest.sum(), totals.sum()).item())
        frame, across = frame.loc[largest.index], f"Top {len(largest)} of {len(frame)} zones ({held} of all)"
    return technology_bars(frame, measure, unit, bands, across=across)
