"""The price of emissions, and state limits on them (C9): the excess v, and allowances q.

Allowances move freely among a state's units, so they are counted by state and not by unit.
"""

import numpy as np
import pandas as pd

from gtep.lp.program import Term
from gtep.model.context import Context, per_asset


def carbon_cost_per_mwh(generators: pd.DataFrame, carbon_price: float) -> np.ndarray:
    """The price is paid on what the limits count, whether or not a unit's state has one."""
    return carbon_price * (generators["emission_t_per_mwh"] * generators["is_thermal"]).to_numpy(float)


def add_carbon(model: Context, output: np.ndarray) -> None:
    builder, case, generators = model.builder, model.case, model.case.generators
    states, limit_t = pd.Index(case.carbon_limits["state"]), case.carbon_limits["limit_t"].to_numpy(float)
    state_of_unit = states.get_indexer(case.zones["state"])[case.zone_numbers(generators["zone"])]
    counted = generators["is_thermal"].to_numpy(bool) & (state_of_unit >= 0)
    units = generators[counted]

    tons_per_mw = per_asset(units["emission_t_per_mwh"]) * model.weight
    flat_out_t = np.abs(tons_per_mw).sum(axis=1) * units["capacity_mw"]
    most_t = 2 * np.bincount(state_of_unit[counted], flat_out_t, minlength=len(states))
    excess = builder.variables(
        "carbon_excess", states, upper=most_t, cost=model.settings.PT_emis, is_penalty=True
    )

    # Σ w × EF × p − v ≤ the limit, or ≤ q
    terms = [Term(tons_per_mw, output[counted], state_of_unit[counted]), Term(-1, excess)]
    if has_allowances := model.settings.carbon_policy == 2:
        terms.append(Term(-1, builder.variables("allowances", states, upper=np.minimum(limit_t, most_t))))
    builder.constraints("carbon_limit", states, terms=terms, upper=0 if has_allowances else limit_t)
