"""What the equations and the results of zones both need."""

import numpy as np

from gtep.case.case import Case
from gtep.model.formulation import Corrections
from gtep.periods.periods import Periods


def net_import_supply_mw(case: Case, periods: Periods, corrections: Corrections) -> np.ndarray:
    """What net imports add to supply, by zone and hour."""
    is_supply = corrections.net_imports_always_supply or periods.kind == "full_year"
    return case.net_import_mw if is_supply else -case.net_import_mw
