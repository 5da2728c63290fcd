"""Why no plan exists, where the cause is in its rows."""

import numpy as np

from gtep.case.case import HOURS_PER_DAY
from gtep.infeasibility.missed_rows import Explanations, Rows, Rule, reachable_misses
from gtep.infeasibility.words import saying

_LEAKS = (
    "Storage unit {name} cannot make up its Self discharge, and ends the day below its anchor by {size}. "
    "Raise its Charging Rate, add supply, or lower alpha_storage_anchor."
)
_ANCHOR_COST = 2e3
"""Above that of a zone's balance, or a unit that could be refilled would be drained to meet exports."""


def _largest_misses(rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """An idle unit stays at its anchor, but for what leaks."""
    below, above = reachable_misses(rows)
    return (below.reshape(rows.block.shape) * _leaked_share(rows)).ravel(), 0 * above


def _leaked_share(rows: Rows) -> np.ndarray:
    """Of its level, what each anchored store loses in a day: read from the balance of its second hour."""
    level, balance = rows.variables("storage_level"), rows.constraints("storage_energy")
    stores = [level.labels.index(name) for name in rows.block.labels]
    entries = rows.program.matrix[balance.numbers()[stores, 1]][:, level.numbers()[stores, 0]]
    return 1 - (-entries.diagonal()[:, None]) ** HOURS_PER_DAY


PART = Explanations(
    {
        "storage_anchor": Rule(
            saying(_LEAKS, " MWh"), "requirement", _largest_misses, lambda *_: _ANCHOR_COST
        ),
        "storage_min_duration": Rule(
            saying("Storage unit {name} would be {size} short of its Min duration.", " MWh")
        ),
        "storage_max_duration": Rule(
            saying("Storage unit {name} would be {size} above its Max duration.", " MWh")
        ),
    }
)
