"""Which assets each capacity target counts."""

import numpy as np
import pandas as pd

from gtep.case.case import Case
from gtep.case.policy_scope import covered_assets, known_types
from gtep.case.vocabulary.joined import is_named


def counted(case: Case, assets: pd.DataFrame) -> np.ndarray:
    """Whether each target counts each of these generators or storage units."""
    targets, zone = case.capacity_targets, case.capacity_targets["zone"].to_numpy(object)[:, None]
    is_in_zone = (zone == "") | (zone == assets["zone"].to_numpy(object))
    has_type = is_named(
        targets["technology"], assets["technology"], known_types(case.generators, case.storage)
    )
    return has_type & is_in_zone & covered_assets(targets, case.zones, assets)
