"""What each component's result tables hold, declared so that sums, audits and charts can cover them all.

It imports no heavy library, as the command reads it to word a summary.
"""

from dataclasses import dataclass
from typing import ClassVar, Literal

from gtep.components.registry import parts

CostKind = Literal["fixed", "running", "penalty"]
"""Fixed costs are the plan's, and are the same in every future."""


@dataclass(frozen=True)
class Cost:
    """A column of dollars a year. Those of one name add up. If the results lack it, it is not in use."""

    name: str
    label: str
    table: str
    column: str
    kind: CostKind = "running"
    is_tax_credit: bool = False
    """Negative, and no saving to society"""


@dataclass(frozen=True)
class Injection:
    """An hourly column of MW that, times `factor`, adds to the supply of each asset's zone."""

    table: str
    hourly_table: str
    column: str
    factor: float = 1.0
    zone_column: str = "zone"


@dataclass(frozen=True)
class Emitter:
    """Assets whose table has zone, emission_t_per_mwh and emissions_t, and the hourly MW that emit."""

    table: str
    hourly_table: str
    column: str
    counted_column: str = ""
    """Says which of them carbon limits and the carbon price count, unless all"""


@dataclass(frozen=True)
class Total:
    """A key of the summary that is the sum of a column, and its own column in `operating_years`."""

    key: str
    table: str
    column: str
    yearly_column: str
    label: str = ""
    """If set, the full-year comparison has a row for it, in `unit`"""
    unit: str = ""


@dataclass(frozen=True)
class Shortfall:
    """A requirement that may be missed at a penalty."""

    code: str
    """Of the finding that a real miss gives"""
    key: str
    """Of its `Total`"""
    cost: str
    """The name of its `Cost`"""
    penalty_setting: str
    failure: str
    """What a plan does, with {} for the amount"""


@dataclass(frozen=True)
class Attainment:
    """A key of the summary for the share of a target that is met. It is None where there is no target."""

    key: str
    table: str
    target_column: str
    shortfall_column: str
    label: str


@dataclass(frozen=True)
class Outputs:
    MODULE: ClassVar[str] = "outputs"
    costs: tuple[Cost, ...] = ()
    injections: tuple[Injection, ...] = ()
    emitters: tuple[Emitter, ...] = ()
    totals: tuple[Total, ...] = ()
    shortfalls: tuple[Shortfall, ...] = ()
    attainments: tuple[Attainment, ...] = ()
    csv_tables: tuple[str, ...] = ()
    """Tables that are also written whole, as output/NAME.csv"""


def costs() -> list[Cost]:
    """Fixed costs, then running costs, then penalties."""
    declared = [cost for part in parts(Outputs) for cost in part.costs]
    return sorted(declared, key=lambda cost: ("fixed", "running", "penalty").index(cost.kind))


def cost_names(kind: CostKind) -> tuple[str, ...]:
    return tuple(dict.fromkeys(cost.name for cost in costs() if cost.kind == kind))


def injections() -> list[Injection]:
    return [injection for part in parts(Outputs) for injection in part.injections]


def emitters() -> list[Emitter]:
    return [emitter for part in parts(Outputs) for emitter in part.emitters]


def totals() -> list[Total]:
    """In the order of the released summary: the zones' own, and then the policies' by name."""
    zones, *others = (part.totals for part in parts(Outputs) if part.totals)
    return [*zones, *sorted((total for part in others for total in part), key=lambda total: total.key)]


def shortfalls() -> list[Shortfall]:
    return [shortfall for part in parts(Outputs) for shortfall in part.shortfalls]


def attainments() -> list[Attainment]:
    return [attainment for part in parts(Outputs) for attainment in part.attainments]
