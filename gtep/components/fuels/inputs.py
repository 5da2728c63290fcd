"""Turning fuels into their generators' costs and emissions."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gtep.case.case import Case
from gtep.case.read.reading_part import Reading


def hourly_fuel_cost_per_mwh(case: Case, generators: pd.DataFrame) -> np.ndarray | None:
    """By unit and hour, what `cost_per_mwh` leaves out in an operating year. None if that is nothing."""
    column = _price_columns(case, generators)
    if not (burns := column >= 0).any():
        return None
    factor = generators["fuel"].map(case.fuels.set_index("fuel")["price_factor"])
    scale = (generators["heat_rate_mmbtu_per_mwh"] * factor).to_numpy(float)[burns, None]
    cost = np.zeros((len(generators), len(case.hours)))
    cost[burns] = scale * case.fuel_price_per_mmbtu.to_numpy(float).T[column[burns]]
    return cost


def _price_columns(case: Case, units: pd.DataFrame) -> np.ndarray:
    """For each unit, the column of the price series that it pays, or -1."""
    if (
        not case.fuel_price_per_mmbtu.shape[1]
        or "heat_rate_mmbtu_per_mwh" not in units
        or "fuel" not in units
    ):
        return np.full(len(units), -1)
    column = case.fuel_price_per_mmbtu.columns.get_indexer(units["fuel"])
    return np.where(units["heat_rate_mmbtu_per_mwh"] > 0, column, -1)


def _for_model(case: Case) -> Case:
    """Only the fuels with a price series are left, for their factor. Their CO2 is in the units' EF."""
    if case.fuels.empty:
        return case
    left = case.fuels[case.fuels["fuel"].isin(case.fuel_price_per_mmbtu.columns)]
    left = left.assign(co2_t_per_mmbtu=0.0).reset_index(drop=True)
    return replace(case, generators=_with_fuel(case.generators, case.fuels), fuels=left)


def _with_fuel(units: pd.DataFrame, fuels: pd.DataFrame) -> pd.DataFrame:
    burnt = fuels.drop_duplicates("fuel").set_index("fuel").reindex(units["fuel"]).set_axis(units.index)
    price_per_mmbtu = burnt["price_per_mmbtu"] * burnt["price_factor"]
    heat_rate = units["heat_rate_mmbtu_per_mwh"]
    co2_t_per_mwh = (heat_rate * burnt["co2_t_per_mmbtu"]).fillna(0)
    captured_t_per_mwh = co2_t_per_mwh.clip(lower=0) * units["capture_share"].fillna(0)
    fuel_per_mwh = (heat_rate * price_per_mmbtu).fillna(0)
    return units.assign(
        fuel_per_mwh=fuel_per_mwh,
        cost_per_mwh=units["cost_per_mwh"] + fuel_per_mwh,
        emission_t_per_mwh=units["emission_t_per_mwh"] + co2_t_per_mwh - captured_t_per_mwh,
    )


PART = Reading(
    # Until the generators are read, an empty CO2 tells them to assume the EF of their Type.
    finish=lambda _, case: replace(case, fuels=case.fuels.fillna({"co2_t_per_mmbtu": 0})),
    for_model=_for_model,
    merge_keys=lambda case: [_price_columns(case, case.generators)],
)
