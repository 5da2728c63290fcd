"""A plan as the model takes it: the share of each asset in service, in each planning year."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gtep.case.case import Case, Fleet
from gtep.case.operating_years.make_horizon import Horizon
from gtep.case.problems import Problem, raise_errors, refusal, some
from gtep.case.vocabulary.spelling import suggestion
from gtep.errors import InputError
from gtep.full_year.plan_files import HEADERS, Entry, entries_of_csv, entries_of_results
from gtep.model.vintages import (
    SIZED_APART,
    TABLES,
    Pathway,
    PlanningYear,
    SharesInService,
    Vintages,
    full_size,
    in_window,
    is_sized_apart,
    scheduled_share,
)
from gtep.results.horizon.operating_years import operating_years
from gtep.results.plan_columns import SIZE_COLUMNS
from gtep.results.record import Results
from gtep.results.writers.folder import read_results
from gtep.results.writers.plan_csv import KINDS, PLAN_TABLES

_ROUNDING = 1e-6


def plans_of(results: Results) -> list[SharesInService]:
    """The plan of results that were made from the very fleet it will be used with."""

    def shares(kind: str, year: int | None) -> np.ndarray:
        assets = results.tables[TABLES[kind]]
        assets = (assets if year is None else assets[assets["year"] == year]).drop_duplicates("name")
        return assets.get(SIZE_COLUMNS[kind][0], assets["in_service_share"]).to_numpy(float)

    years = dict.fromkeys(year for year, _ in operating_years(results))
    return [SharesInService(*(shares(kind, year) for kind in TABLES)) for year in years]


def saved_results(source: Results | Path) -> Results | None:
    """Those that hold the plan, which is the refined one if there is one. None for a CSV file."""
    if isinstance(source, Path):
        if not source.exists():
            raise InputError(f"There is no plan at {source}. Name a results folder or a plan.csv.")
        if not source.is_dir():
            return None
        source = read_results(source, only=PLAN_TABLES)
    return (
        source.full_year if source.full_year and source.full_year.summary.get("mode") == "refine" else source
    )


def read_plan(source: Results | Path, horizon: Horizon) -> list[SharesInService]:
    """For each planning year, by the model's generators, which may be merged."""
    fleets = {own.year: own.fleet for own in horizon.years}
    return [
        replace(plan, generators=_by_resource(plan.generators, fleet))
        for plan, fleet in zip(read_unit_plan(source, horizon), fleets.values(), strict=True)
    ]


def read_unit_plan(source: Results | Path, horizon: Horizon) -> list[SharesInService]:
    """By original unit. Of an asset that the plan leaves out in a year, nothing is built or retired early."""
    fleets = {own.year: own.fleet for own in reversed(horizon.years)}
    years, problems = list(reversed(fleets)), list[Problem]()
    if saved := saved_results(source):
        name = str(source) if isinstance(source, Path) else "the plan"
        entries = list(entries_of_results(saved, name))
        given_years: set[float | None] = {year for year, _ in operating_years(saved)}
    else:
        assert isinstance(source, Path)
        name, entries = source.name, list(entries_of_csv(source, fleets[years[0]], problems))
        given_years = {entry.year for entry in entries}
        raise_errors(problem for problem in problems if problem.column == "Year")
    _require_same_years(name, given_years, years)

    cases = [replace(fleets[year].case, generators=fleets[year].units) for year in years]
    given = []
    for year, case in zip(years, cases, strict=True):
        own = [entry for entry in entries if None in (year, entry.year) or entry.year == year]
        given.append(_given_shares(own, case, year, problems))
    raise_errors(problems)

    shares: dict[str, list[np.ndarray]] = {kind: [] for kind in TABLES}
    so_far = [PlanningYear(year, case) for year, case in zip(years, cases, strict=True)]
    for n, (year, case, _) in enumerate(so_far):
        for kind, earlier in shares.items():
            left_alone = _left_alone(
                Vintages.of(kind, case, Pathway(year, earlier=tuple(so_far[:n]))), earlier
            )
            earlier.append(np.clip(np.where(np.isnan(given[n][kind]), left_alone, given[n][kind]), 0, 1))
    return [SharesInService(*own) for own in zip(*shares.values(), strict=True)]


