"""The costs of a plan, and the headline figures of summary.json."""

from typing import Any

import pandas as pd

from gtep.results import outputs
from gtep.results.average_cost import AVERAGE_COST, average_cost_per_mwh
from gtep.results.outputs import Attainment
from gtep.results.record import FORMAT_VERSION, Tables, as_json
from gtep.results.solved import Solved


def cost_table(tables: Tables) -> pd.DataFrame:
    usd: dict[str, float] = {}
    for cost in outputs.costs():
        if cost.column in tables.get(cost.table, ()):
            usd[cost.name] = usd.get(cost.name, 0) + float(tables[cost.table][cost.column].sum())
    return pd.DataFrame({"component": list(usd), "cost_usd": list(usd.values())})


def summarise(solved: Solved, tables: Tables) -> dict[str, Any]:
    """All of the summary but the audit and the warnings."""
    solution = solved.solution
    costs = dict(zip(tables["costs"]["component"], tables["costs"]["cost_usd"], strict=True))

    def total(table: str, name: str) -> float:
        return float(tables[table][name].sum())

    def attained(of: Attainment) -> float | None:
        target = total(of.table, of.target_column)
        return max(0.0, 1 - total(of.table, of.shortfall_column) / target) if target > 0 else None

    penalties = outputs.cost_names("penalty")
    summary: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "status": solution.status,
        "objective": solution.objective,
        "lower_bound": solution.lower_bound,
        "gap": solution.gap,
        "unavoidable_penalties": solution.split.penalties,
        "avoidable_cost": solution.split.avoidable_cost,
        "avoidable_lower_bound": solution.split.avoidable_lower_bound,
        "avoidable_gap": solution.avoidable_gap,
        "warnings": [],
        "costs": costs,
        "penalties": sum(costs.get(name, 0.0) for name in penalties),
        "cost_without_penalties": sum(usd for name, usd in costs.items() if name not in penalties),
        "built_mw": {name: total(name, "built_mw") for name in ("generators", "storage", "lines")},
        "retired_mw": total("generators", "retired_mw"),
        **{each.key: total(each.table, each.column) for each in outputs.totals() if each.table in tables},
        **{each.key: attained(each) for each in outputs.attainments() if each.table in tables},
        "has_prices": solution.duals is not None,
        "plan_is_fixed": solved.plan_is_fixed,
        "time_structure": solved.periods.kind,
        "method": solution.method,
        "seconds": {"solve": max(solution.history.get("seconds", ()), default=0.0)},
        "settings": solved.settings.model_dump(mode="json"),
    }
    return as_json(summary | {AVERAGE_COST: average_cost_per_mwh(summary)} | cost_to_society(summary))


def cost_to_society(summary: dict[str, Any]) -> dict[str, float]:
    """The objective without tax credits, which only move a cost to taxpayers. Empty if there are none."""
    names = {cost.name for cost in outputs.costs() if cost.is_tax_credit}
    credits_usd = [usd for name, usd in summary["costs"].items() if name in names]
    return {"cost_to_society": summary["objective"] - sum(credits_usd)} if credits_usd else {}
