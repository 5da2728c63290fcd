"""Checks on the cells for which a series may stand in."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.case import Case
from gtep.case.checks.places import Places, asset_places
from gtep.case.problems import Problem
from gtep.case.tables.declaration import Column, Series


def _replaced(case: Case) -> Iterator[tuple[Series, Column, Places, pd.Series, np.ndarray]]:
    """Each such column that has rows, with its values and which of its rows have a series."""
    for series in schema.COMPONENT_SERIES:
        if series.of and (column := series.replaced) and len(getattr(case, series.of.field)):
            places, rows = next(asset_places(case, series.of.field))
            yield (
                series,
                column,
                places,
                rows[column.name],
                np.isin(places.keys, list(getattr(case, series.field))),
            )


def missing_price_problems(case: Case) -> Iterator[Problem]:
    """In one operating year."""
    errors = {(problem.file, problem.column) for problem in case.problems if problem.severity == "error"}
    for series, column, places, values, has_series in _replaced(case):
        series_file = Places(case, series, ()).file
        is_unread = any(file == series_file for file, _ in errors) or (places.file, column.header) in errors
        if len(case.hours) and not is_unread:
            message = f"the {places.table.noun} has no price. Give one, or a column for it in {series.name}."
            yield from places.first_of("error", message, column.name, values.isna() & ~has_series)


def replaced_price_problems(case: Case) -> Iterator[Problem]:
    """In the whole case."""
    for series, column, places, values, has_series in _replaced(case):
        is_tagged = places.is_tagged(column.name)
        message = f"this is not used, as the {places.table.noun} has a column in {series.name}."
        yield from places.first_of("note", message, column.name, has_series & values.notna() & ~is_tagged)
        message += " For other years or futures, tag its Price factor, or give the series again."
        yield from places.first_of("warning", message, column.name, has_series & is_tagged)
