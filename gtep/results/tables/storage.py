"""Tables of the assets that carry energy from hour to hour: storage and demand response."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gtep.case.data import HOURS_PER_DAY
from gtep.model.chronology import left_by_hour
from gtep.model.demand_response import flexible_mw
from gtep.model.storage import has_inflow, kept_share, reservoir_earns_credits
from gtep.results.data import NEGLIGIBLE_MW, Tables, ratio
from gtep.results.tables.blocks import hourly_values
from gtep.results.tables.plan import investment_usd, plan_columns
from gtep.results.tables.solved import Solved, long_table


def storage_tables(solved: Solved) -> Tables:
    given = solved.case.storage
    plan = plan_columns(solved, "storage")
    charge_mw, discharge_mw = solved.value("charge"), solved.value("discharge")
    charged_mwh, discharged_mwh = charge_mw @ solved.weight, discharge_mw @ solved.weight
    level_mwh, year = _levels(solved, "storage_level", given["name"], "level_mwh", kept_share(given))

    storage = given.assign(
        earns_credits=reservoir_earns_credits(solved.case),
        linkage=pd.array(_linkage(solved), dtype="str"),
        **plan,
        charged_mwh=charged_mwh,
        discharged_mwh=discharged_mwh,
        investment_usd=investment_usd(solved, "storage"),
        fixed_om_usd=plan["in_service_mw"] * given["fom_per_mw_yr"],
        operation_usd=(charged_mwh + discharged_mwh) * given["cost_per_mwh"],
    )
    hours = {
        "charge_mw": charge_mw,
        "discharge_mw": discharge_mw,
        "level_mwh": level_mwh,
        "reserve_mw": hourly_values(solved, "storage_reserve", given["name"]),
    }
    if given["self_discharge_share"].notna().any():
        storage["self_discharged_mwh"] = (1 - kept_share(given)) * level_mwh @ solved.weight
    if storage["earns_credits"].any():
        storage["credits_mwh"] = np.where(storage["earns_credits"], discharged_mwh - charged_mwh, 0.0)
    if (fed := has_inflow(solved.case)).any():
        inflow_mw = solved.case.storage_inflow_mw.reindex(columns=given["name"], fill_value=0.0)
        hours["inflow_mw"] = inflow_mw.to_numpy(float).T * plan["in_service_share"][:, None]
        hours["spill_mw"] = hourly_values(solved, "spill", given["name"])
        hours["stored_value_per_mwh"] = 0.0 - solved.hourly_price("storage_energy")
        hours["stored_value_per_mwh"][plan["in_service_mw"] <= NEGLIGIBLE_MW] *= 0
        storage = storage.assign(
            has_inflow=fed,
            inflow_mwh=hours["inflow_mw"] @ solved.weight,
            spilt_mwh=hours["spill_mw"] @ solved.weight,
        )
    return {
        "storage": storage,
        "storage_hours": solved.hourly_table(given["name"], **hours),
        "storage_year": year,
    }


def demand_response_tables(solved: Solved) -> Tables:
    if solved.settings.flexible_demand:
        given, available_mw = solved.case.demand_response, flexible_mw(solved.case)
        deferred_mw, payback_mw = solved.value("deferred"), solved.value("payback")
        backlog_mwh, year = _levels(solved, "backlog", given["name"], "backlog_mwh")
    else:
        given = solved.case.demand_response.iloc[:0]
        available_mw = deferred_mw = payback_mw = backlog_mwh = np.zeros((0, len(solved.weight)))
        year = _year_table(given["name"], "backlog_mwh", np.zeros((0, 0, HOURS_PER_DAY)))

    deferred_mwh, payback_mwh = deferred_mw @ solved.weight, payback_mw @ solved.weight
    resources = given.assign(
        peak_available_mw=available_mw.max(axis=1),
        deferred_mwh=deferred_mwh,
        payback_mwh=payback_mwh,
        operation_usd=(deferred_mwh + payback_mwh) * given["cost_per_mwh"],
    )
    hours = solved.hourly_table(
        given["name"],
        available_mw=available_mw,
        deferred_mw=deferred_mw,
        payback_mw=payback_mw,
        backlog_mwh=backlog_mwh,
    )
    return {"demand_response": resources, "demand_response_hours": hours, "demand_response_year": year}


def _linkage(solved: Solved) -> list[str]:
    """What each store's level is at the start of a period."""
    storage, settings, kind = solved.case.storage, solved.settings, solved.periods.kind
    if kind == "full_year" or solved.is_chronological:
        return ["cyclic" if kind == "full_year" else "chronological"] * len(storage)
    is_short = storage["energy_mwh"] < settings.storage_ld_duration_hours * storage["power_mw"]
    carried = "predecessor" if kind == "clustered" and settings.link_storage_rep_days else "cyclic"
    return ["anchored" if short else carried for short in is_short]


def _levels(
    solved: Solved, block: str, names: pd.Series, label: str, kept: ArrayLike = 1.0
) -> tuple[np.ndarray, pd.DataFrame]:
    """The level in each modelled hour and, under chronological linkage, in each hour of the year."""
    level = solved.value(block)
    if not solved.is_chronological:
        return level, _year_table(names, label, np.zeros((len(names), 0, HOURS_PER_DAY)))

    count = len(solved.periods.weights)
    period_of_day = solved.periods.calendar["period"].to_numpy() - 1
    floor, by_period = solved.value(f"{block}_floor"), level.reshape(len(names), count, HOURS_PER_DAY)
    represents = period_of_day[:, None] == np.arange(count)
    # A representative day shows the mean level of the days that it stands for.
    mean_floor = ratio(floor @ represents, represents.sum(axis=0))
    left = left_by_hour(kept, len(names))[:, None]
    year = _year_table(names, label, floor[:, :, None] * left + by_period[:, period_of_day])
    return (mean_floor[:, :, None] * left + by_period).reshape(level.shape), year


def _year_table(names: pd.Series, label: str, level: np.ndarray) -> pd.DataFrame:
    day, hour = np.divmod(np.arange(level.shape[1] * HOURS_PER_DAY), HOURS_PER_DAY)
    return long_table(names, {"day": day + 1, "hour_of_day": hour + 1}, {label: level})
