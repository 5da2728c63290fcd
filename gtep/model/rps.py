"""Renewable portfolio standards and the trade in credits (C8).

Credits of one state are all alike, so they are counted by state and not by unit.
"""

import numpy as np
import pandas as pd

from gtep.case.data import earns_credits
from gtep.model.context import Context


def add_rps(model: Context, output: np.ndarray) -> None:
    builder, case = model.builder, model.case
    state_of_zone, states = pd.factorize(case.zones["state"])
    target_share = case.rps_targets.set_index("state")["target_share"].reindex(states, fill_value=0.0)
    target_mwh = target_share.to_numpy(float) * np.bincount(state_of_zone, case.load_mw @ model.weight)
    most_mwh = target_mwh.sum()  # No use can be found for more, and a finite bound helps the solver.

    eligible = earns_credits(case.generators)
    state_of_unit = state_of_zone[case.zone_numbers(case.generators["zone"])]
    credits = builder.variables("credits", states, upper=2 * most_mwh)
    earned = builder.constraints("credits_earned", states, lower=0)
    builder.add(earned[state_of_unit[eligible], None], output[eligible], model.weight)
    builder.add(earned, credits, -1)

    shortfall = builder.variables(
        "rps_shortfall", states, upper=2 * target_mwh, cost=model.settings.PT_RPS, is_penalty=True
    )
    target = builder.constraints("rps_target", states, lower=target_mwh)
    builder.add(target, credits)
    builder.add(target, shortfall)

    if model.settings.clean_energy_policy == 1:
        trades = case.rps_trades
        seller, buyer = states.get_indexer(trades["seller"]), states.get_indexer(trades["buyer"])
        labels = [f"{pair.seller} to {pair.buyer}" for pair in trades.itertuples()]
        sold = builder.variables("credits_sold", labels, upper=2 * most_mwh)
        builder.add(target[buyer], sold)
        builder.add(target[seller], sold, -1)

        own_credits_only = builder.constraints("credits_for_sale", states, lower=0)
        builder.add(own_credits_only, credits)
        builder.add(own_credits_only[seller], sold, -1)
