"""Load that goes unserved u, and the balance of power at each node (C2)."""

import numpy as np

from gtep.components.zones.definitions import net_import_supply_mw
from gtep.lp.program import Term
from gtep.model import roles
from gtep.model.context import Context
from gtep.model.equations_part import Equations, Supply


def add_load_shed(model: Context) -> Supply:
    zones, most_mw = model.case.zones["zone"], np.maximum(model.case.load_mw, 0)
    cost = model.settings.VOLL * model.weight
    shed = model.builder.variables("load_shed", zones, model.hours, upper=most_mw, cost=cost, is_penalty=True)
    return Supply([Term(1, shed)])


def add_balance(model: Context, supplies: list[Supply]) -> None:
    # Σ supply + u = load − net imports
    terms = [term for supply in supplies for term in supply.power]
    net_load_mw = model.case.load_mw - net_import_supply_mw(model.case, model.periods, model.corrections)
    model.builder.constraints(
        "power_balance", model.nodes, model.hours, terms=terms, equals=net_load_mw, role=roles.ENERGY
    )


PART = Equations("zone", add_load_shed, add_balance, lambda case, *_: 2 * len(case.zones), ("power_balance",))
