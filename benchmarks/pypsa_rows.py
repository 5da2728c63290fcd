"""The constraints of one operating year that a PyPSA user would add by hand, as data to save with a network.

Carbon caps are among them: PyPSA's GlobalConstraint makes the same row, but allows no excess at a penalty.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from pypsa_components import has_parts, is_decided

from gtep.case.case import Case, earns_credits
from gtep.components.adequacy.definitions import requirement
from gtep.model.vintages import scheduled_share
from gtep.settings import Settings

EXTRA = "extra"
"""The variables that belong to no component"""


@dataclass(frozen=True)
class Row:
    terms: dict[str, dict[str, float]]
    """Coefficients by linopy variable and name. An hourly variable is summed over the weighted hours"""
    sign: str
    bound: float
    costs: dict[str, float] = field(default_factory=dict)
    """Of the extra variables that it brings in"""


def rows(case: Case, settings: Settings, year: int | None) -> Iterator[Row]:
    """`case` has the modelled hours only."""
    yield from store_proportions(case)
    if settings.planning_reserve_mode:
        yield adequacy(case, settings, year)
    if settings.carbon_policy:
        yield from carbon_caps(case, settings)
    if settings.clean_energy_policy:
        yield from rps(case, settings)


def store_proportions(case: Case) -> Iterator[Row]:
    for store in case.storage[has_parts(case.storage)].itertuples():
        if np.isnan(store.charge_per_mw_yr):
            ratio = store.charge_rate * store.discharge_efficiency
            yield Row({"Link-p_nom": {f"charge {store.name}": 1, f"discharge {store.name}": -ratio}}, "=", 0)
        durations = {">=": np.nan_to_num(store.min_duration_hours, nan=1), "<=": store.max_duration_hours}
        if np.isnan(store.energy_per_mwh_yr):
            durations = {"=": store.energy_mwh / store.power_mw}
        for sign, hours in durations.items():
            if np.isfinite(hours):
                power = {f"discharge {store.name}": -hours * store.discharge_efficiency}
                yield Row({"Store-e_nom": {store.name: 1}, "Link-p_nom": power}, sign, 0)


def adequacy(case: Case, settings: Settings, year: int | None) -> Row:
    units, stores = case.generators.set_index("name"), case.storage.set_index("name")
    needed_mw, apart = requirement(case, settings).required_mw.item(), has_parts(stores)
    links = (stores["capacity_credit"] * stores["discharge_efficiency"])[apart].add_prefix("discharge ")
    terms = {"Link-p_nom": links.to_dict()}
    for kind, assets, size in (
        ("Generator", units, "capacity_mw"),
        ("StorageUnit", stores[~apart], "power_mw"),
    ):
        credit, decided = assets["capacity_credit"], is_decided(assets)
        needed_mw -= (credit * assets[size] * scheduled_share(assets, year))[~decided].sum()
        terms[f"{kind}-p_nom"] = credit[decided].to_dict()
    return Row(terms, ">=", needed_mw)


def units_of(case: Case, state: str, chosen: np.ndarray | pd.Series) -> pd.DataFrame:
    zones = case.zones["zone"][case.zones["state"] == state]
    return case.generators[chosen & case.generators["zone"].isin(zones)].set_index("name")


def carbon_caps(case: Case, settings: Settings) -> Iterator[Row]:
    for state, limit_t in zip(case.carbon_limits["state"], case.carbon_limits["limit_t"], strict=True):
        rates, excess = (
            units_of(case, state, case.generators["is_thermal"])["emission_t_per_mwh"],
            f"excess {state}",
        )
        terms = {"Generator-p": rates[rates != 0].to_dict(), EXTRA: {excess: -1}}
        yield Row(terms, "<=", limit_t, {excess: settings.PT_emis})


def rps(case: Case, settings: Settings) -> Iterator[Row]:
    load_mwh = pd.Series(case.load_mw @ case.hours["weight"].to_numpy()).groupby(case.zones["state"]).sum()
    target_mwh = (case.rps_targets.set_index("state")["target_share"] * load_mwh).fillna(0)
    trades = list(case.rps_trades.itertuples(index=False)) if settings.clean_energy_policy == 1 else []
    for state, target in target_mwh.items():
        earned = dict.fromkeys(units_of(case, state, earns_credits(case.generators)).index, 1)
        sold = {f"sold {seller} to {buyer}": -1 for seller, buyer in trades if seller == state}
        bought = {f"sold {seller} to {buyer}": 1 for seller, buyer in trades if buyer == state}
        terms = {"Generator-p": earned, EXTRA: sold | bought | {f"shortfall {state}": 1}}
        yield Row(terms, ">=", target, dict.fromkeys(sold, 0) | {f"shortfall {state}": settings.PT_RPS})
        if sold:
            yield Row({"Generator-p": earned, EXTRA: sold}, ">=", 0)
