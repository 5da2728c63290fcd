"""Tables of zones, and of the hours and days that were modelled."""

import numpy as np
import pandas as pd

from gtep.case.data import HOURS_PER_DAY
from gtep.model.balance import net_import_supply_mw
from gtep.results.data import Tables, ratio, sum_by
from gtep.results.tables.solved import Solved

_FIDELITY_COLUMNS = {
    "series": "str",
    "energy_error": float,
    "peak_error": float,
    "duration_curve_error": float,
}


def zone_tables(solved: Solved, generators: pd.DataFrame) -> Tables:
    case, weight = solved.case, solved.weight
    names, load_mw = case.zones["zone"], case.load_mw
    unserved_mw, price = solved.value("load_shed"), solved.hourly_price("power_balance")

    # The mean price is what load pays; where there is no load, every hour counts alike.
    paying_mw = np.where((load_mw @ weight > 0)[:, None], load_mw, 1.0)
    paid = (paying_mw * solved.dual("power_balance")).sum(axis=1)
    zones = case.zones[["zone", "state", "latitude", "longitude"]].assign(
        peak_load_mw=load_mw.max(axis=1),
        load_mwh=load_mw @ weight,
        unserved_mwh=unserved_mw @ weight,
        unserved_usd=unserved_mw @ weight * solved.settings.VOLL,
        **{
            name: sum_by(generators["zone"], names, generators[name])
            for name in ("curtailed_mwh", "emissions_t")
        },
        mean_price_per_mwh=ratio(paid, paying_mw @ weight, otherwise=np.nan),
    )
    hours = solved.hourly_table(
        names,
        load_mw=load_mw,
        net_import_mw=net_import_supply_mw(case, solved.periods, solved.corrections),
        unserved_mw=unserved_mw,
        price_per_mwh=price,
    )
    return {"zones": zones, "zone_hours": hours}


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
