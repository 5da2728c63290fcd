"""Check that supply meets load in every zone and hour."""

from collections.abc import Iterator

import numpy as np

from gtep.results import outputs
from gtep.results.arrays import hourly, sum_by
from gtep.results.audit.check import LIMITS, Audit, Check, Summary, at_most_zero, within, yearly_mwh
from gtep.results.record import Tables


def _balance(tables: Tables, summary: Summary) -> Iterator[Check]:
    zones = tables["zones"]["zone"]
    terms = [
        each.factor
        * sum_by(tables[each.table][each.zone_column], zones, hourly(tables, each.hourly_table, each.column))
        for each in outputs.injections()
        if each.table in tables
    ]
    yield at_most_zero("power balance", "MW", np.abs(sum(terms)), sum(map(np.abs, terms)), zones)
    load_mw, unserved_mw = (hourly(tables, "zone_hours", name) for name in ("load_mw", "unserved_mw"))
    yield within("unserved load", "MW", unserved_mw, 0, np.maximum(load_mw, 0), zones)


def _costs(tables: Tables, summary: Summary) -> dict[str, float]:
    return {
        "unserved_energy": summary["settings"]["VOLL"] * yearly_mwh(tables, "zone_hours", "unserved_mw").sum()
    }


PART = Audit({LIMITS: _balance}, _costs)
