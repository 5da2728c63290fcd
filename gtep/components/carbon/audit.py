"""Check each state's emissions against the dispatch and against its limit."""

from collections.abc import Iterator

import numpy as np

from gtep.results.arrays import sum_by
from gtep.results.audit.check import YEARLY, Audit, Check, Summary, at_most_zero, equal
from gtep.results.emissions import emitting_assets
from gtep.results.record import Tables


def _emissions(tables: Tables, summary: Summary) -> Iterator[Check]:
    carbon, emitters = tables["carbon"], emitting_assets(tables)
    states, emitted_t = carbon["state"], emitters["hourly_t"]
    yield equal("emissions", "t", carbon["emissions_t"], sum_by(emitters["state"], states, emitted_t), states)
    covered_t = sum_by(emitters["state"], states, emitted_t * emitters["is_counted"])
    over_t = covered_t - carbon["limit_t"].fillna(np.inf) - carbon["excess_t"]
    yield at_most_zero("carbon limit", "t", over_t, covered_t, states)


def _costs(tables: Tables, summary: Summary) -> dict[str, float]:
    settings = summary["settings"]
    due = {"carbon_penalty": settings["PT_emis"] * tables["carbon"]["excess_t"].sum()}
    if settings.get("carbon_price"):
        emitters = emitting_assets(tables)
        due["carbon_price"] = settings["carbon_price"] * (emitters["hourly_t"] @ emitters["is_counted"])
    return due


PART = Audit({YEARLY: _emissions}, _costs)
