"""What is built and retired, what it costs, and what the fleet then is and makes."""

from typing import Any

import pandas as pd

from gtep.report.drawing.colours import AMBER, BLUE, GREY, RED, colour_of, in_stack_order
from gtep.report.drawing.figures import Figure, stacked_bars
from gtep.report.drawing.numbers import money, percent, quantity
from gtep.report.drawing.table import Table, make_table
from gtep.results.data import Results, Tables
from gtep.results.summary import PENALTIES

VISIBLE_MW = 0.05
COST_NAMES = {
    "generator_investment": "New generators",
    "storage_investment": "New storage",
    "line_investment": "New lines",
    "fixed_om": "Fixed O&M",
    "generator_operation": "Running generators",
    "storage_operation": "Running storage",
    "demand_response": "Demand response",
    "unserved_energy": "Penalty: unserved energy",
    "rps_penalty": "Penalty: RPS shortfall",
    "carbon_penalty": "Penalty: excess emissions",
}
_PART_COLOURS = {"Existing": GREY, "New": BLUE, "Retired": RED, "Curtailed": AMBER}


def fleet_content(results: Results) -> dict[str, Any]:
    tables = results.tables
    assets = _assets(tables)
    return {
        "answer": _answer(results.summary),
        "plan_by_technology": _plan_by_technology(assets),
        "projects": _projects(assets),
        "costs": _costs(results.summary),
        **_technology_charts(assets[assets["kind"] != "line"]),
        **_zone_charts(assets[assets["kind"] != "line"], tables["zones"]["zone"]),
    }


def _assets(tables: Tables) -> pd.DataFrame:
    lines, storage = tables["lines"], tables["storage"]
    parts = [
        tables["generators"].assign(kind="generator"),
        storage.assign(
            kind="storage", built_mwh=storage["in_service_mwh"] * storage["is_candidate"], energy_mwh=0.0
        ),
        lines.assign(kind="line", technology="Line", zone=lines["from_zone"] + " \u2013 " + lines["to_zone"]),
    ]
    return pd.concat(parts, ignore_index=True)


def _answer(summary: dict[str, Any]) -> str:
    nouns = {"generators": "generation", "storage": "storage", "lines": "transmission"}
    built = [
        f"{quantity(mw, 'MW')} of {nouns[kind]}"
        for kind, mw in summary["built_mw"].items()
        if mw > VISIBLE_MW
    ]
    listed = " and ".join(filter(None, [", ".join(built[:-1]), *built[-1:]])) or "nothing"
    retired = quantity(summary["retired_mw"], "MW") if summary["retired_mw"] > VISIBLE_MW else "nothing"
    if summary["plan_is_fixed"]:
        return f"The given plan builds {listed}, and retires {retired}."
    return f"Build {listed}. Retire {retired}."


def _plan_by_technology(assets: pd.DataFrame) -> Table:
    totals = assets.groupby(["kind", "technology"], sort=False)[
        ["built_mw", "retired_mw", "in_service_mw"]
    ].sum()
    totals = totals[(totals["built_mw"] + totals["retired_mw"]) > VISIBLE_MW]
    totals = totals.sort_values(["built_mw", "retired_mw"], ascending=False).reset_index()
    return make_table(
        {
            "Technology": totals["technology"],
            "Build (MW)": totals["built_mw"].where(totals["built_mw"] > VISIBLE_MW),
            "Retire (MW)": totals["retired_mw"].where(totals["retired_mw"] > VISIBLE_MW),
            "In service (MW)": totals["in_service_mw"],
        }
    )


def _projects(assets: pd.DataFrame) -> Table:
    size_mw = assets["built_mw"] + assets["retired_mw"]
    chosen = assets.assign(size_mw=size_mw)[size_mw > VISIBLE_MW].sort_values("size_mw", ascending=False)
    is_new = chosen["is_candidate"].astype(bool)
    columns = {
        "Decision": is_new.map({True: "Build", False: "Retire"}),
        "Name": chosen["name"],
        "Technology": chosen["technology"],
        "Zone": chosen["zone"],
        "Power (MW)": chosen["size_mw"],
        "Storage (MWh)": chosen["built_mwh"],
        "Share (%)": 100 * chosen["in_service_share"].where(is_new, 1 - chosen["in_service_share"]),
        "Investment (million $/yr)": chosen["investment_usd"].where(is_new) / 1e6,
    }
    if columns["Storage (MWh)"].isna().all():
        del columns["Storage (MWh)"]
    if columns["Share (%)"].round(3).eq(100).all():
        del columns["Share (%)"]
    return make_table(columns, {"Investment (million $/yr)": 1})


def _costs(summary: dict[str, Any]) -> Table:
    paid = {name: usd for name, usd in summary["costs"].items() if abs(usd) >= 0.5}
    total = summary["cost_without_penalties"]
    shares = [percent(usd / total if total and name not in PENALTIES else None) for name, usd in paid.items()]
    return make_table(
        {
            "Component": [*(COST_NAMES.get(name, name) for name in paid), "Total"],
            "Cost a year": [*map(money, paid.values()), money(summary["objective"])],
            "Share": [*shares, ""],
        },
        figures=("Cost a year", "Share"),
    )


def _technology_charts(assets: pd.DataFrame) -> dict[str, Figure]:
    is_new = assets["is_candidate"].astype(bool)
    given_mwh = assets["energy_mwh"].where(assets["kind"] != "storage", assets["discharged_mwh"])
    parts = pd.DataFrame(
        {
            ("capacity", "Existing"): assets["in_service_mw"] * ~is_new,
            ("capacity", "New"): assets["built_mw"],
            ("capacity", "Retired"): -assets["retired_mw"],
            ("energy", "Existing"): given_mwh * ~is_new,
            ("energy", "New"): given_mwh * is_new,
            ("energy", "Curtailed"): assets["curtailed_mwh"],
        }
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
        return stacked_bars(frame, measure, unit, colour_of, across="Zone")

    capacities = {"In service": "in_service_mw", "Built": "built_mw", "Retired": "retired_mw"}
    return {
        "capacity_by_zone": {
            title: chart(name, f"Capacity {title.lower()}", "MW")
            for title, name in capacities.items()
            if name == "in_service_mw" or assets[name].sum() > VISIBLE_MW
        },
        "energy_by_zone": chart("energy_mwh", "Generation", "MWh per year"),
    }
