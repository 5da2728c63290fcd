"""Tables of storage: the plan, how it runs, and its level through the year."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.components.storage.definitions import has_inflow, kept_share, reservoir_earns_credits
from gtep.findings import Finding
from gtep.model.formulation import Corrections
from gtep.results.arrays import column, hourly
from gtep.results.audit.check import Summary
from gtep.results.blocks import hourly_values
from gtep.results.levels import levels
from gtep.results.plan_columns import investment_usd, plan_columns
from gtep.results.record import NEGLIGIBLE_MW, Tables
from gtep.results.solved import WASTED, Accounted, ResultTables, Solved
from gtep.results.wording import burnt_energy


def storage_tables(solved: Solved) -> Tables:
    given = solved.case.storage
    plan = plan_columns(solved, "storage")
    charge_mw, discharge_mw = solved.value("charge"), solved.value("discharge")
    charged_mwh, discharged_mwh = charge_mw @ solved.weight, discharge_mw @ solved.weight
    level_mwh, year = levels(solved, "storage_level", given["name"], "level_mwh", kept_share(given))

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


def _linkage(solved: Solved) -> list[str]:
    """What each storage unit's level is at the start of a period."""
    storage, settings, kind = solved.case.storage, solved.settings, solved.periods.kind
    if kind == "full_year" or solved.is_chronological:
        return ["cyclic" if kind == "full_year" else "chronological"] * len(storage)
    is_short = storage["energy_mwh"] < settings.storage_ld_duration_hours * storage["power_mw"]
    carried = "predecessor" if kind == "clustered" and settings.link_storage_rep_days else "cyclic"
    return ["anchored" if short else carried for short in is_short]


def _firm_mw(tables: Tables, corrections: Corrections) -> Iterator[tuple[pd.Series, pd.Series]]:
    yield tables["storage"]["zone"], tables["storage"]["in_service_mw"] * tables["storage"]["capacity_credit"]


def _burnt(tables: Tables, summary: Summary) -> Iterator[Finding]:
    storage, names = tables["storage"], tables["storage"]["name"]
    into, out_of = column(storage, "charge_efficiency"), column(storage, "discharge_efficiency")
    charge_mw, discharge_mw = (
        hourly(tables, "storage_hours", name) for name in ("charge_mw", "discharge_mw")
    )
    lost_mw = np.minimum(charge_mw * into, discharge_mw / out_of) * (1 / into - out_of)
    yield from burnt_energy(tables, summary, names, lost_mw, "charging and discharging in the same hour")
    if "has_inflow" in storage:
        pumped_mw = np.minimum(charge_mw, hourly(tables, "storage_hours", "spill_mw") / into)
        yield from burnt_energy(tables, summary, names, pumped_mw, "charging and spilling in the same hour")


PART = ResultTables(
    storage_tables, firm_mw=_firm_mw, findings={WASTED: _burnt}, accounted=Accounted("storage", "storage")
)
