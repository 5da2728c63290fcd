"""Checks on the values of a Case that hold whatever the settings."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.case import Case
from gtep.case.checks.places import Places, asset_places
from gtep.case.problems import Problem, Severity, counted, shown, some
from gtep.case.schema import key_column
from gtep.case.tables.declaration import Column
from gtep.case.tables.extensions import is_given
from gtep.case.vocabulary.headers import declared
from gtep.case.vocabulary.spelling import suggestion
from gtep.case.vocabulary.tags import Tag

_MOST_FAULTS_IN_A_COLUMN = 20


def with_value_problems(case: Case) -> list[Problem]:
    """What reading found, then what is wrong with the values. A cell that was unreadable is named once."""
    found = []
    for name in schema.CASE_TABLES:
        key, seen = key_column(name), set()
        for places, part in asset_places(case, name):
            if len(part) > (most := places.table.most_rows):
                message = f"there are {counted(len(part), places.table.noun)}, and the limit is {most:,}."
                found.append(Problem("error", f"{message} Combine or remove some.", places.file))
            for position, text in enumerate(places.keys):
                if text and text in seen:
                    message = f"{shown(text)} appears twice. Rename or remove the duplicate."
                    found.append(places.problem("error", message, places.table.column(key), position))
                seen.add(text)
            for column in places.table.columns:
                if column.name in part:
                    found += _check_with_tags(case, places, column, part)
    errors = [problem for problem in case.problems if problem.severity == "error"]
    unreadable = {(problem.file, problem.row, problem.column) for problem in errors}

    def is_known(problem: Problem) -> bool:
        cell, column, row = (problem.row, problem.column), (None, problem.column), (problem.row, "")
        return any((problem.file, *place) in unreadable for place in (cell, column, row))

    read = [problem for problem in case.problems if problem.severity != "note" or problem.switch]
    return [*read, *(problem for problem in found if not is_known(problem))]


def _check_with_tags(case: Case, places: Places, column: Column, rows: pd.DataFrame) -> list[Problem]:
    """Values between those that are given are in range if those are."""
    tags, problems = case.tagged_values, []
    is_excused = is_given(rows, column.instead) | is_given(rows, column.or_instead)
    if len(tags):
        tags = tags[(tags["table"] == places.table.field) & (tags["column"] == column.name)]
        keys = pd.Series(places.keys, dtype="str")
        if column.may_begin_later:
            is_excused = keys.isin(tags["key"]).to_numpy()
        for tag, cells in tags.groupby(["year", "future"], dropna=False, sort=False):
            values = keys.map(cells.drop_duplicates("key").set_index("key")["value"]).astype(float)
            tagged = replace(column, header=f"{column.header} [{Tag(*tag)}]", may_be_empty=True)
            problems += _check_column(case, places, tagged, values, is_excused)
    return _check_column(case, places, column, rows[column.name], is_excused) + problems


def _check_column(
    case: Case, places: Places, column: Column, values: pd.Series, is_excused: np.ndarray
) -> list[Problem]:
    faults: dict[Severity, np.ndarray]
    if column.kind == "zone" and len(case.zones):
        zones = case.zones["zone"].tolist()
        cells = values.to_numpy(object)
        faults = {"error": ~values.isin([*zones, column.default]).to_numpy()}
    elif column.kind in ("number", "share"):
        cells = values.to_numpy(float, na_value=np.nan)
        allowed = (
            (np.isfinite(cells) | column.may_be_infinite) & (cells >= column.low) & (cells <= column.high)
        )
        allowed &= (cells != column.low) | (not column.above_low)
        allowed |= np.isnan(cells) & (column.may_be_empty or is_excused)
        if any(
            (p.severity, p.file, p.column) == ("error", places.file, column.header) for p in case.problems
        ):
            allowed |= np.isnan(cells)
        faults = {"error": ~allowed, "warning": allowed & (cells > column.usual_high) & (not column.slips)}
    else:
        return []

    problems = []
    for severity, wrong in faults.items():
        positions = np.flatnonzero(wrong)
        most = _MOST_FAULTS_IN_A_COLUMN if severity == "error" else 1
        for position in positions[:most]:
            cell = cells[position]
            if column.instead and np.isnan(cell):
                message = (
                    f"the cell has no value. Fill in this or {places.table.column(column.instead).header}."
                )
            elif column.kind == "zone":
                hint = suggestion(str(cell), zones) or f" Its zones are {some(zones)}."
                message = f"{shown(cell)} is not a zone of zonedata.{hint}"
            else:
                message = _out_of_range(column, cell) if severity == "error" else _unusual(column, cell)
            if position == positions[:most][-1] and len(positions) > most:
                message += f" Likewise {places.describe(positions[most:])}."
            problems.append(places.problem(severity, message, column, position))
    return problems


def _out_of_range(column: Column, value: float) -> str:
    if not np.isfinite(value):
        return "the cell has no finite value. Fill it in, or delete the row."
    if column.name == "loss_share":
        return f"a loss of {value * 100:g}% is impossible. Give one from 0% to 100%."
    value /= declared(column, column.header.partition(" [")[0]).factor
    negative = "is negative" if value < 0 <= column.low else "is out of range"
    remedy = _percentage_hint(column, value) or f" {column.remedy}".rstrip()
    return f"{shown(value)} {negative}: it must be {column.allowed}.{remedy}"


def _unusual(column: Column, value: float) -> str:
    if column.name == "loss_share":
        return f"the line loses {value * 100:g}% of its flow. Check that this is meant."
    return (
        f"{shown(value)} is above {column.usual_high:g}, which is unusual.{_percentage_hint(column, value)}"
    )


def _percentage_hint(column: Column, value: float) -> str:
    if column.kind == "share" and 1 < value <= 100:
        return f" This is a share: for {value:g} percent, write {value / 100:g} or {value:g}%."
    return ""
