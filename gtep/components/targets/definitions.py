"""Which assets each capacity target counts."""

import numpy as np
import pandas as pd

from gtep.case.case import Case
from gtep.components.targets.counted_assets import counts_toward


def counted(case: Case, assets: pd.DataFrame) -> np.ndarray:
    """Whether each target counts each of these generators or storage units."""
    rows = [counts_toward(case, target, assets) for _, target in case.capacity_targets.iterrows()]
    return np.array(rows, dtype=bool).reshape(len(case.capacity_targets), len(assets))
