"""The table of spinning reserve: what is required, who holds it, and its price."""

import numpy as np
import pandas as pd

from gtep.components.generators.tables import generator_headroom_mw
from gtep.results.arrays import hourly
from gtep.results.record import Tables
from gtep.results.solved import ResultTables, Solved


def reserve_table(solved: Solved, tables: Tables) -> Tables:
    is_on = solved.settings.operation_reserve_mode
    table = pd.DataFrame(
        {
            "hour": tables["hours"]["hour"],
            "required_mw": solved.settings.spin_requirement * solved.case.load_mw.sum(axis=0),
            "generator_mw": generator_headroom_mw(tables) if is_on else np.nan,
            "storage_mw": hourly(tables, "storage_hours", "reserve_mw").sum(axis=0),
            "price_per_mwh": solved.hourly_price("spinning_reserve")[0] if is_on else np.nan,
        }
    )
    return {"reserve": table if is_on else table.iloc[:0]}


def _least_duals(solved: Solved, duals: np.ndarray) -> np.ndarray:
    """Headroom is never negative, so an hour that requires none has no price."""
    return np.where(
        solved.program.row_lower[solved.program.constraints["spinning_reserve"].span] > 0, duals, 0
    )


PART = ResultTables(totals=reserve_table, least_duals={"spinning_reserve": _least_duals})
