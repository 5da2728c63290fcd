"""The forms of a saved or edited plan: results, a plan.csv, or HOPE's capacity.csv with its two siblings."""

from collections.abc import Container, Iterator, Mapping
from itertools import zip_longest
from math import isnan, nan
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gtep.case.case import Fleet
from gtep.case.formats.cells import as_text
from gtep.case.formats.text_table import read_text_table
from gtep.case.problems import Problem, counted, refusal
from gtep.case.read.parse import TableParser
from gtep.case.tables.declaration import Column, Table
from gtep.case.vocabulary.spelling import respell
from gtep.model.vintages import SIZED_APART
from gtep.results.record import Results
from gtep.results.writers.csv_file import unescaped
from gtep.results.writers.plan_csv import KINDS, plan_assets

_KIND, _NAME, _TECHNOLOGY, _ZONE, _FROM, _TO = _LABELS = tuple(
    Column(header, header.casefold(), "text", "")
    for header in ("Kind", "Name", "Technology", "Zone", "From_zone", "To_zone")
)
_SIZE, _CHARGING, _HOPE_SIZE, _FORWARD, _REVERSE = _SIZES = tuple(
    Column(f"{stem} (MW)", stem, "number", "", "MW")
    for stem in ("Capacity", "Charging", "Capacity_FIN", "Forward Capacity", "Reverse Capacity")
)
_ENERGY, _HOPE_ENERGY = _ENERGIES = tuple(
    Column(f"{stem} (MWh)", stem, "number", "", "MWh") for stem in ("Energy", "EnergyCapacity")
)
_YEAR = Column("Year", "year", "number", "")
_PLAN = Table("plan", "", (*_LABELS, *_SIZES, *_ENERGIES, _YEAR))
HEADERS = {"storage_energy": _ENERGY.header, "storage_charge": _CHARGING.header}
HEADERS |= dict.fromkeys(KINDS, _SIZE.header)
_ROUNDING = 1e-6


class Entry(NamedTuple):
    """What is in service of one asset, and where that was read."""

    kind: str
    name: str
    capacity_mw: float
    place: Problem
    year: float | None = None
    apart: Mapping[str, float] = {}
    """A storage unit's storage_energy in MWh and storage_charge in MW, where they are given"""
    is_apart_chosen: Container[str] = ()
    """Those of them that were chosen, and do not just follow from its power"""


def entries_of_results(results: Results, source: str) -> Iterator[Entry]:
    """What was left alone is not part of the plan, and follows the case if that has changed."""
    for kind, assets in zip(KINDS, plan_assets(results.tables), strict=True):
        for asset in assets[assets["is_changed"]].to_dict("records"):
            apart, chosen = {}, []
            if kind == "storage":
                charge_mw = asset.get("in_service_charge_mw", asset["in_service_mw"] * asset["charge_rate"])
                apart = {"storage_energy": asset["in_service_mwh"], "storage_charge": charge_mw}
                chosen = [part for part, cost in SIZED_APART.items() if not isnan(asset.get(cost, nan))]
            place = Problem("error", "", source)
            yield Entry(kind, asset["name"], asset["in_service_mw"], place, asset.get("year"), apart, chosen)


def entries_of_csv(path: Path, fleet: Fleet, problems: list[Problem]) -> Iterator[Entry]:
    table = _read(path, problems)
    if table.has(_HOPE_SIZE) or table.unit_error(_HOPE_SIZE):
        yield from _from_hope_files(path, table, fleet, problems)
        return
    years = _numbers(table, _YEAR).tolist() if table.has(_YEAR) else [None] * len(table)
    sizes = zip(_optional(table, _ENERGY), _optional(table, _CHARGING), strict=True)
    names = _texts(
        table, _NAME, {*fleet.units["name"], *fleet.case.lines["name"], *fleet.case.storage["name"]}
    )
    columns = _texts(table, _KIND), names, _numbers(table, _SIZE), table.raw.rows, years, sizes
    for kind, name, capacity_mw, row, year, pair in zip(*columns, strict=True):
        apart = {part: size for part, size in zip(SIZED_APART, pair, strict=True) if not isnan(size)}
        place = Problem("error", "", table.raw.file, row)
        yield Entry(kind.casefold(), name, capacity_mw, place, year, apart, apart)


