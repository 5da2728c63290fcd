"""Renewable portfolio standards and the trade in credits (C8): credits k, sales t and shortfall s.

Credits of one state are all alike, so they are counted by state and not by unit.
"""

import numpy as np
import pandas as pd

from gtep.case.data import earns_credits
from gtep.lp.program import Term
from gtep.model.context import Context


def add_rps(model: Context, output: np.ndarray) -> None:
    builder, case = model.builder, model.case
    state_of_zone, states = pd.factorize(case.zones["state"])
    target_share = case.rps_targets.set_index("state")["target_share"].reindex(states, fill_value=0.0)
    target_mwh = target_share.to_numpy(float) * np.bincount(state_of_zone, case.load_mw @ model.weight)
    most_mwh = target_mwh.sum()  # No use can be found for more, and a finite bound helps the solver.

    credits = builder.variables("credits", states, upper=2 * most_mwh)
    shortfall = builder.variables(
        "rps_shortfall", states, upper=2 * target_mwh, cost=model.settings.PT_RPS, is_penalty=True
    )
    sales, purchases = [], []
    if has_trade := model.settings.clean_energy_policy == 1:
        labels = [f"{pair.seller} to {pair.buyer}" for pair in case.rps_trades.itertuples()]
        sold = builder.variables("credits_sold", labels, upper=2 * most_mwh)
        sales = [Term(-1, sold, states.get_indexer(case.rps_trades["seller"]))]
        purchases = [Term(1, sold, states.get_indexer(case.rps_trades["buyer"]))]

    # Σ w × p ≥ k
    eligible = earns_credits(case.generators)
    state_of_unit = state_of_zone[case.zone_numbers(case.generators["zone"])]
    terms = [Term(model.weight, output[eligible], state_of_unit[eligible]), Term(-1, credits)]
    builder.constraints("credits_earned", states, terms=terms, lower=0)
    # k + Σ t bought − Σ t sold + s ≥ RPS × Σ w × load
    terms = [Term(1, credits), *purchases, *sales, Term(1, shortfall)]
    builder.constraints("rps_target", states, terms=terms, lower=target_mwh)
    if has_trade:
        # k ≥ Σ t sold
        builder.constraints("credits_for_sale", states, terms=[Term(1, credits), *sales], lower=0)
