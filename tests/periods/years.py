"""Cases of many days, with weather, for tests of clustering."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gtep.case.load import case_from_tables
from gtep.periods.select import select_periods
from gtep.settings import PeriodSettings
from tests.cases import WHOLE_YEAR_SEASON, flexible_load, generator, make_tables


def days_case(load_mw, wind=None, solar=None, *, start="2035-01-01", **tables):
    """One zone with 100 MW each of wind and solar. A series is given by day, or by day and hour."""

    def hourly(series):
        series = np.asarray(series, float)
        return np.repeat(series, 24) if series.ndim == 1 else series.ravel()

    weather = {"WindOn": wind, "SolarPV": solar}
    weather = {kind: hourly(series) for kind, series in weather.items() if series is not None}
    units = [generator("A", 100, 0, Type=kind) for kind in weather] + [generator("A", 1000, 50)]
    availability = {f"G{number}": series for number, series in enumerate(weather.values(), 1)}
    case = case_from_tables(make_tables({"A": hourly(load_mw)}, units, availability=availability, **tables))
    dates = pd.date_range(start, periods=len(case.hours), freq="h")
    return replace(case, hours=case.hours.assign(month=dates.month, day=dates.day))


def weather_case(days, seed=0, start="2035-01-01"):
    rng = np.random.default_rng(seed)
    noon = np.cos((np.arange(24) - 12) * np.pi / 12)
    return days_case(
        rng.uniform(300, 500, (days, 1)) * (1 + 0.2 * noon) + rng.uniform(0, 20, (days, 24)),
        wind=rng.uniform(0, 0.8, (days, 1)) + rng.uniform(0, 0.2, (days, 24)),
        solar=rng.uniform(0.2, 1, (days, 1)) * np.maximum(noon, 0),
        start=start,
        net_import_mw=rng.uniform(0, 10, days * 24),
        flexible=[flexible_load("A", 10, 1)],
        flexible_share=rng.uniform(0.5, 1, days * 24),
    )


def cluster(case, count, **settings):
    """Cluster in one season, unless `time_periods` is given."""
    settings = {"time_periods": WHOLE_YEAR_SEASON} | settings
    return select_periods(
        case, PeriodSettings(endogenous_rep_day=1, representative_days_per_period=count, **settings)
    )


def clusters(periods):
    """The days of each period."""
    return sorted(days.tolist() for _, days in periods.calendar.groupby("period")["day"])
