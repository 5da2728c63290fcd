"""Checks on emission limits."""

from collections.abc import Iterator

from gtep.case.case import Case
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.places import Places
from gtep.case.checks.policy_rows import payment_problems, unknown_states, unusual_tons
from gtep.case.policy_scope import covered_zones
from gtep.case.problems import Problem
from gtep.components.emission_limits.schema import LIMITS
from gtep.settings import Settings


def _each_year(case: Case, settings: Settings) -> Iterator[Problem]:
    if (limits := case.emission_limits).empty:
        return
    places = Places(case, LIMITS, limits["name"])
    yield from unknown_states(places, limits, case)
    yield from payment_problems(places, limits["payment_per_t"], settings)
    yield from unusual_tons(places, limits["limit_t"], covered_zones(limits, case.zones), case, settings)


PART = Checks(_each_year)
