"""What committed units have online, and what they start."""

import numpy as np
import pandas as pd

from gtep.model.commitment import is_committed
from gtep.results.data import Tables, column, hourly, ratio
from gtep.results.tables.blocks import hourly_values
from gtep.results.tables.solved import Solved


def commitment_tables(solved: Solved, generators: pd.DataFrame) -> Tables:
    """`commitment_hours`, and `generators` with each unit's starts."""
    if not solved.settings.commitment:
        return {}
    committed = is_committed(generators, solved.settings.commitment)
    names, cost_per_mw = generators["name"][committed], generators["start_cost_per_mw"].fillna(0)
    online_mw = hourly_values(solved, "online", names)
    # Where starting costs nothing, the solver may start and stop the same MW within an hour.
    rise_mw = np.maximum(online_mw - hour_before(online_mw, solved.program.hour_period), 0)
    is_paid = (cost_per_mw > 0).to_numpy()[committed, None]
    started_mw = np.where(is_paid, hourly_values(solved, "started", names), rise_mw)

    yearly_mw = np.zeros(len(generators))
    yearly_mw[committed] = started_mw @ solved.weight
    return {
        "generators": generators.assign(started_mw=yearly_mw, start_up_usd=yearly_mw * cost_per_mw),
        "commitment_hours": solved.hourly_table(names, online_mw=online_mw, started_mw=started_mw),
    }


def hour_before(values: np.ndarray, period: np.ndarray | pd.Series) -> np.ndarray:
    """Values by asset and hour, as they were an hour earlier. Each period wraps round."""
    count = len(np.unique(period))
    return np.roll(values.reshape(len(values), count, len(period) // count), 1, axis=2).reshape(values.shape)


def offline_mw(tables: Tables) -> np.ndarray:
    """By committed unit and hour: the capacity that is available, but not online."""
    if "commitment_hours" not in tables:
        return np.zeros((0, len(tables["hours"])))
    committed = is_committed(tables["generators"], 1)
    in_service_mw = column(tables["generators"], "in_service_mw")[committed]
    offline_share = 1 - ratio(hourly(tables, "commitment_hours", "online_mw"), in_service_mw)
    return hourly(tables, "generator_hours", "available_mw")[committed] * offline_share
