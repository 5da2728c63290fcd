"""The parts of a horizon that can be worked on apart, as jobs of their own."""

from dataclasses import replace
from typing import NamedTuple

from gtep.case.case import HOURS_PER_DAY, Fleet
from gtep.case.operating_years.make_horizon import Horizon, OperatingYear
from gtep.case.operating_years.slots import SeriesChoice, with_series
from gtep.findings import label_text
from gtep.periods.periods import DAYS_PER_YEAR


class Part(NamedTuple):
    key: tuple[int | None, str]
    """A planning year, or None for all that there are, and a future"""
    hours: int
    reads: object = None
    """All that it takes from the horizon, if that is only some of it"""

    @property
    def name(self) -> str:
        return label_text(*self.key)


def future_parts(horizon: Horizon) -> list[Part]:
    futures = dict.fromkeys(own.future for own in horizon.years)
    return [Part((None, future), sum(map(_hours, in_future(horizon, future).years))) for future in futures]


def operating_year_parts(horizon: Horizon) -> list[Part]:
    return [_part(horizon, own) for own in horizon.years]


def dispatch_parts(horizon: Horizon) -> list[Part]:
    """Each operating year, and then each calendar year of series that hold several."""
    return [_part(horizon, own) for own in (*horizon.years, *by_calendar_year(horizon).years)]


def _part(horizon: Horizon, own: OperatingYear) -> Part:
    # Costs depend on what was built in earlier years. A plan must have the same years as the case.
    years = in_future(horizon, own.future).years
    reads = (
        [(each.year, each.length_years, each.untagged_year) for each in years],
        [each.fleet for each in years if (each.year or 0) <= (own.year or 0)],
    )
    return Part((own.year, own.future), _hours(own), reads)


def in_future(horizon: Horizon, future: str) -> Horizon:
    """The planning years of one future, or of one calendar year, as if it were certain."""
    if future not in {own.future for own in horizon.years}:
        horizon = by_calendar_year(horizon, only=int(future))
    return Horizon(tuple(replace(own, probability=1.0) for own in horizon.years if own.future == future))


def by_calendar_year(horizon: Horizon, only: int | None = None) -> Horizon:
    """The whole calendar years of a case without futures, as futures that are equally likely."""
    whole = calendar_years(horizon)[0]
    return Horizon(
        tuple(
            replace(own, future=str(year), probability=1 / len(whole), fleet=_in_year(own.fleet, year))
            for own in horizon.years
            for year in whole
            if only in (None, year)
        )
    )


def calendar_years(horizon: Horizon) -> tuple[list[int], list[int]]:
    """Those that every planning year's series hold whole, and the rest. None if the case has futures."""
    cases = [own.fleet.case for own in horizon.years]
    if horizon.years[0].future or not all("year" in case.hours for case in cases):
        return [], []
    counts = [case.hours["year"].value_counts() for case in cases]
    years = sorted({int(year) for hours in counts for year in hours.index})
    whole = [y for y in years if all(hours.get(y, 0) >= DAYS_PER_YEAR * HOURS_PER_DAY for hours in counts)]
    return (whole, [year for year in years if year not in whole]) if len(whole) > 1 else ([], [])


def _in_year(fleet: Fleet, year: int) -> Fleet:
    profiles = fleet.unit_profiles
    if profiles.shape[1]:
        profiles = profiles[fleet.case.hours["year"].to_numpy() == year].reset_index(drop=True)
    return replace(fleet, case=with_series(fleet.case, SeriesChoice(None, year)), unit_profiles=profiles)


def _hours(own: OperatingYear) -> int:
    return len(own.fleet.case.hours)
