"""What a user must know before relying on a plan, most serious first."""

import calendar
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from gtep.case.data import full_size_mw
from gtep.case.extensions import is_given
from gtep.model.power_flow import obeys_law
from gtep.results.audit.check import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE, optional
from gtep.results.data import NEGLIGIBLE_MW, Tables, column, hour_weights, hourly, ratio
from gtep.results.misses import SHORTFALL_WARNINGS, real_misses

_NAMES_SHOWN = 3
_OUT_OF_REACH = {
    "load_shed": "Serving all load is out of reach",
    "rps_shortfall": "The RPS target is out of reach",
    "carbon_excess": "The carbon limit is out of reach",
}


def plan_warnings(
    tables: Tables, summary: dict[str, Any], unavoidable: Collection[str] = ()
) -> Iterator[str]:
    """`unavoidable` names the blocks of shortfall that were proven to be the least."""
    yield from failed_checks(tables["audit"])
    is_fixed, is_finished = summary["plan_is_fixed"], summary["status"] == "optimal"
    subject = "dispatch of this plan" if is_fixed else "plan"
    shortfalls = dict([*_unserved_energy(tables, summary), *_missed_policies(tables)])
    for block, text in shortfalls.items():
        if block in unavoidable:
            unless = " without a penalty elsewhere that is as dear" if len(shortfalls) > 1 else ""
            yield f"{text} {_OUT_OF_REACH[block]}: no {subject} comes closer{unless}."
        elif is_finished or not is_fixed:  # An unfinished dispatch's shortfall may be no fault of the plan.
            yield text
    if is_fixed:
        yield from _missed_requirements(tables)
    if not is_finished:
        yield _open_gap(summary, is_undecided=bool(shortfalls.keys() - set(unavoidable)))
    yield from _burnt_energy(tables, summary)
    yield from _controllable_lines(tables["lines"], summary["settings"])
    yield from _idle_commitment(tables["generators"])
    if unpriced := list(tables["candidates"].query("revenue_per_mw_yr.isna()")["name"]):
        yield f"HiGHS could not work out what {', '.join(unpriced)} would earn, so that is left blank."


