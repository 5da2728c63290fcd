"""Tables that set the full year beside the clustered estimate."""

import pandas as pd

from gtep.results.horizon.operating_years import operating_year, operating_years
from gtep.results.horizon.present_value import mean_year_weights
from gtep.results.horizon.stack import stack_tables
from gtep.results.outputs import attainments, totals
from gtep.results.record import NEGLIGIBLE_MW, Results, Tables


def comparison_tables(clustered: Results, year: Results, *, is_refined: bool) -> Tables:
    """Both results are stacked."""
    labels, parts = operating_years(year), []
    prices = zip(
        *(own.tables["operating_years"]["mean_price_per_mwh"] for own in (clustered, year)), strict=True
    )
    for label, own_prices in zip(labels, prices, strict=True):
        pair = operating_year(clustered, *label), operating_year(year, *label)
        changes = {"plan_changes": _plan_changes(*pair)} if is_refined else {}
        parts.append({"comparison": _comparison(*pair, own_prices)} | changes)
    whole = _comparison(clustered, year, (_mean_price(clustered), _mean_price(year)))
    return stack_tables(labels, parts) | {"horizon_comparison": whole}


def _comparison(clustered: Results, year: Results, prices: tuple[float | None, float | None]) -> pd.DataFrame:
    rows = [
        (measure, unit, clustered.summary[key], year.summary[key])
        for key, measure, unit in _measures()
        if key in year.summary
    ]
    rows.append(("Load-weighted price", "$/MWh", *prices))
    table = pd.DataFrame(rows, columns=["measure", "unit", "clustered", "full_year"])
    return table.astype({"clustered": float, "full_year": float})


def _measures() -> list[tuple[str, str, str]]:
    """Keys of the summary, each with its label and unit."""
    return [
        ("objective", "Total cost", "$"),
        ("cost_without_penalties", "Cost without penalties", "$"),
        ("penalties", "Penalties", "$"),
        ("unserved_mwh", "Unserved energy", "MWh"),
        ("emissions_tons", "Emissions", "t"),
        *sorted(
            [(total.key, total.label, total.unit) for total in totals() if total.label]
            + [(share.key, share.label, "share") for share in attainments()]
        ),
        ("curtailed_mwh", "Curtailment", "MWh"),
    ]


def _plan_changes(clustered: Results, refined: Results) -> pd.DataFrame:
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
    years = results.tables["operating_years"]
    load_mwh = mean_year_weights(years) * years["load_mwh"].to_numpy()
    return (
        float(load_mwh @ years["mean_price_per_mwh"].to_numpy() / load_mwh.sum()) if load_mwh.any() else None
    )
