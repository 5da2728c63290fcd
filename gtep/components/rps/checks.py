"""Checks on renewable portfolio standards."""

from collections.abc import Iterator

from gtep.case.case import Case
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.shape import unknown_states
from gtep.case.checks.switched import without_effect
from gtep.case.problems import Problem
from gtep.components.rps.schema import RPS
from gtep.settings import Settings


def _once(case: Case, settings: Settings) -> Iterator[Problem]:
    if case.rps_targets.empty:
        message = "no state has a target, so clean_energy_policy has no effect."
        yield from without_effect(case, settings, RPS, message)


PART = Checks(
    once=_once,
    misfits=lambda case: unknown_states(case, rps_targets=["state"], rps_trades=["seller", "buyer"]),
)
