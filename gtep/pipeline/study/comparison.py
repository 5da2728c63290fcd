"""Tidy tables across the scenarios of a study, with the swept values as columns."""

import json
from dataclasses import dataclass
from math import nan
from pathlib import Path
from typing import Any

import pandas as pd

from gtep.alternatives.request import Alternative
from gtep.full_year.plan_failures import full_year_failures
from gtep.full_year.ranking import days_error
from gtep.pipeline.study.definition import COMPARISON_COLUMNS
from gtep.pipeline.study.differences import Run, difference_tables
from gtep.pipeline.study.figures import TABLES_READ, Figures
from gtep.pipeline.study.ranges import range_table
from gtep.results.basis import best_known
from gtep.results.record import Results, Tables
from gtep.results.sampled_figures import is_clearly_above
from gtep.results.tolerated import without_tolerated
from gtep.results.writers.csv_file import write_csv
from gtep.results.writers.folder import read_results

SHOWN = "shown_"
_RISKS = ("lole_days", "lole_days_se", "lolh", "eue_mwh", "eue_ppm")
_MISSES = "misses_target"
"""Columns of `scenarios`, if outages were sampled in any"""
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
    reference: str = ""
    """The scenario from which its differences are measured"""
    alternative: Alternative | None = None
    link: str | None = None
    """Its folder from the comparison's, if that is not `scenarios/<name>`"""


@dataclass(frozen=True)
class Comparison:
    tables: dict[str, pd.DataFrame]


def compare_scenarios(scenarios: list[Finished]) -> Tables:
    """A scenario with no plan has a row in `scenarios`, and none in the other tables.

    Each table has a twin for the report, as `shown_costs`, with what the scenario's own page shows: the full
    year where it is known. Those are not published.
    """
    swept = pd.DataFrame({"scenario": [scenario.name for scenario in scenarios]})
    for name in scenarios[0].swept:
        swept[name] = _one_type([scenario.swept[name] for scenario in scenarios])
    references = {scenario.name: scenario.reference for scenario in scenarios if scenario.reference}
    paired = {*references, *references.values()}
    parts, runs = dict[str, Tables](), dict[str, Run]()
    for scenario in scenarios:
        if scenario.error:
            parts[scenario.name] = _failure(scenario)
            continue
        results = read_results(scenario.folder, only=TABLES_READ)
        figures = Figures.of(results)
        parts[scenario.name] = _tables(scenario, results) | figures.tables | _shown(results)
        if scenario.name in paired:
            runs[scenario.name] = Run.of(scenario.name, scenario.folder, results, figures)

    compared = {}
    has_years = any("year" in tables.get("costs", ()) for tables in parts.values())
    is_sampled = any(_RISKS[0] in tables["scenarios"] for tables in parts.values())
    for table, columns in COMPARISON_COLUMNS.items():
        columns = ("year", *columns) if has_years and table != "scenarios" else columns
        columns += (*_RISKS, _MISSES) if is_sampled and table == "scenarios" else ()
        for key in (table, SHOWN + table):
            own = (*columns, "plan_is_fixed") if key == SHOWN + "scenarios" else columns
            types = {column: "str" if column in _TEXT_COLUMNS else float for column in own}
            rows = [
                row | {"scenario": name}
                for name, tables in parts.items()
                if key in tables
                for row in tables[key].to_dict("records")
            ]
            values = pd.DataFrame(rows, columns=["scenario", *own]).astype(types | {"scenario": "str"})
            compared[key] = swept.merge(values, on="scenario")
    if not has_years and not any(compared["operating_years"]["future"]):
        del compared["operating_years"], compared[SHOWN + "operating_years"]
    if references:
        compared |= difference_tables(references, runs, has_years)
    if wanted := {scenario.name: scenario.alternative for scenario in scenarios if scenario.alternative}:
        compared["alternatives"] = range_table(wanted, {name: run.summary for name, run in runs.items()})
    return compared


def write_comparison(tables: Tables, folder: Path) -> None:
    folder.mkdir()
    for name, table in tables.items():
        if not name.startswith(SHOWN):
            write_csv(table, folder / f"{name}.csv")
            with (folder / f"{name}.parquet").open("wb") as sink:
                table.to_parquet(sink)


def _one_type(values: list[Any]) -> pd.Series:
    """Numbers if they all are, and otherwise text."""
    if all(value is None or isinstance(value, int | float) for value in values):
        return pd.to_numeric(pd.Series(values))
    return pd.Series(
        [value if isinstance(value, str) else json.dumps(value) for value in values], dtype="str"
    )


def _failure(scenario: Finished) -> Tables:
    status = "infeasible" if scenario.is_infeasible else "failed"
    blanks = dict.fromkeys(["warnings", "full_year_failures", "report", "time_structure"], "")
    return {"scenarios": pd.DataFrame([blanks | {"status": status, "error": scenario.error}])}


def _tables(scenario: Finished, results: Results) -> Tables:
    summary, link = results.summary, f"scenarios/{scenario.name}" if scenario.link is None else scenario.link
    row = summary | {f"full_year_{key}": value for key, value in (summary.get("full_year") or {}).items()}
    audits = [row[key]["passed"] for key in ("audit", "full_year_audit") if key in row]
    row |= {
        "warnings": "\n".join(" ".join(warning.split()) for warning in summary["warnings"]),
        "full_year_failures": full_year_failures(summary),
        "days_error": days_error(summary),
        "report": f"{link}/report.html" if link and (scenario.folder / "report.html").exists() else "",
    }
    return {"scenarios": pd.DataFrame([row | _risks(summary) | {"audit_passed": all(audits), "error": ""}])}


def _risks(summary: dict[str, Any]) -> dict[str, float]:
    """Those of the planning year with the most days of lost load, and whether any year misses a target."""
    years = (summary.get("outages") or {}).get("years", ())
    worst = max(years, key=lambda own: own["lole_days"], default=None)
    misses = [is_clearly_above(own) for own in years if "target" in own]
    return {name: worst[name] for name in _RISKS} | {_MISSES: max(misses, default=nan)} if worst else {}


def _shown(results: Results) -> Tables:
    best = without_tolerated(best_known(results))
    tables = Figures.of(best).tables | {"scenarios": pd.DataFrame([best.summary | _risks(results.summary)])}
    return {SHOWN + name: table for name, table in tables.items()}
