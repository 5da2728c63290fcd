"""Which assets each standard counts."""

import numpy as np
import pandas as pd

from gtep.case.case import Case
from gtep.case.policy_scope import covered_assets, known_types
from gtep.case.vocabulary.joined import is_named


def counted(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """By standard and generator, and by standard and storage unit. Of those, only reservoirs count."""
    standards, types = case.energy_standards, known_types(case.generators, case.storage)

    def among(assets: pd.DataFrame) -> np.ndarray:
        has_type = is_named(standards["technology"], assets["technology"], types)
        return has_type & covered_assets(standards, case.zones, assets)

    is_reservoir = case.storage["name"].isin(case.storage_inflow_mw.columns).to_numpy(bool)
    return among(case.generators), among(case.storage) & is_reservoir
