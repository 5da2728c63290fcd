"""The headline figures of a horizon, and its table of operating years."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gtep.results.arrays import mean_price_per_mwh
from gtep.results.average_cost import AVERAGE_COST, average_cost_per_mwh, levelised_cost_per_mwh
from gtep.results.horizon.operating_years import LABELS, folder_names, labels_of
from gtep.results.horizon.present_value import future_totals, mean_year_weights
from gtep.results.horizon.reliability import loss_of_load
from gtep.results.horizon.risk_figures import risk_figures
from gtep.results.outputs import attainments, cost_names, totals
from gtep.results.record import HORIZON_FORMAT_VERSION, Results, Tables
from gtep.results.summary import cost_to_society
from gtep.settings import Settings
from gtep.solve.solution import Solution, relative_gap

_STATUSES = ("optimal", "time_limit", "stalled")


def operating_year_table(years: pd.DataFrame, parts: Sequence[Results]) -> pd.DataFrame:
    """Results that were read without their hourly tables lack the columns that come from those."""
    rows, fixed, amounts = [], cost_names("fixed"), _amounts([part.summary for part in parts])
    for part in parts:
        summary = part.summary
        row = {
            "cost_usd": summary["objective"],
            "investment_usd": sum(usd for name, usd in summary["costs"].items() if name in fixed),
            "running_usd": sum(usd for name, usd in summary["costs"].items() if name not in fixed),
            "penalties_usd": summary["penalties"],
            **{column: summary.get(key, 0.0) for key, column in amounts.items()},
            AVERAGE_COST: average_cost_per_mwh(summary),
        }
        if "zone_hours" in part.tables:
            row["mean_price_per_mwh"] = mean_price_per_mwh(part)
            row |= loss_of_load(part.tables) if summary["time_structure"] == "full_year" else {}
        rows.append(row)
    labels = labels_of(years)
    unused = [name for name, value in zip(LABELS, labels[0], strict=True) if not value]
    named = years.drop(columns=unused).assign(folder=folder_names(labels))
    return pd.concat([named, pd.DataFrame(rows, dtype=float)], axis=1)


def horizon_summary(
    years: pd.DataFrame,
    parts: list[dict[str, Any]],
    tables: Tables,
    settings: Settings,
    solution: Solution | None,
) -> dict[str, Any]:
    weight, yearly = (years["weight"] * years["probability"]).to_numpy(), mean_year_weights(years)
    risk = risk_figures(years, parts, settings) if "future" in years else {}
    premium = risk.get("premium", 0.0)

    def total(key: str) -> float:
        return float(weight @ _numbers(parts, key))

    costs = pd.DataFrame([part["costs"] for part in parts]).fillna(0.0).mul(weight, axis=0).sum().to_dict()
    if risk and settings.risk_weight:
        costs["risk_premium"] = premium
    in_one_future = [part for part, first in zip(parts, _is_first_future(years), strict=True) if first]
    summary: dict[str, Any] = parts[0] | {
        "format_version": HORIZON_FORMAT_VERSION,
        "costs": costs,
        "penalties": total("penalties"),
        **{key: total(key) + premium for key in ("objective", "cost_without_penalties", "avoidable_cost")},
        "built_mw": pd.DataFrame([part["built_mw"] for part in in_one_future]).sum().to_dict(),
        "retired_mw": sum(part["retired_mw"] for part in in_one_future),
        **{key: float(yearly @ years[column]) for key, column in _amounts(parts).items()},
        AVERAGE_COST: levelised_cost_per_mwh(years),
        "has_prices": all(part["has_prices"] for part in parts),
        "settings": settings.model_dump(mode="json"),
    }
    summary |= cost_to_society(summary)
    for share in attainments():
        if share.key in summary:
            rows = tables[share.table].merge(years.filter(LABELS).assign(yearly=yearly))
            target, missed = (
                rows[name] @ rows["yearly"] for name in (share.target_column, share.shortfall_column)
            )
            summary[share.key] = max(0.0, 1 - missed / target) if target else None

    if solution is None:
        summary["status"] = max((part["status"] for part in parts), key=_STATUSES.index)
        summary["seconds"] = {"solve": sum(part["seconds"]["solve"] for part in parts)}
        summary["unavoidable_penalties"] = total("unavoidable_penalties")
        # What a better dispatch saves in one future counts for most if that future is among the costliest.
        in_tail = 1 / np.maximum(years["probability"].to_numpy(), 1 - settings.risk_level)
        most = weight * (1 + settings.risk_weight * (in_tail - 1))
        for bound, cost in (("lower_bound", "objective"), ("avoidable_lower_bound", "avoidable_cost")):
            summary[bound] = summary[cost] - most @ (_numbers(parts, cost) - _numbers(parts, bound))
    else:
        split = solution.split
        avoidable_cost = split.avoidable_cost if split.penalties else summary["objective"]
        summary |= {
            "status": solution.status,
            "lower_bound": min(solution.lower_bound, summary["objective"]),
            "unavoidable_penalties": split.penalties,
            "avoidable_cost": avoidable_cost,
            "avoidable_lower_bound": min(split.avoidable_lower_bound, avoidable_cost),
        }
    summary["gap"] = relative_gap(summary["lower_bound"], summary["objective"])
    summary["avoidable_gap"] = relative_gap(summary["avoidable_lower_bound"], summary["avoidable_cost"])

    summary = {key: value for key, value in summary.items() if key not in ("planning_year", "cost_of_limits")}
    if all("cost_of_limits" in part for part in parts):
        limits = [part["cost_of_limits"] for part in parts]
        expected = {key: weight @ _numbers(limits, key) for key in ("cost_without", "cost_with", "cost")}
        summary["cost_of_limits"] = limits[0] | expected
    return summary | _by_year_and_future(years) | ({"risk": risk} if risk else {})


def _amounts(summaries: list[dict[str, Any]]) -> dict[str, str]:
    """The keys of the totals in use, and their columns in `operating_years`."""
    return {own.key: own.yearly_column for own in totals() if any(own.key in each for each in summaries)}


def _numbers(summaries: list[dict[str, Any]], key: str) -> np.ndarray:
    """NaN for None."""
    return np.array([summary[key] for summary in summaries], dtype=float)


def _by_year_and_future(years: pd.DataFrame) -> dict[str, Any]:
    keys = {"cost_usd": "cost", "unserved_mwh": "unserved_mwh", "emissions_t": "emissions_tons"}
    found = {}
    if "year" in years:
        found["years"] = years[list(keys)].mul(years["probability"], axis=0).groupby(years["year"]).sum()
    if "future" in years:
        found["futures"] = future_totals(years)[list(keys)]
    for name, table in found.items():
        table[AVERAGE_COST] = {
            key: levelised_cost_per_mwh(own) for key, own in years.groupby(name.removesuffix("s"))
        }
    return {name: table.rename(columns=keys).to_dict("index") for name, table in found.items()}


def _is_first_future(years: pd.DataFrame) -> np.ndarray:
    return ~years["year"].duplicated().to_numpy() if "year" in years else years.index == 0
