"""Tables and warnings that set the full year beside the clustered estimate."""

import pandas as pd

from gtep.results.data import NEGLIGIBLE_MW, Results, hour_weights, hourly

_MEASURES = (
    ("Total cost", "$", "objective"),
    ("Cost without penalties", "$", "cost_without_penalties"),
    ("Penalties", "$", "penalties"),
    ("Unserved energy", "MWh", "unserved_mwh"),
    ("Emissions", "t", "emissions_tons"),
    ("Emissions above limits", "t", "carbon_excess_tons"),
    ("RPS attainment", "share", "rps_attainment"),
    ("RPS shortfall", "MWh", "rps_shortfall_mwh"),
    ("Curtailment", "MWh", "curtailed_mwh"),
)


def comparison(clustered: Results, year: Results) -> pd.DataFrame:
    rows = [(measure, unit, clustered.summary[key], year.summary[key]) for measure, unit, key in _MEASURES]
    rows.append(("Load-weighted price", "$/MWh", _mean_price(clustered), _mean_price(year)))
    table = pd.DataFrame(rows, columns=["measure", "unit", "clustered", "full_year"])
    return table.astype({"clustered": float, "full_year": float})


def plan_changes(clustered: Results, refined: Results) -> pd.DataFrame:
    parts = []
    for kind, name in (("generator", "generators"), ("storage", "storage"), ("line", "lines")):
        before = clustered.tables[name]
        if kind == "line":
            before = before.assign(technology="Line", zone=before["from_zone"] + " - " + before["to_zone"])
        sizes = {"clustered_mw": before["in_service_mw"], "refined_mw": refined.tables[name]["in_service_mw"]}
        parts.append(before.assign(kind=kind, **sizes)[["kind", "name", "technology", "zone", *sizes]])
    table = pd.concat(parts)
    return table[(table["refined_mw"] - table["clustered_mw"]).abs() > NEGLIGIBLE_MW].reset_index(drop=True)


def _mean_price(results: Results) -> float | None:
    tables = results.tables
    load_mwh = hourly(tables, "zone_hours", "load_mw") * hour_weights(tables)
    if not results.summary["has_prices"] or not load_mwh.sum():
        return None
    return float((hourly(tables, "zone_hours", "price_per_mwh") * load_mwh).sum() / load_mwh.sum())
