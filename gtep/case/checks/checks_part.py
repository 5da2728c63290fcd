"""What a component gives to the checks, beyond the ranges, zones and names that its declarations imply."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import ClassVar

from gtep.case.case import Case
from gtep.case.problems import Problem
from gtep.settings import Settings

Check = Callable[[Case, Settings], Iterable[Problem]]


@dataclass(frozen=True)
class Checks:
    MODULE: ClassVar[str] = "checks"
    each_year: Check = lambda case, settings: ()
    """Given each operating year's values and series, as they were read"""
    once: Check = lambda case, settings: ()
    """Given the whole case, with its tags"""
    notes: Check = lambda case, settings: ()
    """On inputs that are switched off, for the log"""
    misfits: Callable[[Case], Iterable[tuple[str, str]]] = lambda case: ()
    """The field and the fault, where a Case that was changed in Python would trip the other checks"""
