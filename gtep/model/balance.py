"""The hourly requirements that assets supply: power in each zone (C2) and spinning reserve (C7)."""

from dataclasses import dataclass, field

import numpy as np

from gtep.case.data import Case
from gtep.lp.program import Term
from gtep.model.context import Context
from gtep.model.formulation import Corrections
from gtep.periods.data import Periods


@dataclass(frozen=True)
class Supply:
    """The terms that one kind of asset has in the power balance of its zones, and in the spinning reserve."""

    power: list[Term]
    reserve: list[Term] = field(default_factory=list)
    lossy: list[Term] = field(default_factory=list)
    """Those in `power` whose yearly sum is what the assets lose, negated"""
    most_lost_mw: float = 0.0
    credited: list[Term] = field(default_factory=list)
    """Those in `power` whose yearly sum earns renewable credits"""


def net_import_supply_mw(case: Case, periods: Periods, corrections: Corrections) -> np.ndarray:
    """What net imports add to supply, by zone and hour."""
    is_supply = corrections.net_imports_always_supply or periods.kind == "full_year"
    return case.net_import_mw if is_supply else -case.net_import_mw


def add_load_shed(model: Context) -> Supply:
    zones, most_mw = model.case.zones["zone"], np.maximum(model.case.load_mw, 0)
    cost = model.settings.VOLL * model.weight
    shed = model.builder.variables("load_shed", zones, model.hours, upper=most_mw, cost=cost, is_penalty=True)
    return Supply([Term(1, shed)])


def add_balance(model: Context, supplies: list[Supply]) -> None:
    builder, case = model.builder, model.case
    # Σ p + Σ (d − c) + Σ f in − Σ f out − Σ Loss × a / 2 + Σ (df − pb) + u = load − net imports
    terms = [term for supply in supplies for term in supply.power]
    net_load_mw = case.load_mw - net_import_supply_mw(case, model.periods, model.corrections)
    builder.constraints("power_balance", case.zones["zone"], model.hours, terms=terms, equals=net_load_mw)

    if model.settings.operation_reserve_mode:
        # Σ (A × Pmax × x − p) + Σ r ≥ spin_requirement × system load
        terms = [term for supply in supplies for term in supply.reserve]
        required_mw = model.settings.spin_requirement * case.load_mw.sum(axis=0)
        builder.constraints("spinning_reserve", ["system"], model.hours, terms=terms, lower=required_mw)
