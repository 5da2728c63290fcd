"""What a component gives to the model: what its assets supply, and what it requires of all assets."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from gtep.case.case import Case
from gtep.lp.program import Term
from gtep.model.context import Context
from gtep.settings import Settings


class Firm(NamedTuple):
    """Capacity that counts toward the reserve margin, by asset."""

    node: np.ndarray
    mw: np.ndarray
    share: np.ndarray | None = None
    """The columns that it is multiplied by, unless it is always there"""


class Emitting(NamedTuple):
    """Hourly columns of MW whose emissions carbon limits count, by asset."""

    node: np.ndarray
    t_per_mwh: np.ndarray
    columns: np.ndarray
    most_mw: np.ndarray


@dataclass(frozen=True)
class Supply:
    """What one kind of asset offers. The `labels` of its terms are nodes, but for the system's reserve."""

    power: list[Term] = field(default_factory=list)
    reserve: list[Term] = field(default_factory=list)
    lossy: list[Term] = field(default_factory=list)
    """Those in `power` whose yearly sum is what the assets lose, negated"""
    most_lost_mw: float = 0.0
    credited: list[Term] = field(default_factory=list)
    """Those in `power` whose yearly sum earns renewable credits"""
    firm: list[Firm] = field(default_factory=list)
    emitting: list[Emitting] = field(default_factory=list)


@dataclass(frozen=True)
class Equations:
    MODULE: ClassVar[str] = "equations"
    owner: str
    """Of its blocks"""
    supply: Callable[[Context], Supply] = lambda model: Supply()
    """States its assets. All components do this before any states a requirement"""
    require: Callable[[Context, list[Supply]], None] = lambda model, supplies: None
    size_per_hour: Callable[[Case, Settings, bool], int] = lambda case, settings, is_plan_fixed: 0
    """About how many rows and columns it adds. An asset whose size is decided has rows for its bounds"""
    first_rows: tuple[str, ...] = ()
    """Its blocks that lead the matrix. The order sways which of several optima a solver returns"""
