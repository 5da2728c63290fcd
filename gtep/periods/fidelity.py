"""How far the year rebuilt from representative days is from the real one."""

import numpy as np
import pandas as pd

from gtep.periods.signals import Signals


def fidelity_table(real: Signals, modelled: Signals, period_of_day: np.ndarray) -> pd.DataFrame:
    """Periods.fidelity. `period_of_day` counts from 0. A series that is always zero has no error."""
    typical = _series(modelled)
    rows = [
        {"series": name, **_errors(values, typical[name][period_of_day])}
        for name, values in _series(real).items()
    ]
    return pd.DataFrame(rows)


def _series(signals: Signals) -> dict[str, np.ndarray]:
    return {
        "load": signals.system_load_mw,
        "wind": signals.system_wind_share,
        "solar": signals.system_solar_share,
        "net_load": signals.system_net_load_mw,
        **signals.prices,
    }


def _errors(real: np.ndarray, rebuilt: np.ndarray) -> dict[str, float]:
    # Net load and prices may add up to nothing, so errors are set against absolute values.
    size = np.abs(real)
    duration_gap = np.sort(rebuilt, axis=None) - np.sort(real, axis=None)
    return {
        "energy_error": (rebuilt.sum() - real.sum()) / (size.sum() or 1.0),
        "peak_error": (rebuilt.max() - real.max()) / (size.max() or 1.0),
        "duration_curve_error": np.abs(duration_gap).sum() / (size.sum() or 1.0),
    }
