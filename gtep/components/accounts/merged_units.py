"""The accounts of merged generators, shared out among the units that they were merged from."""

import numpy as np
import pandas as pd

from gtep.components.generators.units import shared_by_hour
from gtep.model import roles
from gtep.results.arrays import ratio
from gtep.results.blocks import payments
from gtep.results.record import Tables
from gtep.results.solved import Solved


def by_unit(solved: Solved, tables: Tables, accounts: pd.DataFrame) -> pd.DataFrame:
    """Each column adds up to the resource's. A unit's own costs and credit set its share."""
    given, units, is_generator = solved.fleet.units, tables["units"], accounts["kind"] == "generator"
    if len(units) == is_generator.sum():
        return accounts
    parent = pd.Index(accounts["name"][is_generator]).get_indexer(units["resource"])
    whole = accounts[is_generator].iloc[parent].set_axis(units.index)
    energy_mwh, size_mw, capacity_mw = (
        units[name].to_numpy(float) for name in ("energy_mwh", "in_service_mw", "capacity_mw")
    )

    def shared(name: str, basis: np.ndarray, own_usd: np.ndarray | None = None) -> np.ndarray:
        """`own_usd`, and a share of what the resource has beyond the sum of those."""
        own_usd = np.zeros(len(units)) if own_usd is None else own_usd
        for fallback in (capacity_mw, np.ones(len(units))):
            basis = np.where(np.bincount(parent, basis)[parent] > 0, basis, fallback)
        rest_usd = whole[name].to_numpy(float) - np.bincount(parent, own_usd)[parent]
        return own_usd + rest_usd * ratio(basis, np.bincount(parent, basis)[parent])

    def own(name: str) -> np.ndarray:
        return given.reindex(columns=[name]).astype(float).fillna(0)[name].to_numpy()

    output = solved.program.variables["output"]
    sales_usd = np.nan_to_num(output.of(payments(solved, roles.ENERGY))) * solved.value("output")
    heat_mmbtu = energy_mwh * own("heat_rate_mmbtu_per_mwh")
    bases = {
        "energy_revenue_usd": (
            energy_mwh,
            shared_by_hour(solved.fleet, solved.periods, sales_usd, given, parent),
        ),
        "capacity_revenue_usd": (size_mw * own("capacity_credit"), None),
        "credit_revenue_usd": (energy_mwh, None),
        "fuel_usd": (heat_mmbtu, energy_mwh * own("fuel_per_mwh")),
        "other_running_usd": (energy_mwh, energy_mwh * (own("cost_per_mwh") - own("fuel_per_mwh"))),
        "carbon_usd": (np.abs(units["emissions_t"].to_numpy(float)), None),
        "fixed_om_usd": (size_mw, size_mw * own("fom_per_mw_yr")),
    }
    usd = {name: shared(name, *bases.get(name, (size_mw, None))) for name in whole.filter(regex="_usd$")}
    named = whole.assign(**units[["name", "technology", "zone", "in_service_mw"]], **usd)
    return pd.concat([named, accounts[~is_generator]], ignore_index=True)
