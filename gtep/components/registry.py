"""The components, in the order in which every stage takes them.

A component is a folder beside this file. For each stage that it takes part in, it has one module, which ends
with `PART = ...`, an instance of that stage's class (docs/architecture.md#components). A module is imported
only when its stage runs, so reading a case never waits for the solver or the charts.
"""

from collections.abc import Iterable, Mapping
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import ClassVar, Protocol, TypeVar

COMPONENTS = (
    "investment",
    "zones",
    "loads",
    "fuels",
    "generators",
    "lines",
    "storage",
    "demand_response",
    "markets",
    "outages",
    "tax_credits",
    "reserves",
    "adequacy",
    "targets",
    "rps",
    "energy_standards",
    "carbon",
    "emission_limits",
    "user_constraints",
    "candidates",
    "accounts",
)
"""Assets come before the policies that count them. Columns, rows, costs and checks follow this order."""


class Part(Protocol):
    """What one component gives to one stage."""

    MODULE: ClassVar[str]
    """Which module of a component's folder holds it"""


P = TypeVar("P", bound=Part)
T = TypeVar("T")


def parts(kind: type[P]) -> tuple[P, ...]:
    """The part of this kind of every component that has one."""
    return _parts(kind.MODULE)


def by_rank(ranked: Iterable[Mapping[int, T]]) -> list[T]:
    """What several parts give under a rank each: the lowest first, and then in the registry's order."""
    return [
        own for _, own in sorted((pair for each in ranked for pair in each.items()), key=lambda pair: pair[0])
    ]


@cache
def _parts(module: str) -> tuple:
    names = (f"gtep.components.{component}.{module}" for component in COMPONENTS)
    return tuple(import_module(name).PART for name in names if find_spec(name))
