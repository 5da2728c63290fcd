"""State limits on emissions (C9): the excess v, and allowances q.

Allowances move freely among a state's units, so they are counted by state and not by unit.
"""

import numpy as np
import pandas as pd

from gtep.lp.program import Term
from gtep.model import roles
from gtep.model.compliance import emissions
from gtep.model.context import Context
from gtep.model.equations_part import Equations, Supply


def add_carbon(model: Context, supplies: list[Supply]) -> None:
    builder, case = model.builder, model.case
    if not model.settings.carbon_policy:
        return
    states, limit_t = pd.Index(case.carbon_limits["state"]), case.carbon_limits["limit_t"].to_numpy(float)
    covers = states.to_numpy(object)[:, None] == case.zones["state"].to_numpy(object)
    terms, most_t = emissions(model, supplies, covers)
    excess = builder.variables(
        "carbon_excess", states, upper=most_t, cost=model.settings.PT_emis, is_penalty=True
    )

    # Σ w × EF × p − v ≤ the limit, or ≤ q
    terms.append(Term(-1, excess))
    if has_allowances := model.settings.carbon_policy == 2:
        terms.append(Term(-1, builder.variables("allowances", states, upper=np.minimum(limit_t, most_t))))
    builder.constraints(
        "carbon_limit", states, terms=terms, upper=0 if has_allowances else limit_t, role=roles.CARBON
    )


PART = Equations("carbon", require=add_carbon)
