"""The table of emission limits: what counts toward each, what is paid, and its shadow price."""

from collections.abc import Iterator

from gtep.case.policy_scope import covered_assets
from gtep.results.audit.check import Summary
from gtep.results.compliance import compliance, penalised
from gtep.results.emissions import emitting_assets
from gtep.results.record import Tables
from gtep.results.solved import Missed, ResultTables, Solved


def limit_tables(solved: Solved, tables: Tables) -> Tables:
    if (limits := solved.case.emission_limits).empty:
        return {}
    emitters, limit_t = emitting_assets(tables), limits["limit_t"].to_numpy(float)
    counted_t = (emitters["emissions_t"] * emitters["is_counted"]).to_numpy(float)
    covered_t = covered_assets(limits, solved.case.zones, emitters) @ counted_t
    excess_t, payment_usd, penalty_usd, price = compliance(
        solved,
        ("emission_limit", "emission_excess"),
        limits["name"],
        limit_t,
        covered_t - limit_t,
        limits["payment_per_t"],
        solved.settings.PT_emis,
    )
    is_paid = limits["payment_per_t"].notna()
    table = limits.assign(
        covered_t=covered_t,
        paid_t=excess_t * is_paid,
        excess_t=excess_t * ~is_paid,
        payment_usd=payment_usd,
        penalty_usd=penalty_usd,
        price_per_t=price,
    )
    return {"emission_limits": table}


def _missed(tables: Tables, summary: Summary) -> Iterator[Missed]:
    if (table := tables.get("emission_limits")) is not None:
        yield from penalised(
            "emission_excess", "Emission limit exceeded", table, "excess_t", "price_per_t", "t",
            "The emission limit is out of reach",
        )  # fmt: skip


PART = ResultTables(totals=limit_tables, missed=_missed)
