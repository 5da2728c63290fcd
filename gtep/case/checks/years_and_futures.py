"""Checks on a case's planning years and futures, and on the settings that need them."""

from collections.abc import Iterator
from math import isnan

import numpy as np

from gtep.case import schema
from gtep.case.case import Case
from gtep.case.checks.places import Places
from gtep.case.formats import limits
from gtep.case.operating_years.slots import year_lengths
from gtep.case.operating_years.tagged_values import untagged_year
from gtep.case.problems import Problem, Severity, shown, some
from gtep.case.vocabulary.tags import future_fault, split_tag
from gtep.settings import Parameters, Settings

_ROUNDING, _MOST_ROUNDING = 0.0005, 0.03
"""Each probability may be rounded to three places, as 0.333 is, up to this much in all."""


def horizon_problems(case: Case, settings: Settings) -> list[Problem]:
    """What keeps the years and futures from making a horizon."""
    if fault := limits.horizon_fault(len(case.planning_years), len(case.futures)):
        table = schema.YEARS if len(case.planning_years) > len(case.futures) else schema.FUTURES
        return [Problem("error", fault, Places(case, table, ()).file)]
    return [*_years(case), *_futures(case), *_weather_years(case, settings)]


def horizon_setting_problems(case: Case, settings: Settings) -> Iterator[Problem]:
    """Settings, and tagged parameters, for years or futures that the case lacks."""
    for key, table in (
        ("foresight", schema.YEARS),
        ("risk_weight", schema.FUTURES),
        ("value_of_planning", schema.FUTURES),
    ):
        if getattr(settings, key) != Settings.model_fields[key].default and not len(
            getattr(case, table.name)
        ):
            yield Problem("warning", f"{key} has no effect, as the case has no {table.name} table. Add one.")
    source = case.sources.get(schema.FUTURES.name)  # A future that an edit has dropped is no slip.
    futures = list(dict.fromkeys([*case.futures["name"], *(source.keys if source else ())]))
    first_year = untagged_year(case.planning_years)
    for header in settings.tagged_parameters:
        found = split_tag(header, futures)
        severity: Severity = "warning"
        if not found or found[0] not in Parameters.model_fields:
            severity, message = "error", "this is no parameter with a tag, as VOLL [2040] is."
        elif isnan(first_year) and not (futures and isnan(found[1].year)):
            needed = schema.FUTURES if isnan(found[1].year) else schema.YEARS
            message = f"the value is not used, as the case has no {needed.name} table. Add one, or remove it."
        elif message := future_fault(found[1], futures):
            severity = "error"
        elif found[1].year < first_year:
            message = (
                f"the value is not used, as the plain one is for {first_year:g}, the first planning year."
            )
        else:
            continue
        yield Problem(severity, message, f"{schema.PARAMETERS.name} or the settings", column=header)


def _years(case: Case) -> Iterator[Problem]:
    table = case.planning_years
    places, (year, length) = Places(case, schema.YEARS, table["year"]), schema.YEARS.columns
    for column in (year, length):
        for at in np.flatnonzero(table[column.name] % 1 > 0).tolist():
            message = f"{table[column.name].iloc[at]:g} is not a whole number. Give whole years."
            yield places.problem("error", message, column, at)
    years = table["year"].tolist()
    for at in np.flatnonzero(np.diff(years) < 0).tolist():
        message = f"{years[at + 1]:g} follows {years[at]:g}. Put the years in rising order."
        yield places.problem("error", message, year, at + 1)
    for at, (gap, given) in enumerate(zip(np.diff(years).tolist(), year_lengths(table), strict=False)):
        if gap > 0 and given != gap:
            effect = "left out of the cost" if given < gap else "counted twice"
            message = (
                f"the next planning year comes after {gap:g} years, not {given:g}, so some years are "
                f"{effect}. Empty the cell, unless that is meant."
            )
            yield places.problem("warning", message, length, at)


def _futures(case: Case) -> Iterator[Problem]:
    futures = case.futures
    places, (name, probability, _) = Places(case, schema.FUTURES, futures["name"]), schema.FUTURES.columns
    years = {f"{year:g}" for year in case.planning_years["year"]}
    spelt: dict[str, str] = {}
    for at, text in enumerate(places.keys):
        if "[" in text or "]" in text or text in years:
            message = (
                f"{shown(text)} cannot stand in a tag. Give a name that is no planning year, without [ ]."
            )
            yield places.problem("error", message, name, at)
        elif (twin := spelt.setdefault(text.casefold().replace(" ", ""), text)) != text:
            yield places.problem("error", f"{shown(text)} is too like {shown(twin)}. Rename one.", name, at)
    total, allowed = futures["probability"].sum(), min(_ROUNDING * len(futures), _MOST_ROUNDING) + 1e-9
    if len(futures) and futures["probability"].between(0, 1).all() and abs(total - 1) > allowed:
        message = (
            f"the probabilities add up to {total:.6g}. Make them add up to 1, with three decimals or more."
        )
        yield Problem("error", message, places.file, column=probability.header)


def _weather_years(case: Case, settings: Settings) -> Iterator[Problem]:
    years, column = case.futures["weather_year"], schema.FUTURES.column("weather_year")
    places = Places(case, schema.FUTURES, case.futures["name"])
    if years.isna().all():
        return
    if settings.external_rep_day:
        message = (
            "a weather year is taken from whole years of hours, but external_rep_day is 1. "
            "Set that to 0, or empty this column."
        )
        yield places.problem("error", message, column, int(years.notna().argmax()))
        return
    if any(problem.severity == "error" and problem.column == column.header for problem in case.problems):
        return
    held = sorted(case.hours["year"].unique().tolist()) if "year" in case.hours else []
    for at, year in enumerate(years.tolist()):
        if isnan(year):
            message = "the cell has no value, while other futures have a weather year. Give one to each."
        elif year not in held and len(case.hours):
            message = (
                f"the series have no {year:g}. Give one of their years: {some(held, 20) or 'they have none'}."
            )
        else:
            continue
        yield places.problem("error", message, column, at)
