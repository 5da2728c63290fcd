"""From costs as people have them, with fuels and overnight costs, to those of the model."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.data import Case
from gtep.case.extensions import cleared, is_given
from gtep.case.switches import idle_switches


def with_model_costs(case: Case, discount_rate: float) -> Case:
    """Fuel is part of the variable cost and emissions, and every investment cost is a yearly one."""
    idle = idle_switches(case)
    tables = {name: cleared(getattr(case, name), idle) for name in schema.ASSET_TABLES}
    tables["storage"] = _with_whole_costs_per_mw(tables["storage"])
    for name, costs in schema.YEARLY_COSTS.items():
        for cost in costs:
            tables[name] = _with_annuities(tables[name], cost, discount_rate)
    if len(case.fuels):
        tables["generators"] = _with_fuel(tables["generators"], case.fuels)
        tables["fuels"] = case.fuels.iloc[:0]
    return replace(case, **tables)


def capital_recovery_factor(rate: np.ndarray, years: np.ndarray) -> np.ndarray:
    """r / (1 - (1 + r)^-n), which is 1 / n without interest."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(rate == 0, 1 / years, rate / -np.expm1(-years * np.log1p(rate)))


def is_priced_by_energy_alone(storage: pd.DataFrame) -> np.ndarray:
    """Which candidates give their whole cost per MWh. Sized apart, their power would be free."""
    has_power_cost = storage[["invest_per_mw_yr", "overnight_per_mw"]].notna().any(axis=1).to_numpy()
    return is_given(storage, "overnight_per_mwh") & ~has_power_cost


def _with_whole_costs_per_mw(storage: pd.DataFrame) -> pd.DataFrame:
    if not (is_whole := is_priced_by_energy_alone(storage)).any():
        return storage
    hours = (storage["energy_mwh"] / storage["power_mw"]).where(storage["power_mw"] > 0, 0)
    return storage.assign(
        overnight_per_mw=storage["overnight_per_mw"].mask(is_whole, storage["overnight_per_mwh"] * hours),
        overnight_per_mwh=storage["overnight_per_mwh"].mask(is_whole),
    )


def _with_annuities(assets: pd.DataFrame, cost: schema.Column, discount_rate: float) -> pd.DataFrame:
    if not (is_overnight := is_given(assets, cost.instead) & assets["is_candidate"].to_numpy(bool)).any():
        return assets
    rate = assets["wacc"].fillna(discount_rate).to_numpy(float)
    annuity = assets[cost.instead] * capital_recovery_factor(rate, assets["lifetime_years"].to_numpy(float))
    return assets.assign(**{cost.name: assets[cost.name].mask(is_overnight, annuity)})


def _with_fuel(units: pd.DataFrame, fuels: pd.DataFrame) -> pd.DataFrame:
    burnt = fuels.drop_duplicates("fuel").set_index("fuel").reindex(units["fuel"]).set_axis(units.index)
    heat_rate = units["heat_rate_mmbtu_per_mwh"]
    co2_t_per_mwh = (heat_rate * burnt["co2_t_per_mmbtu"]).fillna(0)
    captured_t_per_mwh = co2_t_per_mwh.clip(lower=0) * units["capture_share"].fillna(0)
    return units.assign(
        cost_per_mwh=units["cost_per_mwh"] + (heat_rate * burnt["price_per_mmbtu"]).fillna(0),
        emission_t_per_mwh=units["emission_t_per_mwh"] + co2_t_per_mwh - captured_t_per_mwh,
    )
