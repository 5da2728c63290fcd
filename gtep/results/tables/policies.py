"""Tables of the state policies: renewable portfolio standards and carbon limits."""

import numpy as np
import pandas as pd
from scipy import sparse

from gtep.case.extensions import is_given
from gtep.lp import highs
from gtep.model.rps import covers_losses
from gtep.results.data import NEGLIGIBLE_MW, Tables, hour_weights, hourly, ratio, states_of, sum_by
from gtep.results.misses import ROUNDING_ERROR
from gtep.results.tables.duals import is_in_user_rows
from gtep.results.tables.solved import Solved
from gtep.solve.data import DEFAULT_GAP

_CLEARLY_CHEAPER = 0.9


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
            "price_per_mwh": _price(solved, price + 0.0, settings.PT_RPS, shortfall_mwh, target_mwh),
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


def _price(
    solved: Solved, dual: np.ndarray, penalty: float, missed: np.ndarray, limit: np.ndarray
) -> np.ndarray:
    """The penalty where a policy is missed, unless the miss is within the solve's tolerance.

    It is if it is tiny, the dual shows that complying is cheaper, and that saving fits in the open gap.
    """
    cost_usd, bound_usd = solved.solution.split.avoidable_cost, solved.solution.split.avoidable_lower_bound
    open_usd = min(cost_usd - bound_usd, DEFAULT_GAP * abs(cost_usd))
    is_within = (missed <= DEFAULT_GAP * limit) & (dual < _CLEARLY_CHEAPER * penalty)
    is_within &= missed * (penalty - dual) <= open_usd
    return np.where((missed > ROUNDING_ERROR) & ~is_within, penalty, dual)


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


def carbon_tables(solved: Solved, tables: Tables) -> Tables:
    """Every state's emissions, and `generators` with each unit's part of its state's allowances."""
    settings, generators = solved.settings, tables["generators"]
    states, unit_states = (
        pd.Series(tables["zones"]["state"].unique(), dtype="str"),
        states_of(tables, generators),
    )
    thermal_t = (generators["emissions_t"] * generators["is_thermal"]).to_numpy(float)
    covered_t = sum_by(unit_states, states, thermal_t)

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
    emitted_t = np.maximum(thermal_t, 0)
    covered_share = ratio(allowances_t, sum_by(unit_states, states, emitted_t))

    carbon = pd.DataFrame(
        {
            "state": states,
            "emissions_t": sum_by(unit_states, states, generators["emissions_t"]),
            "covered_t": covered_t,
            "limit_t": limit_t,
            "allowances_t": allowances_t,
            "excess_t": excess_t,
            "penalty_usd": excess_t * settings.PT_emis,
            "price_per_t": _price(solved, price, settings.PT_emis, excess_t, limit_t),
        }
    )
    unit_allowances_t = emitted_t * covered_share[pd.Index(states).get_indexer(unit_states)]
    return {"carbon": carbon, "generators": generators.assign(allowances_t=unit_allowances_t)}


def lost_mwh(tables: Tables, states: pd.Series) -> np.ndarray:
    """What the stores without inflow, flexible loads and lines of each state lose in a year."""

    def yearly(table: str, name: str) -> np.ndarray:
        return hourly(tables, table, name) @ hour_weights(tables)

    lines, flexible = tables["lines"], "demand_response_hours"
    stored_mwh = yearly("storage_hours", "charge_mw") - yearly("storage_hours", "discharge_mw")
    parts = [
        (tables["storage"], np.where(tables["storage"].get("has_inflow", False), 0, stored_mwh)),
        (tables["demand_response"], yearly(flexible, "payback_mw") - yearly(flexible, "deferred_mw")),
        *(
            (lines.assign(zone=lines[end]), yearly("line_hours", "loss_mw") / 2)
            for end in ("from_zone", "to_zone")
        ),
    ]
    return np.sum([sum_by(states_of(tables, assets), states, mwh) for assets, mwh in parts], axis=0)
