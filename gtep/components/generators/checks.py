"""Checks on generators that are valid cell by cell, and cannot work as meant."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.case import Case
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.credit import undelivered_credit
from gtep.case.checks.places import Places, asset_places
from gtep.case.checks.switched import lacking_columns
from gtep.case.problems import Problem, Severity, counted
from gtep.case.read.series.numbering import MISMATCH
from gtep.case.vocabulary.technologies import source_of
from gtep.components.generators.schema import GENERATORS
from gtep.settings import Settings

_MOST_LISTED = 20


def _each_year(case: Case, settings: Settings) -> list[Problem]:
    problems = []
    for places, units in asset_places(case, "generators"):
        problems += _minimum_output_problems(case, settings, places, units)
        problems += _missing_profile_problems(case, places, units)
        problems += _zero_ramp_problems(places, units) if settings.ramping else []
        credited = units["capacity_credit"] * units["capacity_mw"] > 0
        for name, never in (
            ("availability_factor", (units["availability_factor"] == 0) & (units["profile"] == "")),
            ("outage_rate", units["outage_rate"] == 1),
        ):
            problems += undelivered_credit(
                places, "warning", name, credited & never, "the unit is never available"
            )
    return problems


def _once(case: Case, settings: Settings) -> Iterator[Problem]:
    message = "the unit has an hourly profile, so a tagged AF has no effect. Give the series again instead."
    for places, units in asset_places(case, "generators"):
        idle = places.is_tagged("availability_factor") & (units["profile"] != "")
        yield from places.first_of("warning", message, "availability_factor", idle)
    lack = "no generator has an RU or an RD"
    yield from lacking_columns(case, settings, GENERATORS, lack, "ramp_up_share", "ramp_down_share")
    yield from lacking_columns(case, settings, GENERATORS, "no generator has a Flag_UC of 1", "is_committed")


def _minimum_output_problems(
    case: Case, settings: Settings, places: Places, units: pd.DataFrame
) -> list[Problem]:
    profiles = case.profiles.to_numpy(float)
    lowest = dict(zip(case.profiles.columns, profiles.min(axis=0, initial=np.inf), strict=True))
    factor = units["profile"].map(lowest).astype(float).fillna(units["availability_factor"])
    share = (factor * (1 - units["outage_rate"])).clip(0, 1)
    available_mw = (units["capacity_mw"] * share).to_numpy(float)
    # Values out of range are reported elsewhere.
    sound = (units["capacity_mw"] >= 0) & (factor >= -1) & (units["outage_rate"] <= 1)
    unfit = sound & (units["min_output_mw"] > available_mw + 1e-9)
    may_stop = units["is_committed"] & bool(settings.commitment)
    unfit &= ~(units["is_must_run"].astype(bool) | may_stop) | (units["min_output_mw"] > units["capacity_mw"])

    problems = []
    for position in np.flatnonzero(unfit).tolist():
        unit = units.iloc[position]
        severity, outcome = _outcome_of_unreachable_minimum(unit, settings)
        if unit["min_output_mw"] > unit["capacity_mw"]:
            limit = f"its Pmax (MW) of {unit['capacity_mw']:g}"
        else:
            when = " in its worst hour" if unit["profile"] else ""
            limit = f"the {available_mw[position]:g} MW that it has available{when}, Pmax x AF x (1 - FOR)"
        message = (
            f"{unit['min_output_mw']:g} is above {limit}{outcome}. Lower the Pmin (MW) of {unit['name']}."
        )
        problems.append(places.problem(severity, message, places.table.column("min_output_mw"), position))
    warnings = [problem for problem in problems if problem.severity == "warning"]
    if len(warnings) > _MOST_LISTED:
        message = f"{len(warnings) - _MOST_LISTED:,} more units cannot always reach their minimum."
        warnings[_MOST_LISTED:] = [Problem("warning", message, places.file, column="Pmin (MW)")]
    return [problem for problem in problems if problem.severity == "error"] + warnings


def _outcome_of_unreachable_minimum(unit: pd.Series, settings: Settings) -> tuple[Severity, str]:
    if unit["min_output_mw"] > unit["capacity_mw"]:
        return "error", ""
    if unit["is_candidate"]:
        return "warning", ", so it cannot be built"
    if unit["can_retire"]:
        return "warning", ", so it may be forced to retire"
    # Merging may make up for it with other units, and clustering may leave out the hour.
    if settings.resource_aggregation or (settings.endogenous_rep_day and unit["profile"]):
        return "warning", ", so the model may have no solution"
    return "error", ", so the model has no solution"


def _zero_ramp_problems(places: Places, units: pd.DataFrame) -> list[Problem]:
    """Each period wraps round, so a unit that cannot rise cannot fall either."""
    message = (
        "a ramp of 0 pins the unit: what is online gives the same output in every hour. For no limit, empty "
        "the cell. For a steady output, set Flag_mustrun to 1."
    )
    may_move = ~units["is_must_run"].astype(bool) & (units["capacity_mw"] > units["min_output_mw"])
    return [
        problem
        for name in ("ramp_up_share", "ramp_down_share")
        for problem in places.first_of("warning", message, name, may_move & (units[name] == 0))
    ]


def _missing_profile_problems(case: Case, places: Places, units: pd.DataFrame) -> list[Problem]:
    weather_driven = units["technology"].astype("str").str.contains("wind|solar|^pv$", case=False)
    weather_driven |= units["technology"].map(source_of).isin(["wind", "sun"])
    flat = np.flatnonzero(weather_driven & (units["profile"] == "") & (units["availability_factor"] > 0))
    hourly = (schema.LOAD, schema.AVAILABILITY, schema.WIND, schema.SOLAR)
    files = {case.sources[table.name].file for table in hourly if table.name in case.sources}
    if (
        not len(flat)
        or case.hours.empty
        or any(p.severity == "error" and not p.switch and p.file in files for p in case.problems)
        or any(problem.code == MISMATCH for problem in case.problems)
    ):
        return []
    if schema.AVAILABILITY.name in case.sources:
        remedy = f"Give each a column in {schema.AVAILABILITY.name}, or remove it to use regional series."
    else:
        remedy = (
            f"Give each zone a column in {schema.WIND.name} or {schema.SOLAR.name}, "
            f"which serve Types such as Wind and Solar, or each unit one in {schema.AVAILABILITY.name}."
        )
    message = (
        f"no hourly profile for {counted(len(flat), 'wind or solar unit')} ({places.describe(flat)}), "
        f"so the same output is available day and night. {remedy}"
    )
    return [Problem("warning", message, places.file)]


PART = Checks(_each_year, _once)
