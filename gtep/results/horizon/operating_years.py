"""The operating years of some results: each is one planning year in one future.

Results are worked on stacked, as a horizon of one or more operating years. Those of a case with no planning
years or futures are stored and handed to users flattened. The functions here take either shape.
"""

import re
import unicodedata
from collections.abc import Container, Iterable
from typing import Any

import numpy as np
import pandas as pd

from gtep.case.problems import some
from gtep.errors import InputError
from gtep.lazy_tables import TableInParts, as_tables, unread
from gtep.results.record import Results, Tables

LABELS = ("year", "future")
"""The columns that lead a stacked table"""
Label = tuple[int | None, str]
_OF_THE_WHOLE = ("operating_years", "reliability", "horizon_comparison", "value_of_planning")
_SHARED_KEYS = ("name", "seconds", "provenance", "mode")
_LONGEST_FOLDER_NAME = 40
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


def has_horizon(results: Results) -> bool:
    """Whether the case had planning years or futures."""
    return operating_years(results) != [(None, "")]


def operating_years(results: Results) -> list[Label]:
    """By year, then by future. With no planning years the year is None; with no futures, ""."""
    listed = results.summary.get("operating_years", [{}])
    return [(own.get("year"), own.get("future", "")) for own in listed]


def operating_year(results: Results, year: int | None = None, future: str | None = None) -> Results:
    """One planning year in one future, as the results of a case that has neither.

    `year` or `future` may be left out if there is only one.
    """
    labels = operating_years(results)
    year = _chosen("year", year, [own for own, _ in labels])
    future = _chosen("future", future, [own for _, own in labels])
    if not has_horizon(results):
        return flattened(results)
    own = results.summary["operating_years"][number := labels.index((year, future))]
    summary = _without(own, LABELS)
    summary |= {key: results.summary[key] for key in _SHARED_KEYS if key in results.summary}
    summary["settings"] = results.summary["settings"] | own["settings"]
    checked = results.full_year and operating_year(results.full_year, year, future)
    if "full_year" in results.summary:
        summary["full_year"] = checked.summary if checked else results.summary["full_year"]
    tables = _without(results.tables, _OF_THE_WHOLE)
    own_tables, audit_csv = (_rows_of(each, number, year, future) for each in (tables, results.audit_csv))
    return Results(summary, own_tables, audit_csv, checked)


def flattened(results: Results) -> Results:
    """In the shape that users get. With no planning years or futures, nothing in it tells of a horizon."""
    if has_horizon(results) or "operating_years" not in results.summary:
        return results
    year = results.full_year and flattened(results.full_year)
    summary = _without(results.summary, ["operating_years"]) | ({"full_year": year.summary} if year else {})
    tables = _without(results.tables, ["operating_years", "horizon_comparison"])
    return Results(summary, tables, results.audit_csv, year)


def labels_of(years: pd.DataFrame) -> list[Label]:
    return [(None if pd.isna(year) else int(year), future) for year, future in years[list(LABELS)].to_numpy()]


def folder_names(labels: Iterable[Label]) -> list[str]:
    """As in "2030/high_gas". A future's name is a user's text, so its folder's is made plain and distinct."""
    labels = list(labels)
    plain: dict[str, str] = {"": ""}
    for future in dict.fromkeys(future for _, future in labels if future):
        name = re.sub(r"[^\w-]+", "_", unicodedata.normalize("NFC", future))[:_LONGEST_FOLDER_NAME]
        stem = name = name.strip("_-") or "future"
        taken, number = {other.casefold() for other in plain.values()}, 1
        while name.casefold() in taken or _WINDOWS_DEVICE.fullmatch(name):
            number += 1
            name = f"{stem}-{number}"
        plain[future] = name
    return ["/".join(str(part) for part in (year, plain[future]) if part) for year, future in labels]


def _without(mapping: dict[str, Any], keys: Container[str]) -> dict[str, Any]:
    return as_tables({key: value for key, value in unread(mapping).items() if key not in keys})


def _chosen(kind: str, asked: Any, known: list[Any]) -> Any:
    known = list(dict.fromkeys(known))
    if asked is None and len(known) == 1:
        return known[0]
    # The keys of summary.json give years as text.
    if found := [own for own in known if asked is not None and str(own) == str(asked)]:
        return found[0]
    if not known[0]:
        raise InputError(f"These results have no {kind}s. Leave `{kind}` out.")
    fault = f"Say which {kind}" if asked is None else f"These results have no {kind} {asked!r}"
    raise InputError(f"{fault}. They have {some(known, most=20)}.")


def _rows_of(tables: Tables, number: int, year: int | None, future: str) -> Tables:
    def rows(table: pd.DataFrame | TableInParts) -> pd.DataFrame:
        if isinstance(table, TableInParts):
            return table.part(number).drop(columns=list(LABELS), errors="ignore")
        wanted = {
            name: own for name, own in zip(LABELS, (year, future), strict=True) if own and name in table
        }
        is_wanted = np.ones(len(table), dtype=bool)
        for name, own in wanted.items():
            is_wanted &= (table[name] == own).to_numpy(bool, na_value=False)
        # Stacking keeps an operating year's rows together, and a slice copies nothing.
        at = np.flatnonzero(is_wanted)
        chosen = slice(at[0], at[-1] + 1) if len(at) and at[-1] - at[0] < len(at) else at
        return table.iloc[chosen].drop(columns=list(wanted)).reset_index(drop=True)

    return {name: rows(table) for name, table in unread(tables).items()}
