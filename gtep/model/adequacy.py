"""The planning reserve margin (C6)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gtep.case.data import Case
from gtep.lp.program import Term
from gtep.model.context import Context
from gtep.model.demand_response import flexible_mw
from gtep.model.investment import Assets
from gtep.model.vintages import scheduled_share
from gtep.settings import Settings


@dataclass(frozen=True)
class Requirement:
    """Firm capacity needed in each area: the system, or every zone."""

    areas: list[str]
    area_of_zone: np.ndarray
    required_mw: np.ndarray


def requirement(case: Case, settings: Settings) -> Requirement:
    """The margin over the highest load among the hours of `case`."""
    margin = settings.planning_reserve_margin
    if settings.planning_reserve_mode == 1:
        peak_mw = case.load_mw.sum(axis=0).max(keepdims=True)
        return Requirement(["system"], np.zeros(len(case.zones), dtype=int), (1 + margin) * peak_mw)
    margins = case.zones["reserve_margin"].fillna(margin).to_numpy(float)
    peak_mw = case.load_mw.max(axis=1)
    return Requirement(list(case.zones["zone"]), np.arange(len(case.zones)), (1 + margins) * peak_mw)


def add_adequacy(model: Context, assets: Assets, whole_year: Case, year: int | None) -> None:
    builder, case = model.builder, model.case
    generators, storage, flexible = case.generators, case.storage, case.demand_response
    from_whole_year = model.periods.kind == "clustered" and model.corrections.adequacy_peak_from_whole_year
    needed = requirement(whole_year if from_whole_year else case, model.settings)

    def area(table: pd.DataFrame) -> np.ndarray:
        return needed.area_of_zone[case.zone_numbers(table["zone"])]

    generator_mw = (generators["capacity_credit"] * generators["capacity_mw"]).to_numpy(float)
    always_counts = (scheduled_share(generators, year) > 0) & (
        not model.corrections.retired_units_lose_credit
    )
    remaining_mw = needed.required_mw.copy()
    np.subtract.at(remaining_mw, area(generators), generator_mw * always_counts)
    if model.settings.flexible_demand:
        credit_mw = flexible["capacity_credit"].to_numpy(float) * flexible_mw(case).max(axis=1)
        np.subtract.at(remaining_mw, area(flexible), credit_mw)

    # Σ CC × Pmax × x + Σ CC × Power × z + Σ CC × the largest limit on df ≥ (1 + margin) × peak load
    terms = [
        Term(generator_mw * ~always_counts, assets.generators.column, area(generators)),
        Term(storage["capacity_credit"] * storage["power_mw"], assets.storage.column, area(storage)),
    ]
    builder.constraints("adequacy", needed.areas, terms=terms, lower=remaining_mw)
