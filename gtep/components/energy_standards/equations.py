"""Energy standards: the output of some Types in some states, and the shortfall s."""

import numpy as np

from gtep.case.policy_scope import covered_zones
from gtep.components.energy_standards.definitions import counted
from gtep.lp.program import Term
from gtep.model import roles
from gtep.model.compliance import add_miss
from gtep.model.context import Context
from gtep.model.equations_part import Equations, Supply


def add_standards(model: Context, supplies: list[Supply]) -> None:
    case, weight = model.case, model.weight
    if not (applies := (case.energy_standards["target_share"] > 0).to_numpy(bool)).any():
        return
    standards = case.energy_standards[applies]
    generators, reservoirs = (counts[applies] for counts in counted(case))
    load_mwh = covered_zones(standards, case.zones) @ (case.load_mw @ weight)
    target_mwh = standards["target_share"].to_numpy(float) * load_mwh
    pumping_mw = reservoirs @ (case.storage["charge_rate"] * case.storage["power_mw"]).to_numpy(float)
    most_mwh = 2 * (np.abs(target_mwh) + pumping_mw * weight.sum())
    names, payment = standards["name"], standards["payment_per_mwh"]
    shortfall = add_miss(model, "standard_shortfall", names, payment, model.settings.PT_RPS, most_mwh)

    # Σ w × p + Σ w × (d − c) + s ≥ Share × Σ w × load
    terms = [Term(1, shortfall)]
    for counts, block, sign in (
        (generators, "output", 1),
        (reservoirs, "discharge", 1),
        (reservoirs, "charge", -1),
    ):
        standard, asset = np.nonzero(counts)
        terms.append(Term(sign * weight, model.dispatched[block][asset], standard))
    model.builder.constraints("energy_standard", names, terms=terms, lower=target_mwh, role=roles.CREDITS)


PART = Equations("energy_standard", require=add_standards)
