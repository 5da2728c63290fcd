"""Tables of the hours and days that were modelled."""

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY
from gtep.results.record import Tables
from gtep.results.solved import Solved

_FIDELITY_COLUMNS = {
    "series": "str",
    "energy_error": float,
    "peak_error": float,
    "duration_curve_error": float,
}


def time_tables(solved: Solved) -> Tables:
    given, periods = solved.case.hours, solved.periods
    hours = pd.DataFrame(
        {
            "hour": np.arange(1, len(given) + 1),
            "period": given["period"].to_numpy(int),
            "month": given["month"].to_numpy(),
            "day_of_month": given["day"].to_numpy(),
            "hour_of_day": np.arange(len(given)) % HOURS_PER_DAY + 1,
            "weight_hours": solved.weight,
        }
    )
    whole_days = periods.sources[np.isclose(periods.sources["share"], 1)]
    calendar = periods.calendar[["day", "month", "day_of_month", "period"]]
    calendar = calendar.assign(
        day=calendar["day"] + 1, is_representative=calendar["day"].isin(whole_days["day"])
    )
    fidelity = periods.fidelity.reindex(columns=list(_FIDELITY_COLUMNS)).astype(_FIDELITY_COLUMNS)
    return {"hours": hours, "calendar": calendar, "fidelity": fidelity}
