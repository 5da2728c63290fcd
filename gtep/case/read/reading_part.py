"""What a component gives to the reading of a case, where its declarations are not enough."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
import pandas as pd

from gtep.case.case import Case
from gtep.case.read.input_tables import Inputs
from gtep.case.read.series.timeline import Timeline

Frames = Mapping[str, pd.DataFrame]
"""Tables or series, by their field of a Case"""


@dataclass(frozen=True)
class Reading:
    MODULE: ClassVar[str] = "inputs"
    tables: Mapping[str, Callable[[Inputs, Frames], Frames]] = field(default_factory=dict)
    """By field: reads it, and any table derived from it, given the tables that were read before"""
    series: Mapping[str, Callable[[Inputs, Frames, Timeline], pd.DataFrame]] = field(default_factory=dict)
    """By field: reads it on the hours of the load"""
    finish: Callable[[Inputs, Case], Case] = lambda inputs, case: case
    """Called once all tables and series are read"""
    for_model: Callable[[Case], Case] = lambda case: case
    """Puts the case of one operating year in the model's terms"""
    merge_keys: Callable[[Case], list[np.ndarray]] = lambda case: []
    """Numbers by generator, from that case. Only units that are alike in all of them are merged"""
