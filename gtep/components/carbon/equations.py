"""State limits on emissions (C9): the excess v, and allowances q.

Allowances move freely among a state's units, so they are counted by state and not by unit.
"""

import numpy as np
import pandas as pd

from gtep.lp.program import Term
from gtep.model import roles
from gtep.model.context import Context, per_asset
from gtep.model.equations_part import Equations, Supply


def add_carbon(model: Context, supplies: list[Supply]) -> None:
    builder, case = model.builder, model.case
    if not model.settings.carbon_policy:
        return
    states, limit_t = pd.Index(case.carbon_limits["state"]), case.carbon_limits["limit_t"].to_numpy(float)
    terms, most_t = [], np.zeros(len(states))
    for assets in (assets for supply in supplies for assets in supply.emitting):
        state = states.get_indexer(case.zones["state"])[assets.node]
        tons_per_mw = per_asset(assets.t_per_mwh[counted := state >= 0]) * model.weight
        terms.append(Term(tons_per_mw, assets.columns[counted], state[counted]))
        flat_out_t = np.abs(tons_per_mw).sum(axis=1) * assets.most_mw[counted]
        most_t += 2 * np.bincount(state[counted], flat_out_t, minlength=len(states))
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
