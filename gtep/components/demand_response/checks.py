"""Checks that demand response has its table and its series."""

from collections.abc import Iterator

from gtep.case.case import Case
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.places import Places
from gtep.case.checks.switched import without_effect
from gtep.case.problems import Problem, some
from gtep.components.demand_response.schema import DEMAND_RESPONSE, RESPONSE_SHARE
from gtep.settings import Settings


def _once(case: Case, settings: Settings) -> Iterator[Problem]:
    if case.demand_response.empty:
        message = "there is no demand response, so flexible_demand has no effect."
        yield from without_effect(case, settings, DEMAND_RESPONSE, message)
    shares = case.demand_response_share
    was_given = RESPONSE_SHARE.name in case.sources or shares.to_numpy().any()
    if unserved := sorted(set(case.demand_response["zone"]) - set(shares.columns if was_given else ())):
        message = f"flexddata needs a series for {some(unserved)}. Add it, or set flexible_demand to 0."
        yield Problem("error", message, Places(case, RESPONSE_SHARE, ()).file, switch=RESPONSE_SHARE.switch)


PART = Checks(once=_once)
