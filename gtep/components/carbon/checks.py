"""Checks on carbon limits."""

from collections.abc import Iterator
from math import inf

import pandas as pd

from gtep.case.case import Case
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.magnitudes import has_sound_load, unusual_amounts
from gtep.case.checks.places import Places
from gtep.case.checks.shape import unknown_states
from gtep.case.checks.switched import without_effect
from gtep.case.problems import Problem, some
from gtep.components.carbon.schema import CARBON
from gtep.settings import Settings

_LEAST_ALLOWANCE_T_PER_MWH = 0.001


def _allowances(case: Case, settings: Settings) -> Iterator[Problem]:
    if case.carbon_limits.empty or not has_sound_load(case):
        return
    hours = 8760 if settings.external_rep_day else min(len(case.hours), 8760)
    load_mwh = pd.Series(case.load_mw.mean(axis=1) * hours).groupby(case.zones["state"].to_numpy()).sum()
    limits = case.carbon_limits
    yield from unusual_amounts(
        Places(case, CARBON, limits["state"]),
        CARBON.column("limit_t"),
        limits["limit_t"] / limits["state"].map(load_mwh),
        (_LEAST_ALLOWANCE_T_PER_MWH, inf),
        "t for each MWh of the state's load",
        typical=0.2,
    )


def _unlimited_states(case: Case, settings: Settings) -> Iterator[Problem]:
    if unlimited := sorted(set(case.zones["state"]) - {"", *case.carbon_limits["state"]}):
        message = f"there is no row for {some(unlimited)}, so emissions there have no limit."
        yield from without_effect(case, settings, CARBON, message)


PART = Checks(
    _allowances, _unlimited_states, misfits=lambda case: unknown_states(case, carbon_limits=["state"])
)
