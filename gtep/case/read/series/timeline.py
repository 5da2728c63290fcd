"""The hours of a case, which its load sets, and the row of each other series for each of them."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY
from gtep.case.problems import some
from gtep.case.read.parse import TableParser
from gtep.case.read.series import time_axis
from gtep.case.read.series.own_years import OwnYears
from gtep.case.read.series.time_axis import (
    MONTH,
    ONE_HOUR,
    PERIOD,
    TIMESTAMP,
    WHEN,
    YEAR,
    Stamps,
    clock_name,
    when,
)
from gtep.case.read.series.weather import WeatherYears, holds_several_years, records_by_date
from gtep.case.schema import LOAD

_REMEDY = "Every series must cover the same hours."


class Timeline:
    """The first series that states its offset from UTC, which is usually the load, sets the clock."""

    def __init__(self, load: TableParser, weather: WeatherYears | None, own_years: OwnYears) -> None:
        self._weather, self._own_years = weather, own_years
        self._clock: Stamps | None = None
        """That series' timestamps, in the order of `hours`"""
        self._clock_file = ""
        times = self._read(load) if len(load) else None
        hours = None if times is None else time_axis.whole_days(load, times)
        if weather and hours is not None:
            hours = weather.of_load(load, hours)
        elif hours is not None and not holds_several_years(hours):
            hours = hours.drop(columns="year", errors="ignore")
        self.hours = pd.DataFrame(columns=WHEN, dtype=int) if hours is None else hours
        """month, day, hour and any period or year, indexed by the load's records. Empty after an error"""
        if hours is not None:
            self._set_clock(load, times, hours)
            if not time_axis.is_dated(load):
                time_axis.report_undated(load, "the rows are assumed to run on from 00:00 on 1 January")
        self._is_dated = time_axis.is_dated(load)

    def line_up(self, parser: TableParser) -> np.ndarray | None:
        """The record of a series for each hour. None after an error."""
        if len(parser) and time_axis.is_monthly(parser):
            return self._by_month(parser)
        times = self._read(parser) if len(parser) else pd.DataFrame(columns=WHEN)
        if times is None:
            return None
        if self._weather and len(parser):
            hours = self._by_weather_year(parser, times, self._weather)
        elif self._clock and isinstance(times, Stamps) and times.offset is not None:
            hours = self._by_instant(parser, times, self._clock)
        else:
            hours = self._by_date(parser, times)
        if hours is None:
            return None
        self._set_clock(parser, times, hours)
        if "period" in hours and "period" in self.hours:
            period, load_period = hours["period"].to_numpy(), self.hours["period"].to_numpy()
            for at in np.flatnonzero(period != load_period)[:1]:
                message = f"this is period {period[at]}, where {LOAD.name} has {load_period[at]}. {_REMEDY}"
                parser.report("error", message, PERIOD, hours.index[at])
        return hours.index.to_numpy()

    def _read(self, parser: TableParser) -> Stamps | pd.DataFrame | None:
        times = time_axis.read_times(parser)
        if isinstance(times, Stamps) and not self._clock:
            times = time_axis.on_local_clock(parser, times)
        offset = self._clock.offset if self._clock else None
        return None if times is None else self._own_years.select(parser, times, offset)

    def _set_clock(self, parser: TableParser, times: object, hours: pd.DataFrame) -> None:
        if self._clock or not isinstance(times, Stamps) or times.offset is None:
            return
        self._clock, self._clock_file = replace(times, moments=times.moments[hours.index]), parser.raw.file
        if parser.table.name != LOAD.name:
            message = (
                f"{LOAD.name} states no offset, so it is assumed to be in {clock_name(times.offset)} too."
            )
            parser.report("note", message, TIMESTAMP)

    def _by_month(self, parser: TableParser) -> np.ndarray | None:
        if (months := time_axis.read_months(parser)) is None:
            return None
        if not self._is_dated and len(self.hours) < 365 * HOURS_PER_DAY:
            message = f"the series is by month, but {LOAD.name} has no dates. Give that a Month and a Day."
            parser.report("error", message, MONTH)
            return None
        own = self._own_years.select(parser, months, None)
        assert isinstance(own, pd.DataFrame)
        by_year = self._weather.has_own_years(parser, own) if self._weather else len(own) > 12
        if by_year and not ("year" in self.hours and set(self.hours["year"]) <= set(own["year"])):
            if not self._weather:  # A weather year that it lacks is reported at its future.
                message = (
                    f"the series holds {some(own['year'].unique())}, which are neither the planning years "
                    f"nor the years of {LOAD.name}. Keep 12 rows, or give the rows those years."
                )
                parser.report("error", message, YEAR)
            return None
        if self.hours["month"].nunique() == 1:
            message = f"all of {LOAD.name} is in month {self.hours['month'].iloc[0]}, so no other is used."
            parser.report("warning", f"{message} Check its dates.", MONTH)
        keys = ["year", "month"] if by_year else ["month"]
        return pd.MultiIndex.from_frame(own[keys]).get_indexer(pd.MultiIndex.from_frame(self.hours[keys]))

    def _by_date(self, parser: TableParser, times: Stamps | pd.DataFrame) -> pd.DataFrame | None:
        """Match month, day and hour, in whatever year."""
        hours = time_axis.whole_days(parser, times) if len(parser) else pd.DataFrame()
        if hours is None:
            return None
        may_be_leap = abs(len(hours) - len(self.hours)) == HOURS_PER_DAY and len(hours) >= 365 * HOURS_PER_DAY
        if may_be_leap and {LOAD.name, parser.table.name} & set(self._own_years.taken):
            records = records_by_date(parser, hours, self.hours)
            return None if records is None else self.hours[WHEN].set_axis(records)
        if len(hours) != len(self.hours):
            leap = " One may lack 29 February." if abs(len(hours) - len(self.hours)) == HOURS_PER_DAY else ""
            counts = f"the series has {len(hours):,} hours, but {LOAD.name} has {len(self.hours):,}"
            parser.report("error", f"{counts}.{leap} {_REMEDY}")
            return None
        if not time_axis.is_dated(parser):
            if self._is_dated:
                time_axis.report_undated(parser, f"the rows are assumed to be those of {LOAD.name}")
            return hours
        ours, theirs = (pd.MultiIndex.from_frame(frame[WHEN]) for frame in (hours, self.hours))
        if ours.equals(theirs):
            return hours
        found = ours.get_indexer(theirs) if ours.is_unique and theirs.is_unique else np.array([-1])
        if (found < 0).any():
            at = int(np.argmax((hours[WHEN].to_numpy() != self.hours[WHEN].to_numpy()).any(axis=1)))
            message = f"this is {when(hours, at)}, where {LOAD.name} has {when(self.hours, at)}. {_REMEDY}"
            parser.report("error", message, record=hours.index[at])
            return None
        parser.report("note", f"the days are in another order than in {LOAD.name}, and were matched by date.")
        return hours.iloc[found]

    def _by_weather_year(
        self, parser: TableParser, times: Stamps | pd.DataFrame, weather: WeatherYears
    ) -> pd.DataFrame | None:
        offset = self._clock.offset if self._clock else None
        own: pd.DataFrame | None
        if offset is not None and isinstance(times, Stamps) and times.offset not in (None, offset):
            own = times.at(offset).hours()
            parser.report("note", f"the times were moved to {clock_name(offset)}.", TIMESTAMP)
        else:
            own = time_axis.whole_days(parser, times)
        records = None if own is None else weather.records(parser, own, self.hours)
        return None if records is None else self.hours[WHEN].set_axis(records)

    def _by_instant(self, parser: TableParser, own: Stamps, clock: Stamps) -> pd.DataFrame | None:
        assert own.offset is not None and clock.offset is not None
        stamps = own.at(clock.offset)
        # A year of one clock may run from 01:00 to 00:00 on another, and then its hours do not end there.
        if _lag(stamps.moments.min(), clock.moments.min()) == timedelta(0):
            stamps = replace(stamps, end_hours=clock.end_hours)
        starts, wanted = stamps.starts, clock.starts
        lag = _lag(starts.min(), wanted.min())
        if own.offset == clock.offset and len(starts) <= len(wanted):
            return self._by_date(parser, stamps)
        moved = f"moved from {clock_name(own.offset)} to {clock_name(clock.offset)}"
        if starts.is_unique and ((records := starts.get_indexer(wanted)) >= 0).all():
            facts = [f"the times were {moved}"] * (own.offset != clock.offset)
            facts += [f"{len(starts) - len(wanted):,} other hours are not used"] * (len(starts) > len(wanted))
            parser.report("note", f"matched to {self._clock_file} by instant: {'; '.join(facts)}.", TIMESTAMP)
        elif lag == timedelta(0):  # The weather of another year.
            return self._by_date(parser, stamps)
        elif self._can_wrap(own, lag):
            records = np.roll(np.arange(len(starts)), lag // ONE_HOUR)
            message = (
                f"the times were {moved}, which leaves {abs(lag) // ONE_HOUR} h at the "
                f"{'start' if lag > timedelta(0) else 'end'} of the year without values. Those at its other "
                "end stand in. Check that both offsets are right."
            )
            parser.report("warning", message, TIMESTAMP)
        else:
            message = (
                f"the series runs {_span(own)}, which is {_span(stamps)}, but {self._clock_file} runs "
                f"{_span(clock)}. {_REMEDY} If both are in local time, correct or remove the offsets."
            )
            parser.report("error", message, TIMESTAMP)
            return None
        return time_axis.with_periods(parser, self.hours[WHEN].set_axis(records))

    def _can_wrap(self, own: Stamps, lag: timedelta) -> bool:
        """Whether a series is the same whole years as the load, on a clock some whole hours away."""
        days = len(self.hours) // HOURS_PER_DAY
        if days < 365 or days % 365 > days // 1460 + 1 or abs(lag) >= timedelta(days=1) or lag % ONE_HOUR:
            return False
        return np.array_equal(own.hours()[WHEN], self.hours[WHEN])


def _lag(moment: pd.Timestamp, reference: pd.Timestamp) -> timedelta:
    """How much later in its year one moment is than another."""
    years = round((moment - reference).days / 365.25)
    return moment - (reference + pd.DateOffset(years=years))


def _span(stamps: Stamps) -> str:
    assert stamps.offset is not None
    first, last = (
        moment.isoformat(" ", "minutes") for moment in (stamps.moments.min(), stamps.moments.max())
    )
    return f"from {first} to {last} {clock_name(stamps.offset)}"
