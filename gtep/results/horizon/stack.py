"""Make the results of a horizon from those of its operating years."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gtep.findings import Finding, with_added, with_findings
from gtep.lazy_tables import TableInParts, as_tables
from gtep.results.audit.across_years import horizon_checks
from gtep.results.audit.check import Check, within
from gtep.results.horizon.horizon_summary import horizon_summary, operating_year_table
from gtep.results.horizon.merged_findings import merged_findings
from gtep.results.horizon.operating_years import LABELS, Label, labels_of
from gtep.results.horizon.reliability import reliability, shortfall_events
from gtep.results.horizon.whole_tables import ONLY_YEAR, with_whole_tables
from gtep.results.record import Results, Tables, as_json
from gtep.results.year_findings import failed_checks
from gtep.settings import Settings
from gtep.solve.solution import Solution

_ONE_YEAR = {"year": None, "future": ""} | ONLY_YEAR


def stack(
    years: pd.DataFrame,
    parts: Sequence[Results],
    settings: Settings,
    solution: Solution | None = None,
    findings: Iterable[Finding] = (),
) -> Results:
    """The parts lose their tables, so that memory never holds them all twice.

    `years` has a row for each part: year, future, length_years, weight, probability and weather_year.
    `solution` is that of the parts' joint program, unless each was solved alone.
    """
    labels = labels_of(years)
    if labels == [(None, "")]:
        return stacked(replace(parts[0], summary=with_added(parts[0].summary, findings)))

    is_hourly = parts[0].summary["time_structure"] == "full_year"
    table, checks = operating_year_table(years, parts), list(horizon_checks(parts))
    if is_hourly:
        for part, weather_year in zip(parts, years["weather_year"], strict=True):
            part.tables["shortfall_events"] = shortfall_events(part.tables, weather_year)
    tables = stack_tables(labels, [part.tables for part in parts])
    tables = with_whole_tables(tables, table, settings) | {"operating_years": table}
    summary = horizon_summary(table, [part.summary for part in parts], tables, settings, solution)
    if is_hourly:
        summary["reliability"], tables["reliability"] = reliability(table, tables["shortfall_events"])
    if solution is not None:
        tables["convergence"] = solution.history
        checks.append(_sum_check(summary["objective"], solution))
    tables["audit"] = _with_checks(tables["audit"], checks)
    failures = failed_checks(pd.DataFrame(checks, columns=Check._fields).astype({"passed": bool}))
    failed = tables["audit"]["check"][~tables["audit"]["passed"]]
    summary["audit"] = {"passed": failed.empty, "failed": list(failed.unique())}
    merged = merged_findings(labels, [part.summary for part in parts])
    summary = with_findings(summary, [*failures, *merged, *findings])
    summary["operating_years"] = [
        _own_summary(label, part.summary, summary) for label, part in zip(labels, parts, strict=True)
    ]
    return Results(as_json(summary), tables, stack_tables(labels, [dict(part.audit_csv) for part in parts]))


def stacked(results: Results) -> Results:
    """Flattened results as a horizon of one operating year, which shares their tables. Others as they are."""
    if "operating_years" in results.summary:
        return results
    own: dict[str, Any] = results.summary | {"settings": {}}
    summary = results.summary | {"operating_years": [own]}
    tables = results.tables | {"operating_years": operating_year_table(pd.DataFrame([_ONE_YEAR]), [results])}
    return Results(summary, tables, results.audit_csv, results.full_year and stacked(results.full_year))


def stack_tables(labels: Sequence[Label], parts: Sequence[Tables]) -> Tables:
    """Each table is taken out of the parts as it is stacked."""
    tables: dict[str, Any] = {}
    for name in list(dict.fromkeys(name for part in parts for name in part)):
        pieces: list[Any] = [part.pop(name, None) for part in parts]  # It reads none that is in parts.
        is_in_parts = any(isinstance(piece, TableInParts) for piece in pieces)
        tables[name] = (_stacked_in_parts if is_in_parts else _stacked)(labels, pieces)
    return as_tables(tables)


def _stacked(labels: Sequence[Label], pieces: Sequence[pd.DataFrame | None]) -> pd.DataFrame:
    given = [piece for piece in pieces if piece is not None]
    table = pd.concat([piece for piece in given if len(piece)] or given[:1], ignore_index=True)
    lengths = [0 if piece is None else len(piece) for piece in pieces]
    return _labelled(_with_missing_costs(table, given), labels, lengths)


def _stacked_in_parts(
    labels: Sequence[Label], pieces: Sequence[TableInParts | pd.DataFrame | None]
) -> TableInParts:
    """Each part has the columns and types that `_stacked` would give the whole."""

    def read(number: int) -> pd.DataFrame:
        piece = pieces[number]
        return piece.whole() if isinstance(piece, TableInParts) else pd.DataFrame(piece)

    lengths, first_rows = [], []
    for number in range(len(pieces)):
        lengths.append(len(table := read(number)))
        first_rows += [] if pieces[number] is None else [table.iloc[:1].copy()]
    types = pd.concat([row for row in first_rows if len(row)], ignore_index=True).dtypes

    def part(number: int) -> pd.DataFrame:
        table = read(number).reindex(columns=types.index).astype(types.to_dict())
        own_lengths = [length * (other == number) for other, length in enumerate(lengths)]
        return _labelled(_with_missing_costs(table, first_rows), labels, own_lengths)

    return TableInParts(part, tuple(lengths))


def _with_missing_costs(table: pd.DataFrame, pieces: Sequence[pd.DataFrame]) -> pd.DataFrame:
    for column in [column for column in table if str(column).endswith("_usd")]:
        if not all(column in piece for piece in pieces):  # A cost that only some years have.
            table[column] = table[column].fillna(0.0)
    return table


def _labelled(table: pd.DataFrame, labels: Sequence[Label], lengths: Sequence[int]) -> pd.DataFrame:
    if labels[0][1]:
        futures = pd.Index(dict.fromkeys(future for _, future in labels), dtype="str")
        codes = futures.get_indexer([future for _, future in labels]).astype(np.int32).repeat(lengths)
        names = pd.Categorical.from_codes(codes, futures)
        table.insert(0, "future", names if {"hour", "day"} & set(table) else names.astype("str"))
    if labels[0][0] is not None:
        table.insert(0, "year", np.array([year for year, _ in labels], dtype=np.int32).repeat(lengths))
    return table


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
