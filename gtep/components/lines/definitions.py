"""Which lines obey DC power flow."""

import numpy as np
import pandas as pd

from gtep.case.case import build_step_mw, full_size_mw

WHOLE_SHARE = 1 - 1e-6


def obeys_law(lines: pd.DataFrame, share: np.ndarray, inv_dcs_bin: int) -> np.ndarray:
    """The lines that obey at this share in service or, where it is NaN, once built.

    A reactance is that of the whole line, so a candidate that may be built in part is controllable.
    """
    step_mw = build_step_mw(lines)
    is_all_or_nothing = (np.isnan(step_mw) | (step_mw >= WHOLE_SHARE * full_size_mw(lines))) & bool(
        inv_dcs_bin
    )
    is_whole = (is_all_or_nothing & ~(share < WHOLE_SHARE)) | (~lines["is_candidate"] & (share > 0))
    return (lines["reactance"].notna() & is_whole).to_numpy(bool)
