"""One operating year as tables of PyPSA's components."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gtep.case.case import Case
from gtep.components.generators.definitions import carbon_cost_per_mwh
from gtep.settings import Settings


@dataclass(frozen=True)
class Components:
    kind: str
    static: pd.DataFrame
    hourly: dict[str, pd.DataFrame]
    assets: pd.DataFrame | None = None
    """The rows of gtep's table, which say when each is in service. None for what always is"""


def components(case: Case, settings: Settings) -> list[Components]:
    stores = case.storage.set_index("name")
    apart = has_parts(stores)
    return [
        *zones(case, settings),
        generators(case, settings),
        storage_units(stores[~apart]),
        *stores_with_links(stores[apart]),
        *lines(case, settings),
    ]


def table(kind: str, names: pd.Index, assets: pd.DataFrame | None = None, **attributes: object) -> Components:
    """An attribute is one value, one for each name, or an array by name and hour."""
    hourly = {key: pd.DataFrame(v.T, columns=names) for key, v in attributes.items() if np.ndim(v) == 2}
    static = {key: np.asarray(v) if np.ndim(v) else v for key, v in attributes.items() if key not in hourly}
    assets = None if assets is None else assets.set_axis(names)
    return Components(kind, pd.DataFrame(static, index=names), hourly, assets)


def sized(size: pd.Series, is_open: pd.Series, attribute: str = "p_nom") -> dict[str, pd.Series]:
    return {attribute: size.where(~is_open, 0), f"{attribute}_extendable": is_open, f"{attribute}_max": size}


def zones(case: Case, settings: Settings) -> Iterator[Components]:
    names = pd.Index(case.zones["zone"])
    yield table("Bus", names, v_nom=1.0)
    yield table("Load", names, bus=names, p_set=case.load_mw - case.net_import_mw)
    shedding = {"p_nom": 1.0, "p_max_pu": case.load_mw, "marginal_cost": settings.VOLL}
    yield table("Generator", "shed " + names, bus=names, **shedding)


def is_decided(assets: pd.DataFrame) -> pd.Series:
    may_retire = assets["can_retire"] & ~assets["is_must_run"] if "can_retire" in assets else False
    return assets["is_candidate"] | may_retire


def has_parts(stores: pd.DataFrame) -> pd.Series:
    return stores["is_candidate"] & stores[["energy_per_mwh_yr", "charge_per_mw_yr"]].notna().any(axis=1)


def generators(case: Case, settings: Settings) -> Components:
    units, available = case.generators.set_index("name"), case.availability(case.generators)
    minimum = (units["min_output_mw"] / units["capacity_mw"]).fillna(0).to_numpy()[:, None]
    return table(
        "Generator",
        units.index,
        units,
        bus=units["zone"],
        **sized(units["capacity_mw"], is_decided(units)),
        p_max_pu=available,
        p_min_pu=np.where(units[["is_must_run"]], available, minimum),
        marginal_cost=units["cost_per_mwh"] + carbon_cost_per_mwh(units, settings.carbon_price),
        capital_cost=units["invest_per_mw_yr"] * units["is_candidate"] + units["fom_per_mw_yr"],
    )


def storage_units(stores: pd.DataFrame) -> Components:
    return table(
        "StorageUnit",
        stores.index,
        stores,
        bus=stores["zone"],
        **sized(stores["power_mw"], stores["is_candidate"]),
        max_hours=stores["energy_mwh"] / stores["power_mw"],
        p_max_pu=stores["discharge_rate"],
        p_min_pu=-stores["charge_rate"],
        efficiency_store=stores["charge_efficiency"],
        efficiency_dispatch=stores["discharge_efficiency"],
        cyclic_state_of_charge=True,
        cyclic_state_of_charge_per_period=True,
        # PyPSA charges for discharging only. Over a cycle, what goes in is a fixed multiple of that.
        marginal_cost=stores["cost_per_mwh"]
        * (1 + 1 / stores["charge_efficiency"] / stores["discharge_efficiency"]),
        capital_cost=stores["invest_per_mw_yr"] + stores["fom_per_mw_yr"],
    )


def stores_with_links(stores: pd.DataFrame) -> Iterator[Components]:
    """A Store on a bus of its own, with a Link each way. A Link's size and costs are those of its input."""
    names, is_open, efficiency = stores.index, stores["is_candidate"], stores["discharge_efficiency"]
    buses = "store " + names
    yield table("Bus", buses, v_nom=1.0)
    yield table(
        "Store",
        names,
        stores,
        bus=buses,
        **sized(stores["energy_mwh"], is_open, "e_nom"),
        e_cyclic=True,
        e_cyclic_per_period=True,
        capital_cost=stores["energy_per_mwh_yr"].fillna(0),
    )
    yield table(
        "Link",
        "charge " + names,
        stores,
        bus0=stores["zone"],
        bus1=buses,
        **sized(stores["power_mw"] * stores["charge_rate"], is_open),
        efficiency=stores["charge_efficiency"],
        marginal_cost=stores["cost_per_mwh"],
        capital_cost=stores["charge_per_mw_yr"].fillna(0),
    )
    yield table(
        "Link",
        "discharge " + names,
        stores,
        bus0=buses,
        bus1=stores["zone"],
        **sized(stores["power_mw"] / efficiency, is_open),
        p_max_pu=stores["discharge_rate"],
        efficiency=efficiency,
        marginal_cost=stores["cost_per_mwh"] * efficiency,
        capital_cost=(stores["invest_per_mw_yr"] + stores["fom_per_mw_yr"]) * efficiency,
    )


def lines(case: Case, settings: Settings) -> Iterator[Components]:
    """A Line obeys the voltage law, and a Link is controllable."""
    every = case.lines.set_index("name")
    is_passive = every["reactance"].notna() & ~every["is_candidate"] & (settings.power_flow == "dc")
    passive, links = every[is_passive], every[~is_passive]
    ends = {"bus0": passive["from_zone"], "bus1": passive["to_zone"]}
    yield table("Line", passive.index, passive, **ends, x=passive["reactance"], s_nom=passive["forward_mw"])
    rating_mw = links[["forward_mw", "reverse_mw"]].max(axis=1).clip(lower=1e-9)
    yield table(
        "Link",
        links.index,
        links,
        bus0=links["from_zone"],
        bus1=links["to_zone"],
        **sized(rating_mw, links["is_candidate"]),
        p_max_pu=links["forward_mw"] / rating_mw,
        p_min_pu=-links["reverse_mw"] / rating_mw,
        capital_cost=links["invest_per_yr"] / rating_mw,
    )