def amount(value: float) -> str:
    """A number with its thousands marked, and never rounded to nothing."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value:.3g}"


def hour_name(tables: Tables, time_structure: str, position: int) -> str:
    hour = tables["hours"].iloc[position]
    if time_structure != "full_year":
        return f"hour {hour['hour_of_day']:.0f} of period {hour['period']:.0f}"
    if not 1 <= hour["month"] <= 12:
        return f"hour {position + 1}"
    month = calendar.month_name[int(hour["month"])]
    return f"hour {hour['hour_of_day']:.0f} of {hour['day_of_month']:.0f} {month}"


def _largest(names: pd.Series, values: pd.Series | np.ndarray, unit: str) -> str:
    ranked = pd.Series(np.asarray(values), index=names.to_numpy()).sort_values(ascending=False, kind="stable")
    ranked = ranked[ranked > RELATIVE_TOLERANCE * ranked.max()]
    shown = ", ".join(f"{name} {amount(value)} {unit}" for name, value in ranked.head(_NAMES_SHOWN).items())
    return shown + (f" and {len(ranked) - _NAMES_SHOWN} more" if len(ranked) > _NAMES_SHOWN else "")


def audit_failures_first(warnings: Iterable[str]) -> list[str]:
    return sorted(warnings, key=lambda text: "AUDIT FAILED" not in text)


def failed_checks(checks: pd.DataFrame) -> Iterator[str]:
    for failed in checks[~checks["passed"]].itertuples():
        size = f"{amount(failed.violation)} {failed.unit}".strip()
        yield f"AUDIT FAILED: '{failed.check}' is off by {size} at {failed.where}. Do not use this plan."


def _unserved_energy(tables: Tables, summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    weight, zones = hour_weights(tables), tables["zones"]
    unserved_mw = hourly(tables, "zone_hours", "unserved_mw").sum(axis=0) * (weight > 0)
    if unserved_mw.max() > NEGLIGIBLE_MW:
        worst = hour_name(tables, summary["time_structure"], int(unserved_mw.argmax()))
        text = (
            f"Unserved energy: {amount(summary['unserved_mwh'])} MWh of load is shed, in "
            f"{amount((unserved_mw > NEGLIGIBLE_MW) @ weight)} h of the year "
            f"({_largest(zones['zone'], zones['unserved_mwh'], 'MWh')}). "
            f"The most at once is {amount(unserved_mw.max())} MW, in {worst}."
        )
        yield "load_shed", text


def _missed_policies(tables: Tables) -> Iterator[tuple[str, str]]:
    for block, table, name, price, key, unit in (
        ("rps_shortfall", tables["rps"], "shortfall_mwh", "price_per_mwh", "rps_shortfall_mwh", "MWh"),
        ("carbon_excess", tables["carbon"], "excess_t", "price_per_t", "carbon_excess_tons", "t"),
    ):
        missed = real_misses(table[name], table[price], table["penalty_usd"])
        penalty_usd = table["penalty_usd"][missed > 0].sum()
        if (missed > ABSOLUTE_TOLERANCE).any() or penalty_usd >= 1:
            where = _largest(table["state"], missed, unit)
            cost = f"The objective includes ${amount(penalty_usd)} of penalty for it."
            yield block, f"{SHORTFALL_WARNINGS[key]}: {where}. {cost}"


def _missed_requirements(tables: Tables) -> Iterator[str]:
    adequacy, budgets = tables["adequacy"], tables["budgets"]
    short_mw = adequacy["required_mw"] - adequacy["firm_mw"]
    is_short = short_mw > ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * adequacy["firm_mw"]
    if is_short.any():
        where = _largest(adequacy["area"][is_short], short_mw[is_short], "MW")
        yield f"The plan is short of its planning reserve margin: {where}."
    for budget in budgets.itertuples():
        over_usd = budget.spent_usd - budget.budget_usd
        if over_usd > ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * budget.spent_usd:
            yield f"The plan is ${amount(over_usd)} a year over its {budget.kind} budget."
    if "capacity_targets" in tables and (targets := tables["capacity_targets"])["missed_mw"].any():
        where = _largest(targets["name"], targets["missed_mw"], "MW")
        yield f"The plan misses its capacity targets: {where}."


def _controllable_lines(lines: pd.DataFrame, settings: dict[str, Any]) -> Iterator[str]:
    """This and the next give full sizes, so that they read alike in every year and are shown once."""
    if "reactance" not in lines:
        return
    may_be_partial = ~obeys_law(lines, np.ones(len(lines)), settings["inv_dcs_bin"])
    is_used = (lines["in_service_mw"] > NEGLIGIBLE_MW) | (
        may_be_partial & bool(settings["transmission_expansion"])
    )
    if len(free := lines[lines["reactance"].notna() & ~lines["obeys_voltage_law"] & is_used]):
        yield (
            "Candidate lines that may be built in part are controllable, as HVDC is, whatever their "
            f"reactance ({_largest(free['name'], full_size_mw(free), 'MW')}). A whole line obeys DC power "
            "flow if inv_dcs_bin=1 and it has no Build step."
        )


def _idle_commitment(generators: pd.DataFrame) -> Iterator[str]:
    up_hours, down_hours = (optional(generators, f"min_{state}_hours", 1) for state in ("up", "down"))
    has_limits = (optional(generators, "start_cost_per_mw", 0) > 0) | (up_hours > 1) | (down_hours > 1)
    flagged = generators[is_given(generators, "is_committed") & has_limits[:, 0] & ~generators["is_must_run"]]
    idle = flagged[(flagged["min_output_mw"] == 0) & (flagged["capacity_mw"] > 0)]
    if len(idle):
        yield (
            "Committed units with no Pmin stay online at no cost, so their start-up costs and minimum times "
            f"have no effect ({_largest(idle['name'], idle['capacity_mw'], 'MW')}). Give them a Pmin."
        )


def _open_gap(summary: dict[str, Any], *, is_undecided: bool) -> str:
    gap, subject = summary["avoidable_gap"], "dispatch" if summary["plan_is_fixed"] else "plan"
    proven = "has no proven bound"
    if gap is not None:
        proven = f"may cost up to {amount(100 * gap)}% more than the optimum"
        proven += ", unavoidable penalties aside" if summary["unavoidable_penalties"] else ""
    if summary["plan_is_fixed"] and is_undecided:
        proven += ". Whether the plan can serve all load and meet its policies is not known"
    if summary["status"] == "stalled":
        remedy = "More time would not help: try another method or solver, or a larger gap."
        return f"The solve stalled before it met its gap: this {subject} {proven}. {remedy}"
    return (
        f"The solve stopped before it met its gap: this {subject} {proven}. Raise time_limit to go further."
    )


def _burnt_energy(tables: Tables, summary: dict[str, Any]) -> Iterator[str]:
    """A linear model can waste a surplus in losses that no real equipment would have."""
    storage, lines = tables["storage"], tables["lines"]
    into, out_of = column(storage, "charge_efficiency"), column(storage, "discharge_efficiency")
    passing_mw = np.minimum(
        hourly(tables, "storage_hours", "charge_mw") * into,
        hourly(tables, "storage_hours", "discharge_mw") / out_of,
    )
    spill_mw = hourly(tables, "storage_hours", "spill_mw") if "has_inflow" in storage else 0 * into
    pumped_mw = np.minimum(hourly(tables, "storage_hours", "charge_mw"), spill_mw / into)
    flexible = tables["demand_response"]
    repaid = column(flexible, "shift_efficiency")
    circling_mw = np.minimum(
        hourly(tables, "demand_response_hours", "deferred_mw"),
        hourly(tables, "demand_response_hours", "payback_mw") * repaid,
    )
    may_earn = tables["rps"]["target_share"].any() and not summary["settings"].get("rps_net_of_losses")
    credits = " or output that earns credits. Set rps_net_of_losses=1 to take losses out of those."
    why = f"The model does this to be rid of a surplus, such as must-run output{credits if may_earn else '.'}"
    if summary["status"] == "time_limit":
        why = f"{why} The solve was stopped, and a finished one may burn none."
    due_loss_mw = np.abs(hourly(tables, "line_hours", "flow_mw")) * column(lines, "loss_share")
    for names, burnt_mw, how in (
        (storage["name"], passing_mw * (1 / into - out_of), "charging and discharging in the same hour"),
        (storage["name"], pumped_mw, "charging and spilling in the same hour"),
        (
            flexible["name"],
            ratio(circling_mw, repaid) - circling_mw,
            "deferring load and paying it back in the same hour",
        ),
        (
            lines["name"],
            hourly(tables, "line_hours", "loss_mw") - due_loss_mw,
            "line losses above what flows cause",
        ),
    ):
        burnt_mwh = np.where(burnt_mw > NEGLIGIBLE_MW, burnt_mw, 0) @ hour_weights(tables)
        if burnt_mwh.sum() > RELATIVE_TOLERANCE * abs(summary["load_mwh"]):  # A gap leaves less.
            yield (
                f"Energy burnt: {amount(burnt_mwh.sum())} MWh a year is lost by {how} "
                f"({_largest(names, burnt_mwh, 'MWh')}). {why}"
            )
