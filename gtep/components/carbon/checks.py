"""Checks on carbon limits."""

from collections.abc import Iterator

from gtep.case.case import Case
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.places import Places
from gtep.case.checks.policy_rows import unusual_tons
from gtep.case.checks.shape import unknown_states
from gtep.case.checks.switched import without_effect
from gtep.case.problems import Problem, some
from gtep.components.carbon.schema import CARBON
from gtep.settings import Settings


def _allowances(case: Case, settings: Settings) -> Iterator[Problem]:
    if len(limits := case.carbon_limits):
        covers = limits["state"].to_numpy(object)[:, None] == case.zones["state"].to_numpy(object)
        yield from unusual_tons(
            Places(case, CARBON, limits["state"]), limits["limit_t"], covers, case, settings
        )


def _unlimited_states(case: Case, settings: Settings) -> Iterator[Problem]:
    if unlimited := sorted(set(case.zones["state"]) - {"", *case.carbon_limits["state"]}):
        message = f"there is no row for {some(unlimited)}, so emissions there have no limit."
        yield from without_effect(case, settings, CARBON, message)


PART = Checks(
    _allowances, _unlimited_states, misfits=lambda case: unknown_states(case, carbon_limits=["state"])
)
