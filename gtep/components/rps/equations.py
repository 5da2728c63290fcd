"""Renewable portfolio standards and the trade in credits (C8): credits k, sales t and shortfall s.

Credits of one state are all alike, so they are counted by state and not by unit.
"""

import numpy as np
import pandas as pd

from gtep.components.rps.definitions import covers_losses
from gtep.lp.program import Term
from gtep.model import roles
from gtep.model.context import Context
from gtep.model.equations_part import Equations, Supply


def add_rps(model: Context, supplies: list[Supply]) -> None:
    if not model.settings.clean_energy_policy:
        return
    builder, case = model.builder, model.case
    state_of_zone, states = pd.factorize(case.zones["state"])
    target_share = case.rps_targets.set_index("state")["target_share"].reindex(states, fill_value=0.0)
    target_mwh = target_share.to_numpy(float) * np.bincount(state_of_zone, case.load_mw @ model.weight)
    covers = covers_losses(case, model.settings, states)
    needed_mwh = target_mwh + covers * sum(supply.most_lost_mw for supply in supplies) * model.weight.sum()
    most_mwh = needed_mwh.sum()  # No use can be found for more, and a finite bound helps the solver.

    credits = builder.variables("credits", states, upper=2 * most_mwh)
    shortfall = builder.variables(
        "rps_shortfall", states, upper=2 * needed_mwh, cost=model.settings.PT_RPS, is_penalty=True
    )
    sales, purchases = [], []
    if has_trade := model.settings.clean_energy_policy == 1:
        labels = [f"{pair.seller} to {pair.buyer}" for pair in case.rps_trades.itertuples()]
        sold = builder.variables("credits_sold", labels, upper=2 * most_mwh)
        sales = [Term(-1, sold, states.get_indexer(case.rps_trades["seller"]))]
        purchases = [Term(1, sold, states.get_indexer(case.rps_trades["buyer"]))]

    # Σ w × p + Σ w × (d − c) ≥ k
    terms = [
        Term(model.weight * term.coefficient, term.columns, state_of_zone[term.labels])
        for supply in supplies
        for term in supply.credited
    ]
    builder.constraints(
        "credits_earned", states, terms=[*terms, Term(-1, credits)], lower=0, role=roles.CREDITS
    )
    # k + Σ t bought − Σ t sold + s ≥ RPS × Σ w × load + Σ w × losses
    terms = [Term(1, credits), *purchases, *sales, Term(1, shortfall)]
    for term in (term for supply in supplies for term in supply.lossy if covers.any()):
        state = state_of_zone[term.labels]
        terms.append(Term(covers[state, None] * model.weight * term.coefficient, term.columns, state))
    builder.constraints("rps_target", states, terms=terms, lower=target_mwh, role=roles.CREDITS)
    if has_trade:
        # k ≥ Σ t sold
        builder.constraints("credits_for_sale", states, terms=[Term(1, credits), *sales], lower=0)


PART = Equations("rps", require=add_rps)
