"""Results under HOPE's file and column names, for the scripts that read those."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from gtep.results.audit.check import ABSOLUTE_TOLERANCE
from gtep.results.data import NEGLIGIBLE_MW, Tables, hour_weights, hourly, sum_by
from gtep.results.misses import real_misses
from gtep.results.writers.csv_file import write_csv

_FORWARD, _REVERSE = "Forward Capacity (MW)", "Reverse Capacity (MW)"
_NEWER_COLUMNS = (_FORWARD, _REVERSE, "Resource")
"""Today's HOPE has these. They go last, so that scripts for its older files find each column in its place."""


def write_hope_csv(tables: Tables, folder: Path) -> None:
    for stem, table in _yearly_files(tables).items():
        write_csv(table, folder / f"{stem}.csv")
    hours = [f"t{period}h{hour}" for period, hour in tables["hours"][["period", "hour"]].to_numpy()]
    for stem, labels, total, prefix, values in _hourly_files(tables):
        table = labels.assign(**{total: values @ hour_weights(tables)}) if total else labels
        last = [header for header in _NEWER_COLUMNS if header in table]
        write_csv(table, folder / f"{stem}.csv", values, [prefix + hour for hour in hours], last)


def _labels(assets: pd.DataFrame) -> pd.DataFrame:
    is_line = "from_zone" in assets
    headers = (
        {"from_zone": "From_zone", "to_zone": "To_zone"}
        if is_line
        else {"technology": "Technology", "zone": "Zone"}
    )
    return (
        assets[list(headers)]
        .rename(columns=headers)
        .assign(
            EC_Category=np.where(assets["is_candidate"], "Candidate", "Existing"),
            New_Build=(assets["built_mw"] > NEGLIGIBLE_MW).astype(int),
        )
    )


def _ratings(lines: pd.DataFrame) -> dict[str, pd.Series]:
    share = lines["in_service_share"]
    return {_FORWARD: lines["forward_mw"] * share, _REVERSE: lines["reverse_mw"] * share}


def _yearly_files(tables: Tables) -> Tables:
    generators, storage, zones, carbon = (
        tables[name] for name in ("generators", "storage", "zones", "carbon")
    )
    new_lines = tables["lines"][tables["lines"]["is_candidate"]]
    excess_t = real_misses(carbon["excess_t"], carbon["price_per_t"], carbon["penalty_usd"])
    capacity = {
        "Capacity_INI (MW)": generators["capacity_mw"].where(~generators["is_candidate"], 0.0),
        "Capacity_RET (MW)": generators["retired_mw"],
        "Capacity_FIN (MW)": generators["in_service_mw"],
    }
    storage_size = {
        "EnergyCapacity (MWh)": storage["in_service_mwh"],
        "Capacity (MW)": storage["in_service_mw"],
    }
    return {
        "capacity": _labels(generators).assign(**capacity),
        "es_capacity": _labels(storage).assign(**storage_size),
        "line": _labels(new_lines)
        .drop(columns="EC_Category")
        .assign(**{"Capacity (MW)": new_lines["in_service_mw"]}, **_ratings(new_lines)),
        "system_cost": _system_cost(tables),
        "emissions_zone": pd.DataFrame(
            {"Zone": zones["zone"], "State": zones["state"], "Emissions_ton": zones["emissions_t"]}
        ),
        "emissions_state": pd.DataFrame(
            {
                "State": carbon["state"],
                "Emissions_ton": carbon["emissions_t"],
                "Allowance_ton": carbon["limit_t"],
                "Violation_ton": carbon["excess_t"],
                "In_compliance": excess_t <= ABSOLUTE_TOLERANCE,
            }
        ),
    }


def _system_cost(tables: Tables) -> pd.DataFrame:
    zones, lines = tables["zones"], tables["lines"]

    def by_zone(name: str, *asset_tables: str) -> np.ndarray:
        found = [tables[at] for at in asset_tables if name in tables[at]]
        parts = (sum_by(assets["zone"], zones["zone"], assets[name]) for assets in found)
        return sum(parts, np.zeros(len(zones)))

    costs = {
        "Inv_cost ($)": by_zone("investment_usd", "generators", "storage")
        + sum_by(lines["from_zone"], zones["zone"], lines["investment_usd"]),
        "Opr_cost ($)": by_zone("operation_usd", "generators", "storage", "demand_response")
        + by_zone("fixed_om_usd", "generators", "storage")
        + by_zone("carbon_usd", "generators")
        + by_zone("start_up_usd", "generators"),
        "LoL_plt ($)": zones["unserved_usd"].to_numpy(float),
    }
    return pd.DataFrame({"Zone": zones["zone"], **costs, "Total_cost ($)": sum(costs.values())})


def _hourly_files(tables: Tables) -> Iterator[tuple[str, pd.DataFrame, str, str, np.ndarray]]:
    """Each file's stem, leading columns, header of its yearly sum, prefix of its hours, and values."""
    generators, storage = _labels(tables["generators"]), _labels(tables["storage"])
    output_mw, is_vre = (
        hourly(tables, "generator_hours", "output_mw"),
        tables["generators"]["is_vre"].to_numpy(bool),
    )
    unused_mw = hourly(tables, "generator_hours", "available_mw")[is_vre] - output_mw[is_vre]
    yield "power", generators, "AnnSum", "", output_mw
    yield "power_renewable_curtailment", generators[is_vre], "AnnSum", "", np.maximum(unused_mw, 0)
    lines = _labels(tables["lines"]).assign(**_ratings(tables["lines"]))
    yield "power_flow", lines, "AnnSum", "", hourly(tables, "line_hours", "flow_mw")

    zones = tables["zones"]["zone"]
    yield (
        "power_loadshedding",
        zones.to_frame("load_area"),
        "AnnTol",
        "",
        hourly(tables, "zone_hours", "unserved_mw"),
    )
    yield "power_price", zones.to_frame("Zone"), "", "", hourly(tables, "zone_hours", "price_per_mwh")

    yield "es_power_charge", storage, "ChAnnSum", "c_", hourly(tables, "storage_hours", "charge_mw")
    yield "es_power_discharge", storage, "DisAnnSum", "dc_", hourly(tables, "storage_hours", "discharge_mw")
    yield "es_power_soc", storage, "", "soc_", hourly(tables, "storage_hours", "level_mwh")

    flexible = tables["demand_response"][["zone", "technology"]].set_axis(["Zone", "Technology"], axis=1)
    flexible["Resource"] = np.arange(len(flexible)) + 1
    deferred_mw, payback_mw, backlog_mwh = (
        hourly(tables, "demand_response_hours", name) for name in ("deferred_mw", "payback_mw", "backlog_mwh")
    )
    yield "dr_power", flexible, "DRAnnSum", "dr_", payback_mw - deferred_mw
    yield "dr_df_power", flexible, "DRAnnSum", "dr_", deferred_mw
    yield "dr_pb_power", flexible, "DRAnnSum", "dr_", payback_mw
    yield "dr_backlog", flexible, "DRAnnSum", "dr_", backlog_mwh
