"""Tables of generators: the plan, how it runs, and what is online."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.case.case import SOLAR_TECHNOLOGIES, WIND_TECHNOLOGIES, earns_credits
from gtep.case.tables.extensions import is_given
from gtep.components.fuels.inputs import hourly_fuel_cost_per_mwh
from gtep.components.generators.definitions import carbon_cost_per_mwh, hour_before, is_committed
from gtep.components.generators.units import unit_tables
from gtep.findings import Finding
from gtep.model.formulation import Corrections
from gtep.results.arrays import column, hourly, ratio
from gtep.results.audit.check import Summary, optional
from gtep.results.blocks import hourly_values, yearly_savings
from gtep.results.plan_columns import investment_usd, plan_columns
from gtep.results.record import NEGLIGIBLE_MW, Tables
from gtep.results.solved import NOTES, Accounted, ResultTables, Solved
from gtep.results.wording import largest


def generator_tables(solved: Solved) -> Tables:
    given, settings = solved.case.generators, solved.settings
    plan = plan_columns(solved, "generator")
    output_mw = solved.value("output")
    available_mw = solved.case.availability(given) * plan["in_service_mw"][:, None]
    energy_mwh = output_mw @ solved.weight
    is_vre = given["is_vre"] | given["technology"].isin(WIND_TECHNOLOGIES + SOLAR_TECHNOLOGIES)

    # Ramps and minimum outputs are derated, so their audit needs the outage rate.
    unused = [] if settings.ramping or settings.commitment else ["outage_rate"]
    generators = given.drop(columns=["availability_factor", "profile", *unused]).assign(
        is_vre=is_vre,
        is_rps=earns_credits(given),
        **plan,
        energy_mwh=energy_mwh,
        curtailed_mwh=np.where(is_vre, np.maximum(available_mw @ solved.weight - energy_mwh, 0), 0.0),
        emissions_t=energy_mwh * given["emission_t_per_mwh"],
        investment_usd=investment_usd(solved, "generator"),
        fixed_om_usd=plan["in_service_mw"] * given["fom_per_mw_yr"],
        operation_usd=energy_mwh * given["cost_per_mwh"],
    )
    if settings.carbon_price:
        generators["carbon_usd"] = energy_mwh * carbon_cost_per_mwh(given, settings.carbon_price)
    is_in_service = plan["in_service_mw"] > NEGLIGIBLE_MW  # Other units' limits have arbitrary duals.
    if settings.ramping:
        up, down = (yearly_savings(solved, name, given["name"]) for name in ("ramp_up", "ramp_down"))
        generators["ramp_price_per_mw_yr"] = (up + down) * is_in_service
    if given["max_capacity_factor"].notna().any():
        saving_per_mwh = yearly_savings(solved, "capacity_factor", given["name"])
        generators["capacity_factor_price_per_mwh"] = saving_per_mwh * is_in_service
    hours = solved.hourly_table(given["name"], output_mw=output_mw, available_mw=available_mw)
    if "fuel_per_mwh" in generators:
        generators["fuel_usd"] = energy_mwh * generators.pop("fuel_per_mwh")
    if (fuel_per_mwh := hourly_fuel_cost_per_mwh(solved.case, given)) is not None:
        for name in ("operation_usd", "fuel_usd"):
            generators[name] = generators.get(name, 0) + (output_mw * fuel_per_mwh) @ solved.weight
        hours["fuel_cost_per_mwh"] = fuel_per_mwh.ravel()
    return {"generators": generators, "generator_hours": hours} | _commitment_tables(solved, generators)


def _commitment_tables(solved: Solved, generators: pd.DataFrame) -> Tables:
    """`commitment_hours`, and `generators` with each unit's starts."""
    if not solved.settings.commitment:
        return {}
    committed = is_committed(generators, solved.settings.commitment)
    names, cost_per_mw = generators["name"][committed], generators["start_cost_per_mw"].fillna(0)
    online_mw = hourly_values(solved, "online", names)
    # Where starting costs nothing, the solver may start and stop the same MW within an hour.
    rise_mw = np.maximum(online_mw - hour_before(online_mw, solved.program.hour_period), 0)
    is_paid = (cost_per_mw > 0).to_numpy()[committed, None]
    started_mw = np.where(is_paid, hourly_values(solved, "started", names), rise_mw)

    yearly_mw = np.zeros(len(generators))
    yearly_mw[committed] = started_mw @ solved.weight
    return {
        "generators": generators.assign(started_mw=yearly_mw, start_up_usd=yearly_mw * cost_per_mw),
        "commitment_hours": solved.hourly_table(names, online_mw=online_mw, started_mw=started_mw),
    }


def offline_mw(tables: Tables) -> np.ndarray:
    """By committed unit and hour: the capacity that is available, but not online."""
    if "commitment_hours" not in tables:
        return np.zeros((0, len(tables["hours"])))
    committed = is_committed(tables["generators"], 1)
    in_service_mw = column(tables["generators"], "in_service_mw")[committed]
    offline_share = 1 - ratio(hourly(tables, "commitment_hours", "online_mw"), in_service_mw)
    return hourly(tables, "generator_hours", "available_mw")[committed] * offline_share


def generator_headroom_mw(tables: Tables) -> np.ndarray:
    """Unused capacity that is available and online in each hour, all of which is spinning reserve."""
    spins = 1.0 - tables["generators"]["is_must_run"].to_numpy(float)
    available_mw, output_mw = (
        hourly(tables, "generator_hours", name) for name in ("available_mw", "output_mw")
    )
    return spins @ available_mw - spins @ output_mw - offline_mw(tables).sum(axis=0)


def _firm_mw(tables: Tables, corrections: Corrections) -> Iterator[tuple[pd.Series, pd.Series]]:
    generators = tables["generators"]
    mw = generators["in_service_mw"]
    if (
        not corrections.retired_units_lose_credit
    ):  # Those that retired early, this year or before, still count.
        mw = mw.clip(lower=generators.get("scheduled_mw", mw + generators["retired_mw"]))
    yield generators["zone"], mw * generators["capacity_credit"]


def _idle_commitment(tables: Tables, summary: Summary) -> Iterator[Finding]:
    generators = tables["generators"]
    up_hours, down_hours = (optional(generators, f"min_{state}_hours", 1) for state in ("up", "down"))
    has_limits = (optional(generators, "start_cost_per_mw", 0) > 0) | (up_hours > 1) | (down_hours > 1)
    flagged = generators[is_given(generators, "is_committed") & has_limits[:, 0] & ~generators["is_must_run"]]
    idle = flagged[(flagged["min_output_mw"] == 0) & (flagged["capacity_mw"] > 0)]
    if len(idle):
        yield Finding.saying(
            "idle_commitment",
            "Committed units with no Pmin stay online at no cost, so their start-up costs and minimum times "
            f"have no effect ({largest(idle['name'], idle['capacity_mw'], 'MW')}). Give them a Pmin.",
        )


PART = ResultTables(
    generator_tables,
    unit_tables,
    _firm_mw,
    findings={NOTES + 1: _idle_commitment},
    accounted=Accounted("generator", "generators"),
)
