"""Checks on energy standards."""

from collections.abc import Iterator

import numpy as np

from gtep.case.case import Case
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.places import Places
from gtep.case.checks.policy_rows import payment_problems, unknown_states, unknown_types
from gtep.case.policy_scope import known_types
from gtep.case.problems import Problem
from gtep.case.vocabulary.joined import is_named
from gtep.components.energy_standards.definitions import counted
from gtep.components.energy_standards.schema import STANDARDS
from gtep.settings import Settings


def _each_year(case: Case, settings: Settings) -> Iterator[Problem]:
    if (standards := case.energy_standards).empty:
        return
    places, types = Places(case, STANDARDS, standards["name"]), known_types(case.generators, case.storage)
    yield from payment_problems(places, standards["payment_per_mwh"], settings)
    if unknown := [*unknown_types(places, standards, types), *unknown_states(places, standards, case)]:
        yield from unknown
        return
    is_reservoir = case.storage["name"].isin(case.storage_inflow_mw.columns)
    idle = case.storage["technology"][~is_reservoir]
    idle = idle[~idle.isin([*case.generators["technology"], *case.storage["technology"][is_reservoir]])]
    message = (
        "a Type here is storage with no inflow, which generates nothing and is not counted. Remove it from "
        "the cell, or give a reservoir its storage_inflow_timeseries."
    )
    names_storage = is_named(standards["technology"], idle, types).any(axis=1)
    yield from places.first_of("warning", message, "technology", names_storage, "storage_in_standard")
    message = (
        "no generator or reservoir of these Types is in the row's State, so all of the Share is missed. "
        "Correct the row, or add candidates there."
    )
    is_empty = ~np.hstack(counted(case)).any(axis=1) & (standards["target_share"] > 0)
    yield from places.first_of("warning", message, "technology", is_empty)


PART = Checks(_each_year)
