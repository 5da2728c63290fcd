"""Make the results of a horizon from those of its operating years."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gtep.case.problems import some
from gtep.results.audit.check import Check, within
from gtep.results.audit.horizon import horizon_checks
from gtep.results.data import HORIZON_FORMAT_VERSION, Results, Tables, as_json, mean_price_per_mwh
from gtep.results.horizon import LABELS, Label, folder_names, label_text
from gtep.results.plan_warnings import failed_checks
from gtep.results.present_value import future_totals, mean_year_weights
from gtep.results.reliability import loss_of_load, reliability, shortfall_events
from gtep.results.risk import risk_figures
from gtep.settings import Settings
from gtep.solve.data import Solution, relative_gap

_FIXED_COSTS = ("generator_investment", "storage_investment", "line_investment", "fixed_om")
_YEARLY = {
    "load_mwh": "load_mwh",
    "unserved_mwh": "unserved_mwh",
    "curtailed_mwh": "curtailed_mwh",
    "emissions_tons": "emissions_t",
    "carbon_excess_tons": "carbon_excess_t",
    "rps_shortfall_mwh": "rps_shortfall_mwh",
}
"""Keys of a summary, and their columns in `operating_years`"""
_SIZE_OF_WARNING = {
    "Unserved energy": "unserved_mwh",
    "RPS shortfall": "rps_shortfall_mwh",
    "Carbon limit exceeded": "carbon_excess_tons",
}
_STATUSES = ("optimal", "time_limit", "stalled")


def stack(
    years: pd.DataFrame,
    parts: Sequence[Results],
    settings: Settings,
    solution: Solution | None = None,
    warnings: Iterable[str] = (),
) -> Results:
    """The parts lose their tables, so that memory never holds them all twice.

    `years` has a row for each part: year, future, length_years, weight, probability and weather_year.
    `solution` is that of the parts' joint program, unless each was solved alone.
    """
    labels = labels_of(years)
    if labels == [(None, "")]:
        summary = parts[0].summary
        return replace(parts[0], summary=summary | {"warnings": _distinct(summary["warnings"], warnings)})

    is_hourly = parts[0].summary["time_structure"] == "full_year"
    table, checks = _operating_year_table(years, parts), list(horizon_checks(parts))
    if is_hourly:
        for part, weather_year in zip(parts, years["weather_year"], strict=True):
            part.tables["shortfall_events"] = shortfall_events(part.tables, weather_year)
    tables = stack_tables(labels, [part.tables for part in parts]) | {"operating_years": table}
    summary = _summary(table, [part.summary for part in parts], tables, settings, solution)
    if is_hourly:
        summary["reliability"], tables["reliability"] = reliability(table, tables["shortfall_events"])
    if solution is not None:
        tables["convergence"] = solution.history
        checks.append(_sum_check(summary["objective"], solution))
    tables["audit"] = _with_checks(tables["audit"], checks)
    failures = failed_checks(pd.DataFrame(checks, columns=Check._fields).astype({"passed": bool}))
    failed = tables["audit"]["check"][~tables["audit"]["passed"]]
    summary["audit"] = {"passed": failed.empty, "failed": list(failed.unique())}
    summary["warnings"] = _distinct(
        failures, merged_warnings(labels, [part.summary for part in parts]), warnings
    )
    summary["operating_years"] = [
        _own_summary(label, part.summary, summary) for label, part in zip(labels, parts, strict=True)
    ]
    return Results(as_json(summary), tables, stack_tables(labels, [dict(part.audit_csv) for part in parts]))


def labels_of(years: pd.DataFrame) -> list[Label]:
    return [(None if pd.isna(year) else int(year), future) for year, future in years[list(LABELS)].to_numpy()]


def stack_tables(labels: Sequence[Label], parts: Sequence[Tables]) -> Tables:
    """Each table is taken out of the parts as it is stacked."""
    futures = pd.Index(dict.fromkeys(future for _, future in labels), dtype="str")
    stacked = {}
    for name in list(dict.fromkeys(name for part in parts for name in part)):
        lengths = [len(part.get(name, ())) for part in parts]
        pieces = [part.pop(name) for part in parts if name in part]
        table = pd.concat([piece for piece in pieces if len(piece)] or pieces[:1], ignore_index=True)
        for column in [column for column in table if str(column).endswith("_usd")]:
            if not all(column in piece for piece in pieces):  # A cost that only some years have.
                table[column] = table[column].fillna(0.0)
        if labels[0][1]:
            codes = futures.get_indexer([future for _, future in labels]).astype(np.int32).repeat(lengths)
            names = pd.Categorical.from_codes(codes, futures)
            table.insert(0, "future", names if {"hour", "day"} & set(table) else names.astype("str"))
        if labels[0][0] is not None:
            table.insert(0, "year", np.array([year for year, _ in labels], dtype=np.int32).repeat(lengths))
        stacked[name] = table
    return stacked


def _operating_year_table(years: pd.DataFrame, parts: Sequence[Results]) -> pd.DataFrame:
    rows = []
    for part in parts:
        summary = part.summary
        row = {
            "cost_usd": summary["objective"],
            "investment_usd": sum(summary["costs"][name] for name in _FIXED_COSTS),
            "running_usd": sum(usd for name, usd in summary["costs"].items() if name not in _FIXED_COSTS),
            "penalties_usd": summary["penalties"],
            **{column: summary[key] for key, column in _YEARLY.items()},
            "mean_price_per_mwh": mean_price_per_mwh(part),
        }
        rows.append(row | (loss_of_load(part.tables) if summary["time_structure"] == "full_year" else {}))
    labels = labels_of(years)
    unused = [name for name, value in zip(LABELS, labels[0], strict=True) if not value]
    named = years.drop(columns=unused).assign(folder=folder_names(labels))
    return pd.concat([named, pd.DataFrame(rows, dtype=float)], axis=1)


def merged_warnings(labels: Sequence[Label], summaries: Sequence[dict[str, Any]]) -> list[str]:
    """Each kind of warning once, in the words of the operating year that it hits hardest.

    There may be summaries for the first labels only.
    """
    everywhere = set.intersection(*(set(summary["warnings"]) for summary in summaries))
    everywhere = everywhere if len(summaries) == len(labels) else set()
    kinds: dict[str, dict[int, list[str]]] = {}
    for number, summary in enumerate(summaries):
        for text in summary["warnings"]:
            kind = re.sub(r"\d[\d,.e+-]*", "", re.split(r"[:.] ", text)[0])
            kinds.setdefault(text if text in everywhere else kind, {}).setdefault(number, []).append(text)

    merged = []
    for kind, found in kinds.items():
        if kind in everywhere:
            merged.append(kind)
            continue
        size = _SIZE_OF_WARNING.get(kind, "objective")
        worst = max(found, key=lambda number: summaries[number][size])
        others = [f"[{label_text(*labels[number])}]" for number in found if number != worst]
        texts = [f"[{label_text(*labels[worst])}] {text}" for text in found[worst]]
        texts = [text.replace("The objective includes", "That year's cost includes") for text in texts]
        texts[-1] += f" Also in {some(others, most=4)}." if others else ""
        merged += texts
    return sorted(merged, key=lambda text: "AUDIT FAILED" not in text)


def _summary(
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
        **{key: float(yearly @ years[column]) for key, column in _YEARLY.items()},
        "has_prices": all(part["has_prices"] for part in parts),
        "settings": settings.model_dump(mode="json"),
    }
    rps = tables["rps"].merge(years.filter(LABELS).assign(yearly=yearly))
    target_mwh = rps["target_mwh"] @ rps["yearly"]
    summary["rps_attainment"] = (
        max(0.0, 1 - summary["rps_shortfall_mwh"] / target_mwh) if target_mwh else None
    )

    if solution is None:
        summary["status"] = max((part["status"] for part in parts), key=_STATUSES.index)
        summary["seconds"] = {"solve": sum(part["seconds"]["solve"] for part in parts)}
        summary["unavoidable_penalties"] = total("unavoidable_penalties")
        # What a better dispatch saves in one future counts for most if that future is among the dearest.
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
    return {name: table.rename(columns=keys).to_dict("index") for name, table in found.items()}


def _is_first_future(years: pd.DataFrame) -> np.ndarray:
    return ~years["year"].duplicated().to_numpy() if "year" in years else years.index == 0


def _sum_check(objective: float, solution: Solution) -> Check:
    """Tidying a solution can only make it cheaper, so the sum must lie between the solver's two bounds."""
    found, most = np.array([objective]), np.array([solution.objective])
    name = "operating years add up to the objective"
    return within(name, "$", found, solution.lower_bound, most, pd.Series(["system"]))


def _with_checks(audit: pd.DataFrame, checks: list[Check]) -> pd.DataFrame:
    """Those of the whole horizon have no year and no future."""
    audit = audit.astype({"year": "Int32"} if "year" in audit else {})
    rows = pd.DataFrame(checks, columns=Check._fields).assign(year=pd.NA, future="")
    return pd.concat([audit, rows[audit.columns].astype(audit.dtypes)], ignore_index=True)


def _own_summary(label: Label, own: dict[str, Any], whole: dict[str, Any]) -> dict[str, Any]:
    """With only the settings that it does not share."""
    settings = {key: value for key, value in own["settings"].items() if value != whole["settings"][key]}
    named = {name: value for name, value in zip(LABELS, label, strict=True) if value}
    return named | own | {"settings": settings}


def _distinct(*texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(text for part in texts for text in part))
