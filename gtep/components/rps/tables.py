"""Tables of the renewable portfolio standards, and of the trade in credits."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse

from gtep.case.tables.extensions import is_given
from gtep.components.rps.definitions import covers_losses
from gtep.lp import highs
from gtep.results.arrays import hour_weights, hourly, ratio, states_of, sum_by
from gtep.results.audit.check import Summary, yearly_mwh
from gtep.results.blocks import is_in_user_rows
from gtep.results.policy_misses import ROUNDING_ERROR, miss_finding, policy_price
from gtep.results.record import NEGLIGIBLE_MW, Tables
from gtep.results.solved import Missed, ResultTables, Solved

_CREDIT_COLUMNS = ("credits", "credits_sold", "rps_shortfall")


def rps_tables(solved: Solved, tables: Tables) -> Tables:
    settings, zones = solved.settings, tables["zones"]
    states = pd.Series(zones["state"].unique() if settings.clean_energy_policy else [], dtype="str")
    target_share = solved.case.rps_targets.set_index("state")["target_share"].reindex(states, fill_value=0.0)
    load_mwh = sum_by(zones["state"], states, zones["load_mwh"])
    target_mwh = target_share.to_numpy(float) * load_mwh
    if settings.rps_net_of_losses:
        target_mwh += covers_losses(solved.case, settings, states) * lost_mwh(tables, states)
    earned_mwh = np.maximum(earned_credits_mwh(tables, states), 0)  # Pumps may take more than is earned.
    shortfall_mwh = price = credit_price = np.zeros(0)
    if settings.clean_energy_policy:
        shortfall_mwh, price = solved.value("rps_shortfall"), solved.dual("rps_target")
        credit_price = solved.dual("credits_earned")
        # Without a target, only losses can call for credits, and only a plant that earns them has a price.
        has_target = target_share.to_numpy(float) > 0
        price = price * (has_target | (target_mwh > NEGLIGIBLE_MW * solved.weight.sum()))
        credit_price = credit_price * (has_target | _may_earn_credits(tables, states))

    trades = solved.case.rps_trades.iloc[:0].assign(credits_mwh=0.0)
    if settings.clean_energy_policy == 1:
        needed_mwh = target_mwh - earned_mwh - shortfall_mwh * (settings.PT_RPS > 0)
        trades = solved.case.rps_trades.assign(credits_mwh=_needed_trades(solved, states, needed_mwh))
    bought_mwh = sum_by(trades["buyer"], states, trades["credits_mwh"])
    sold_mwh = sum_by(trades["seller"], states, trades["credits_mwh"])
    if settings.PT_RPS == 0:  # A free shortfall can take any value in the solution.
        shortfall_mwh = np.maximum(target_mwh - earned_mwh - bought_mwh + sold_mwh, 0)

    rps = pd.DataFrame(
        {
            "state": states,
            "target_share": target_share.to_numpy(float),
            "load_mwh": load_mwh,
            "target_mwh": target_mwh,
            "earned_mwh": earned_mwh,
            "bought_mwh": bought_mwh,
            "sold_mwh": sold_mwh,
            "shortfall_mwh": shortfall_mwh,
            "attainment": np.clip(1 - ratio(shortfall_mwh, target_mwh), 0, 1),
            "penalty_usd": shortfall_mwh * settings.PT_RPS,
            "price_per_mwh": policy_price(solved, price + 0.0, settings.PT_RPS, shortfall_mwh, target_mwh),
            "credit_price_per_mwh": credit_price + 0.0,
        }
    )
    return {"rps": rps, "credit_trades": trades}


def earned_credits_mwh(tables: Tables, states: pd.Series) -> np.ndarray:
    """By state: the yearly output of eligible generators, and the discharge less charge of reservoirs."""
    generators, storage, weight = tables["generators"], tables["storage"], hour_weights(tables)
    output_mwh = (hourly(tables, "generator_hours", "output_mw") @ weight) * generators["is_rps"]
    earned_mwh = sum_by(states_of(tables, generators), states, output_mwh)
    if "earns_credits" in storage:
        net_mw = hourly(tables, "storage_hours", "discharge_mw") - hourly(
            tables, "storage_hours", "charge_mw"
        )
        earned_mwh += sum_by(states_of(tables, storage), states, (net_mw @ weight) * storage["earns_credits"])
    return earned_mwh


def _may_earn_credits(tables: Tables, states: pd.Series) -> np.ndarray:
    generators, storage = tables["generators"], tables["storage"]
    plants = [generators[generators["is_rps"]], storage[is_given(storage, "earns_credits")]]
    return states.isin([state for own in plants for state in states_of(tables, own).unique()]).to_numpy(bool)


def _needed_trades(solved: Solved, states: pd.Series, needed_mwh: np.ndarray) -> np.ndarray:
    """The least of the solver's trades that meet the targets: being free, they may run in circles."""
    trades, found_mwh = solved.case.rps_trades, solved.value("credits_sold")
    if not found_mwh.any() or is_in_user_rows(solved.program, "credits_sold"):
        return found_mwh

    state = states.to_numpy(object)[:, None]
    gains = (state == trades["buyer"].to_numpy(object)) * 1.0 - (state == trades["seller"].to_numpy(object))
    solver = highs.new_solver(
        np.ones(len(trades)),
        np.zeros(len(trades)),
        found_mwh,
        sparse.csr_array(gains),
        np.minimum(needed_mwh, gains @ found_mwh) - ROUNDING_ERROR,
        np.full(len(states), np.inf),
    )
    if highs.run(solver) != highs.Status.kOptimal:
        return found_mwh
    least_mwh = np.array(solver.getSolution().col_value)
    return np.where(least_mwh > len(states) * ROUNDING_ERROR, least_mwh, 0.0)


