"""Read a network that pypsa_network.py saved, solve it with PyPSA, and print the objective.

    python benchmarks/pypsa_model.py METHOD NETWORK.nc

METHOD is simplex, ipx or hipo. Nothing of gtep is imported, and no results are written. The network's `meta`
has HiGHS's options, and the constraints that a PyPSA user would add to the linopy model.
"""

import sys

import linopy
import numpy as np
import pandas as pd
import pypsa
import xarray as xr


def add_rows(network: pypsa.Network, rows: list[dict], costs: dict[str, float]) -> None:
    """Rows are as `pypsa_rows.Row`. `costs` names their variables that belong to no component."""
    model, weight = network.model, network.snapshot_weightings["generators"].to_numpy()
    if costs:
        extra = model.add_variables(0, coords=[pd.Index(list(costs), name="name")], name="extra")
        model.objective += (extra * by_name(costs)).sum()
    for number, row in enumerate(rows):
        terms = []
        for name, coefficients in row["terms"].items():
            variable, factor = model[name].sel(name=list(coefficients)), by_name(coefficients)
            if "scenario" in variable.dims:
                variable = variable.sel(scenario=row["future"], drop=True)
            if "snapshot" in variable.dims:
                hours = slice(*row["hours"])
                variable = variable.isel(snapshot=hours)
                factor = factor * xr.DataArray(weight[hours], dims="snapshot")
            terms.append((variable * factor).sum())
        model.add_constraints(linopy.merge(terms), row["sign"], row["bound"], name=f"row {number}")


def by_name(values: dict[str, float]) -> xr.DataArray:
    return xr.DataArray(pd.Series(values).rename_axis("name"))


def link_given_days(network: pypsa.Network, anchor_share: float, long_hours: float) -> None:
    """A short store ends each day at its anchor. A long one's gains, weighted by day, add up to zero."""
    model, stores = network.model, network.storage_units
    closing = model["StorageUnit-state_of_charge"].isel(snapshot=slice(23, None, 24))
    is_short, anchor_hours = stores["max_hours"] < long_hours, anchor_share * stores["max_hours"]
    if len(names := stores.index[is_short & ~stores["p_nom_extendable"]]):
        anchor_mwh = by_name((anchor_hours * stores["p_nom"])[names])
        model.add_constraints(closing.sel(name=names) == anchor_mwh, name="anchor")
    if len(names := stores.index[is_short & stores["p_nom_extendable"]]):
        anchor = model["StorageUnit-p_nom"].sel(name=names) * by_name(anchor_hours[names])
        model.add_constraints(closing.sel(name=names) - anchor == 0, name="anchor of candidates")
    days = network.snapshot_weightings["objective"].to_numpy()[::24]
    if len(names := stores.index[~is_short]) and np.ptp(days):
        gain = closing.sel(name=names) * xr.DataArray(days - np.roll(days, -1), dims="snapshot")
        model.add_constraints(gain.sum("snapshot") == 0, name="weighted cycle")


def solve(network: pypsa.Network, options: dict[str, object]) -> float:
    meta = network.meta
    network.optimize.create_model(
        multi_investment_periods=network.has_investment_periods, include_objective_constant=False
    )
    add_rows(network, meta["rows"], meta["extra_costs"])
    if meta["given_days"]:
        link_given_days(network, **meta["given_days"])
    network.model.solve("highs", io_api="direct", output_flag=False, **options)
    return float(network.model.objective.value) + meta["constant_usd"]


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    saved = pypsa.Network(sys.argv[2])
    print(f"\nobjective {solve(saved, saved.meta['options'][sys.argv[1]])}")
