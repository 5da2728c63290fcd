"""The table of energy standards: what counts toward each, what is paid, and its shadow price."""

from collections.abc import Iterator

import numpy as np

from gtep.case.policy_scope import covered_zones
from gtep.components.energy_standards.definitions import counted
from gtep.results.arrays import ratio
from gtep.results.audit.check import Summary
from gtep.results.compliance import compliance, penalised
from gtep.results.record import Tables
from gtep.results.solved import Missed, ResultTables, Solved

_LEAST_PRICE = 0.01
"""In $/MWh. Below it, a standard does not bind"""


def standard_tables(solved: Solved, tables: Tables) -> Tables:
    if (standards := solved.case.energy_standards).empty:
        return {}
    generators, reservoirs = counted(solved.case)
    earned_mwh = generators @ (solved.value("output") @ solved.weight)
    earned_mwh += reservoirs @ ((solved.value("discharge") - solved.value("charge")) @ solved.weight)
    load_mwh = covered_zones(standards, solved.case.zones) @ tables["zones"]["load_mwh"].to_numpy(float)
    target_mwh = standards["target_share"].to_numpy(float) * load_mwh
    shortfall_mwh, payment_usd, penalty_usd, price = compliance(
        solved,
        ("energy_standard", "standard_shortfall"),
        standards["name"],
        target_mwh,
        target_mwh - earned_mwh,
        standards["payment_per_mwh"],
        solved.settings.PT_RPS,
    )
    is_paid = standards["payment_per_mwh"].notna()
    table = standards.assign(
        load_mwh=load_mwh,
        target_mwh=target_mwh,
        earned_mwh=earned_mwh,
        earned_share=ratio(earned_mwh, load_mwh, otherwise=np.nan),
        paid_mwh=shortfall_mwh * is_paid,
        shortfall_mwh=shortfall_mwh * ~is_paid,
        payment_usd=payment_usd,
        penalty_usd=penalty_usd,
        price_per_mwh=price,
    )
    return {"energy_standards": table}


def _missed(tables: Tables, summary: Summary) -> Iterator[Missed]:
    if (table := tables.get("energy_standards")) is not None:
        yield from penalised(
            "standard_shortfall", "Energy standard missed", table, "shortfall_mwh", "price_per_mwh", "MWh",
            "The standard is out of reach",
        )  # fmt: skip


def _reasons_to_burn(tables: Tables, summary: Summary) -> Iterator[str]:
    if "energy_standards" in tables and (tables["energy_standards"]["price_per_mwh"] > _LEAST_PRICE).any():
        yield "An energy standard can pay for it too, as it counts output that is then lost."


PART = ResultTables(totals=standard_tables, missed=_missed, reasons_to_burn=_reasons_to_burn)