def lost_mwh(tables: Tables, states: pd.Series) -> np.ndarray:
    """What the storage units without inflow, flexible loads and lines of each state lose in a year."""
    yearly = partial(yearly_mwh, tables)
    lines, flexible = tables["lines"], "demand_response_hours"
    stored_mwh = yearly("storage_hours", "charge_mw") - yearly("storage_hours", "discharge_mw")
    losses = [
        (tables["storage"], np.where(tables["storage"].get("has_inflow", False), 0, stored_mwh)),
        (tables["demand_response"], yearly(flexible, "payback_mw") - yearly(flexible, "deferred_mw")),
        *(
            (lines.assign(zone=lines[end]), yearly("line_hours", "loss_mw") / 2)
            for end in ("from_zone", "to_zone")
        ),
    ]
    return np.sum([sum_by(states_of(tables, assets), states, mwh) for assets, mwh in losses], axis=0)


def _least_target_duals(solved: Solved, duals: np.ndarray) -> np.ndarray:
    """With no target and no losses to cover, a state's row only repeats that it sells what it has."""
    program = solved.program
    rows, is_loss = program.constraints["rps_target"].span, np.ones(len(program.cost))
    for name in program.variables.keys() & _CREDIT_COLUMNS:
        is_loss[program.variables[name].span] = 0
    return np.where((program.row_lower[rows] <= 0) & (abs(program.matrix[rows]) @ is_loss == 0), 0, duals)


def _least_credit_duals(solved: Solved, duals: np.ndarray) -> np.ndarray:
    """A credit is worth no more than the price in its own state, or in one that it may be sold to."""
    if is_in_user_rows(solved.program, "credits", "credits_sold"):
        return duals
    states, price = pd.Index(solved.program.constraints["rps_target"].labels), solved.dual("rps_target")
    best = price.copy()
    if "credits_sold" in solved.program.variables:
        seller, buyer = (states.get_indexer(solved.case.rps_trades[side]) for side in ("seller", "buyer"))
        np.maximum.at(best, seller, price[buyer])
    return np.minimum(duals, best)


def _missed(tables: Tables, summary: Summary) -> Iterator[Missed]:
    if found := miss_finding(
        "rps_shortfall", "RPS shortfall", tables["rps"], "shortfall_mwh", "price_per_mwh", "MWh"
    ):
        yield Missed("rps_shortfall", found, "The RPS target is out of reach")


def _reasons_to_burn(tables: Tables, summary: Summary) -> Iterator[str]:
    if tables["rps"]["target_share"].any() and not summary["settings"].get("rps_net_of_losses"):
        yield "RPS credits can pay for it too. Set rps_net_of_losses=1 to take losses out of those."


PART = ResultTables(
    totals=rps_tables,
    least_duals={"rps_target": _least_target_duals, "credits_earned": _least_credit_duals},
    missed=_missed,
    reasons_to_burn=_reasons_to_burn,
)
