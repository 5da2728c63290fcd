"""Check each standard against the dispatch, and price what it misses again."""

from collections.abc import Iterator

import pandas as pd

from gtep.case.policy_scope import covered_assets, covered_zones
from gtep.case.vocabulary.joined import is_named
from gtep.results.audit.check import YEARLY, Audit, Check, Summary, at_most_zero, equal, yearly_mwh
from gtep.results.record import Tables


def _standards(tables: Tables, summary: Summary) -> Iterator[Check]:
    if (standards := tables.get("energy_standards")) is None:
        return
    storage, zones = tables["storage"], tables["zones"]
    net_mwh = yearly_mwh(tables, "storage_hours", "discharge_mw") - yearly_mwh(
        tables, "storage_hours", "charge_mw"
    )
    assets = pd.concat(
        [
            tables["generators"].assign(mwh=yearly_mwh(tables, "generator_hours", "output_mw")),
            storage.assign(mwh=net_mwh * storage.get("has_inflow", False)),
        ],
        join="inner",
    )
    counts = is_named(standards["technology"], assets["technology"], set(assets["technology"]))
    earned_mwh = (counts & covered_assets(standards, zones, assets)) @ assets["mwh"].to_numpy(float)
    yield equal("output toward standards", "MWh", standards["earned_mwh"], earned_mwh, standards["name"])
    load_mwh = covered_zones(standards, zones) @ yearly_mwh(tables, "zone_hours", "load_mw")
    target_mwh = standards["target_share"].where(standards["target_share"] > 0) * load_mwh
    missing_mwh = target_mwh - earned_mwh - standards["paid_mwh"] - standards["shortfall_mwh"]
    yield at_most_zero(
        "energy standards",
        "MWh",
        missing_mwh.where(target_mwh.notna(), 0),
        target_mwh.fillna(0),
        standards["name"],
    )


def _costs(tables: Tables, summary: Summary) -> dict[str, float]:
    if (standards := tables.get("energy_standards")) is None:
        return {}
    return {
        "standard_payments": standards["paid_mwh"] @ standards["payment_per_mwh"].fillna(0),
        "standard_penalty": summary["settings"]["PT_RPS"] * standards["shortfall_mwh"].sum(),
    }


PART = Audit({YEARLY: _standards}, _costs)
