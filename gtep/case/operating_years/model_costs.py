"""From costs as people have them, such as overnight costs, to those of the model."""

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.case import Case, with_frames
from gtep.case.read.reading_part import Reading
from gtep.case.tables.declaration import Series
from gtep.case.tables.extensions import cleared, is_given
from gtep.case.tables.switches import idle_switches
from gtep.components.registry import parts


def with_model_costs(case: Case, discount_rate: float) -> Case:
    """Every investment cost is a yearly one, and each component's inputs are in the model's terms."""
    idle = idle_switches(case)
    tables = {name: cleared(getattr(case, name), idle) for name in schema.ASSET_TABLES}
    tables["storage"] = _with_whole_costs_per_mw(tables["storage"])
    for name, costs in schema.YEARLY_COSTS.items():
        for cost in costs:
            tables[name] = _with_annuities(tables[name], cost, discount_rate)
    case = with_frames(case, tables)
    for series in schema.COMPONENT_SERIES:
        case = _with_prices(case, series, pd.Series(np.nan, getattr(case, series.field).columns))
    for part in parts(Reading):
        case = part.for_model(case)
    return case


def with_mean_prices(case: Case) -> Case:
    """The case with the mean of each price series in its place, to judge the size of costs."""
    for series in schema.COMPONENT_SERIES:
        if series.replaced and (hourly := getattr(case, series.field)).shape[1]:
            case = with_frames(_with_prices(case, series, hourly.mean()), {series.field: hourly.iloc[:, :0]})
    return case


def _with_prices(case: Case, series: Series, prices: pd.Series) -> Case:
    """With `prices`, by the names of rows, in the column that the series stands in for."""
    if not (series.of and series.replaced and len(prices)):
        return case
    rows, name = getattr(case, series.of.field), series.replaced.name
    keys = rows[schema.key_column(series.of.field)]
    values = rows[name].astype(float).mask(keys.isin(prices.index), keys.map(prices))
    return with_frames(case, {series.of.field: rows.assign(**{name: values})})


def capital_recovery_factor(rate: np.ndarray, years: np.ndarray) -> np.ndarray:
    """r / (1 - (1 + r)^-n), which is 1 / n without interest."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(rate == 0, 1 / years, rate / -np.expm1(-years * np.log1p(rate)))


def is_priced_by_energy_alone(storage: pd.DataFrame) -> np.ndarray:
    """Which candidates give their whole cost per MWh. Sized separately, their power would be free."""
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
