"""Check a result against the rules of the model, from its own tables and nothing that the solver said."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gtep.model.commitment import is_committed
from gtep.model.formulation import Corrections
from gtep.results.audit.check import ABSOLUTE_TOLERANCE, Check, at_most, at_most_zero, equal, optional, within
from gtep.results.audit.operation import operation_checks
from gtep.results.audit.plan import investment_due_usd, plan_checks
from gtep.results.audit.storage import demand_response_checks, storage_checks
from gtep.results.data import Tables, column, hour_weights, hourly, states_of, sum_by
from gtep.results.tables.policies import earned_credits_mwh, lost_mwh
from gtep.results.tables.requirements import generator_headroom_mw


def audit(tables: Tables, summary: dict[str, Any]) -> pd.DataFrame:
    """A row for each check, with its worst violation."""
    settings = summary["settings"]
    corrections = Corrections.of(settings["formulation"])
    checks = [
        *_balance(tables),
        *_limits(tables, settings, corrections),
        *operation_checks(tables, settings),
        *storage_checks(tables, settings, corrections, summary["time_structure"]),
        *demand_response_checks(tables, corrections),
        *_policies(tables, summary["settings"]),
        *_costs(tables, summary),
        *plan_checks(tables, summary),
    ]
    return pd.DataFrame(checks)


def _balance(tables: Tables) -> Iterator[Check]:
    zones = tables["zones"]["zone"]
    load_mw, unserved_mw = (
        hourly(tables, "zone_hours", "load_mw"),
        hourly(tables, "zone_hours", "unserved_mw"),
    )
    terms = [unserved_mw, hourly(tables, "zone_hours", "net_import_mw"), -load_mw]
    for assets, zone, hours, signs in (
        ("generators", "zone", "generator_hours", {"output_mw": 1}),
        ("storage", "zone", "storage_hours", {"discharge_mw": 1, "charge_mw": -1}),
        ("demand_response", "zone", "demand_response_hours", {"deferred_mw": 1, "payback_mw": -1}),
        ("lines", "from_zone", "line_hours", {"flow_mw": -1, "loss_mw": -0.5}),
        ("lines", "to_zone", "line_hours", {"flow_mw": 1, "loss_mw": -0.5}),
    ):
        terms += [
            sign * sum_by(tables[assets][zone], zones, hourly(tables, hours, name))
            for name, sign in signs.items()
        ]
    yield at_most_zero("power balance", "MW", np.abs(sum(terms)), sum(map(np.abs, terms)), zones)
    yield within("unserved load", "MW", unserved_mw, 0, np.maximum(load_mw, 0), zones)


def _limits(tables: Tables, settings: dict[str, Any], corrections: Corrections) -> Iterator[Check]:
    generators, lines, reserve = tables["generators"], tables["lines"], tables["reserve"]
    names, share = generators["name"], column(generators, "in_service_share")
    output_mw, available_mw = (
        hourly(tables, "generator_hours", name) for name in ("output_mw", "available_mw")
    )
    yield within(
        "generator availability", "MW", available_mw, 0, share * column(generators, "capacity_mw"), names
    )
    reserve_counts = settings["operation_reserve_mode"] and not corrections.minimum_output_excludes_reserve
    minimum_mw = share * column(generators, "min_output_mw") * (not reserve_counts)
    minimum_mw[is_committed(generators, settings.get("commitment", 0))] = 0
    floor_mw = np.where(column(generators, "is_must_run"), available_mw, minimum_mw)
    yield within("generator output", "MW", output_mw, floor_mw, available_mw, names)

    forward_mw, reverse_mw = (
        column(lines, name) * column(lines, "in_service_share") for name in ("forward_mw", "reverse_mw")
    )
    flow_mw, loss_mw = hourly(tables, "line_hours", "flow_mw"), hourly(tables, "line_hours", "loss_mw")
    yield within("line flow", "MW", flow_mw, -reverse_mw, forward_mw, lines["name"])
    least_mw, most_mw = (
        column(lines, "loss_share") * mw for mw in (np.abs(flow_mw), np.maximum(forward_mw, reverse_mw))
    )
    yield within("line losses", "MW", loss_mw, least_mw, most_mw, lines["name"])

    if len(reserve):
        required_mw = settings["spin_requirement"] * hourly(tables, "zone_hours", "load_mw").sum(
            0, keepdims=True
        )
        held_mw = generator_headroom_mw(tables) + hourly(tables, "storage_hours", "reserve_mw").sum(axis=0)
        yield at_most_zero(
            "spinning reserve", "MW", required_mw - held_mw, available_mw.sum(axis=0), ["system"]
        )


def _yearly(tables: Tables, table: str, *names: str) -> np.ndarray:
    return np.sum([hourly(tables, table, name) @ hour_weights(tables) for name in names], axis=0)


def _policies(tables: Tables, settings: dict[str, Any]) -> Iterator[Check]:
    generators, rps, trades, carbon = (
        tables[name] for name in ("generators", "rps", "credit_trades", "carbon")
    )
    energy_mwh, unit_states = _yearly(tables, "generator_hours", "output_mw"), states_of(tables, generators)
    yield equal("yearly energy", "MWh", generators["energy_mwh"], energy_mwh, generators["name"])

    states = rps["state"]
    earned_mwh = earned_credits_mwh(tables, states)
    uses_credits = (rps["target_share"] > 0) | states.isin(trades["seller"])
    earned_mwh = np.where(uses_credits, earned_mwh, np.maximum(earned_mwh, 0))
    bought_mwh, sold_mwh = (
        sum_by(trades[side], states, trades["credits_mwh"]) for side in ("buyer", "seller")
    )
    load_mwh = sum_by(tables["zones"]["state"], states, _yearly(tables, "zone_hours", "load_mw"))
    missing_mwh = rps["target_share"] * load_mwh - earned_mwh - bought_mwh + sold_mwh - rps["shortfall_mwh"]
    if settings["rps_net_of_losses"]:
        missing_mwh += uses_credits * lost_mwh(tables, states)
    yield at_most_zero(
        "RPS target", "MWh", missing_mwh, earned_mwh + bought_mwh + rps["shortfall_mwh"], states
    )
    yield within("credits sold", "MWh", sold_mwh, 0, earned_mwh, states)

    emitted_t = energy_mwh * generators["emission_t_per_mwh"]
    states = carbon["state"]
    yield equal("emissions", "t", carbon["emissions_t"], sum_by(unit_states, states, emitted_t), states)
    covered_t = sum_by(unit_states, states, emitted_t * generators["is_thermal"])
    over_t = covered_t - carbon["limit_t"].fillna(np.inf) - carbon["excess_t"]
    yield at_most_zero("carbon limit", "t", over_t, covered_t, states)

    own = tables["user_constraints"]
    labels = own["constraint"] + " " + own["label"]
    value, lower, upper = (own[name].to_numpy(float) for name in ("value", "lower", "upper"))
    missed = np.nan_to_num(own.get("missed", 0.0))  # By a fixed plan, which is warned of.
    miss = np.maximum(lower - value, value - upper) - missed
    # Each row may be in any units, so it comes with a tolerance of its own.
    yield at_most("user constraints", "", miss, optional(own, "tolerance", ABSOLUTE_TOLERANCE)[:, 0], labels)


def _in_service_mw(table: pd.DataFrame, size: str) -> pd.Series:
    return table["in_service_share"] * table[size]


def _costs(tables: Tables, summary: dict[str, Any]) -> Iterator[Check]:
    generators, storage, flexible = tables["generators"], tables["storage"], tables["demand_response"]
    settings = summary["settings"]
    due = {f"{kind}_investment": usd for kind, usd in investment_due_usd(tables).items()} | {
        "fixed_om": _in_service_mw(generators, "capacity_mw") @ generators["fom_per_mw_yr"]
        + _in_service_mw(storage, "power_mw") @ storage["fom_per_mw_yr"],
        "generator_operation": generators["cost_per_mwh"] @ _yearly(tables, "generator_hours", "output_mw"),
        "storage_operation": storage["cost_per_mwh"]
        @ _yearly(tables, "storage_hours", "charge_mw", "discharge_mw"),
        "demand_response": flexible["cost_per_mwh"]
        @ _yearly(tables, "demand_response_hours", "deferred_mw", "payback_mw"),
        "unserved_energy": settings["VOLL"] * _yearly(tables, "zone_hours", "unserved_mw").sum(),
        "rps_penalty": settings["PT_RPS"] * tables["rps"]["shortfall_mwh"].sum(),
        "carbon_penalty": settings["PT_emis"] * tables["carbon"]["excess_t"].sum(),
    }
    if settings.get("carbon_price"):
        counted_t_per_mwh = generators["emission_t_per_mwh"] * generators["is_thermal"]
        emitted_t = counted_t_per_mwh @ _yearly(tables, "generator_hours", "output_mw")
        due["carbon_price"] = settings["carbon_price"] * emitted_t
    if settings.get("commitment"):
        cost_per_mw = optional(generators[is_committed(generators, 1)], "start_cost_per_mw", 0)[:, 0]
        due["start_up"] = cost_per_mw @ _yearly(tables, "commitment_hours", "started_mw")
    stated = tables["costs"].set_index("component")["cost_usd"].reindex(list(due))
    yield equal("cost components", "$", stated, list(due.values()), list(due))
    yield equal("costs add up to the objective", "$", [sum(due.values())], [summary["objective"]], ["system"])
