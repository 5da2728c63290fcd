"""Where storage may waste energy at no cost."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.results.blocks import hourly_values
from gtep.results.solved import Solved
from gtep.results.ties.ties_part import TieBreaking, TwoWay


def _two_way(solved: Solved) -> Iterator[TwoWay]:
    storage = solved.case.storage
    round_trip = (storage["charge_efficiency"] * storage["discharge_efficiency"]).to_numpy(float)
    yield TwoWay("charge", "discharge", round_trip == 1, storage["zone"])


def _pumped_and_spilt(solved: Solved) -> Iterator[tuple[np.ndarray, pd.Series]]:
    if "spill" in solved.program.variables:
        spill_mw = hourly_values(solved, "spill", solved.case.storage["name"])
        yield np.minimum(solved.value("charge"), spill_mw), solved.case.storage["zone"]


PART = TieBreaking(_two_way, _pumped_and_spilt)
