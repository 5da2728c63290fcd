"""plan.csv: the decisions of a plan, in a form that a user can edit and give to `gtep evaluate`."""

import pandas as pd

from gtep.results.data import Tables

_HEADERS = {
    "kind": "Kind",
    "name": "Name",
    "technology": "Technology",
    "zone": "Zone",
    "in_service_mw": "Capacity (MW)",
    "capacity_mw": "Largest (MW)",
}


def plan_table(tables: Tables) -> pd.DataFrame:
    """A row for each candidate, and for each original unit that may retire or has."""
    units, lines, storage = tables["units"], tables["lines"], tables["storage"]
    lines = lines.assign(
        technology="Line",
        zone=lines["from_zone"] + " - " + lines["to_zone"],
        capacity_mw=lines[["forward_mw", "reverse_mw"]].max(axis=1),
    )
    assets = pd.concat(
        [
            units.assign(kind="generator"),
            lines.assign(kind="line", can_retire=False),
            storage.assign(kind="storage", can_retire=False, capacity_mw=storage["power_mw"]),
        ]
    )
    is_decision = assets["is_candidate"] | assets["can_retire"] | (assets["retired_mw"] > 0)
    return assets.loc[is_decision, list(_HEADERS)].rename(columns=_HEADERS)
