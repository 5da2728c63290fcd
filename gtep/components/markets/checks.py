"""Checks on markets that are valid cell by cell, and would not trade as meant."""

from collections.abc import Iterator

import numpy as np

from gtep.case.case import Case
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.places import Places
from gtep.case.problems import Problem, shown
from gtep.components.markets.definitions import hourly_price_per_mwh
from gtep.components.markets.schema import MARKETS
from gtep.settings import Settings


def _each_year(case: Case, settings: Settings) -> Iterator[Problem]:
    if (markets := case.markets).empty:
        return
    places = Places(case, MARKETS, markets["name"])
    buys, sells = markets["import_limit_mw"] > 0, markets["export_limit_mw"] > 0
    message = (
        "this is above the Import limit (MW), so the planning reserve counts on power that cannot be bought. "
        "Lower it, unless it is a contract for capacity alone."
    )
    is_above = markets["firm_mw"] > markets["import_limit_mw"].clip(lower=0)
    yield from places.first_of("warning", message, "firm_mw", is_above)
    is_negative = markets["wheeling_per_mwh"] < 0
    for wrong, effect in (
        (is_negative & buys & sells, "the zone earns money by buying and selling in the same hour"),
        (is_negative & ~(buys & sells), "each trade is subsidised"),
    ):
        message = f"the charge is negative, so {effect}. Give it as 0 or more: it is a cost both ways."
        yield from places.first_of("warning", message, "wheeling_per_mwh", wrong)
    yield from _standing_spreads(case, places, buys.to_numpy(), sells.to_numpy())


def _standing_spreads(case: Case, places: Places, buys: np.ndarray, sells: np.ndarray) -> Iterator[Problem]:
    """Real neighbours' prices cross. One that is always below another's is more likely a step of a curve."""
    price, wheeling = hourly_price_per_mwh(case), case.markets["wheeling_per_mwh"].to_numpy(float)[:, None]
    for rows in case.markets.groupby("zone").indices.values() if len(case.hours) else ():
        for seller in rows[sells[rows]]:
            others = rows[buys[rows] & (rows != seller)]
            margin = (price[seller] - wheeling[seller] - price[others] - wheeling[others]).min(axis=1)
            if (margin > 0).any():
                cheaper = places.keys[others[np.nanargmax(margin)]]
                message = (
                    f"in every hour the zone can buy from {shown(cheaper)} and sell here at a profit of "
                    f"{np.nanmax(margin):.4g} $/MWh or more. Unless that is meant, set this to 0, or correct "
                    "the prices or the Wheeling ($/MWh)."
                )
                yield places.problem("warning", message, MARKETS.column("export_limit_mw"), seller)
                break


PART = Checks(_each_year)
