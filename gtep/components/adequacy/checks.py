"""Checks on the planning reserve margin."""

from collections.abc import Iterator

from gtep.case.case import Case
from gtep.case.checks.checks_part import Checks
from gtep.case.problems import Problem
from gtep.settings import Settings


def _each_year(case: Case, settings: Settings) -> Iterator[Problem]:
    if settings.planning_reserve_mode and (margin := settings.planning_reserve_margin) > 1:
        message = f"planning_reserve_margin is {margin:g}, which asks for {margin:.0%} above the peak."
        yield Problem(
            "warning", f"{message} For {margin:g} percent, write {margin / 100:g}.", code="reserve_margin"
        )


PART = Checks(_each_year)
