"""What a component gives to the breaking of ties."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from gtep.results.solved import Solved
from gtep.solve.ties import Ties


class TwoWay(NamedTuple):
    """Blocks of columns that go opposite ways, as charging and discharging do."""

    into: str
    out_of: str
    is_lossless: np.ndarray
    """The assets for which taking the same amount from both changes no balance"""
    zones: pd.Series


@dataclass(frozen=True)
class TieBreaking:
    """Its functions get a solution that shows each move as it is made."""

    MODULE: ClassVar[str] = "ties"
    two_way: Callable[[Solved], Iterable[TwoWay]] = lambda now: ()
    wasted_mw: Callable[[Solved], Iterable[tuple[np.ndarray, pd.Series]]] = lambda now: ()
    """Any other energy that its assets burn, by asset and hour, and their zones"""
    throughput: tuple[str, ...] = ()
    """Further blocks to keep small when days that burn energy are dispatched again"""
    reroute: Callable[[Solved, Ties, np.ndarray], np.ndarray] = lambda now, ties, weight: np.zeros(0, int)
    """Before that. It may weigh its columns in the secondary objective, and returns those to hold at first"""
    finish: Callable[[Solved, Ties], None] = lambda now, ties: None
