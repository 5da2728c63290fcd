"""Choosing the modelled hours: the full year, the user's own days, or clustered days."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY, Case
from gtep.case.operating_years.slots import series_cases
from gtep.periods.features import feature_series
from gtep.periods.fidelity import fidelity_table
from gtep.periods.period_tables import clustered_audit, external_audit
from gtep.periods.periods import HorizonPeriods, Periods, full_year, modelled_hours
from gtep.periods.seasons import season_days
from gtep.periods.signals import measure_signals
from gtep.settings import PeriodSettings


def select_horizon_periods(case: Case, settings: PeriodSettings) -> HorizonPeriods:
    """Periods for each distinct set of series. Untagged demands and capacities weigh the zones."""
    return HorizonPeriods(tuple(select_periods(one, settings) for one in series_cases(case)))


def select_periods(case: Case, settings: PeriodSettings) -> Periods:
    """The periods that the settings ask for, from a checked and unaggregated case."""
    if settings.external_rep_day:
        return _external(case)
    return _clustered(case, settings) if settings.endogenous_rep_day else full_year()


def _external(case: Case) -> Periods:
    """The given days, in the order of their numbers."""
    given, day = np.unique(case.hours["period"].to_numpy()[::HOURS_PER_DAY], return_index=True)
    weight_days = case.period_weights.set_index("period")["weight_days"].loc[given].to_numpy(float)
    period = np.arange(1, len(given) + 1)
    periods = Periods(
        kind="external",
        weights=pd.DataFrame({"period": period, "weight_days": weight_days}),
        sources=pd.DataFrame({"period": period, "day": day, "share": 1.0}),
        calendar=full_year().calendar,
    )
    return replace(periods, audit=external_audit(periods, given))


def _clustered(case: Case, settings: PeriodSettings) -> Periods:
    from gtep.periods.representatives import represent_season  # Only clustering pays for importing tsam.

    month, day_of_month = case.hours[["month", "day"]].to_numpy(int)[::HOURS_PER_DAY].T
    signals = measure_signals(case)
    features = feature_series(case, signals, settings)
    seasons = {
        season: represent_season(days, features, signals, settings)
        for season, days in season_days(month, day_of_month, settings.time_periods).items()
    }

    chosen = [one for representatives in seasons.values() for one in representatives]
    period = np.arange(1, len(chosen) + 1)
    period_of_day = np.zeros(len(month), dtype=int)
    for number, one in zip(period, chosen, strict=True):
        period_of_day[one.members] = number
    source_counts = np.array([len(one.sources) for one in chosen])
    periods = Periods(
        kind="clustered",
        weights=pd.DataFrame({"period": period, "weight_days": [float(len(one.members)) for one in chosen]}),
        sources=pd.DataFrame(
            {
                "period": np.repeat(period, source_counts),
                "day": np.concatenate([one.sources for one in chosen]),
                "share": np.repeat(1 / source_counts, source_counts),
            }
        ),
        calendar=pd.DataFrame(
            {
                "day": np.arange(len(month)),
                "month": month,
                "day_of_month": day_of_month,
                "period": period_of_day,
            }
        ),
        is_rescaled=bool(settings.rescale_rep_days),
    )
    fidelity = fidelity_table(signals, measure_signals(modelled_hours(case, periods)), period_of_day - 1)
    return replace(periods, audit=clustered_audit(periods, seasons, settings), fidelity=fidelity)
