"""Checks on capacity targets."""

from collections.abc import Iterator

import numpy as np

from gtep.case.case import Case
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.places import Places
from gtep.case.checks.policy_rows import unknown_states, unknown_types
from gtep.case.policy_scope import known_types
from gtep.case.problems import Problem
from gtep.components.targets.definitions import counted
from gtep.components.targets.schema import TARGETS
from gtep.settings import Settings


def _each_year(case: Case, settings: Settings) -> Iterator[Problem]:
    targets = case.capacity_targets
    if targets.empty:
        return
    places, column = Places(case, TARGETS, targets["name"]), TARGETS.column
    types = known_types(case.generators, case.storage)
    unknown = [*unknown_types(places, targets, types), *unknown_states(places, targets, case)]
    yield from unknown
    counts = np.hstack([counted(case, case.generators), counted(case, case.storage)])
    for at, (_, target) in enumerate(targets.iterrows()):
        if (
            not (unknown or counts[at].any())
            and target["technology"]
            and target["zone"] in {"", *case.zones["zone"]}
        ):
            message = (
                "no generator or storage unit of this Type is in the row's State and Zone. Correct them."
            )
            yield places.problem(
                "error" if target["min_mw"] > 0 else "warning", message, column("technology"), at
            )
        if target["min_mw"] > target["max_mw"]:
            message = (
                f"{target['min_mw']:g} is above the Max (MW) of {target['max_mw']:g}. Correct one of them."
            )
            yield places.problem("error", message, column("min_mw"), at)


def _once(case: Case, settings: Settings) -> list[Problem]:
    targets, bounds = case.capacity_targets, ["min_mw", "max_mw", "max_build_mw_per_yr"]
    places = Places(case, TARGETS, targets["name"])
    unlimited = targets[bounds].isna().all(axis=1) & ~places.is_tagged(*bounds)
    message = "the row has no Min (MW), Max (MW) or Max build (MW/yr), so it has no effect. Give one."
    return places.first_of("warning", message, "min_mw", unlimited)


PART = Checks(_each_year, _once)