def _require_same_years(name: str, given: set[float | None], years: list[int | None]) -> None:
    planned = [f"{year:g}" for year in sorted(year for year in given if year is not None)]
    if len(years) > 1 and None in given:
        raise refusal(
            name,
            f"this plan is for one year, and the case has the planning years {some(years)}. In its plan.csv, "
            "add a column Year that says when each size is in service. What is built stays for its lifetime.",
        )
    if years == [None] and len(planned) > 1:
        raise refusal(
            name,
            f"this plan is for the years {some(planned)}, and the case has no planning_years. "
            "Keep the rows of one Year in its plan.csv.",
        )
    if years != [None] and (unknown := [year for year in planned if year not in map(str, years)]):
        raise refusal(
            name,
            f"the plan has the Year {some(unknown)}, but the case's planning years are {some(years)}. "
            "Correct or remove those rows of its plan.csv.",
        )


def _given_shares(
    entries: list[Entry], case: Case, year: int | None, problems: list[Problem]
) -> dict[str, np.ndarray]:
    """For each kind of capacity, in one year. NaN where the plan says nothing."""
    tables = {kind: getattr(case, name) for kind, name in TABLES.items()}
    rows = {kind: {name: row for row, name in enumerate(tables[kind]["name"])} for kind in KINDS}
    sizes = {kind: full_size(table, kind) for kind, table in tables.items()}
    is_available = {kind: in_window(table, year) for kind, table in tables.items()}
    is_apart = {kind: is_sized_apart(case.storage, kind) for kind in SIZED_APART}
    shares, seen = {kind: np.full(len(size), np.nan) for kind, size in sizes.items()}, set[tuple[str, str]]()

    def faults(entry: Entry) -> Iterator[tuple[str, str]]:
        """Record the entry's shares, and yield each column at fault with what to do."""
        name = entry.name
        if entry.kind not in KINDS:
            yield "Kind", f"{entry.kind!r} is no kind of asset. Write generator, line or storage."
        elif (row := rows[entry.kind].get(name)) is None:
            hint = suggestion(name, rows[entry.kind])
            yield "Name", f"the case has no {entry.kind} named {name!r}.{hint} Use the case's names."
        elif (entry.kind, name) in seen:
            yield "Name", f"{name!r} is listed twice{f' for {year}' if year else ''}. Keep one row."
        else:
            seen.add((entry.kind, name))
            for kind in (entry.kind, *(SIZED_APART if entry.kind == "storage" else ())):
                yield from ((HEADERS[kind], text) for text in size_faults(entry, kind, row))

    def size_faults(entry: Entry, kind: str, row: int) -> Iterator[str]:
        most, size = sizes[kind][row], entry.apart.get(kind) if kind in SIZED_APART else entry.capacity_mw
        given = f"{entry.name!r} is given {size or 0:g} {'MWh' if kind == 'storage_energy' else 'MW'}"
        if kind in SIZED_APART and not is_apart[kind][row]:
            due = most * shares["storage"][row]
            if size is not None and kind in entry.is_apart_chosen and abs(size - due) > 1e-3 * max(due, 1):
                yield f"{given}, but in this case its power sets that, at {due:g}. Leave it empty."
        elif size is None:
            if entry.capacity_mw:
                yield f"{entry.name!r} is sized separately. Give its {HEADERS[kind]} in a plan.csv."
        elif not -_ROUNDING <= size <= most * (1 + _ROUNDING) + _ROUNDING:
            yield f"{given}. Write a number from 0 to its full size, {most:g}."
        elif size > _ROUNDING and not is_available[kind][row]:
            yield f"{given} in {year}, outside its First year and Retirement year. Write 0."
        elif most > 0:
            shares[kind][row] = size / most

    for entry in entries:
        place = entry.place
        problems += [
            replace(place, message=text, column=at if place.row else "") for at, text in faults(entry)
        ]
    return shares


def _left_alone(vintages: Vintages, earlier: list[np.ndarray]) -> np.ndarray:
    """What is in service in the last year if nothing is built in it, and nothing more is retired early."""
    assets = vintages.assets
    share = scheduled_share(assets, vintages.years[-1])
    if earlier:
        share *= np.where(scheduled_share(assets, vintages.years[-2]), earlier[-1], 1)
    return share - vintages.built(np.column_stack([*earlier, np.zeros(len(assets))]))[:, -1]


def _by_resource(unit_share: np.ndarray, fleet: Fleet) -> np.ndarray:
    resource = pd.Index(fleet.case.generators["name"]).get_indexer(fleet.units["resource"])
    weight = np.maximum(fleet.units["capacity_mw"].to_numpy(float), 1e-12)
    count = len(fleet.case.generators)
    return np.bincount(resource, unit_share * weight, count) / np.bincount(resource, weight, count)
