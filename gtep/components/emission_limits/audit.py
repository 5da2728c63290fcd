"""Check each emission limit against the dispatch, and price its excess again."""

from collections.abc import Iterator

import numpy as np

from gtep.case.policy_scope import covered_assets
from gtep.results.audit.check import YEARLY, Audit, Check, Summary, at_most_zero, equal
from gtep.results.emissions import emitting_assets
from gtep.results.record import Tables


def _limits(tables: Tables, summary: Summary) -> Iterator[Check]:
    if (limits := tables.get("emission_limits")) is None:
        return
    emitters = emitting_assets(tables)
    counted_t = (emitters["hourly_t"] * emitters["is_counted"]).to_numpy(float)
    covered_t = covered_assets(limits, tables["zones"], emitters) @ counted_t
    yield equal("emissions under limits", "t", limits["covered_t"], covered_t, limits["name"])
    over_t = covered_t - limits["limit_t"].fillna(np.inf) - limits["paid_t"] - limits["excess_t"]
    yield at_most_zero("emission limits", "t", over_t, covered_t, limits["name"])


def _costs(tables: Tables, summary: Summary) -> dict[str, float]:
    if (limits := tables.get("emission_limits")) is None:
        return {}
    return {
        "emission_payments": limits["paid_t"] @ limits["payment_per_t"].fillna(0),
        "emission_penalty": summary["settings"]["PT_emis"] * limits["excess_t"].sum(),
    }


PART = Audit({YEARLY: _limits}, _costs)
