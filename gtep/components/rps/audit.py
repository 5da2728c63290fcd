"""Check each state's credits against its target and its sales."""

from collections.abc import Iterator

import numpy as np

from gtep.components.rps.tables import earned_credits_mwh, lost_mwh
from gtep.results.arrays import sum_by
from gtep.results.audit.check import YEARLY, Audit, Check, Summary, at_most_zero, within, yearly_mwh
from gtep.results.record import Tables


def _credits(tables: Tables, summary: Summary) -> Iterator[Check]:
    rps, trades, settings = tables["rps"], tables["credit_trades"], summary["settings"]
    states = rps["state"]
    earned_mwh = earned_credits_mwh(tables, states)
    uses_credits = (rps["target_share"] > 0) | states.isin(trades["seller"])
    earned_mwh = np.where(uses_credits, earned_mwh, np.maximum(earned_mwh, 0))
    bought_mwh, sold_mwh = (
        sum_by(trades[side], states, trades["credits_mwh"]) for side in ("buyer", "seller")
    )
    load_mwh = sum_by(tables["zones"]["state"], states, yearly_mwh(tables, "zone_hours", "load_mw"))
    missing_mwh = rps["target_share"] * load_mwh - earned_mwh - bought_mwh + sold_mwh - rps["shortfall_mwh"]
    if settings["rps_net_of_losses"]:
        missing_mwh += uses_credits * lost_mwh(tables, states)
    yield at_most_zero(
        "RPS target", "MWh", missing_mwh, earned_mwh + bought_mwh + rps["shortfall_mwh"], states
    )
    yield within("credits sold", "MWh", sold_mwh, 0, earned_mwh, states)


def _costs(tables: Tables, summary: Summary) -> dict[str, float]:
    return {"rps_penalty": summary["settings"]["PT_RPS"] * tables["rps"]["shortfall_mwh"].sum()}


PART = Audit({YEARLY: _credits}, _costs)
