"""Check that enough spinning reserve is held in every hour."""

from collections.abc import Iterator

from gtep.components.generators.tables import generator_headroom_mw
from gtep.results.arrays import hourly
from gtep.results.audit.check import LIMITS, Audit, Check, Summary, at_most_zero
from gtep.results.record import Tables


def _held(tables: Tables, summary: Summary) -> Iterator[Check]:
    if len(tables["reserve"]):
        load_mw = hourly(tables, "zone_hours", "load_mw").sum(axis=0, keepdims=True)
        held_mw = generator_headroom_mw(tables) + hourly(tables, "storage_hours", "reserve_mw").sum(axis=0)
        short_mw = summary["settings"]["spin_requirement"] * load_mw - held_mw
        available_mw = hourly(tables, "generator_hours", "available_mw").sum(axis=0)
        yield at_most_zero("spinning reserve", "MW", short_mw, available_mw, ["system"])


PART = Audit({LIMITS: _held})
