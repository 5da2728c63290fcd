"""Which sheets the workbook of a run or of a study has."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.parquet as pq

from gtep.errors import InputError
from gtep.files import read_json
from gtep.results.basis import DAYS, FULL_YEAR, basis_of, best_known, is_refined
from gtep.results.horizon.operating_years import flattened
from gtep.results.horizon.stack import stacked
from gtep.results.record import Results, Tables
from gtep.results.writers.folder import SUMMARY_FILE, read_results
from gtep.workbook.by_year import by_year_sheets, cost_label, cost_sheet, technology_sheet
from gtep.workbook.content import Content, Sheet
from gtep.workbook.headers import in_words, measure_of
from gtep.workbook.overview import provenance_sheet, summary_sheet, warning_sheet
from gtep.workbook.table_titles import PREFIXES, TITLES

MOST_SCENARIO_CELLS = 3_000_000
"""In the scenarios' own tables. A workbook of more would take minutes to write, and to open."""
STUDY_FILE = "comparison/scenarios.parquet"
_SUFFIXES = {FULL_YEAR: " (full year)", DAYS: " (days)"}
_CODED = {"component": cost_label, "kind": in_words, "measure": measure_of, "time_structure": in_words}
_UNITS_NOTE = (
    "Amounts are for one year and are not discounted, unless a sheet says so. Hourly tables are left out."
)
_FUTURES_NOTE = (
    "Rows are given for each future. Choose one future, or weight by probability, before adding them up."
)
_TOO_LARGE = (
    "The scenarios' own tables are too large for one workbook. Export a scenario's folder to get them."
)


def folder_content(folder: Path) -> Content:
    if (folder / SUMMARY_FILE).is_file():
        return run_content(_read_yearly(folder), read_json(folder / "provenance.json"))
    if (folder / STUDY_FILE).is_file():
        return _study_content(folder)
    fault = "holds no finished results" if folder.is_dir() else "is not a folder of results"
    raise InputError(
        f"{folder} {fault}. A workbook is made from the --out folder of a run, a study or a comparison. "
        "If this is a case, run it first."
    )


def run_content(results: Results, provenance: dict[str, Any] | None = None) -> Content:
    results = stacked(results)
    runs, best = _by_basis(results), best_known(results)
    title = "Results" + f": {results.summary.get('name')}" * bool(results.summary.get("name"))
    sheets = [
        summary_sheet(runs),
        warning_sheet({"": results.summary}),
        *by_year_sheets({"": best}, basis_of(best.summary)),
        *_table_sheets({basis: _yearly_tables(own) for basis, own in runs.items()}),
        provenance_sheet({"": _provenance(results, provenance)}),
    ]
    notes = [_UNITS_NOTE, *[_FUTURES_NOTE] * ("futures" in results.summary)]
    if len(runs) > 1:
        later = "refined" if is_refined(results) else "run"
        notes.insert(
            0, f"The plan was chosen on representative days, and then {later} on every hour of the year."
        )
    return Content(title, sheets, notes)


def _study_content(folder: Path) -> Content:
    """A comparison of finished runs has no scenarios of its own, so it charts what its tables hold."""
    compared = {path.stem: _read_table(path) for path in sorted((folder / "comparison").glob("*.parquet"))}
    places = {name: folder / "scenarios" / name for name in compared["scenarios"]["scenario"]}
    places = {name: place for name, place in places.items() if (place / SUMMARY_FILE).is_file()}
    runs = {name: stacked(_read_yearly(place)) for name, place in places.items()}
    sheets, notes = _table_sheets({"": compared}), [_UNITS_NOTE]
    if not runs:
        description = "New capacity, with lines."
        built = technology_sheet("Built by year", description, compared["builds"], "built_mw", "MW", "")
        return Content(
            "Comparison", [sheets[0], built, cost_sheet(compared["costs"], ""), *sheets[1:]], notes
        )

    best = {name: best_known(results) for name, results in runs.items()}
    bases = {basis_of(results.summary) for results in best.values()}
    basis = bases.pop() if len(bases) == 1 else "Full year where it was run"
    own, warnings = _across_scenarios(runs), []
    if sum(table.size for tables in own.values() for table in tables.values()) > MOST_SCENARIO_CELLS:
        own, warnings = {}, [_TOO_LARGE]
    elif any("futures" in results.summary for results in runs.values()):
        notes.append(_FUTURES_NOTE)
    provenances = {
        name: _provenance(runs[name], read_json(places[name] / "provenance.json")) for name in runs
    }
    taken = {sheet.title for sheet in sheets}
    details = [
        replace(sheet, title=f"{sheet.title} in full") if sheet.title in taken else sheet
        for sheet in _table_sheets(own)
    ]
    opening = [sheets[0], warning_sheet({name: results.summary for name, results in runs.items()})]
    sheets = [*opening, *by_year_sheets(best, basis), *sheets[1:], *details, provenance_sheet(provenances)]
    return Content("Study", sheets, [*notes, *warnings], warnings)


