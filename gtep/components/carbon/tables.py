"""The table of each state's emissions, limit and carbon price."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.results.arrays import ratio, states_of, sum_by
from gtep.results.audit.check import Summary
from gtep.results.emissions import emitting_assets
from gtep.results.policy_misses import miss_finding, policy_price
from gtep.results.record import Tables
from gtep.results.solved import Missed, ResultTables, Solved


def carbon_tables(solved: Solved, tables: Tables) -> Tables:
    """Every state's emissions, and `generators` with each unit's part of its state's allowances."""
    settings, generators, emitters = solved.settings, tables["generators"], emitting_assets(tables)
    states, counted_t = (
        pd.Series(tables["zones"]["state"].unique(), dtype="str"),
        emitters["emissions_t"] * emitters["is_counted"],
    )
    covered_t = sum_by(emitters["state"], states, counted_t)

    limit_t, price = np.full((2, len(states)), np.nan)
    excess_t = np.zeros(len(states))
    if settings.carbon_policy:
        limited = pd.Index(states).get_indexer(solved.case.carbon_limits["state"])
        limit_t[limited] = solved.case.carbon_limits["limit_t"]
        price[limited] = 0.0 - solved.dual("carbon_limit")
        excess_t[limited] = solved.value("carbon_excess")
        if settings.PT_emis == 0:  # A free excess can take any value in the solution.
            excess_t = np.fmax(covered_t - limit_t, 0)

    # Allowances cost nothing, so the solver may hold spare ones. Only those that cover emissions are shown.
    has_allowances = (settings.carbon_policy == 2) & ~np.isnan(limit_t)
    allowances_t = np.where(has_allowances, np.maximum(covered_t - excess_t, 0), 0.0)
    covered_share = ratio(allowances_t, sum_by(emitters["state"], states, counted_t.clip(lower=0)))

    carbon = pd.DataFrame(
        {
            "state": states,
            "emissions_t": sum_by(emitters["state"], states, emitters["emissions_t"]),
            "covered_t": covered_t,
            "limit_t": limit_t,
            "allowances_t": allowances_t,
            "excess_t": excess_t,
            "penalty_usd": excess_t * settings.PT_emis,
            "price_per_t": policy_price(solved, price, settings.PT_emis, excess_t, limit_t),
        }
    )
    emitted_t = np.maximum((generators["emissions_t"] * generators["is_thermal"]).to_numpy(float), 0)
    unit_allowances_t = emitted_t * covered_share[pd.Index(states).get_indexer(states_of(tables, generators))]
    return {"carbon": carbon, "generators": generators.assign(allowances_t=unit_allowances_t)}


def _missed(tables: Tables, summary: Summary) -> Iterator[Missed]:
    if found := miss_finding(
        "carbon_excess", "Carbon limit exceeded", tables["carbon"], "excess_t", "price_per_t", "t"
    ):
        yield Missed("carbon_excess", found, "The carbon limit is out of reach")


PART = ResultTables(totals=carbon_tables, missed=_missed)
