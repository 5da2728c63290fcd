"""HOPE's file of each state's emissions."""

from collections.abc import Iterator

from gtep.results.audit.check import ABSOLUTE_TOLERANCE
from gtep.results.policy_misses import real_misses
from gtep.results.record import Tables
from gtep.results.writers.hope_csv import CsvFile, HopeFiles


def _files(tables: Tables) -> Iterator[CsvFile]:
    carbon = tables["carbon"]
    headers = ["State", "Emissions_ton", "Allowance_ton", "Violation_ton"]
    table = carbon[["state", "emissions_t", "limit_t", "excess_t"]].set_axis(headers, axis=1)
    excess_t = real_misses(carbon["excess_t"], carbon["price_per_t"], carbon["penalty_usd"])
    yield CsvFile("emissions_state", table.assign(In_compliance=excess_t <= ABSOLUTE_TOLERANCE))


PART = HopeFiles(_files)