def _by_basis(results: Results) -> dict[str, Results]:
    """The full year first."""
    return {basis_of(own.summary): own for own in (results.full_year, results) if own}


def _across_scenarios(runs: Mapping[str, Results]) -> dict[str, Tables]:
    """By basis, each table with the rows of all scenarios."""
    pieces: dict[str, dict[str, list[pd.DataFrame]]] = {FULL_YEAR: {}, DAYS: {}}
    for scenario, results in runs.items():
        for basis, own in _by_basis(results).items():
            for name, table in _yearly_tables(own).items():
                pieces[basis].setdefault(name, []).append(table.assign(scenario=scenario))

    def joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
        table = pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)
        return table[list(dict.fromkeys([*table.filter(["scenario", "year", "future"]), *table]))]

    return {basis: {name: joined(each) for name, each in own.items()} for basis, own in pieces.items() if own}


def _table_sheets(by_basis: Mapping[str, Tables]) -> list[Sheet]:
    """Whatever tables there are, so that those of a new component need no mention here."""
    names = dict.fromkeys(name for tables in by_basis.values() for name in tables)
    return [
        sheet
        for name in sorted(names, key=_rank)
        for sheet in _sheets_of(name, {basis: own[name] for basis, own in by_basis.items() if name in own})
    ]


def _rank(name: str) -> float:
    """A table with no title of its own comes before the records of the solve."""
    known = list(TITLES)
    if name.startswith(tuple(PREFIXES)):
        return len(known)
    return known.index(name) if name in known else known.index("calendar") - 0.5


def _sheets_of(name: str, by_basis: Mapping[str, pd.DataFrame]) -> Iterator[Sheet]:
    title, description = TITLES.get(name, (in_words(name), ""))
    for prefix, (start, text) in PREFIXES.items():
        if name.startswith(prefix):
            title, description = start + name.removeprefix(prefix).replace("_", " "), text
    filled = {basis: table for basis, table in by_basis.items() if len(table)}
    if len(filled) == 2 and filled[FULL_YEAR].equals(filled[DAYS]):
        filled = {"": filled[DAYS]}
    for basis, table in (filled or {"": pd.DataFrame()}).items():
        for column in _CODED.keys() & set(table):
            words = {code: _CODED[column](code) for code in table[column].dropna().unique()}
            table = table.assign(**{column: table[column].map(words)})
        if {"built_mw", "reason", "explanation"} <= set(table):  # The words are what a reader looks for.
            table = table[list(dict.fromkeys([*table.loc[:, :"built_mw"], "reason", "explanation", *table]))]
        yield Sheet(title, table, description, basis, _SUFFIXES[basis] if len(filled) > 1 else "")


def _yearly_tables(results: Results) -> Tables:
    """Without the rows that are for an hour."""
    tables = flattened(results).tables | results.audit_csv
    return {
        name: table[table["hour"].isna()].drop(columns="hour") if "hour" in table else table
        for name, table in tables.items()
        if not _is_hourly(list(table), has_other_rows="hour" in table and table["hour"].hasnans)
    }


def _is_hourly(columns: list[str], has_other_rows: bool) -> bool:
    return ("hour" in columns and not has_other_rows) or {"day", "hour_of_day"} <= set(columns)


def _read_yearly(folder: Path) -> Results:
    """Hourly tables are most of a result, and are never read."""
    wanted = set()
    for path in (*folder.glob("tables/**/*.parquet"), *folder.glob("full_year/tables/**/*.parquet")):
        if not _holds_only_hours(path):
            wanted.add(path.stem)
    return read_results(folder, only=wanted)


def _holds_only_hours(path: Path) -> bool:
    try:
        with path.open("rb") as source:
            stored = pq.read_metadata(source)
    except ValueError:
        return False  # Reading it then says that it is damaged.
    columns = stored.schema.names
    groups = map(stored.row_group, range(stored.num_row_groups if "hour" in columns else 0))
    counts = (group.column(columns.index("hour")).statistics for group in groups)
    return _is_hourly(columns, has_other_rows=any(own and own.null_count for own in counts))


def _read_table(path: Path) -> pd.DataFrame:
    try:
        with path.open("rb") as source:
            return pq.ParquetFile(source).read().to_pandas()
    except ValueError as error:
        raise InputError(f"{path} is damaged ({error}). Run the study again.") from None


def _provenance(results: Results, stored: Any) -> dict[str, Any]:
    """Results that were made in Python know only their settings."""
    return stored if isinstance(stored, dict) else {"study": {"settings": results.summary["settings"]}}
