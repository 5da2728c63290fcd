"""The sheets that are no table of the results: headline figures, warnings and provenance."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from gtep.findings import errors_first, findings_of
from gtep.report.sections.cost_breakdown import other_totals
from gtep.results.average_cost import AVERAGE_COST, levelised_cost_per_mwh
from gtep.results.outputs import attainments, totals
from gtep.results.record import Results
from gtep.results.tolerated import without_tolerated
from gtep.workbook.by_year import cost_label
from gtep.workbook.content import Sheet
from gtep.workbook.headers import unit_of

_NO_TARIFF = "It leaves out penalties, sunk costs and distribution, so it is not a tariff."
_STATUSES = {"optimal": "Optimal", "time_limit": "Stopped early", "stalled": "Stalled"}
_AMOUNTS = {
    "load_mwh": "Load",
    "unserved_mwh": "Unserved energy",
    "curtailed_mwh": "Curtailment",
    "emissions_tons": "Emissions",
}
Figure = tuple[str, str, Any, str]
"""Its name, unit, value and note"""


def summary_sheet(runs: Mapping[str, Results]) -> Sheet:
    """A column for each of these stacked results, under its basis."""
    described: dict[str, tuple[str, str]] = {}
    values: dict[str, dict[str, Any]] = {basis: {} for basis in runs}
    for basis, results in runs.items():
        for name, unit, value, note in _figures(without_tolerated(results)):
            described.setdefault(name, (unit, note))
            values[basis][name] = value
    rows = [
        (name, unit, *(own.get(name) for own in values.values()), note)
        for name, (unit, note) in described.items()
    ]
    table = pd.DataFrame(rows, columns=["figure", "unit", *runs, "note"])
    return Sheet(
        "Summary",
        table,
        "The cost of the plan, what it builds, and how it was checked.",
        headers=["Figure", "Unit", *runs, "Note"],
    )


def _figures(results: Results) -> Iterator[Figure]:
    summary, years = results.summary, results.tables["operating_years"]
    over_futures = ", expected over futures" * ("future" in years)
    money = ("Present value" if "year" in years else "For one year") + f"{over_futures}."
    yield "Total cost", "$", summary["objective"], money
    for name, usd in summary["costs"].items():
        yield f"    {cost_label(name)}", "$", usd, ""
    yield "Cost without penalties", "$", summary["cost_without_penalties"], ""
    for name, usd in other_totals(summary).items():
        yield name, "$", usd, ""
    levelised = "Levelised over the planning years. " * ("year" in years)
    yield "Average cost", "$/MWh", levelised_cost_per_mwh(years), levelised + _NO_TARIFF
    for year, own in years.groupby("year") if "year" in years else ():
        yield f"    in {year}", unit_of(AVERAGE_COST), levelised_cost_per_mwh(own), ""

    in_all = "In all planning years." * ("year" in years)
    for kind, built_mw in summary["built_mw"].items():
        yield f"New {kind}", "MW", built_mw, in_all
    yield "Retired generators", "MW", summary["retired_mw"], in_all
    in_mean = f"In the mean year{over_futures}." * (len(years) > 1)
    for total in (total for total in totals() if total.key in summary):
        if name := total.label or _AMOUNTS.get(total.key):
            yield name, unit_of(total.key), summary[total.key], in_mean
    for share in (share for share in attainments() if summary.get(share.key) is not None):
        yield share.label, "%", summary[share.key], in_mean

    yield "Solve", "", _STATUSES.get(summary["status"], summary["status"]), ""
    yield "Gap", "%", summary["avoidable_gap"], "The most that a better solution could save."
    passed = "Passed" if summary["audit"]["passed"] else "FAILED"
    yield "Audit", "", passed, "A check of the results against the rules of the model, apart from the solver."


def warning_sheet(summaries: Mapping[str, dict[str, Any]]) -> Sheet:
    """By the name of each scenario, which is empty for a lone run. The full year's come first."""
    rows = [
        (name, str(finding))
        for name, summary in summaries.items()
        for finding in errors_first(sorted(findings_of(summary), key=lambda own: not own.run))
    ]
    table = pd.DataFrame(rows, columns=["scenario", "warning"], dtype="str")
    description = "What to know before relying on the plan."
    return Sheet("Warnings", table if any(summaries) else table[["warning"]], description)


def provenance_sheet(provenances: Mapping[str, dict[str, Any]]) -> Sheet:
    """From each scenario's provenance.json. What all scenarios share is given once."""
    rows = [(name, *entry) for name, own in provenances.items() for entry in _entries(own)]
    table = pd.DataFrame(rows, columns=["scenario", "kind", "name", "value"], dtype="str")
    is_shared = table.groupby(["kind", "name", "value"])["scenario"].transform("nunique") == len(provenances)
    table = pd.concat([table[is_shared].assign(scenario="All").drop_duplicates(), table[~is_shared]])
    description = "The input files with their SHA-256 checksums, any edits, the settings and the software."
    return Sheet("Provenance", table if any(provenances) else table.drop(columns="scenario"), description)


def _entries(provenance: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    study = provenance.get("study", {})
    sources = {
        "Case": study.get("case"),
        "Own constraints": study.get("constraints"),
        "Plan": provenance.get("plan"),
    }
    groups = {
        "Source": {name: path for name, path in sources.items() if path},
        "Input file": provenance.get("inputs"),
        "Edit": {str(number): edit for number, edit in enumerate(study.get("edits") or (), start=1)},
        "Added rows": study.get("add"),
        "Setting": study.get("settings"),
        "Solver option": provenance.get("solver_options"),
        "Software": provenance.get("packages"),
    }
    for kind, entries in groups.items():
        for name, value in (entries or {}).items():
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            yield kind, name, "not set" if value in (None, {}, []) else text
