"""A full-year case as a PyPSA network: the same problem, with the blocks that the benchmarks switch on."""

import sys

import numpy as np
import pandas as pd
import pypsa

from gtep.case.data import Case, earns_credits
from gtep.model.adequacy import requirement
from gtep.settings import Settings

UNSUPPORTED = (
    "endogenous_rep_day",
    "external_rep_day",
    "inv_dcs_bin",
    "flexible_demand",
    "operation_reserve_mode",
    "transmission_loss",
    "carbon_policy",
)


def solve_with_pypsa(case: Case, settings: Settings, options: dict[str, object]) -> float:
    switched_on = [name for name in UNSUPPORTED if getattr(settings, name)]
    if switched_on or settings.planning_reserve_mode == 2 or not settings.transmission_expansion:
        sys.exit(f"The PyPSA model lacks a block that this case needs. {' '.join(switched_on)}")
    network = pypsa.Network()
    network.set_snapshots(pd.RangeIndex(len(case.hours)))
    add_zones(network, case, settings)
    constant = add_generators(network, case) + add_storage(network, case)
    add_lines(network, case)

    network.optimize.create_model(include_objective_constant=False)
    if settings.planning_reserve_mode:
        add_adequacy(network, case, settings)
    if settings.clean_energy_policy:
        add_rps(network, case, settings)
    network.model.solve("highs", io_api="direct", output_flag=False, **options)
    return float(network.model.objective.value) + constant


def by_hour(values: np.ndarray, names: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(values.T, columns=names)


def add_zones(network: pypsa.Network, case: Case, settings: Settings) -> None:
    zones = pd.Index(case.zones["zone"], name=None)
    network.add("Bus", zones)
    network.add("Load", zones, bus=zones, p_set=by_hour(case.load_mw - case.net_import_mw, zones))
    shed = "shed " + zones
    limit = by_hour(case.load_mw, shed)
    network.add("Generator", shed, bus=list(zones), p_nom=1, p_max_pu=limit, marginal_cost=settings.VOLL)


def is_decided(generators: pd.DataFrame) -> pd.Series:
    return generators["is_candidate"] | (generators["can_retire"] & ~generators["is_must_run"])


def add_generators(network: pypsa.Network, case: Case) -> float:
    """Return the upkeep that no decision changes."""
    units = case.generators.set_index("name")
    available, decided = case.availability(case.generators), is_decided(units)
    minimum = (units["min_output_mw"] / units["capacity_mw"]).fillna(0).to_numpy()[:, None]
    network.add(
        "Generator",
        units.index,
        bus=units["zone"],
        p_nom=units["capacity_mw"].where(~decided, 0),
        p_nom_extendable=decided,
        p_nom_max=units["capacity_mw"],
        p_max_pu=by_hour(available, units.index),
        p_min_pu=by_hour(np.where(units[["is_must_run"]], available, minimum), units.index),
        marginal_cost=units["cost_per_mwh"],
        capital_cost=units["invest_per_mw_yr"] * units["is_candidate"] + units["fom_per_mw_yr"],
    )
    return float((units["fom_per_mw_yr"] * units["capacity_mw"])[~decided].sum())


def add_storage(network: pypsa.Network, case: Case) -> float:
    """Return the upkeep that no decision changes."""
    stores = case.storage.set_index("name")
    network.add(
        "StorageUnit",
        stores.index,
        bus=stores["zone"],
        p_nom=stores["power_mw"].where(~stores["is_candidate"], 0),
        p_nom_extendable=stores["is_candidate"],
        p_nom_max=stores["power_mw"],
        max_hours=stores["energy_mwh"] / stores["power_mw"],
        p_max_pu=stores["discharge_rate"],
        p_min_pu=-stores["charge_rate"],
        efficiency_store=stores["charge_efficiency"],
        efficiency_dispatch=stores["discharge_efficiency"],
        cyclic_state_of_charge=True,
        # PyPSA charges for discharging only. Over a cycle, what goes in is a fixed multiple of that.
        marginal_cost=stores["cost_per_mwh"]
        * (1 + 1 / stores["charge_efficiency"] / stores["discharge_efficiency"]),
        capital_cost=stores["invest_per_mw_yr"] + stores["fom_per_mw_yr"],
    )
    return float((stores["fom_per_mw_yr"] * stores["power_mw"])[~stores["is_candidate"]].sum())


def add_lines(network: pypsa.Network, case: Case) -> None:
    lines = case.lines.set_index("name")
    rating_mw = lines[["forward_mw", "reverse_mw"]].max(axis=1).clip(lower=1e-9)
    network.add(
        "Link",
        lines.index,
        bus0=lines["from_zone"],
        bus1=lines["to_zone"],
        p_nom=rating_mw.where(~lines["is_candidate"], 0),
        p_nom_extendable=lines["is_candidate"],
        p_nom_max=rating_mw,
        p_max_pu=lines["forward_mw"] / rating_mw,
        p_min_pu=-lines["reverse_mw"] / rating_mw,
        capital_cost=lines["invest_per_yr"] / rating_mw,
    )


def add_adequacy(network: pypsa.Network, case: Case, settings: Settings) -> None:
    needed_mw, firm = requirement(case, settings).required_mw.item(), 0
    for component, table, size, decided in (
        ("Generator", case.generators, "capacity_mw", is_decided(case.generators)),
        ("StorageUnit", case.storage, "power_mw", case.storage["is_candidate"]),
    ):
        needed_mw -= (table["capacity_credit"] * table[size])[~decided].sum()
        if decided.any():
            credit = table[decided].set_index("name")["capacity_credit"]
            firm += (network.model[f"{component}-p_nom"].loc[credit.index] * credit).sum()
    network.model.add_constraints(firm >= needed_mw, name="adequacy")


def add_rps(network: pypsa.Network, case: Case, settings: Settings) -> None:
    model, state_of_zone = network.model, case.zones.set_index("zone")["state"]
    load_mwh = pd.Series(case.load_mw.sum(axis=1)).groupby(state_of_zone.to_numpy()).sum()
    target_mwh = (case.rps_targets.set_index("state")["target_share"] * load_mwh).fillna(0)
    pairs = case.rps_trades.itertuples(index=False) if settings.clean_energy_policy == 1 else []
    sold = {tuple(pair): model.add_variables(0, name=f"sold {pair}") for pair in pairs}
    eligible = case.generators[earns_credits(case.generators)]
    for state, target in target_mwh.items():
        names = eligible["name"][eligible["zone"].map(state_of_zone) == state]
        kept = model["Generator-p"].loc[:, list(names)].sum()
        kept -= sum(credits for (seller, _), credits in sold.items() if seller == state)
        bought = sum(credits for (_, buyer), credits in sold.items() if buyer == state)
        shortfall = model.add_variables(0, name=f"shortfall {state}")
        model.add_constraints(kept + bought + shortfall >= target, name=f"target {state}")
        if any(seller == state for seller, _ in sold):
            model.add_constraints(kept >= 0, name=f"own credits {state}")
        model.objective += settings.PT_RPS * shortfall
