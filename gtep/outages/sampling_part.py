"""What a component gives to the sampling of outages, beside the generators, lines and storage of a plan."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from gtep.case.case import Case
from gtep.settings import Settings


class Deferrable(NamedTuple):
    """Load that may be put off when storage is not enough, and is paid back from later surplus."""

    assets: pd.DataFrame
    """name, technology, zone, power_mw"""
    limit_mw: np.ndarray
    """The most that is deferred or paid back, by asset and hour"""
    most_backlog_mwh: np.ndarray
    payback_efficiency: np.ndarray


@dataclass(frozen=True)
class Sampling:
    MODULE: ClassVar[str] = "sampling"
    firm_mw: Callable[[Case], Iterable[tuple[pd.Series, pd.Series]]] = lambda case: ()
    """Zones, and the supply that each can count on in every hour"""
    deferrable: Callable[[Case, Settings], Iterable[Deferrable]] = lambda case, settings: ()
