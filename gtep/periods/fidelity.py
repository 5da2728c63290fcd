"""How far the year rebuilt from representative days is from the real one."""

import numpy as np
import pandas as pd

from gtep.periods.data import Periods
from gtep.periods.signals import Signals


def fidelity_table(signals: Signals, periods: Periods) -> pd.DataFrame:
    """Periods.fidelity. A series that is always zero has no error."""
    series = {
        "load": signals.system_load_mw,
        "wind": signals.system_wind_share,
        "solar": signals.system_solar_share,
        "net_load": signals.system_net_load_mw,
    }
    rows = [{"series": name, **_errors(real, _rebuilt(real, periods))} for name, real in series.items()]
    return pd.DataFrame(rows)


def _rebuilt(real: np.ndarray, periods: Periods) -> np.ndarray:
    """Each day replaced by its representative."""
    period, day, share = (periods.sources[column].to_numpy() for column in ("period", "day", "share"))
    typical = np.zeros((len(periods.weights), real.shape[1]))
    np.add.at(typical, period - 1, share[:, None] * real[day])
    return typical[periods.calendar["period"].to_numpy() - 1]


def _errors(real: np.ndarray, rebuilt: np.ndarray) -> dict[str, float]:
    # Net load may add up to nothing, so errors are set against absolute values.
    size = np.abs(real)
    duration_gap = np.sort(rebuilt, axis=None) - np.sort(real, axis=None)
    return {
        "energy_error": (rebuilt.sum() - real.sum()) / (size.sum() or 1.0),
        "peak_error": (rebuilt.max() - real.max()) / (size.max() or 1.0),
        "duration_curve_error": np.abs(duration_gap).sum() / (size.sum() or 1.0),
    }
