"""Which hours are modelled, and what each stands for."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY, Case
from gtep.case.schema import SERIES_FIELDS
from gtep.periods.rescale import with_real_energy

DAYS_PER_YEAR = 365


@dataclass(frozen=True)
class Periods:
    """A choice of periods. It holds no series, so cases that differ in cost or policy can share one.

    Periods are numbered from 1 in model order, and days of the data from 0.
    """

    kind: Literal["full_year", "external", "clustered"]
    weights: pd.DataFrame
    """period, weight_days. A full year is one period of weight 1, as each of its hours counts once"""
    sources: pd.DataFrame
    """period, day, share: a period is the share-weighted sum of these days. Empty for a full year"""
    calendar: pd.DataFrame
    """day, month, day_of_month, period: what represents each day of the data. Empty unless clustered"""
    audit: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Tables to write as CSV, by file stem"""
    fidelity: pd.DataFrame = field(default_factory=pd.DataFrame)
    """series, energy_error, peak_error, duration_curve_error, as shares. Empty unless clustered"""
    is_rescaled: bool = False
    """Whether each series is scaled on the clustered days to keep its yearly energy"""

    def predecessors(self) -> pd.DataFrame:
        """period, predecessor, weight: the share of a period's days that follow a day of the predecessor."""
        period = self.calendar["period"].to_numpy()
        pairs = pd.DataFrame({"period": period, "predecessor": np.roll(period, 1)})
        counts = pairs.groupby("period")["predecessor"].value_counts(normalize=True)
        return counts.sort_index().rename("weight").reset_index()


@dataclass(frozen=True)
class HorizonPeriods:
    """The periods of each distinct set of series, as `OperatingYear.series` numbers them."""

    by_series: tuple[Periods, ...]


def full_year() -> Periods:
    """Every hour of the data, in order."""
    nothing = np.array([], dtype=int)
    return Periods(
        kind="full_year",
        weights=pd.DataFrame({"period": [1], "weight_days": [1.0]}),
        sources=pd.DataFrame({"period": nothing, "day": nothing, "share": nothing.astype(float)}),
        calendar=pd.DataFrame(dict.fromkeys(["day", "month", "day_of_month", "period"], nothing)),
    )


def modelled_hours(case: Case, periods: Periods) -> Case:
    """The case with its series cut down to the modelled hours.

    `hours.period` becomes the model's period, and `hours.weight` is added: the hours of one year that
    the row stands for. Data of several years is averaged, because costs and limits are yearly.
    """
    days = len(case.hours) // HOURS_PER_DAY
    years = 1 if periods.kind == "external" else max(1, round(days / DAYS_PER_YEAR))
    if periods.kind == "full_year":
        return replace(case, hours=case.hours.assign(period=1, weight=1 / years))

    count = len(periods.weights)
    shares = np.zeros((count, days))
    shares[periods.sources["period"] - 1, periods.sources["day"]] = periods.sources["share"]

    def sample(series: pd.DataFrame) -> pd.DataFrame:
        by_day = series.to_numpy(float).reshape(days, HOURS_PER_DAY * series.shape[1])
        values = (shares @ by_day).reshape(count * HOURS_PER_DAY, series.shape[1])
        return pd.DataFrame(values, columns=series.columns)

    rows = (shares.argmax(axis=1)[:, None] * HOURS_PER_DAY + np.arange(HOURS_PER_DAY)).ravel()
    hours = case.hours.iloc[rows].reset_index(drop=True)
    sampled = replace(
        case,
        hours=hours.assign(
            period=np.repeat(periods.weights["period"].to_numpy(), HOURS_PER_DAY),
            weight=np.repeat(periods.weights["weight_days"].to_numpy(float) / years, HOURS_PER_DAY),
            net_import_mw=sample(case.hours[["net_import_mw"]])["net_import_mw"],
        ),
        **{name: sample(getattr(case, name)) for name in SERIES_FIELDS},
    )
    if periods.is_rescaled:
        return with_real_energy(sampled, case, periods.calendar["period"].to_numpy() - 1)
    return sampled
