"""Tidy tables across the scenarios of a study, with the swept values as columns."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from gtep.findings import findings_of
from gtep.full_year.plan_failures import full_year_failures
from gtep.full_year.ranking import days_error
from gtep.pipeline.study.definition import COMPARISON_COLUMNS
from gtep.results.horizon.stack import stacked
from gtep.results.record import NEGLIGIBLE_MW, Tables
from gtep.results.writers.folder import read_results

_TABLES_READ = ("operating_years", "costs", "generators", "storage", "lines", "carbon", "zones")
_TEXT_COLUMNS = {
    "status",
    "time_structure",
    "warnings",
    "full_year_failures",
    "report",
    "error",
    "component",
    "kind",
    "technology",
    "zone",
    "state",
    "future",
}


@dataclass(frozen=True)
class Finished:
    """A scenario that has ended, with results in `folder` or with an error."""

    name: str
    swept: dict[str, Any]
    folder: Path
    error: str = ""
    is_infeasible: bool = False


@dataclass(frozen=True)
class Comparison:
    tables: dict[str, pd.DataFrame]


def compare_scenarios(scenarios: list[Finished]) -> Tables:
    """A scenario with no plan has a row in `scenarios`, and none in the other tables.

    `findings` has the codes of each scenario's findings, for the report. It is not published.
    """
    swept = pd.DataFrame({"scenario": [scenario.name for scenario in scenarios]})
    for name in scenarios[0].swept:
        swept[name] = _one_type([scenario.swept[name] for scenario in scenarios])
    parts = {scenario.name: _tables(scenario) for scenario in scenarios}

    compared = {}
    has_years = any("year" in tables.get("costs", ()) for tables in parts.values())
    for table, columns in COMPARISON_COLUMNS.items():
        columns = ("year", *columns) if has_years and table != "scenarios" else columns
        rows = [
            row | {"scenario": name}
            for name, tables in parts.items()
            if table in tables
            for row in tables[table].to_dict("records")
        ]
        types = {column: "str" if column in _TEXT_COLUMNS else float for column in columns}
        values = pd.DataFrame(rows, columns=["scenario", *columns]).astype(types | {"scenario": "str"})
        compared[table] = swept.merge(values, on="scenario")
    if not has_years and not any(compared["operating_years"]["future"]):
        del compared["operating_years"]
    found = [(name, code) for name, own in parts.items() for code in own.get("findings", {}).get("code", ())]
    return compared | {"findings": pd.DataFrame(found, columns=["scenario", "code"], dtype="str")}


def _one_type(values: list[Any]) -> pd.Series:
    """Numbers if they all are, and otherwise text."""
    if all(value is None or isinstance(value, int | float) for value in values):
        return pd.to_numeric(pd.Series(values))
    return pd.Series(
        [value if isinstance(value, str) else json.dumps(value) for value in values], dtype="str"
    )


def _tables(scenario: Finished) -> Tables:
    if scenario.error:
        status = "infeasible" if scenario.is_infeasible else "failed"
        blanks = dict.fromkeys(["warnings", "full_year_failures", "report", "time_structure"], "")
        return {"scenarios": pd.DataFrame([blanks | {"status": status, "error": scenario.error}])}
    results = stacked(read_results(scenario.folder, only=_TABLES_READ))
    summary, tables = results.summary, results.tables
    row = summary | {f"full_year_{key}": value for key, value in (summary.get("full_year") or {}).items()}
    audits = [row[key]["passed"] for key in ("audit", "full_year_audit") if key in row]
    row |= {
        "warnings": "\n".join(" ".join(warning.split()) for warning in summary["warnings"]),
        "full_year_failures": full_year_failures(summary),
        "days_error": days_error(summary),
        "report": f"scenarios/{scenario.name}/report.html"
        if (scenario.folder / "report.html").exists()
        else "",
    }
    years = tables["operating_years"]
    return {
        "scenarios": pd.DataFrame([row | {"audit_passed": all(audits), "error": ""}]),
        "costs": _expected(tables["costs"], years, ["component"], ["cost_usd"]),
        "findings": pd.DataFrame({"code": [finding.code for finding in findings_of(summary)]}),
        "builds": _builds(tables, years),
        "emissions": _expected(tables["carbon"], years, ["state"], ["emissions_t"]),
        "prices": _expected(tables["zones"], years, ["zone"], ["mean_price_per_mwh"]),
        "operating_years": years if "future" in years else years.assign(future=""),
    }


def _expected(table: pd.DataFrame, years: pd.DataFrame, keys: list[str], amounts: list[str]) -> pd.DataFrame:
    """The sums by year and by these keys, with each future counting as its probability."""
    probability = 1.0
    if "future" in table:
        probability = table["future"].map(dict(zip(years["future"], years["probability"], strict=True)))
    groups = [table[key] for key in ("year", *keys) if key in table]
    return table[amounts].mul(probability, axis=0).groupby(groups, sort=False).sum(min_count=1).reset_index()


def _builds(tables: Tables, years: pd.DataFrame) -> pd.DataFrame:
    """What changes, by technology and zone. A line counts in its From_zone, as its cost does."""
    lines = tables["lines"]
    assets = pd.concat(
        [
            tables["generators"].assign(kind="generator"),
            tables["storage"].assign(kind="storage"),
            lines.assign(kind="line", technology="Line", zone=lines["from_zone"]),
        ]
    )
    changes = ["built_mw", "retired_mw"]
    totals = _expected(assets.reset_index(drop=True), years, ["kind", "technology", "zone"], changes)
    return totals[totals[changes].max(axis=1) > NEGLIGIBLE_MW]
