"""Read a saved or edited plan: a results folder, a plan.csv, or HOPE's capacity.csv with its two siblings."""

from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pandas as pd

from gtep.case.data import Fleet, full_size_mw
from gtep.case.formats.cells import as_text
from gtep.case.formats.text_table import read_text_table
from gtep.case.problems import Problem, counted, raise_errors, refusal
from gtep.case.read.parse import TableParser
from gtep.case.schema import Column, Table
from gtep.case.spelling import respell, suggestion
from gtep.errors import InputError
from gtep.model.investment import SharesInService
from gtep.results.data import Results
from gtep.results.writers.folder import read_results

KINDS = ("generator", "line", "storage")
_KIND, _NAME, _TECHNOLOGY, _ZONE, _FROM, _TO = _LABELS = tuple(
    Column(header, header.casefold(), "text", "")
    for header in ("Kind", "Name", "Technology", "Zone", "From_zone", "To_zone")
)
_SIZE, _HOPE_SIZE, _FORWARD, _REVERSE = _SIZES = tuple(
    Column(f"{stem} (MW)", stem, "number", "", "MW")
    for stem in ("Capacity", "Capacity_FIN", "Forward Capacity", "Reverse Capacity")
)
_PLAN = Table("plan", "", (*_LABELS, *_SIZES))
_ROUNDING = 1e-6
Entry = tuple[str, str, float, Problem]
"""An asset's kind, name and MW in service, and where that was read"""


def plan_of(results: Results) -> SharesInService:
    """The plan of results that were made from the very fleet it will be used with."""
    tables = (results.tables[name] for name in ("generators", "lines", "storage"))
    return SharesInService(*(table["in_service_share"].to_numpy(float) for table in tables))


def read_plan(path: Path, fleet: Fleet) -> SharesInService:
    """Assets that the plan leaves out stay as they are today: candidates unbuilt, and the rest in service."""
    if not path.exists():
        raise InputError(f"There is no plan at {path}. Name a results folder or a plan.csv.")
    problems: list[Problem] = []
    entries = list(_from_results(path) if path.is_dir() else _from_csv(path, fleet, problems))

    tables = fleet.units, fleet.case.lines, fleet.case.storage
    sizes_mw = {
        kind: dict(zip(table["name"], size_mw, strict=True))
        for kind, table, size_mw in zip(KINDS, tables, map(full_size_mw, tables), strict=True)
    }
    chosen_mw: dict[tuple[str, str], float] = {}
    for kind, name, capacity_mw, place in entries:
        if fault := _fault(kind, name, capacity_mw, sizes_mw, chosen_mw):
            problems.append(Problem("error", fault[1], place.file, place.row, fault[0] if place.row else ""))
        chosen_mw[kind, name] = capacity_mw
    raise_errors(problems)

    shares = []
    for kind, table, size_mw in zip(KINDS, tables, map(full_size_mw, tables), strict=True):
        today = 1.0 - table["is_candidate"].to_numpy(float)
        given_mw = np.array([chosen_mw.get((kind, name), np.nan) for name in table["name"]])
        share = given_mw / np.where(size_mw > 0, size_mw, np.nan)
        shares.append(np.clip(np.where(np.isnan(share), today, share), 0, 1))
    return SharesInService(_by_resource(shares[0], fleet), *shares[1:])


def _fault(
    kind: str,
    name: str,
    capacity_mw: float,
    sizes_mw: dict[str, dict[str, float]],
    seen: dict[tuple[str, str], float],
) -> tuple[str, str] | None:
    """The column at fault, and what to do."""
    if kind not in KINDS:
        return "Kind", f"{kind!r} is no kind of asset. Write generator, line or storage."
    if name not in sizes_mw[kind]:
        return (
            "Name",
            f"the case has no {kind} named {name!r}.{suggestion(name, sizes_mw[kind])} Use the case's names.",
        )
    if (kind, name) in seen:
        return "Name", f"{name!r} is listed twice. Keep one row."
    most_mw = sizes_mw[kind][name]
    if not -_ROUNDING <= capacity_mw <= most_mw * (1 + _ROUNDING) + _ROUNDING:
        return (
            _SIZE.header,
            f"{name!r} is given {capacity_mw:g} MW. Write a number from 0 to its full size, {most_mw:g}.",
        )
    return None


def _by_resource(unit_share: np.ndarray, fleet: Fleet) -> np.ndarray:
    resource = pd.Index(fleet.case.generators["name"]).get_indexer(fleet.units["resource"])
    weight = np.maximum(fleet.units["capacity_mw"].to_numpy(float), 1e-12)
    count = len(fleet.case.generators)
    return np.bincount(resource, unit_share * weight, count) / np.bincount(resource, weight, count)


def _from_results(folder: Path) -> Iterator[Entry]:
    results = read_results(folder)
    if results.full_year is not None and results.full_year.summary.get("mode") == "refine":
        results = results.full_year
    for kind, name in zip(KINDS, ("units", "lines", "storage"), strict=True):
        for asset in results.tables[name].itertuples():
            # What was left alone is not part of the plan, and follows the case if that has changed.
            if asset.in_service_share != 1 - asset.is_candidate:
                yield kind, asset.name, asset.in_service_mw, Problem("error", "", str(folder))


def _from_csv(path: Path, fleet: Fleet, problems: list[Problem]) -> Iterator[Entry]:
    table = _read(path, problems)
    if table.has(_HOPE_SIZE) or table.unit_error(_HOPE_SIZE):
        yield from _from_hope_files(path, table, fleet, problems)
        return
    columns = _texts(table, _KIND), _texts(table, _NAME), _numbers(table, _SIZE), table.raw.rows
    for kind, name, capacity_mw, row in zip(*columns, strict=True):
        yield kind.casefold(), name, capacity_mw, Problem("error", "", table.raw.file, row)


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
        for name, capacity_mw, row in zip(assets["name"], sizes_mw, table.raw.rows, strict=True):
            where = Problem("error", "", table.raw.file, row)
            if kind != "generator" or assets is fleet.units:
                yield kind, name, capacity_mw, where
                continue
            members = fleet.units[fleet.units["resource"] == name]
            parts = (members["capacity_mw"] / members["capacity_mw"].sum()).fillna(0)
            yield from (
                (kind, unit, capacity_mw * part, where)
                for unit, part in zip(members["name"], parts, strict=True)
            )


def _require_same_assets(table: TableParser, assets: pd.DataFrame, labels: tuple[Column, ...]) -> None:
    found = list(zip(*(respell(_texts(table, c), assets[c.name]) for c in labels), strict=True))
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


def _texts(table: TableParser, column: Column) -> list[str]:
    """Without the apostrophe that keeps a name from being taken for a formula."""
    _require(table, column)
    texts = map(as_text, table.cells(column))
    return [text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text for text in texts]


def _numbers(table: TableParser, column: Column) -> np.ndarray:
    _require(table, column)
    return np.nan_to_num(table.numbers(column))
