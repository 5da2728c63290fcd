"""The costs of a plan, and the headline figures of summary.json."""

from typing import Any

import pandas as pd

from gtep.results.data import FORMAT_VERSION, Tables, as_json
from gtep.results.tables.solved import Solved

FIXED_COSTS = ("generator_investment", "storage_investment", "line_investment", "fixed_om")
PENALTIES = ("unserved_energy", "rps_penalty", "carbon_penalty")
_COMPONENTS = {
    "generator_investment": [("generators", "investment_usd")],
    "storage_investment": [("storage", "investment_usd")],
    "line_investment": [("lines", "investment_usd")],
    "fixed_om": [("generators", "fixed_om_usd"), ("storage", "fixed_om_usd")],
    "generator_operation": [("generators", "operation_usd")],
    "start_up": [("generators", "start_up_usd")],
    "carbon_price": [("generators", "carbon_usd")],
    "storage_operation": [("storage", "operation_usd")],
    "demand_response": [("demand_response", "operation_usd")],
    "unserved_energy": [("zones", "unserved_usd")],
    "rps_penalty": [("rps", "penalty_usd")],
    "carbon_penalty": [("carbon", "penalty_usd")],
}


def cost_table(tables: Tables) -> pd.DataFrame:
    """A component whose columns the tables lack is not in use."""
    totals = {
        component: sum(float(tables[table][name].sum()) for table, name in parts)
        for component, parts in _COMPONENTS.items()
        if all(name in tables[table] for table, name in parts)
    }
    return pd.DataFrame({"component": list(totals), "cost_usd": list(totals.values())})


def summarise(solved: Solved, tables: Tables, plan_is_fixed: bool) -> dict[str, Any]:
    """All of the summary but the audit and the warnings."""
    solution = solved.solution
    costs = dict(zip(tables["costs"]["component"], tables["costs"]["cost_usd"], strict=True))

    def total(table: str, name: str) -> float:
        return float(tables[table][name].sum())

    target_mwh, shortfall_mwh = total("rps", "target_mwh"), total("rps", "shortfall_mwh")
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
        "penalties": sum(costs[name] for name in PENALTIES),
        "cost_without_penalties": sum(usd for name, usd in costs.items() if name not in PENALTIES),
        "built_mw": {name: total(name, "built_mw") for name in ("generators", "storage", "lines")},
        "retired_mw": total("generators", "retired_mw"),
        "load_mwh": total("zones", "load_mwh"),
        "unserved_mwh": total("zones", "unserved_mwh"),
        "curtailed_mwh": total("zones", "curtailed_mwh"),
        "emissions_tons": total("zones", "emissions_t"),
        "carbon_excess_tons": total("carbon", "excess_t"),
        "rps_shortfall_mwh": shortfall_mwh,
        "rps_attainment": max(0.0, 1 - shortfall_mwh / target_mwh) if target_mwh > 0 else None,
        "has_prices": solution.duals is not None,
        "plan_is_fixed": plan_is_fixed,
        "time_structure": solved.periods.kind,
        "method": solution.method,
        "seconds": {"solve": max(solution.history.get("seconds", ()), default=0.0)},
        "settings": solved.settings.model_dump(mode="json"),
    }
    return as_json(summary)
