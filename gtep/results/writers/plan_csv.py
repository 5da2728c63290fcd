"""plan.csv: the decisions of a plan, in a form that a user can edit and give to `gtep evaluate`."""

import pandas as pd

from gtep.results.record import Tables

KINDS = ("generator", "line", "storage")
PLAN_TABLES = ("units", "lines", "storage")
_HEADERS = {
    "year": "Year",
    "kind": "Kind",
    "name": "Name",
    "technology": "Technology",
    "zone": "Zone",
    "in_service_mw": "Capacity (MW)",
    "capacity_mw": "Largest (MW)",
    "energy_apart_mwh": "Energy (MWh)",
    "charge_apart_mw": "Charging (MW)",
}
_SIZED_APART = {
    "energy_apart_mwh": ("in_service_mwh", "energy_per_mwh_yr"),
    "charge_apart_mw": ("in_service_charge_mw", "charge_per_mw_yr"),
}
_ROUNDING = 1e-9


def plan_assets(tables: Tables) -> list[pd.DataFrame]:
    """The original units, lines and storage units in each planning year. All futures have the same plan.

    `is_changed` says whether more or less is in service than if nothing were built or retired early.
    """
    found = []
    for name in PLAN_TABLES:
        assets = tables[name].drop_duplicates(tables[name].columns.intersection(["year", "name"]))
        is_changed = assets["in_service_share"] != 1 - assets["is_candidate"]
        if "year" in assets:
            due_mw = assets["scheduled_mw"]
            is_changed = (assets["in_service_mw"] - due_mw).abs() > _ROUNDING * due_mw
        is_changed |= assets["is_candidate"] & assets.filter(["energy_share", "charge_share"]).any(axis=1)
        found.append(assets.assign(is_changed=is_changed))
    return found


def plan_table(tables: Tables) -> pd.DataFrame:
    """A row for each candidate, and for each original unit that may retire or has, in each planning year."""
    units, lines, storage = plan_assets(tables)
    lines = lines.assign(
        technology="Line",
        zone=lines["from_zone"] + " - " + lines["to_zone"],
        capacity_mw=lines[["forward_mw", "reverse_mw"]].max(axis=1),
    )
    apart = {
        name: storage[size].where(storage[cost].notna() & storage["is_candidate"])
        for name, (size, cost) in _SIZED_APART.items()
        if cost in storage
    }
    assets = pd.concat(
        [
            units.assign(kind="generator"),
            lines.assign(kind="line", can_retire=False),
            storage.assign(kind="storage", can_retire=False, capacity_mw=storage["power_mw"], **apart),
        ],
        ignore_index=True,
    )
    is_decision = assets["is_candidate"] | assets["can_retire"] | assets["is_changed"]
    assets = assets[is_decision.groupby([assets["kind"], assets["name"]]).transform("any")]
    assets = assets.sort_values("year", kind="stable") if "year" in assets else assets
    return assets.filter(_HEADERS).rename(columns=_HEADERS)
