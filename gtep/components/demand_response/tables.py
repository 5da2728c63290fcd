"""Tables of demand response: what is deferred, paid back and still owed."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY
from gtep.components.demand_response.definitions import flexible_mw
from gtep.findings import Finding
from gtep.model.formulation import Corrections
from gtep.results.arrays import column, hourly, ratio
from gtep.results.audit.check import Summary
from gtep.results.levels import level_table, levels
from gtep.results.record import Tables
from gtep.results.solved import WASTED, Accounted, ResultTables, Solved
from gtep.results.wording import burnt_energy


def demand_response_tables(solved: Solved) -> Tables:
    if solved.settings.flexible_demand:
        given, available_mw = solved.case.demand_response, flexible_mw(solved.case)
        deferred_mw, payback_mw = solved.value("deferred"), solved.value("payback")
        backlog_mwh, year = levels(solved, "backlog", given["name"], "backlog_mwh")
    else:
        given = solved.case.demand_response.iloc[:0]
        available_mw = deferred_mw = payback_mw = backlog_mwh = np.zeros((0, len(solved.weight)))
        year = level_table(given["name"], "backlog_mwh", np.zeros((0, 0, HOURS_PER_DAY)))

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


def _firm_mw(tables: Tables, corrections: Corrections) -> Iterator[tuple[pd.Series, pd.Series]]:
    resources = tables["demand_response"]
    yield resources["zone"], resources["peak_available_mw"] * resources["capacity_credit"]


def _burnt(tables: Tables, summary: Summary) -> Iterator[Finding]:
    names, repaid = tables["demand_response"]["name"], column(tables["demand_response"], "shift_efficiency")
    deferred_mw, payback_mw = (
        hourly(tables, "demand_response_hours", name) for name in ("deferred_mw", "payback_mw")
    )
    circling_mw = np.minimum(deferred_mw, payback_mw * repaid)
    how = "deferring load and paying it back in the same hour"
    return burnt_energy(tables, summary, names, ratio(circling_mw, repaid) - circling_mw, how)


PART = ResultTables(
    demand_response_tables,
    firm_mw=_firm_mw,
    findings={WASTED: _burnt},
    accounted=Accounted("demand_response", "demand_response"),
)