def _from_hope_files(
    path: Path, capacity: TableParser, fleet: Fleet, problems: list[Problem]
) -> Iterator[Entry]:
    """These files name no asset: each has a row for each of the case's, in order."""
    case, place = fleet.case, (_TECHNOLOGY, _ZONE)
    generators = min(fleet.units, case.generators, key=lambda assets: abs(len(assets) - len(capacity)))
    for kind, file, assets, labels in (
        ("generator", path, generators, place),
        ("storage", path.with_name("es_capacity.csv"), case.storage, place),
        ("line", path.with_name("line.csv"), case.lines[case.lines["is_candidate"]], (_FROM, _TO)),
    ):
        if kind != "generator" and not assets["is_candidate"].any():
            continue
        if not file.is_file():
            raise refusal(
                path.name, f"it holds generators only. Put {file.name} beside it, or use a plan.csv."
            )
        table = capacity if kind == "generator" else _read(file, problems)
        _require_same_assets(table, assets, labels)
        if kind == "line":
            sizes_mw = _line_sizes(table, assets)
        else:
            sizes_mw = _numbers(table, _HOPE_SIZE if kind == "generator" else _SIZE)
        columns = assets["name"], sizes_mw, _optional(table, _HOPE_ENERGY), table.raw.rows
        for name, capacity_mw, energy_mwh, row in zip(*columns, strict=True):
            where = Problem("error", "", table.raw.file, row)
            if kind != "generator" or assets is fleet.units:
                apart = {} if isnan(energy_mwh) else {"storage_energy": energy_mwh}
                yield Entry(kind, name, capacity_mw, where, apart=apart)
                continue
            members = fleet.units[fleet.units["resource"] == name]
            parts = (members["capacity_mw"] / members["capacity_mw"].sum()).fillna(0)
            yield from (
                Entry(kind, unit, capacity_mw * part, where)
                for unit, part in zip(members["name"], parts, strict=True)
            )


def _require_same_assets(table: TableParser, assets: pd.DataFrame, labels: tuple[Column, ...]) -> None:
    found = list(
        zip(*(respell(_texts(table, c, set(assets[c.name])), assets[c.name]) for c in labels), strict=True)
    )
    wanted = list(zip(*(assets[column.name] for column in labels), strict=True))
    at = next((n for n, (ours, theirs) in enumerate(zip_longest(found, wanted)) if ours != theirs), None)
    if at is None:
        return
    ours = f"this is {', '.join(found[at])}" if at < len(found) else "the table ends"
    theirs = f"{assets['name'].iloc[at]} ({', '.join(wanted[at])})" if at < len(wanted) else "no more"
    rows = [*table.raw.rows, max(table.raw.rows, default=1) + 1]
    remedy = f"Keep {counted(len(assets), 'row')}, one for each of its assets in order, or use a plan.csv."
    raise refusal(table.raw.file, f"{ours}, where the case has {theirs}. {remedy}", rows[at])


def _line_sizes(table: TableParser, lines: pd.DataFrame) -> np.ndarray:
    """The larger rating. HOPE's older files give one, today's give two, and gtep's give all three."""
    if not (table.has(_FORWARD) or table.has(_REVERSE)):
        return _numbers(table, _SIZE)
    ratings_mw = np.column_stack([_numbers(table, _FORWARD), _numbers(table, _REVERSE)])
    sizes_mw = _numbers(table, _SIZE) if table.has(_SIZE) else ratings_mw.max(axis=1)
    full_mw = lines[["forward_mw", "reverse_mw"]].to_numpy(float)
    due_mw = full_mw * (sizes_mw / np.maximum(full_mw.max(axis=1), _ROUNDING))[:, None]
    for record in np.flatnonzero(~np.isclose(ratings_mw, due_mw, rtol=1e-3, atol=1).all(axis=1)).tolist():
        message = (
            f"built to {sizes_mw[record]:g} MW, the line carries {due_mw[record, 0]:g} MW forward and "
            f"{due_mw[record, 1]:g} MW in reverse. Make the row's capacities agree, or use a plan.csv."
        )
        table.report("error", message, record=record)
    return sizes_mw


def _read(path: Path, problems: list[Problem]) -> TableParser:
    raw = read_text_table(path, _PLAN.header_keys)
    problems += raw.problems
    return TableParser(_PLAN, raw, problems)


def _require(table: TableParser, column: Column) -> None:
    if not table.has(column):
        absence = f"a plan needs one column {column.header!r}. Start from a run's output/plan.csv."
        raise refusal(table.raw.file, table.unit_error(column) or absence)


def _texts(table: TableParser, column: Column, known: Container[str] = ()) -> list[str]:
    """Without the apostrophe that keeps a name from being taken for a formula, unless it is its own."""
    _require(table, column)
    texts = map(as_text, table.cells(column))
    return [text if text in known and unescaped(text) not in known else unescaped(text) for text in texts]


def _numbers(table: TableParser, column: Column) -> np.ndarray:
    _require(table, column)
    return np.nan_to_num(table.numbers(column))


def _optional(table: TableParser, column: Column) -> np.ndarray:
    """NaN where nothing is given."""
    if not (table.has(column) or table.unit_error(column)):
        return np.full(len(table), nan)
    _require(table, column)
    return table.numbers(column, default=nan)
