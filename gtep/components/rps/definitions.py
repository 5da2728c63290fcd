"""Which states have a use for renewable credits."""

import numpy as np
import pandas as pd

from gtep.case.case import Case
from gtep.settings import Settings


def uses_credits(case: Case, settings: Settings, states: pd.Index | pd.Series) -> np.ndarray:
    """Which of these states have a target, or may sell."""
    targets = case.rps_targets
    sellers = case.rps_trades["seller"] if settings.clean_energy_policy == 1 else []
    gains = [*targets["state"][targets["target_share"] > 0], *sellers]
    return np.asarray(states.isin(gains))


def covers_losses(case: Case, settings: Settings, states: pd.Index | pd.Series) -> np.ndarray:
    """Which of these states must hold credits for what is lost in their zones."""
    return uses_credits(case, settings, states) & bool(settings.rps_net_of_losses)
