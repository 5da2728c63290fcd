"""A case as its operating years: a plain one-year case for each planning year in each future."""

from dataclasses import dataclass, replace
from math import isnan, nan

from gtep.case.aggregate.merge import aggregate_fleets
from gtep.case.case import Case, Fleet
from gtep.case.operating_years.model_costs import with_model_costs
from gtep.case.operating_years.slots import combined, series_cases, slots
from gtep.case.operating_years.tagged_values import TaggedValues, settings_in, untagged_year
from gtep.settings import Settings


@dataclass(frozen=True)
class OperatingYear:
    """One planning year in one future."""

    year: int | None
    """None without planning years"""
    length_years: int
    future: str
    """Empty without futures"""
    probability: float
    """Those of a planning year add up to 1"""
    fleet: Fleet
    """Its case has no tags, years or futures left. Every asset is listed, in service or not"""
    series: int
    """Which distinct set of series it has, from 0"""
    untagged_year: int | None = None
    """The year for which plain values hold: the first planning year, unless an edit has dropped that"""
    weather_year: int | None = None

    def settings(self, settings: Settings) -> Settings:
        """With the parameters of this year and future."""
        return settings_in(settings, self.untagged_year or nan, self.year or nan, self.future)


@dataclass(frozen=True)
class Horizon:
    """A case without planning years or futures has one operating year."""

    years: tuple[OperatingYear, ...]
    """By year, then by future"""


def make_horizon(case: Case, settings: Settings) -> Horizon:
    """The operating years of a checked case. Those with the same series share their tables."""
    (wanted, choices), values, series = slots(case), TaggedValues(case), series_cases(case)
    cases = [
        with_model_costs(combined(values.case_in(s.year, s.future), series[s.series]), settings.discount_rate)
        for s in wanted
    ]
    years = [None if isnan(slot.year) else int(slot.year) for slot in wanted]
    return Horizon(
        tuple(
            OperatingYear(
                year=year,
                length_years=slot.length_years,
                future=slot.future,
                probability=slot.probability,
                fleet=_alone(fleet),
                series=slot.series,
                untagged_year=year and int(untagged_year(case.planning_years)),
                weather_year=choices[slot.series].weather_year,
            )
            for year, slot, fleet in zip(years, wanted, aggregate_fleets(cases, settings), strict=True)
        )
    )


def _alone(fleet: Fleet) -> Fleet:
    case = fleet.case
    return replace(
        fleet, case=replace(case, planning_years=case.planning_years[:0], futures=case.futures[:0])
    )
