"""Checks that set one column against another, or a table against the switch that needs it."""

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.checks.places import Places, asset_places
from gtep.case.data import Case, full_size_mw, most_build_steps
from gtep.case.extensions import is_given, is_set
from gtep.case.problems import Problem, Severity, counted, shown, some
from gtep.case.read.numbering import SLID
from gtep.case.schema import Table
from gtep.case.switches import condition, is_on
from gtep.case.technologies import source_of
from gtep.settings import Settings

_MOST_LISTED = 20
_ACTED_ON = {
    "ramping": ("generators", ("ramp_up_share", "ramp_down_share"), "no generator has an RU or an RD"),
    "commitment": ("generators", ("is_committed",), "no generator has a Flag_UC of 1"),
    "power_flow": ("lines", ("reactance",), "no line has an X or a Reactance"),
}


def fleet_problems(case: Case, settings: Settings) -> list[Problem]:
    """Assets that are valid cell by cell, and cannot work as meant."""
    problems = []
    for places, units in asset_places(case, "generators"):
        problems += _minimum_output_problems(case, settings, places, units)
        problems += _missing_profile_problems(case, places, units)
        problems += _zero_ramp_problems(places, units) if settings.ramping else []
    if settings.planning_reserve_mode and (margin := settings.planning_reserve_margin) > 1:
        message = f"planning_reserve_margin is {margin:g}, which asks for {margin:.0%} above the peak."
        problems.append(Problem("warning", f"{message} For {margin:g} percent, write {margin / 100:g}."))
    for places, lines in asset_places(case, "lines"):
        loops = np.flatnonzero((lines["from_zone"] == lines["to_zone"]) & (lines["to_zone"] != ""))
        if len(loops):
            others = f" Likewise {places.describe(loops[1:])}." if len(loops) > 1 else ""
            message = (
                f"the line ends where it starts, in {shown(lines['to_zone'].iloc[loops[0]])}, so is idle."
            )
            problems.append(
                places.problem("warning", message + others, schema.LINES.column("to_zone"), loops[0])
            )
        message = (
            "the line is rated at 0 MW, so DC power flow holds its two ends at one angle, which blocks other "
            "routes between them. To take the line out, empty this cell or remove the row."
        )
        is_shut = is_given(lines, "reactance") & (full_size_mw(lines) == 0) & ~lines["is_candidate"]
        problems += places.first_of("warning", message, "reactance", is_shut)
    for name in ("generators", "lines", "storage"):
        for places, assets in asset_places(case, name):
            for position in np.flatnonzero(most_build_steps(assets) == 0).tolist():
                message = "the step is larger than the candidate, so nothing can be built. Make it smaller."
                problems.append(
                    places.problem("warning", message, places.table.column("build_step_mw"), position)
                )
    return problems


def switch_problems(case: Case, settings: Settings) -> list[Problem]:
    """Switches that are on, with nothing to act on."""
    problems = []

    def report_missing(table: Table, content: pd.DataFrame) -> bool:
        missing = content.empty and table.name in case.missing_tables and getattr(settings, table.switch)
        if missing:
            message = (
                f"the table is missing, but {table.switch} is {getattr(settings, table.switch)}. "
                f"Add it, or set {table.switch} to 0."
            )
            problems.append(Problem("error", message, table.name))
        return bool(missing)

    def warn(table: Table, content: pd.DataFrame, message: str) -> None:
        file = Places(case, table, ()).file
        # With neither a table nor its switch given, nothing suggests that one was forgotten.
        is_given = len(content) or table.name in case.sources or table.switch in settings.model_fields_set
        if not any(problem.file == file and problem.severity == "error" for problem in case.problems):
            problems.append(Problem("warning" if is_given else "note", message, file, switch=table.switch))

    report_missing(schema.WEIGHTS, case.period_weights)
    unlimited = sorted(set(case.zones["state"]) - {"", *case.carbon_limits["state"]})
    if not report_missing(schema.CARBON, case.carbon_limits) and unlimited:
        warn(
            schema.CARBON,
            case.carbon_limits,
            f"there is no row for {some(unlimited)}, so emissions there have no limit.",
        )
    if not report_missing(schema.RPS, case.rps_targets) and case.rps_targets.empty:
        warn(schema.RPS, case.rps_targets, "no state has a target, so clean_energy_policy has no effect.")
    if not report_missing(schema.DEMAND_RESPONSE, case.demand_response) and case.demand_response.empty:
        warn(
            schema.DEMAND_RESPONSE,
            case.demand_response,
            "there is no demand response, so flexible_demand has no effect.",
        )
    shares = case.demand_response_share
    was_given = schema.RESPONSE_SHARE.name in case.sources or shares.to_numpy().any()
    if unserved := sorted(set(case.demand_response["zone"]) - set(shares.columns if was_given else ())):
        message = f"flexddata needs a series for {some(unserved)}. Add it, or set flexible_demand to 0."
        file = Places(case, schema.RESPONSE_SHARE, ()).file
        problems.append(Problem("error", message, file, switch=schema.RESPONSE_SHARE.switch))
    for switch, (name, columns, lack) in _ACTED_ON.items():
        tags = case.tagged_values
        is_tagged = ((tags["table"] == name) & tags["column"].isin(columns)).any()
        is_faulty = any(p.severity == "error" and p.switch == switch for p in case.problems)
        is_there = any(is_given(getattr(case, name), column).any() for column in columns)
        if is_set(switch, settings) and not (is_there or is_tagged or is_faulty):
            off = Settings.model_fields[switch].default
            message = (
                f"{switch} is {getattr(settings, switch)}, but {lack}. Add that, or set {switch} to {off}."
            )
            problems.append(Problem("error", message, Places(case, schema.CASE_TABLES[name][0], ()).file))
    return problems


def idle_inputs(case: Case, settings: Settings) -> list[Problem]:
    """Notes on columns that are given and switched off."""
    message = "not used, as transmission_loss is 0. Set that to 1 to charge these losses."
    notes = [
        Problem("note", message, places.file, column=places.header(places.table.column("loss_share")))
        for places, lines in asset_places(case, "lines")
        if (lines["loss_share"] > 0).any() and not settings.transmission_loss
    ]
    for places, assets in (part for name in schema.ASSET_TABLES for part in asset_places(case, name)):
        idle: dict[str, list[str]] = {}
        for column in places.table.columns:
            if (
                column.is_extension
                and not is_on(column.switch, case, settings)
                and is_given(assets, column.name).any()
            ):
                idle.setdefault(column.switch, []).append(places.header(column))
        for switch, headers in idle.items():
            notes.append(
                Problem("note", f"{', '.join(headers)}: used only {condition(switch)}.", places.file)
            )
    return notes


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
        or any(SLID in problem.message for problem in case.problems)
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
