"""A folder of results: writing one, and reading it back."""

import json
from collections.abc import Container
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gtep.components.registry import parts
from gtep.errors import InputError
from gtep.files import atomic_file
from gtep.lazy_tables import TableInParts, unread, write_parquet
from gtep.results.horizon.each_year import for_each_year
from gtep.results.horizon.operating_years import flattened, folder_names, operating_year, operating_years
from gtep.results.outputs import Outputs
from gtep.results.record import FORMAT_VERSION, HORIZON_FORMAT_VERSION, Results, Tables, as_json
from gtep.results.writers.csv_file import write_csv
from gtep.results.writers.hope_csv import write_hope_csv
from gtep.results.writers.plan_csv import plan_table
from gtep.solve.resources import Resources

SUMMARY_FILE = "summary.json"
_INDEX_FILE = "index.json"
"""Names the tables of this result, so that other files in the folder are never taken for them."""
_AUDIT_FOLDER = "audit_csv"


def write_results(results: Results, folder: Path, resources: Resources | None = None) -> None:
    """Write into `folder`. The summary goes last, so a folder that has one is complete."""
    results = flattened(results)
    (folder / SUMMARY_FILE).unlink(missing_ok=True)
    _write_files(results, folder, resources)
    if results.full_year is not None:
        _write_files(results.full_year, folder / "full_year", resources)
    with atomic_file(folder / SUMMARY_FILE) as scratch:
        text = json.dumps(as_json(results.summary), indent=2, ensure_ascii=False)
        scratch.write_text(text + "\n", encoding="utf-8")


def read_results(folder: Path, only: Container[str] | None = None) -> Results:
    """Reopen what `write_results` wrote, with all its tables or `only` some. `stacked` gives it one shape."""
    path = folder / SUMMARY_FILE
    if not path.is_file():
        raise InputError(
            f"{folder} holds no finished results: it has no {SUMMARY_FILE}. Name a run's --out folder."
        )
    try:
        summary = json.loads(path.read_text(encoding="utf-8"))
        _require_known_format(summary, path)
        return _read_files(_with_avoidable_figures(summary), folder, only)
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"The results in {folder} are damaged or incomplete ({error}). Run the case again."
        ) from None


def _require_known_format(summary: Any, path: Path) -> None:
    version = summary.get("format_version") if isinstance(summary, dict) else None
    if not isinstance(version, int):
        raise InputError(
            f"{path} was not written by gtep: it has no format_version. Name a run's --out folder."
        )
    if summary.get("kind") == "pypsa_network":
        raise InputError(f"{path.parent} holds a solved PyPSA network. Open its network.nc with PyPSA.")
    if version not in (FORMAT_VERSION, HORIZON_FORMAT_VERSION):
        raise InputError(
            f"{path} has format_version {version}, and this gtep reads up to {HORIZON_FORMAT_VERSION}. "
            "Upgrade gtep, or run the case again."
        )


def _with_avoidable_figures(summary: dict[str, Any]) -> dict[str, Any]:
    """Results that lack them proved no penalty unavoidable. Under large ones, their gap says nothing."""
    if isinstance(summary.get("full_year"), dict):
        summary = summary | {"full_year": _with_avoidable_figures(summary["full_year"])}
    if "avoidable_gap" in summary:
        return summary
    is_telling = summary.get("penalties", 0) <= max(abs(summary.get("cost_without_penalties", 0)), 1)
    return summary | {
        "unavoidable_penalties": 0.0 if "objective" in summary else None,
        "avoidable_cost": summary.get("objective"),
        "avoidable_lower_bound": summary.get("lower_bound") if is_telling else None,
        "avoidable_gap": summary.get("gap") if is_telling else None,
    }


def _write_files(results: Results, folder: Path, resources: Resources | None) -> None:
    _write_tables(results.tables, folder / "tables")
    _write_tables(results.audit_csv, folder / "tables" / _AUDIT_FOLDER)
    index = {
        "tables": list(results.tables),
        "audit_csv": list(results.audit_csv),
        "has_full_year": results.full_year is not None,
    }
    (folder / "tables" / _INDEX_FILE).write_text(json.dumps(index), encoding="utf-8")

    labels = operating_years(results)
    outputs = [folder / "output" / name for name in folder_names(labels)]

    def write_year(number: int) -> None:
        own, output = operating_year(replace(results, full_year=None), *labels[number]), outputs[number]
        output.mkdir(parents=True, exist_ok=True)
        write_hope_csv(own.tables, output)
        for stem, table in own.audit_csv.items():
            write_csv(table, output / f"{stem}.csv")

    list(for_each_year(write_year, len(labels), resources, "writing the results"))
    write_csv(plan_table(results.tables), folder / "output" / "plan.csv")
    for name in (name for part in parts(Outputs) for name in part.csv_tables if name in results.tables):
        write_csv(results.tables[name], folder / "output" / f"{name}.csv")


def _write_tables(tables: Tables, folder: Path) -> None:
    for name, table in unread(tables).items():
        folder.mkdir(parents=True, exist_ok=True)
        if isinstance(table, TableInParts):
            table.write(folder / f"{name}.parquet")
        else:
            write_parquet([table], folder / f"{name}.parquet")


def _read_files(summary: dict[str, Any], folder: Path, only: Container[str] | None) -> Results:
    index = json.loads((folder / "tables" / _INDEX_FILE).read_text(encoding="utf-8"))
    index |= {
        key: [name for name in index[key] if only is None or name in only] for key in ("tables", "audit_csv")
    }
    return Results(
        summary,
        {name: _read_table(folder / "tables" / f"{name}.parquet") for name in index["tables"]},
        {
            name: _read_table(folder / "tables" / _AUDIT_FOLDER / f"{name}.parquet")
            for name in index["audit_csv"]
        },
        _read_files(summary["full_year"], folder / "full_year", only) if index["has_full_year"] else None,
    )


def _read_table(path: Path) -> pd.DataFrame:
    with pa.OSFile(str(path)) as source:
        return pq.ParquetFile(source).read().to_pandas()
