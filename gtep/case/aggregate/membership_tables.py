"""The CSV tables that show what was merged, under HOPE's file and column names."""

import numpy as np
import pandas as pd

from gtep.case.case import Fleet


def audit_tables(fleet: Fleet, share: np.ndarray, keys: dict[str, pd.Series]) -> dict[str, pd.DataFrame]:
    """A row for each existing unit, and one for each resource. `share` and `keys` follow `fleet.units`."""
    units = fleet.units.assign(share=share, key=_describe(keys, len(fleet.units)))
    units = units[~units["is_candidate"]]
    by_resource = units.groupby("resource", sort=False)
    resources = fleet.case.generators[~fleet.case.generators["is_candidate"]].set_index("name", drop=False)
    mapping = {
        "AggregatedResource": units["resource"],
        "Zone": units["zone"],
        "Type": units["technology"],
        "GroupingKey": units["key"],
        "OriginalIndex": units.index + 1,
        "OriginalResource": units["name"],
        "OriginalPmaxMW": units["capacity_mw"],
        "WeightPmaxMW": units["capacity_mw"],
        "WeightShare": units["share"],
    }
    summary = {
        "AggregatedResource": resources["name"],
        "Zone": resources["zone"],
        "Type": resources["technology"],
        "GroupingKey": by_resource["key"].first(),
        "GroupSize": by_resource.size(),
        "OriginalPmaxMW": by_resource["capacity_mw"].sum(),
        "AggregatedPmaxMW": resources["capacity_mw"],
        "AggregatedPminMW": resources["min_output_mw"],
        "AggregatedCostPerMWh": resources["cost_per_mwh"],
        "AggregatedCC": resources["capacity_credit"],
        "AggregatedAF": resources["availability_factor"],
        "AggregatedFOR": resources["outage_rate"],
        "Flag_thermal": resources["is_thermal"].astype(int),
        "Flag_VRE": resources["is_vre"].astype(int),
        "Flag_RET": resources["can_retire"].astype(int),
        "Flag_mustrun": resources["is_must_run"].astype(int),
    }
    return {
        "resource_aggregation_mapping": pd.DataFrame(mapping).reset_index(drop=True),
        "resource_aggregation_summary": pd.DataFrame(summary, index=resources.index).reset_index(drop=True),
    }


def _describe(keys: dict[str, pd.Series], units: int) -> list[str]:
    """`Zone=North; Flag_RET=0` for each unit."""
    parts = [
        [f"{key}={value if isinstance(value, str) else format(value, 'g')}" for value in values.tolist()]
        for key, values in keys.items()
    ]
    return ["; ".join(part[unit] for part in parts) for unit in range(units)]
