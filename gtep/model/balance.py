"""The hourly requirements that assets supply: power in each zone (C2) and spinning reserve (C7)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gtep.case.data import Case
from gtep.model.context import Context
from gtep.model.formulation import Corrections
from gtep.periods.data import Periods


@dataclass(frozen=True)
class Balance:
    """Rows that each block adds its own terms to."""

    case: Case
    power: np.ndarray
    reserve: np.ndarray | None

    def power_in(self, zones: pd.Series) -> np.ndarray:
        return self.power[self.case.zone_numbers(zones)]


def net_import_supply_mw(case: Case, periods: Periods, corrections: Corrections) -> np.ndarray:
    """What net imports add to supply, by zone and hour."""
    is_supply = corrections.net_imports_always_supply or periods.kind == "full_year"
    return case.net_import_mw if is_supply else -case.net_import_mw


def add_balance(model: Context) -> Balance:
    builder, case, settings = model.builder, model.case, model.settings
    zones, load_mw = case.zones["zone"], case.load_mw

    imports_mw = net_import_supply_mw(case, model.periods, model.corrections)
    power = builder.constraints("power_balance", zones, model.hours, equals=load_mw - imports_mw)
    shed = builder.variables(
        "load_shed", zones, model.hours, upper=np.maximum(load_mw, 0), cost=settings.VOLL * model.weight
    )
    builder.add(power, shed)

    reserve = None
    if settings.operation_reserve_mode:
        required_mw = settings.spin_requirement * load_mw.sum(axis=0)
        reserve = builder.constraints("spinning_reserve", ["system"], model.hours, lower=required_mw)
    return Balance(case, power, reserve)
